import json

import pytest

from pam_core.cli import main
from tests.samples import write_files


@pytest.fixture
def pam(capsys):
    def run(*words):
        status = main([*map(str, words), "--lang", "en"])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def files(tiny, tmp_path):
    cities, distances = write_files(tmp_path, tiny)
    return "--cities", cities, "--distances", distances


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
        (["--base", "a:1", "--min-stay", "300"], 2, "The least stay, 300 days, is longer than a truck's year"),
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
