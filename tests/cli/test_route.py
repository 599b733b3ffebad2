import json
from pathlib import Path

import pytest

from pam_core.cli import main
from tests.questions.patience import HANG_SECONDS, lift_time_caps
from tests.samples import write_files

DEAD_END = Path(__file__).parents[1] / "questions" / "trucks" / "dead_end"


@pytest.fixture
def pam(capsys, monkeypatch):
    lift_time_caps(monkeypatch)

    def run(*words):
        status = main([*map(str, words), "--time-limit", str(HANG_SECONDS), "--lang", "en"])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def files(tiny, tmp_path):
    cities, distances = write_files(tmp_path, tiny)
    return "--cities", cities, "--distances", distances


@pytest.fixture
def rondonia(test_data, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    return "--state", "RO"


def test_json_and_every_export(pam, files, tmp_path):
    outputs = {"--map": "m.html", "--report": "r.html", "--table": "t.xlsx", "--ical": "c.ics"}
    flags = [word for flag, name in outputs.items() for word in (flag, tmp_path / name)]
    status, out, _ = pam("route", *files, "--base", "a:2", "--json", *flags)
    answer = json.loads(out)
    assert (status, answer["status"], answer["objective"], answer["bound"], answer["km"]) == (
        0,
        "optimal",
        800,
        800,
        260,
    )
    stops = [{"city": "d", "days": 16, "serves": {"d": 700, "e": 100}}]
    assert answer["routes"] == [{"base": "a", "km": 260, "days": 18, "stops": stops}]
    assert all((tmp_path / name).stat().st_size > 500 for name in outputs.values())


@pytest.mark.parametrize(
    ("flags", "expected", "words"),
    [
        ([], 2, "There are no trucks. Give them with --base"),
        (["--base", "a:0"], 0, "There are no trucks, so all that is unserved stays so: 800 exams"),
        (["--base", "a:1", "--radius", "200"], 0, "Nothing is left to serve"),
        (["--base", "z:1"], 2, "Unknown base: no city here has the id z"),
        (["--base", "a"], 2, "as ID:2"),
        (["--base", "a:1", "--max-leg", "10"], 0, "Cut off: no leg that a truck may drive leads from the base Alfa"),
        (["--base", "a:1", "--min-stay", "300"], 2, "The minimum stay, 300 days, is longer than a truck's year"),
        (["--base", "a:1", "--days", "13"], 0, "One stay with its moves takes 14 working days"),
        (["--base", "a:1", "--max-moves", "1"], 2, "is about fixed units"),
        (["--base", "a:1", "--fewest-trucks"], 2, "does not go with --base"),
        (["--base", "a:1", "--pin", "d", "--max-km", "9"], 3, "cannot stop at every pinned city"),
        (["--fewest-trucks"], 0, "Truck 1, suggested base Delta"),
    ],
)
def test_each_gets_a_clear_answer(pam, files, flags, expected, words):
    status, out, errors = pam("route", *files, *flags)
    assert status == expected
    assert words in out + errors


def test_a_study_opens_as_saved_and_takes_another_start(pam, files, tmp_path):
    study = tmp_path / "study.json"
    saved = json.loads(pam("route", *files, "--base", "a:1", "--start", "2027-03-02", "--json", "--save", study)[1])
    assert json.loads(pam("route", "--study", study, "--json")[1]) == saved
    moved = json.loads(pam("route", "--study", study, "--start", "2028-01-03", "--json")[1])
    assert (moved["seconds"], moved["fleet"]["start"]) == (saved["seconds"], "2028-01-03")


def test_trucks_serve_what_a_saved_plan_leaves(pam, files, tmp_path):
    study = tmp_path / "study.json"
    pam(
        "solve",
        *files,
        "--formulation",
        "max-coverage",
        "--units",
        1,
        "--capacity",
        800,
        "--bar",
        "b",
        "--radius",
        20,
        "--save",
        study,
    )
    answer = json.loads(pam("route", "--study", study, "--fewest-trucks", "--json")[1])
    assert answer["demand"]["exams"] == {"a": 600, "b": 300, "c": 200}
    assert answer["objective"] == 1100


def test_trucks_do_the_truck_exams_of_a_saved_budget_plan(pam, files, tmp_path):
    study = tmp_path / "study.json"
    bought = json.loads(pam("invest", *files, "--budget", 290_000, "--exam-price", 0, "--json", "--save", study)[1])
    answer = json.loads(pam("route", "--study", study, "--fewest-trucks", "--json")[1])
    assert answer["demand"]["exams"] == {"d": 700, "e": 100}
    assert (answer["objective"], answer["trucks"]) == (sum(bought["truck_exams"].values()), 1)


def test_a_budgets_trucks_stop_where_it_bought_stops_unless_the_command_says_otherwise(pam, files, tmp_path):
    budget, trucks = tmp_path / "budget.json", tmp_path / "trucks.json"
    pam("invest", *files, "--budget", 290_000, "--exam-price", 0, "--may-host", "a", "--save", budget)
    answer = json.loads(pam("route", "--study", budget, "--fewest-trucks", "--json", "--save", trucks)[1])
    assert answer["objective"] == 800
    assert json.loads(pam("route", "--study", trucks, "--json")[1]) == answer
    status, out, _ = pam("route", "--study", budget, "--fewest-trucks", "--may-host", "a")
    assert status == 0
    assert "no town in reach may host a stop" in out


@pytest.mark.parametrize("km", [("--max-km", 0), pytest.param((), marks=pytest.mark.slow)])
def test_rondonias_trucks_do_the_exams_that_its_budget_buys_in_small_towns(pam, rondonia, tmp_path, km):
    """Trucks that stay in one town need no long search for routes."""
    study, rules = tmp_path / "study.json", ("--sus-units-only", "--min-host-population", 100_000)
    bought = json.loads(pam("invest", *rondonia, *rules, "--budget", "9 milhões", "--json", "--save", study)[1])
    answer = json.loads(pam("route", "--study", study, "--fewest-trucks", *km, "--json")[1])
    assert answer["objective"] == sum(bought["truck_exams"].values()) == 14_889


def test_it_is_the_way_back_that_fails(pam):
    question = "--cities", DEAD_END / "towns.csv", "--distances", DEAD_END / "km.csv", "--base", "B:1", "--max-leg", 100
    _, out, errors = pam("route", *question, "--json")
    assert json.loads(out)["unserved"] == [{"city": "C", "exams": 600, "reason": "no-way-back"}]
    for words in ("has no way back to its base): 600 exams in Gama", "Allow longer legs", "--no-return"):
        assert words in errors
    for remedy in (("--no-return",), ("--max-leg", 200), ("--base", "A:1")):
        assert json.loads(pam("route", *question, *remedy, "--json")[1])["unserved"] == []


def test_in_rondonia_too_it_is_the_way_back_that_fails(pam, rondonia):
    answer = json.loads(pam("route", *rondonia, "--base", "1100205:1", "--max-leg", 150, "--json")[1])
    assert {each["reason"] for each in answer["unserved"]} == {"no-way-back"}
    assert [stop["serves"] for route in answer["routes"] for stop in route["stops"]] == [{"1101104": 579}]


def test_with_nothing_to_serve_there_is_a_message_and_no_icalendar_file(pam, files, tmp_path):
    status, _, said = pam("route", *files, "--base", "a:1", "--radius", "200", "--ical", tmp_path / "c.ics")
    assert status == 0 and "there is no iCalendar file" in said
    assert not (tmp_path / "c.ics").exists()
