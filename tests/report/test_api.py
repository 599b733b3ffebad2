"""The public Report, on every kind of answer."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import folium
import openpyxl
import pandas as pd
import pytest

from pam_core import Budget, InputError, Report, Scenario, defend, invest, load_study, solve
from pam_core.cli import main
from pam_core.report.api import report_for
from tests.questions.budget.samples import with_done
from tests.questions.trucks.road import worked_calendar
from tests.samples import AWKWARD_NAMES, awkward_instance

INSTANCE = with_done(awkward_instance())
PLAN_TABLES = ["changes", "unserved", "hosts", "cities", "regions"]
TABLES = {
    "plan": PLAN_TABLES,
    "budget": ["actions", "totals", "regions", "cities", "rules"],
    "calendar": ["stops", "fleet", "cities", "unserved"],
    "defence": [*PLAN_TABLES, "use", "why_not_c", "breakdowns", "years"],
}
every_kind = pytest.mark.parametrize("kind", TABLES)


@pytest.fixture(scope="module")
def answers():
    rules = Scenario(formulation="max-coverage", units=2, keep_existing=True, capacity=1000, time_limit=600)
    plan = solve(INSTANCE, replace(rules, split_demand=True))
    return {
        "plan": plan,
        "budget": invest(INSTANCE, Budget(amount=187_000, least_coverage=0.1), Scenario(time_limit=600)),
        "calendar": replace(worked_calendar(), scenario=Scenario(keep_existing=True)),
        "defence": defend(INSTANCE, plan, why_not=["c"], breakdowns=True, years=True),
    }


@pytest.fixture(scope="module")
def reports(answers):
    return {kind: Report(INSTANCE, answer) for kind, answer in answers.items()}


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


@every_kind
def test_tables_have_the_same_keys_and_numbers_in_both_languages(answers, reports, kind):
    english, portuguese = reports[kind].tables, Report(INSTANCE, answers[kind], language="pt").tables
    assert list(english) == list(portuguese) == TABLES[kind]
    assert "Cidade" in portuguese["cities"] and "City" in english["cities"]
    for key, table in english.items():
        numbers = table.select_dtypes("number")
        assert table.empty or not numbers.empty
        assert numbers.sum().tolist() == portuguese[key].select_dtypes("number").sum().tolist()


def test_counts_money_and_dates_keep_their_types(answers, reports):
    cities = reports["plan"].tables["cities"]
    assert (cities["Exams/year"].sum(), cities["Units"].sum(), cities["Units"].dtype) == (1900, 2, "Int64")
    assert reports["budget"].tables["actions"]["R$ a year"].sum() == pytest.approx(answers["budget"].cost)
    assert reports["calendar"].tables["stops"]["From"][0] == pd.Timestamp(2027, 3, 3)


def test_a_plan_is_compared_with_today_and_a_budget_with_other_budgets_and_rules(answers, reports):
    assert "Against today: 800 exams more a year" in str(reports["plan"])
    budget = answers["budget"]
    assert "The minimum coverage costs" in str(reports["budget"])
    _, without, lost = reports["budget"].tables["rules"].iloc[0]
    assert without - lost == budget.exams
    charted = Report(INSTANCE, budget, curve=True)
    assert {budget.exams, 1900} <= set(charted.tables["curve"]["Exams"])
    assert "<svg" in charted._repr_html_()


@every_kind
def test_the_geodataframe_has_a_row_for_each_city(answers, reports, kind):
    frame = reports[kind].to_geodataframe()
    assert list(frame.index) == list("abcde") and list(frame["name"]) == AWKWARD_NAMES
    assert (frame.crs.to_epsg(), frame.geometry["a"].x, frame.geometry["a"].y) == (4326, -44, -20)
    served = {"budget": answers["budget"].exams, "calendar": 1200}.get(kind, 1800)
    assert (frame["demand"].sum(), frame["served"].sum()) == (1300 if kind == "calendar" else 1900, served)


@every_kind
def test_the_map_needs_no_network_and_no_name_acts_in_a_notebook(reports, kind):
    report = reports[kind]
    assert isinstance(report.map(), folium.Map)
    page = report.map().get_root().render()
    assert page.index("Leaflet 1.") < page.index("L.map(") < page.index("pamMap.draw(")
    assert "<script src" not in page
    assert "<img src=x" not in page + report._repr_html_()
    assert ("=1+1" if kind == "calendar" else "&lt;img src=x") in report._repr_html_()
    assert repr(report).startswith("<Report With ") and len(repr(report)) < 200


@every_kind
def test_the_suffix_decides_what_is_saved(answers, reports, kind, tmp_path):
    for name in ("a.html", "a.XLSX", "a.csv", "a.geojson", "a.json"):
        reports[kind].save(tmp_path / name)
    reports[kind].save(str(tmp_path / "map.html"), map_only=True)
    report, only_map = ((tmp_path / name).read_text("utf-8") for name in ("a.html", "map.html"))
    assert "size: A4" in report and "size: A4" not in only_map and "pamMap.draw(" in only_map
    assert ("If one unit breaks down" in report) == (kind == "defence")
    assert len(cells(tmp_path / "a.XLSX")) > 3
    assert len(pd.read_csv(tmp_path / "a.csv", sep=";")) > 1
    assert len(json.loads((tmp_path / "a.geojson").read_bytes())["features"]) >= 5
    assert load_study(tmp_path / "a.json")[1] == answers["plan" if kind == "defence" else kind]


@pytest.mark.parametrize(
    ("kind", "command"),
    [
        ("plan", ["solve"]),
        ("budget", ["invest"]),
        ("calendar", ["route"]),
        ("defence", ["defend", "--why-not", "c", "--breakdowns", "--years"]),
    ],
)
def test_the_files_are_those_that_the_command_writes(reports, kind, command, tmp_path):
    study, ours, theirs = (str(tmp_path / name) for name in ("study.json", "ours.xlsx", "theirs.xlsx"))
    reports[kind].save(study)
    reports[kind].save(ours)
    assert main([*command, "--study", study, "--table", theirs, "--lang", "en"]) == 0
    assert cells(ours) == cells(theirs)
    if kind != "defence":
        reports[kind].save(tmp_path / "ours.html")
        assert main([*command, "--study", study, "--report", str(tmp_path / "theirs.html"), "--lang", "en"]) == 0
        # Folium gives each map and layer a random name.
        assert len({re.sub(rb"_[0-9a-f]{32}", b"", page.read_bytes()) for page in tmp_path.glob("*.html")}) == 1


def test_only_a_calendar_is_saved_as_icalendar(reports, tmp_path):
    reports["calendar"].save(tmp_path / "a.ics")
    assert (tmp_path / "a.ics").read_bytes().count(b"BEGIN:VEVENT") == 5
    for name, options in (("b.ics", {}), ("b.pdf", {}), ("b", {}), ("b.csv", {"map_only": True})):
        with pytest.raises(InputError, match=r"the name must end in \.html"):
            reports["plan"].save(tmp_path / name, **options)
    with pytest.raises(InputError, match="Cannot write"):
        reports["plan"].save(tmp_path / "nowhere" / "b.csv")
    assert not list(tmp_path.glob("b*"))


def test_an_answer_with_no_plan_says_why(tiny, tmp_path):
    plan = solve(tiny, Scenario(units=1))
    report, reason = Report(tiny, plan), plan.diagnosis.reason.en
    assert str(report) == reason and reason in repr(report) and report._repr_html_().startswith("<p>")
    for ask in (lambda: report.tables, report.map, report.to_geodataframe, lambda: report.save(tmp_path / "a.html")):
        with pytest.raises(InputError, match="There is no plan"):
            ask()


def test_without_coordinates_only_maps_are_refused(tiny, tmp_path):
    instance = replace(tiny, cities=[replace(city, lat=None, lon=None) for city in tiny.cities])
    plan, page = solve(instance, Scenario(units=2)), tmp_path / "a.html"
    report = Report(instance, plan)
    for ask in (report.map, report.to_geodataframe, lambda: report.save(page, map_only=True)):
        with pytest.raises(InputError, match="needs latitude and longitude"):
            ask()
    report.save(page)
    assert "By host" in page.read_text("utf-8") and "hosts" in report.tables
    assert [each.kind for each in report_for(instance, plan).downloads()] == ["report", "xlsx", "csv", "hosts"]


@every_kind
def test_an_answer_for_another_instance_is_refused(answers, kind):
    with pytest.raises(InputError, match="does not hold for this instance"):
        Report(replace(INSTANCE, km=3 * INSTANCE.km), answers[kind])


def test_other_slips_are_named(answers):
    with pytest.raises(InputError, match="not Plan and Instance"):
        Report(answers["plan"], INSTANCE)
    with pytest.raises(InputError, match="language"):
        Report(INSTANCE, answers["plan"], language="es")


def test_the_slow_libraries_wait_until_an_export_needs_them():
    script = "import sys, pam_core.report.api; sys.exit(bool({'folium', 'geopandas', 'icalendar'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
