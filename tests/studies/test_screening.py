"""Who is screened today: the state's estimate, SIA's exams by residence, and the manager's own table."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pam_core import InputError, Instance, Report, Scenario, load_case, load_state, load_study, save_study, today
from pam_core.cli import main
from pam_core.model import City
from pam_core.model.screening import screened_today
from pam_core.report.today.screening import origin
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.production import Tally
from pam_core.sources.files import template
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import Selection
from pam_core.studies.inputs import Inputs
from pam_ui.state.workspace import Workspace
from tests.sources.datasus.helpers import CRUZEIRO, RIO_BRANCO, XAPURI

PORTO_VELHO, JORDAO = "1100205", "1200328"
SIA = (
    "Produção Ambulatorial do SUS - Acre - por local de residência\nQtd.aprovada por Município\n"
    "Procedimento: 0204030188 MAMOGRAFIA BILATERAL PARA RASTREAMENTO\nPeríodo:2024\n"
)
SISCAN = "SISCAN - Mamografia - Por local de residência - Acre\nExames por Munic.de residencia\nAno competencia: 2024\n"


@pytest.fixture(scope="module")
def downloads(test_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("downloads")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PAM_DATA_DIR", str(folder))
        patch.setenv("PAM_MIRROR", str(test_data / "mirror"))
        fetch(["AC", "RO"])
    return folder


@pytest.fixture
def acre(downloads, tmp_path):
    shutil.copytree(downloads, tmp_path / "cache")
    return load_state("AC")


def exams(instance):
    return screened_today(instance, Scenario()).exams


def told(instance):
    return origin(instance, Scenario()).en


def keep(state, month, trips):
    saved.keep_tally(state, month, Tally(trips, {}, 0), {"file": 1})


def test_half_is_shared_by_need_and_half_by_nearness():
    cities = (City("a", "A", 1000, region="x", done=600), City("b", "B", 1000, region="y"))
    # A pulls 3 against B's 1/2.
    assert exams(Instance(cities, np.full((2, 2), 20.0))) == {"a": 150 + 257, "b": 150 + 42}


def test_an_estimate_stops_at_the_need_and_a_real_figure_wins():
    cities = (City("a", "A", 100, done=5000), City("b", "B", 100, resident_exams=130))
    instance = Instance(cities, np.ones((2, 2)))
    assert screened_today(instance, Scenario()) == ({"a": 100, "b": 130}, {"a"})
    assert "the user's own figures. In 1 of the 2 cities it is a rough estimate" in told(instance)


def test_with_no_output_known_nothing_is_shown(tiny):
    assert "unknown, and counted as zero" in told(tiny)
    assert "screened" not in Report(tiny, today(tiny)).tables


@pytest.mark.parametrize("choices", [{}, {"rates": (0, 0.5, 0.5)}])
def test_a_city_has_its_states_figure_in_any_selection(acre, choices):
    state, next_door = load_state("AC", **choices), load_state("RO", **choices)
    region = load_state("AC", acre.city(XAPURI).region, add=PORTO_VELHO, **choices)
    assert exams(region).items() <= (exams(state) | exams(next_door)).items()
    assert exams(state) == exams(Instance.from_frame(state.to_frame(), state.km))


def test_the_case_study_has_one_figure_with_nothing_downloaded():
    assert exams(load_case("m1")[0]).items() < exams(load_case("m4")[0]).items()


def test_the_estimate_follows_edits_outside_the_selection_and_travels_in_a_study(acre, tmp_path):
    done = pd.DataFrame({"id": [RIO_BRANCO, CRUZEIRO], "done": [100, 9000]})
    state, region = load_state("AC", columns=done), load_state("AC", acre.city(XAPURI).region, columns=done)
    assert exams(region)[XAPURI] == exams(state)[XAPURI] != exams(acre)[XAPURI]
    save_study(tmp_path / "study.json", region, today(region))
    shutil.rmtree(tmp_path / "cache")
    assert exams(load_study(tmp_path / "study.json")[0]) == exams(region)


def test_an_older_study_is_estimated_from_its_own_cities():
    instance, _ = load_study(Path(__file__).parent / "version-2-budget.json")
    assert sum(exams(instance).values()) > 0 and "rough estimate" in told(instance)


def test_the_page_follows_an_edit_and_a_download(acre):
    workspace = Workspace("en", Inputs(Selection("AC", (acre.city(XAPURI).region,))))
    before = exams(workspace.instance())[XAPURI]
    workspace.inputs = workspace.inputs.with_edits({RIO_BRANCO: {"done": 0}})
    assert exams(workspace.instance())[XAPURI] < before
    workspace.inputs = workspace.inputs.without_edits()
    assert exams(workspace.instance())[XAPURI] == before
    keep("AC", "2024-01", {(XAPURI, RIO_BRANCO): 900})
    assert exams(workspace.instance())[XAPURI] == 10_800


def test_fetched_months_enter_as_a_year_without_the_thin_ones(acre, capsys):
    for month, count in (("2024-01", 900), ("2024-02", 700), ("2024-03", 5)):
        keep("AC", month, {(RIO_BRANCO, RIO_BRANCO): count, (XAPURI, RIO_BRANCO): 10, (PORTO_VELHO, RIO_BRANCO): 1})
    real = load_state("AC", add=PORTO_VELHO)
    assert [real.city(city).resident_exams for city in (RIO_BRANCO, XAPURI, JORDAO, PORTO_VELHO)] == [
        9600,
        120,
        0,
        None,
    ]
    assert "January and February 2024 (2 of 12 months), scaled to a year. In 1 of the 23" in told(real)
    keep("RO", "2024-05", {(PORTO_VELHO, PORTO_VELHO): 900, (XAPURI, PORTO_VELHO): 2})
    assert load_state("AC").city(XAPURI).resident_exams == 120 + 24
    assert exams(load_state("AC", sia="none")) == exams(acre)
    assert main(["solve", "--state", "AC", "--today", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["resident_exams"][XAPURI], printed["objective"]) == (144, today(acre).objective)


def test_the_latest_year_counts_once_it_has_six_months(acre):
    def year_in_use(**choice):
        return 2000 + load_state("AC", **choice).city(XAPURI).resident_exams // 12

    def fetched(year, months):
        for month in range(1, months + 1):
            keep("AC", f"{year}-{month:02}", {(RIO_BRANCO, RIO_BRANCO): 900, (XAPURI, XAPURI): year - 2000})

    fetched(2024, 12)
    fetched(2025, 5)
    assert (year_in_use(), year_in_use(sia=2025)) == (2024, 2025)
    fetched(2025, 6)
    assert year_in_use() == 2025
    for wrong, message in ((2019, "--state AC --exams 2019"), ("soon", "a year, latest or none")):
        with pytest.raises(InputError, match=message):
            load_state("AC", sia=wrong)


@pytest.fixture
def laid(acre, tmp_path):
    """Lays a table of every city but Jordão onto Acre."""

    def lay(heading, titles, cells="70", **options):
        rows = [f'"{city.id[:6]} {city.name}";{cells}\n' for city in acre.cities if city.id != JORDAO]
        (tmp_path / "table.csv").write_bytes(f"{heading}{titles}\n{''.join(rows)}".encode("cp1252"))
        return load_state("AC", columns=tmp_path / "table.csv", **options)

    return lay


@pytest.mark.parametrize(
    ("heading", "titles", "cells", "absent"),
    [
        (SIA, '"Município";"Qtd.aprovada"', "70", 0),
        (SIA.replace("de residência", "de atendimento"), '"Município de residência";"Qtd.aprovada"', "70", 0),
        (SISCAN, '"Munic.de residencia";"Exames"', "70", 0),
        (f"{SISCAN}Sexo: Feminino\nTipo: População alvo\n", "Munic.de residencia;40 a 49 anos;Total", "9;70", 0),
        ("", '"Munic.de residencia";"2023";"2024";"Total"', "5;70;75", 0),
        (f"{SIA}Região de Saúde (CIR): 12001 Alto Acre\n", '"Município";"Qtd.aprovada"', "70", None),
        ("", "Município;Exames das moradoras", "70", None),
    ],
)
def test_a_table_by_residence_is_not_taken_as_exams_done(acre, laid, heading, titles, cells, absent):
    instance = laid(heading, titles, cells)
    assert [instance.city(city).resident_exams for city in (XAPURI, JORDAO)] == [70, absent]
    assert [city.done for city in instance.cities] == [city.done for city in acre.cities]
    assert "the user's file table.csv" in told(instance)


def test_months_and_the_wrong_kind_of_table_are_asked_about(laid):
    months = (SISCAN, "Munic.de residencia;JANEIRO/2024;FEVEREIRO/2024;Total", "4;6;10")
    with pytest.raises(InputError, match="months in “Total” are 2"):
        laid(*months)
    assert laid(*months, answers={"months": "yearly"}).city(XAPURI).resident_exams == 60
    with pytest.raises(InputError, match="not where the women live"):
        laid(SIA.replace("residência", "atendimento"), "Município;Total", use={"resident_exams": "Total"})
    insisted = laid(SIA, "Município;Total", use={"done": "Total"}, answers={"subject": "as-written"}).city(XAPURI)
    assert (insisted.done, insisted.resident_exams) == (70, None)


def test_her_figures_win_over_sias_and_survive_a_frame_and_a_template(acre, laid, tmp_path):
    keep("AC", "2024-01", {(XAPURI, RIO_BRANCO): 900})
    own = laid(SISCAN, "Munic.de residencia;Exames")
    assert exams(own)[XAPURI] == 70 and "SIA" not in told(own)
    assert Instance.from_frame(own.to_frame()).cities == own.cities
    for language in ("en", "pt"):
        (tmp_path / "back.csv").write_bytes(template(own.cities, language, "csv"))
        assert exams(load_state("AC", columns=tmp_path / "back.csv")) == exams(own)


def test_todays_exports_say_which_figures_are_estimates(acre, tmp_path):
    mixed = load_state("AC", corrections={XAPURI: {"resident_exams": 300}})
    report = Report(mixed, today(mixed))
    table = report.tables["screened"].set_index("City")
    assert table.loc["Xapuri", ["Exams of its women a year", "Origin"]].tolist() == [300, "real figure"]
    assert table.at["Rio Branco", "Origin"] == "estimate"
    assert report.to_geodataframe()["resident_exams_estimated"].sum() == 21
    assert "Screened today, by home (partly an estimate)" in str(report)
    for name, options in (("report.html", {}), ("map.html", {"map_only": True})):
        report.save(tmp_path / name, **options)
        assert "about 12 points" in (tmp_path / name).read_text("utf-8")
