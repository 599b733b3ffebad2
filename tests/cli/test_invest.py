"""`pam invest`."""

import json

import openpyxl
import pandas as pd
import pytest

from pam_core.cli import main
from tests.questions.patience import HANG_SECONDS, lift_time_caps
from tests.samples import write_files


@pytest.fixture
def pam(capsys, tmp_path, tiny, monkeypatch):
    lift_time_caps(monkeypatch)
    cities, distances = write_files(tmp_path, tiny)
    pd.read_csv(cities).assign(done=[200, 0, 0, 0, 0]).to_csv(cities, index=False)

    def run(*arguments, status=0):
        places = () if "--study" in arguments else ("--cities", cities, "--distances", distances)
        code = main(["invest", *map(str, (*places, *arguments)), "--time-limit", str(HANG_SECONDS), "--lang", "en"])
        printed = capsys.readouterr()
        assert code == status, printed.err
        return json.loads(printed.out) if "--json" in arguments else printed.out + printed.err

    return run


def test_json_has_the_public_fields(pam):
    plan = pam("--budget", "R$ 1.500.000,00", "--unit-cost", 100_000, "--json")
    assert [plan[key] for key in ("status", "objective", "bound", "cost")] == ["optimal", 1900, 1900, 176_500]
    assert (plan["new_units"], plan["extra_exams"], plan["truck_exams"]) == ({"d": 1}, {"a": 900, "d": 800}, {})
    assert plan["assignments"][2] == {"city": "c", "site": "a", "exams": 200, "distance": 50, "estimated": False}
    assert (plan["need"], plan["done"], plan["budget"]["amount"]) == (1900, 200, 1_500_000)


def test_no_money_is_today_and_free_exams_need_no_money(pam):
    assert pam("--budget", 0, "--json")["objective"] == 200
    free = pam("--budget", 0, "--exam-price", 0, "--json")
    assert (free["objective"], free["cost"], free["extra_exams"]) == (1100, 0, {"a": 900})


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "--budget"),
        (("--budget", -5), "not -5"),
        (("--budget", "a lot"), "is not an amount"),
        (("--budget", 5, "--truck-price", -1), "--truck-price"),
        (("--budget", 5, "--max-moves", 1), "does not go with a budget"),
        (("--budget", 5, "--limit", "boats:0:1"), "KIND:LEAST:MOST"),
    ],
)
def test_bad_input_exits_2(pam, arguments, said):
    assert said in pam(*arguments, status=2)


def test_a_floor_that_the_budget_cannot_meet_exits_3_with_the_flags_to_type(pam):
    said = pam("--budget", 1000, "--least-coverage", 0.5, status=3)
    assert "is not enough" in said
    assert "--budget 195750" in said


def test_the_files_and_the_study(pam, tmp_path):
    outputs = {"--table": "plan.xlsx", "--report": "report.html", "--map": "map.html", "--save": "study.json"}
    flags = [word for flag, name in outputs.items() for word in (flag, tmp_path / name)]
    said = pam("--budget", 200_000, "--transport-radius", 130, "--target-coverage", 1, *flags)
    assert "Reaching 100% takes" in said
    sheet = pd.DataFrame(openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[0].values)
    plan = pam("--study", tmp_path / "study.json", "--json")
    assert sheet[6][1:].sum() == pytest.approx(plan["cost"], abs=1e-6) == 1600 * 45 + 700 * 25.74
    assert "<svg viewBox" in (tmp_path / "report.html").read_text()
    assert pam("--study", tmp_path / "study.json", "--budget", 450, "--json")["objective"] == 210
