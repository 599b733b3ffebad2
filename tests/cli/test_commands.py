"""The `pam` command, as scripts outside the project use it."""

import json

import openpyxl
import pytest

from pam_core import load_files
from pam_core.cli import main
from tests.real_osrm import osrm_for
from tests.samples import write_files
from tests.servers import mirror_server


@pytest.fixture
def pam(capsys):
    def run(*arguments, status=0):
        try:
            code = main([*map(str, arguments), "--lang", "en"])
        except SystemExit as refusal:
            code = refusal.code
        printed = capsys.readouterr()
        assert code == status, printed.err
        return json.loads(printed.out) if "--json" in arguments and printed.out else printed.out + printed.err

    return run


@pytest.fixture
def own(tmp_path, tiny):
    cities, distances = write_files(tmp_path, tiny)
    return ("solve", "--cities", cities, "--distances", distances)


def test_json_has_the_public_fields(pam, own):
    plan = pam(*own, "--units", 2, "--capacity", 1100, "--json")
    assert (plan["status"], plan["objective"], plan["bound"]) == ("optimal", 18_000, 18_000)
    assert (plan["total_distance"], plan["max_distance"], plan["total_excess"]) == (90, 50, 0)
    assert plan["units"] == {"a": 1, "d": 1}
    assert plan["assignments"][2] == {"city": "c", "site": "a", "exams": 200, "distance": 50, "estimated": False}
    assert plan["seconds"] > 0


def test_no_plan_exits_3_with_nulls_and_the_way_out(pam, own):
    plan = pam(*own, "--units", 1, "--json", status=3)
    assert (plan["status"], plan["objective"], plan["units"], plan["assignments"]) == ("infeasible", None, {}, [])
    assert "--units 2" in pam(*own, "--units", 1, status=3)


def test_zero_units_and_more_units_than_cities(pam, own):
    assert pam(*own, "--units", 0, "--json", status=3)["status"] == "infeasible"
    assert "3 units idle" in pam(*own, "--units", 8)


@pytest.mark.parametrize(
    ("rows", "status", "words"),
    [
        ("x,Sole,10,-20,-44", 0, "all 10 exams"),
        ("x,Empty,0,-20,-44", 0, "No exams are needed"),
        ("x,One,5,-20,-44\ny,Two,-5,-20,-44.1", 2, "Line 3"),
        ("x,One,5,-20,-44\ny,Two,,-20,-44.1", 2, "Line 3"),
        ("x,One,5,-20,-44\nx,Two,5,-20,-44.1", 2, "Line 3"),
    ],
)
def test_small_and_faulty_tables(pam, tmp_path, rows, status, words):
    (tmp_path / "cities.csv").write_text(f"id,name,demand,lat,lon\n{rows}\n")
    assert words in pam("solve", "--cities", tmp_path / "cities.csv", "--units", 1, status=status)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--case", "m1", "--units", -1), "Number of units"),
        (("--case", "m1", "--region", "Ouro Pret"), "Ouro Preto"),
        (("--case", "m1", "--minutes"), "no travel times"),
        (("--case", "m1", "--map", "nowhere/map.html"), "folder does not exist"),
        (("--case", "m1", "--table", "plan.pdf"), ".csv or .xlsx"),
        (("--case", "m1", "--pin", "3146107", "--bar", "3146107"), "Ouro Preto"),
        (("--cities", "absent.csv"), "Cannot read absent.csv"),
        (("--state", "XX"), "Unknown state"),
        (("--state", "BA", "--units", 3), "pam data fetch --state BA"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(pam, arguments, words):
    assert words in pam("solve", *arguments, status=2)


def test_a_case_is_labelled_as_estimated_in_every_export(pam, tmp_path):
    paths = {
        flag: tmp_path / name
        for flag, name in [("--map", "m.html"), ("--report", "r.html"), ("--geojson", "p.json"), ("--table", "t.csv")]
    }
    assert "Distances are estimates" in pam("solve", "--case", "m1", *(item for pair in paths.items() for item in pair))
    assert all("estimate" in path.read_text() for path in paths.values())
    pam("solve", "--case", "m1", "--table", tmp_path / "t.xlsx")
    assert "estimated" in [cell.value for cell in openpyxl.load_workbook(tmp_path / "t.xlsx")["By city"]["H"]]


def test_today_then_buying_tells_the_action_and_the_gain(pam, own):
    today = pam(*own, "--today", "--capacity", 1000)
    assert "2 cities with no unit within 60 km: Delta (700 exams) and Épsilon (100 exams)" in today
    assert "lack of capacity: Gama (100 exams)" in today
    bought = pam(
        *own, "--keep-existing", "--units", 2, "--capacity", 1000, "--formulation", "max-coverage", "--split-demand"
    )
    assert "Buy 1 for Delta" in bought
    assert "800 exams more a year within 60 km (from 52.6% to 94.7%)" in bought


def test_a_saved_study_reopens_as_it_was_and_can_be_changed(pam, own, tmp_path):
    saved = pam(*own, "--units", 2, "--json", "--save", tmp_path / "study.json")
    assert pam("solve", "--study", tmp_path / "study.json", "--json") == saved
    assert sum(pam("solve", "--study", tmp_path / "study.json", "--units", 3, "--json")["units"].values()) == 3


def test_the_template_reads_back_and_its_columns_apply(pam, tmp_path):
    pam("template", tmp_path / "t.xlsx", "--case", "m1")
    assert len(pam("read", tmp_path / "t.xlsx", "--json")["rows"]) == len(load_files(tmp_path / "t.xlsx").cities) == 51
    (tmp_path / "one.csv").write_text("Município;2023;2024\n314610 Ouro Preto;1;90000\n")
    told = pam("solve", "--case", "m1", "--columns", tmp_path / "one.csv", "--use", "demand=2024", status=3)
    assert "139,433" in told
    assert "--use FIELD=TITLE" in pam("solve", "--case", "m1", "--columns", tmp_path / "one.csv", status=2)


def test_the_curve_prints_both_capacities(pam, own):
    points = pam("curve", *own[1:], "--json")["points"]
    assert {(point["capacity"], point["units"]) for point in points if point["fewest"]} == {(5069, 2), (6758, 2)}


def test_osrm_replaces_the_estimates(pam, own, tiny, tmp_path, monkeypatch):
    with osrm_for(tiny.cities, tmp_path) as server:
        monkeypatch.setenv("PAM_OSRM_URL", server.url)
        plan = pam(*own[:3], "--units", 2, "--osrm", "--json")
    assert not plan["estimated_distances"]


def test_fetching_turns_the_case_study_to_roads_and_a_state_study_opens_with_no_cache(
    pam, test_data, tmp_path, monkeypatch
):
    with mirror_server(test_data / "mirror") as server:
        monkeypatch.setenv("PAM_MIRROR", server.url)
        pam("data", "fetch", "--state", "MG", "--state", "ro")
    assert "States ready: MG RO SP" in pam("data", "status")
    assert pam("solve", "--case", "m1", "--json")["objective"] == 368_481
    study = tmp_path / "study.json"
    saved = pam(
        "solve", "--state", "RO", "--region", "cone sul", "--formulation", "fewest-units", "--json", "--save", study
    )
    monkeypatch.setenv("PAM_DATA_DIR", str(tmp_path / "another-machine"))
    assert pam("solve", "--study", study, "--json", "--map", tmp_path / "map.html") == saved


def test_read_gives_a_tabnet_download(pam, test_data):
    table = pam("read", test_data / "exports" / "tabnet_populacao_PR_regional.csv", "--json")
    assert sum(row["values"]["População_residente"] for row in table["rows"]) == 909_489
    assert {"line", "reason"} <= table["skipped"][0].keys()
