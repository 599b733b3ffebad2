import shutil
from dataclasses import replace

import numpy as np
import pytest

from pam_core import InputError, Report, load_state, today
from pam_core.model import Assignment, City, Instance, Plan, Scenario, Status, StopReason
from pam_core.report.maps.drawing import Drawing
from pam_core.report.outcome import Outcome
from pam_core.report.real_exams import tables
from pam_core.report.real_exams.figures import RealExams
from pam_core.report.real_exams.layers import with_real_trips
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.production import Production, Tally
from tests.sources.datasus.helpers import CRUZEIRO, RIO_BRANCO, XAPURI

BOCA_DO_ACRE = "1300706"


@pytest.fixture
def real():
    """Three months. Xapuri's women mostly go to Rio Branco, where the plan serves them at home."""
    cities = (
        City(RIO_BRANCO, "Rio Branco", 4_000, -9.97, -67.8),
        City(XAPURI, "Xapuri", 400, -10.65, -68.5),
        City(BOCA_DO_ACRE, "Boca do Acre", 800, -8.74, -67.39),
    )
    instance = Instance(cities, np.full((3, 3), 180.0))
    trips = tuple(Assignment(city.id, city.id, city.demand, 0) for city in cities)
    units = {city.id: 1 for city in cities}
    plan = Plan(
        scenario=Scenario(units=3),
        status=Status.FEASIBLE,
        stop_reason=StopReason.STOPPED,
        units=units,
        assignments=trips,
    )
    screening = {(RIO_BRANCO, RIO_BRANCO): 150, (XAPURI, RIO_BRANCO): 40, (XAPURI, XAPURI): 10}
    screening |= {(BOCA_DO_ACRE, RIO_BRANCO): 9, (CRUZEIRO, RIO_BRANCO): 5, ("", RIO_BRANCO): 3}
    tally = Tally(screening, {(RIO_BRANCO, RIO_BRANCO): 50}, 0)
    return RealExams(Production("AC", 2024, ("2024-01", "2024-02", "2024-03"), tally), Outcome(instance, plan), 1.6)


def test_coverage_is_by_home_against_the_need_of_the_months_that_are_in(real):
    assert [row[1:8] for row in tables.coverage_table(real, "en").rows] == [
        ["Rio Branco", 20, 200, 150, 1_000, 0, 0],
        ["Xapuri", 50, 50, 50, 100, 144, 0],
    ]
    assert (
        "January to March 2024 (3 of 12 months)" in real.headline.en
        and "250 exams through SUS: 23%" in real.headline.en
    )


def test_real_trips_beside_the_plans(real):
    assert tables.comparison_table(real, "en").rows == [
        ["Really done", 250, 22.7, 84, 28.8, 16],
        ["In the plan", 1_100, 100, 100, 0, 0],
    ]
    assert [row[:5] for row in tables.trips_table(real, "en").rows[1:]] == [
        ["Xapuri", "Rio Branco", 40, 0, 180],
        ["Xapuri", "Xapuri", 10, 100, 0],
    ]
    drawing = with_real_trips(Drawing(real.outcome.instance.cities), real.production)
    assert [line.through for line in drawing.lines] == [(XAPURI, RIO_BRANCO)]


def test_a_trip_out_of_the_selection_has_a_length_marked_as_an_estimate(real):
    tally = Tally({(XAPURI, CRUZEIRO): 4, (XAPURI, ""): 1}, {}, 0)
    rows = tables.trips_table(replace(real, production=replace(real.production, tally=tally)), "en").rows
    by_place = {row[1]: row for row in rows}
    assert by_place["Cruzeiro do Sul"][4] > 600 and by_place["Cruzeiro do Sul"][5] == "estimated"
    assert by_place["not stated"][2:] == [1, 0, None, None]


def test_the_workbook_carries_the_months_and_the_limits(real):
    about = " ".join(row[0] for row in tables.real_tables(real, "pt")["real_notes"].rows)
    assert all(part in about for part in ("janeiro a março de 2024", "outro estado", "nenhuma: 3", "DATASUS"))


def test_a_report_has_the_real_tables_of_a_year_that_was_fetched(real, full_cache, tmp_path):
    shutil.copytree(full_cache, tmp_path / "cache")
    acre = load_state("AC")
    plan = today(acre)
    with pytest.raises(InputError, match="pam data fetch --state UF --exams 2024"):
        Report(acre, plan, real_exams=2024)
    saved.keep_tally("AC", "2024-01", real.production.tally, {"PAAC2401.DBC": 1})
    frames = Report(acre, plan, real_exams=2024).tables
    exams = frames["real_coverage"].set_index("City")["Exams of its women"]
    assert (exams["Rio Branco"], exams["Xapuri"]) == (200, 50)
    assert {"balance", "real_and_planned", "real_trips", "real_notes"} <= frames.keys()
