import shutil

import pytest

from pam_core.errors import DownloadError
from pam_core.report.brazil import report, survey
from pam_core.report.today.balance import balance_of
from pam_core.sources.public import cache
from pam_core.sources.public.manifest import road_download
from tests.report.networks import state_network


@pytest.fixture
def own_cache(full_cache, tmp_path):
    shutil.copytree(full_cache, tmp_path / "cache")


def test_states_are_solved_once_and_agree_with_their_own_page(own_cache, monkeypatch):
    steps = []
    found = survey.survey(True, lambda done: steps.append(list(done)), states=["AC", "SE"])
    assert steps == [["AC"], ["AC", "SE"]]
    _, acre = state_network("AC", sus_units_only=True)
    assert found["AC"].whole.balance == balance_of(acre.cities.values())
    far = [city.city.women for city in acre.cities.values() if not city.unit_in_reach]
    assert found["AC"].whole.women_out_of_reach == sum(forties + fifties for forties, fifties, _ in far) > 0

    monkeypatch.setattr(survey, "solve", None)
    assert survey.saved_survey(True) == found == survey.survey(True, states=["AC", "SE"])
    assert survey.saved_survey(False) == {}

    states, regions, _ = report.workbook_tables(found, True, "en")
    assert (len(states.rows), len(regions.rows)) == (2, 10)
    for title in ("Need", "Could do", "SUS did"):
        totals = [sum(row[table.columns.index(title)] for row in table.rows) for table in (states, regions)]
        assert totals[0] == totals[1]


def test_without_its_roads_a_state_is_worked_out_again_on_marked_estimates(own_cache):
    assert not survey.survey(True, states=["SE"])["SE"].on_estimates
    cache.path_of(road_download("SE")).unlink()
    assert survey.saved_survey(True) == {}
    assert "Sergipe" in report.estimates_note(survey.survey(True, states=["SE"])).en


def test_without_the_population_it_says_why():
    with pytest.raises(DownloadError):
        survey.survey(True)
