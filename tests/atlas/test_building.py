import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from filelock import FileLock

from pam_core import Calendar, InputError, SolverError, check_plan, load_study
from pam_core.atlas import results, tasks
from pam_core.atlas.places import places_of
from pam_core.cli import main
from pam_core.sources.public.bundled import STATES
from pam_core.sources.selection import building
from tests.atlas.sites import build, published, rows_of


def test_every_place_has_a_row_and_a_page_in_both_languages(site):
    rows = rows_of(site)
    assert [(row["uf"], row["level"], row["name"]) for row in rows] == [
        ("RR", "state", "Roraima"),
        ("RR", "macro-region", "Macro-Roraima"),
        ("RR", "region", "Centro Norte"),
        ("RR", "region", "Sul"),
    ]
    assert {row["status"] for row in rows} <= {"optimal", "feasible"}
    for row in rows:
        page = site / row["page"]
        assert "Com R$\u00a01 por habitante" in page.read_text("utf-8")
        assert "With R$\u00a01 a person" in page.with_suffix(".en.html").read_text("utf-8")
        assert page.stat().st_size < 500_000
    assert not (site / ".unfinished").exists()


def test_every_link_leads_to_a_file_of_the_site(site):
    pages = list(site.rglob("*.html"))
    assert len(pages) == 10
    for page in pages:
        for link in re.findall(r'(?:href|src)="(?!#|data:)([^"]*)"', page.read_text("utf-8")):
            target = (page.parent / link).resolve()
            assert target.is_file() and target.is_relative_to(site), (page, link)


def test_the_studies_open_and_agree_with_the_list_and_the_workbook(site):
    studies = {path.stem: load_study(path) for path in site.rglob("*.json")}
    assert all(check_plan(*study) == [] for study in studies.values())
    assert isinstance(studies["rr-regiao-sul-carretas"][1], Calendar)
    instance, plan = studies["rr-regiao-sul-orcamento-1"]
    row = rows_of(site)[-1]
    assert float(row["budget"]) == plan.budget.amount == sum(city.population for city in instance.members)
    assert (int(row["exams"]), float(row["cost"])) == (plan.exams, plan.cost)
    assert plan.budget.recommended and plan.budget.most_per_exam == 600
    totals = openpyxl.load_workbook(next(site.rglob("rr-regiao-sul-orcamento-1.xlsx")))["Totais"]
    assert list(totals.values)[-1][3] == plan.cost


def test_no_two_places_of_brazil_share_an_address(site):
    pages = [place.page(language) for state in STATES for place in places_of(state) for language in ("pt", "en")]
    assert len(set(pages)) == len(pages) > 2 * (27 + 439)
    assert all(re.fullmatch(r"[A-Z]{2}/[a-z0-9.-]+", page) for page in pages)


def test_only_what_has_changed_is_solved_again(site, monkeypatch):
    assert build(site) == ([], [])
    assert build(site, (1, 0.5))[0] == [(name, "budget-0-50") for name in ("Roraima", "Centro Norte", "Sul")]
    next(site.rglob("rr-regiao-sul-today.xlsx")).write_bytes(b"cut")
    assert build(site)[0] == [("Sul", "today")]
    assert not list(site.rglob("*0-50*"))

    count = building.national_count
    more_units = replace(count("1400472"), units=5, screening=10)
    monkeypatch.setattr(building, "national_count", lambda key: more_units if key == "1400472" else count(key))
    assert {name for name, _ in build(site)[0]} == {"Roraima", "Sul"}


def test_another_version_of_pam_solves_everything_again(site, monkeypatch):
    monkeypatch.setattr(tasks, "code_digest", lambda: "another")
    with pytest.raises(SolverError, match="Nothing could be solved") as refusal:
        build(site, work=lambda task: results.failed(ZeroDivisionError()))
    assert "ZeroDivisionError" in str(refusal.value)
    assert rows_of(site)[0]["status"] != "failed"


def test_a_break_leaves_the_site_as_it_was_and_the_next_run_resumes(site):
    before = published(site)

    def interrupted(task):
        if task.place.name == "Sul":
            raise KeyboardInterrupt
        return results.run(task)

    with pytest.raises(KeyboardInterrupt):
        build(site, (2,), work=interrupted)
    assert published(site) == before
    assert build(site, (2,))[0] == [("Sul", "budget-2")]
    assert {row["per_person"] for row in rows_of(site)} == {"2"}


def test_a_break_among_the_last_renames_is_mended_by_the_next_run(site, monkeypatch):
    move = Path.replace

    def refused(path, target):
        if path.name == "RR":
            raise PermissionError(13, "Access is denied", str(target))
        return move(path, target)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="RR: Access is denied"):
        patch.setattr(Path, "replace", refused)
        build(site, (2,))
    assert build(site, (2,)) == ([], [])
    assert all((site / row["page"]).is_file() for row in rows_of(site))


def test_a_place_that_fails_is_listed_with_its_cause_and_tried_again(site):
    def broken(task):
        return results.run(replace(task, inputs=None) if task.place.name == "Centro Norte" else task)

    done, failures = build(site, (2,), work=broken)
    assert len(done) == 3 and len(failures) == 1
    assert re.match(r"Centro Norte \(Health region, RR\). With R\$.2 a person: .*AttributeError", failures[0].en)
    row = rows_of(site)[2]
    assert row["status"] == "failed" and "AttributeError" in row["failures"]
    for page in (row["page"], "index.html"):
        assert "defeito do PAM" in (site / page).read_text("utf-8")
    assert build(site, (2,)) == ([("Centro Norte", "budget-2")], [])


def test_a_place_whose_data_will_not_load_stops_no_other(site, monkeypatch):
    load = tasks.load_state
    monkeypatch.setattr(
        tasks, "load_state", lambda uf, names, **more: load(uf, [*names, *"?" * (names == ("Sul",))], **more)
    )
    assert len(build(site)[1]) == 3
    assert [row["status"] == "failed" for row in rows_of(site)] == [False, False, False, True]


def test_a_state_that_cannot_be_downloaded_stops_no_other(site, tmp_path, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(tmp_path / "empty"))
    done, failures = build(site, states=["AP", "RR"])
    assert not done and "Amapá" in failures[0].en and "pam data fetch --state AP" in failures[0].en
    assert {(row["uf"], row["status"] == "failed") for row in rows_of(site)} == {("AP", True), ("RR", False)}


def test_other_files_stay_and_a_state_that_is_dropped_goes(site):
    (site / "CNAME").write_text("atlas.example")
    build(site, states=["DF"])
    assert (site / "CNAME").read_text() == "atlas.example"
    assert {row["uf"] for row in rows_of(site)} == {"DF"} and not (site / "RR").exists()


def test_two_runs_cannot_write_one_site(site):
    (site / ".unfinished").mkdir()
    with FileLock(site / ".unfinished" / "lock"), pytest.raises(InputError, match="another run"):
        build(site)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["new", "--state", "XX"], "Unknown state: XX"),
        (["new", "--per-person", "much"], "--per-person"),
        (["new", "--per-person", "0"], "--per-person"),
        (["new", "--scheduler", "nonsense://127.0.0.1:1"], "No Dask scheduler answers"),
        (["."], "not an empty folder or an atlas"),
        (["index.html"], "not an empty folder or an atlas"),
        (["index.html/inside"], "Cannot write"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("index.html").write_text("hers")
    assert main(["atlas", *words, "--lang", "en"]) == 2
    assert cause in capsys.readouterr().err
    assert published(tmp_path) == {Path("index.html"): b"hers"}
