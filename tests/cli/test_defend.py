"""`pam defend`."""

import json

import openpyxl
import pytest

from pam_core.cli import main
from tests.samples import write_files


@pytest.fixture
def pam(capsys):
    def run(*arguments, status=0):
        capsys.readouterr()
        assert main([*map(str, arguments), "--lang", "en"]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "--json" in arguments else printed.out + printed.err

    return run


@pytest.fixture
def saved(pam, tiny, tmp_path):
    def save(command, *flags, status=0):
        cities, distances = write_files(tmp_path, tiny)
        files = "--cities", cities, "--distances", distances, "--save", tmp_path / "study.json"
        pam(command, *files, "--capacity", 1000, *flags, status=status)
        return "defend", "--study", tmp_path / "study.json"

    return save


def test_a_saved_plan_is_warned_of_mended_and_questioned(pam, saved, tmp_path):
    defend = saved("solve", "--formulation", "max-coverage", "--keep-existing", "--split-demand", "--units", 3)
    assert "Little used, under 60% of capacity: Gama" in pam(*defend, "--least-use", 0.6)
    flags = "--least-use", 0.6, "--require-use", "--why-not", "e", "--years", "--breakdowns"
    result = pam(*defend, *flags, "--json", "--table", tmp_path / "out.xlsx")
    assert result["plan"]["units"] == {"a": 1, "d": 1}
    assert result["sections"][0]["title"] == "Minimum use"
    assert result["why_not"]["e"]["units"] == {"a": 1, "e": 1}
    assert [row[1] for row in result["sections"][-1]["rows"]] == [None, 800, 0, 0, 0]
    assert len(openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames) == 5


def test_bad_input_is_named(pam, saved):
    defend = saved("solve", "--units", 3)
    assert "No city here has the id z" in pam(*defend, "--why-not", "z", status=2)
    assert "--tolerance" in pam(*defend, "--alternatives", "--tolerance", 10, status=2)
    assert "holds no plan" in pam(*saved("solve", "--units", 1, status=3), "--years", status=2)


def test_a_saved_budget_is_defended_too(pam, saved):
    defend = saved("invest", "--budget", 20_000, "--unit-cost", 1000, "--exam-price", 10)
    result = pam(*defend, "--alternatives", "--survival", "--years", "--json")
    survival = next(section for section in result["sections"] if section["title"] == "Would it survive?")
    assert "Prices 25% up" in [row[0] for row in survival["rows"]]
    assert all(each["plan"]["cost"] <= 20_000 for each in result["alternatives"])
