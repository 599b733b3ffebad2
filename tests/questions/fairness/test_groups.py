from dataclasses import replace

import pytest

from pam_core.model import Assignment, Scenario
from pam_core.questions.fairness.groups import DIMENSIONS, NO_FIGURE, fairness, missing_indicators, most_deprived
from pam_core.report.defending.fairness import fairness_sections, fairness_summary

DEPRIVATION, RURAL = DIMENSIONS[:2]
# Alta Floresta D'Oeste, Ariquemes and Corumbiara; Cacoal without its check digit; and a place with no code.
CODES = ["1100015", "1100023", "1100072", "110004", "elsewhere"]


@pytest.fixture
def coded(tiny, test_data, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    assert len(missing_indicators()) == 3
    for indicator in missing_indicators():
        indicator.fetch()
    return replace(tiny, cities=tuple(replace(city, id=code) for city, code in zip(tiny.cities, CODES, strict=True)))


def test_fifths_are_equal_and_keep_ties_together():
    assert list(DEPRIVATION.bands({str(n): n - 4.5 for n in range(10)}).values()) == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]
    assert DEPRIVATION.bands({"a": 1.0, "b": 1.0, "c": 1.0, "d": 1.0, "e": 2.0}) == dict.fromkeys("abcd", 2) | {"e": 4}


def test_a_share_on_a_cut_begins_the_next_band():
    assert RURAL.bands({"a": 0.0, "b": 0.1, "c": 0.49, "d": 0.5}) == {"a": 0, "b": 1, "c": 2, "d": 3}


def test_groups_add_up_and_tell_who_gains_and_loses(coded):
    floresta, ariquemes, corumbiara, cacoal, _ = CODES
    today = [Assignment(floresta, floresta, 600, 0), Assignment(ariquemes, floresta, 300, 20)]
    plan = [Assignment(floresta, floresta, 500, 0), Assignment(ariquemes, ariquemes, 300, 0)]
    plan += [Assignment(corumbiara, ariquemes, 150, 30), Assignment(cacoal, ariquemes, 700, 110)]
    result = fairness(coded, Scenario(), plan, today, proven=False)
    for groups in result.groups.values():
        assert [sum(group.plan.need for group in groups), sum(group.plan.served for group in groups)] == [1900, 1650]
        assert (groups[-1].label, groups[-1].cities) == (NO_FIGURE, 1)
    rural = {group.label.en: group for group in result.groups[RURAL]}
    assert [shift.city.id for shift in rural["10% to 25%"].gaining] == [cacoal, ariquemes]
    assert [shift.city.id for shift in rural["25% to 50%"].losing] == [floresta]
    assert (rural["50% or more"].plan.served, rural["50% or more"].plan.mean_trip) == (150, 30)
    opening, _, by_rural, *_ = fairness_sections(result, "en")
    assert by_rural.table.rows[0] == ["10% to 25%", 2, 1000, 30.0, 100.0, 20.0, 77.0, 700, 2, 0, 700]
    assert "nearest women first" in opening.paragraphs[0].en
    assert "describe cities, not women" in opening.paragraphs[1].en
    assert "not proven best" in opening.bullets[-1].en


def test_cities_with_no_ibge_codes_are_told_why_there_is_nothing(coded, tiny):
    assert "IBGE codes" in fairness_summary(fairness(tiny, Scenario(), [], None, proven=True)).en


def test_the_most_deprived_are_the_last_group(coded, tiny):
    assert most_deprived(coded) == {"1100072"}
    assert most_deprived(tiny) == set()
