from dataclasses import replace

import pytest

from pam_core.report.today.balance import Limit, balance_of
from pam_core.report.today.sentences import balance_table, today_figures, today_words
from pam_core.sources.public.indicators import PRIVATE_PLANS, MissingIndicatorError
from pam_core.sources.selection import EVERY_TWO_YEARS, Selection, build_instance
from tests.report.networks import report_on, state_network, today_of, with_cities


@pytest.mark.parametrize(
    ("state", "sus_only", "need", "units", "could_do", "did"),
    [
        ("BA", False, 1_161_897, 413, 1_054_792, 352_196),
        ("BA", True, 1_161_897, 309, 817_440, 352_196),
        ("SC", False, 646_825, 270, 643_106, 155_931),
        ("SC", True, 646_825, 235, 626_586, 155_931),
    ],
)
def test_figures_of_real_states(all_cached, state, sus_only, need, units, could_do, did):
    _, today = state_network(state, sus_units_only=sus_only)
    balance, regions = balance_of(today.cities.values()), list(map(balance_of, today.regions.values()))
    assert (balance.need, balance.units, balance.could_do, balance.did) == (need, units, could_do, did)
    assert balance.limit == Limit.OUTPUT and sum(balance.gaps.values()) == need - did
    assert [sum(getattr(each, name) for each in regions) for name in ("need", "could_do", "did")] == [
        need,
        could_do,
        did,
    ]
    assert report_on(today).page_tables()[0].rows[-1][:4] == ["Total", units, need, could_do]


@pytest.mark.parametrize(
    ("capacity", "units_in_delta", "done", "limit", "words"),
    [
        (2000, 0, 1000, Limit.DISTANCE, "for 800 exams a year there is no unit within 60 km. Then come: output, 100."),
        (500, 1, 1000, Limit.MACHINES, "900 exams a year do not fit"),
        (2000, 1, 400, Limit.OUTPUT, "could do 1,500 exams a year more than SUS did"),
        (2000, 1, 2500, None, "Neither distance nor machines"),
        (2000, 0, None, Limit.DISTANCE, "Output cannot be judged"),
    ],
)
def test_the_cause_that_leaves_most_undone_is_named(tiny, capacity, units_in_delta, done, limit, words):
    today = today_of(with_cities(tiny, a={"done": done}, d={"units": units_in_delta}), capacity=capacity)
    assert balance_of(today.cities.values()).limit == limit
    assert words in today_words(today)[-1].en


def test_sparse_states(all_cached):
    rondonia, tocantins = (balance_of(state_network(state)[1].cities.values()) for state in ("RO", "TO"))
    assert (rondonia.need, rondonia.did) == (122_144, 14_121)
    assert round(1 - tocantins.could_share, 2) == 0.40


def test_did_is_never_a_citys_own_coverage(tiny):
    hub = with_cities(tiny, a={"done": 900, "region": "Alfa alone"})
    table = balance_table(today_of(hub), "en")
    row = dict(zip(table.columns, table.rows[0], strict=True))
    assert (row["Health region"], row["SUS did"], row["SUS did (%)"]) == ("Alfa alone", 900, None)
    alone = today_of(replace(hub, cities=hub.cities[:1], km=[[0]]))
    assert today_words(alone)[0].en == "SUS billed 900 exams here, for women from anywhere."
    assert today_figures(alone)[2].value.en == "900"


def test_a_purchase_is_told_beside_what_sus_did(tiny):
    instance = with_cities(tiny, a={"done": 100})
    today, bought = today_of(instance), today_of(instance, units=2)
    assert "SUS did 5.2% of the need" in report_on(bought, today=today.plan).cautions[0].en
    assert report_on(bought, today=today.plan).document().sections[0].table.rows[-1][:4] == ["Total", 1, 1900, 1100]
    assert report_on(today).cautions == []


def test_every_two_years():
    city = build_instance(Selection(added=("3146107",), year=2024, rates=EVERY_TWO_YEARS)).cities[0]
    assert city.demand == round((city.women[1] + city.women[2]) / 2)


def test_private_plans_come_off_the_need_city_by_city(test_data, monkeypatch):
    selection = Selection(regions=("Ouro Preto",), private_plans_proxy=True)
    with pytest.raises(MissingIndicatorError):
        build_instance(selection)
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    PRIVATE_PLANS.fetch()
    instance, insured = build_instance(selection), PRIVATE_PLANS.by_city()
    expected = sum(city.demand * (1 - insured[city.id]) for city in instance.cities)
    assert balance_of(today_of(instance).cities.values()).need == pytest.approx(expected, abs=3)
    assert len({city.sus_share for city in instance.cities}) == 3
    assert any("is an estimate" in source.en for source in report_on(today_of(instance)).document().sources)
