"""The manager's files on a real state, through the flags that every command shares."""

import json
from types import SimpleNamespace

import datasus_dbc
import pytest

from pam_core import InputError, load_files, load_study
from pam_core.cli import main
from pam_core.cli.arguments import parser
from pam_core.cli.console import Console
from pam_core.cli.gathering import gather
from pam_core.sources import dbf
from pam_core.sources.files import Answers, template
from pam_core.sources.public.downloads import fetch
from pam_core.studies.inputs import base_instance, edited_instance, inputs_and_base
from pam_core.studies.own_files import with_typed
from pam_core.studies.own_regions import own_regions
from pam_core.studies.study import read_study
from tests.sources.files.helpers import FAULTS, question, refusal, workbook

ARIQUEMES, CACOAL, PORTO_VELHO, HUMAITA = "1100023", "1100049", "1100205", "1301704"
THREE = ("--cities", FAULTS / "three-cities.csv")


@pytest.fixture(scope="module")
def states(test_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("states")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PAM_DATA_DIR", str(folder))
        patch.setenv("PAM_MIRROR", str(test_data / "mirror"))
        fetch(["RO", "DF", "SC", "BA", "PR", "RJ", "MT"])
    return folder


def gathered(*flags):
    console = Console("en")
    with console.showing_notices():
        instance = gather(parser(["template"]).parse_args(["template", "x.csv", *map(str, flags)]), console).instance
    inputs, base = inputs_and_base(instance)
    return SimpleNamespace(instance=instance, inputs=inputs, base=base)


@pytest.fixture
def laid(states, monkeypatch, tmp_path):
    """Lays a file, named or written out, onto a state."""
    monkeypatch.setenv("PAM_DATA_DIR", str(states))

    def lay(content, *flags, state="RO"):
        path = tmp_path / "table.csv"
        if isinstance(content, str) and "\n" not in content:
            path = FAULTS / content
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gathered("--state", state, "--columns", path, *flags)

    return lay


def tabnet(headings, titles, ariquemes, porto_velho):
    lines = "\n".join(headings.split("|"))
    return f'{lines}\n"Município";{titles}\n"110002 Ariquemes";{ariquemes}\n"110020 Porto Velho";{porto_velho}\n'


def typed(titles, ariquemes, porto_velho):
    return tabnet("", titles, ariquemes, porto_velho)


CNES = "CNES - Recursos Físicos - Equipamentos - Rondônia|Equipamentos em Uso por Município"
UNITS = f"{CNES}|Equipamentos selecionados: Mamógrafo"
PEOPLE = "População Residente - Estimativas|População residente por Município"
SIA = "Produção Ambulatorial do SUS - Rondônia - por local de atendimento|Qtd.aprovada por Município"
SCREENING = f"{SIA}|Procedimento: 0204030188 MAMOGRAFIA BILATERAL PARA RASTREAMENTO"
ANS = "Beneficiários por Município|Assistência Médica por Município"


@pytest.mark.parametrize(
    ("content", "use", "key"),
    [
        ("cnes-no-equipment-filter.csv", None, "equipment"),
        (tabnet(f"{CNES}|Período:Dez/2023, Dez/2024", "2023/Dez;2024/Dez", "2;3", "8;9"), None, "equipment"),
        (
            tabnet(f"{CNES}|Equipamento: Mamógrafo computadorizado, Raio X|Período:Dez/2024", "Total", 3, 9),
            None,
            "equipment",
        ),
        (
            tabnet(f"{CNES}|Grupo de Equipamentos: Diagnóstico por imagem|Período:Dez/2024", "Total", 3, 9),
            None,
            "equipment",
        ),
        (tabnet(f"{UNITS}|Período:Dez/2024", "Estab_c/_Equip_SUS", 1, 3), "units=Estab_c/_Equip_SUS", "subject"),
        ("ages-40-69-as-population.csv", "population=Total", "subject"),
        (tabnet(f"{SCREENING}|Período:2024", "Qtd.aprovada", 3, 9), "units=Qtd.aprovada", "subject"),
        (tabnet(f"{SIA}|Período:2024", "Qtd.aprovada", 900, 9000), "done=Qtd.aprovada", "subject"),
        (
            tabnet(f"{SCREENING}|Período:2024".replace("atendimento", "residência"), "Total", 9, 90),
            "done=Total",
            "subject",
        ),
        (typed("Mamógrafos", 1412, 9000), None, "units"),
        (typed("Mamógrafos", 70, 9), None, "units"),
        (typed("Mulheres 50 a 69", 108000, 517000), None, "women"),
        (typed("População", 36000, 170000), None, "population"),
        (typed("Exames feitos", 900, 900000), None, "done"),
    ],
)
def test_another_figure_altogether_is_asked_about_and_can_be_insisted_on(laid, content, use, key):
    flags = ("--use", use) if use else ()
    doubt = question(laid, content, *flags)
    assert (key in (doubt.key, *doubt.formerly), doubt.likely) == (True, None)
    sources = laid(content, *flags, "--answer", f"{key}=as-written").instance.sources
    assert any("as written" in source.caveat.en for source in sources if source.caveat)


@pytest.mark.parametrize(
    ("content", "use", "answer", "field", "value"),
    [
        (
            tabnet(f"{UNITS}|Período:Dez/2023, Dez/2024", "Equipamentos_em_Uso", 4, 18),
            None,
            "periods=average",
            "units",
            9,
        ),
        (
            tabnet(f"{UNITS}|Período:Jan/2023-Jun/2024", "2023;2024;Total", "24;12;36", "96;54;150"),
            None,
            "periods=average",
            "units",
            9,
        ),
        (
            tabnet(f"{PEOPLE}|Período:2022-2024", "População_residente", 300000, 1500000),
            None,
            "periods=average",
            "population",
            500000,
        ),
        (tabnet(f"{SCREENING}|Período:Jan-Jun/2024", "Qtd.aprovada", 500, 3000), None, "months=yearly", "done", 6000),
        (tabnet(f"{SCREENING}|Período:2023-2024", "Qtd.aprovada", 500, 3000), None, "months=yearly", "done", 1500),
        (typed("Mamógrafos", 48, 108), None, "units=twelfth", "units", 9),
        (
            typed("População (mil)", 108, 514),
            "population=População (mil)",
            "population=thousands",
            "population",
            514000,
        ),
        (typed("Mulheres 40 a 49", 16000, 80000), None, "women=halve", "women", 40000),
        ("ages-40-69-as-population.csv", "women_40_49=40 a 49 anos", "sex=halve", "women", 40000),
        ("thousands-became-decimals.xlsx", None, "fractions=thousands", "women", 38644),
        (typed("sus_share", 90, 75), None, "sus_share=percent", "sus_share", 0.75),
        (typed("Mamógrafos", 1, "4\n110020;5"), None, "repeats=add", "units", 9),
    ],
)
def test_the_likely_reading_is_offered_and_gives_the_right_value(laid, content, use, answer, field, value):
    flags = ("--use", use) if use else ()
    doubt = question(laid, content, *flags)
    assert f"{doubt.key}={doubt.likely}" == answer
    found = getattr(laid(content, *flags, "--answer", answer).instance.city(PORTO_VELHO), field)
    assert (found[0] if field == "women" else found) == value


@pytest.mark.parametrize(
    ("content", "flags", "total"),
    [
        ("cnes-12-months-summed.csv", ("--answer", "periods=average", "--answer", "heading=as-written"), 14),
        ("line-per-equipment-type.csv", (), 8),
        ("line-per-establishment.csv", (), 7),
        ("regions-and-units.csv", (), 5),
        (typed("Mamógrafos SUS", 0, 1), (), 1),
        (typed("Mamógrafos", 10, 40), (), 50),
        (tabnet("Meus aparelhos|Período: Jan-Dez/2024", "Mamógrafos", 2, 5), (), 7),
        (tabnet(f"{UNITS}|Período:Nov-Dez/2024", "2024/Nov;2024/Dez;Total", "2;2;4", "8;9;17"), (), 11),
    ],
)
def test_a_column_of_units_replaces_the_national_count_whole(laid, content, flags, total):
    instance = laid(content, *flags).instance
    assert instance.installed_units == total
    assert ["user's file" in source.description.en for source in instance.sources if source.topic == "units"] == [True]


def test_halving_takes_every_band(laid):
    content = typed("Mulheres 40 a 49;Mulheres 50 a 69", "16000;14000", "80000;70000")
    assert laid(content, "--answer", "women=halve").instance.city(PORTO_VELHO).women[:2] == (40000, 35000)


def test_so_does_a_column_of_exams_done(laid):
    content = tabnet(f"{SCREENING}|Período:Jan-Dez/2024", "2024/Nov;2024/Dez;Total", "1;2;900", "3;4;5000")
    assert sum(city.done for city in laid(content).instance.cities) == 5900


def test_two_files_of_units_in_one_command_both_count(laid, tmp_path):
    (tmp_path / "more.csv").write_text("IBGE;units\n110004;2\n")
    assert laid(typed("Mamógrafos", 1, 4), "--columns", tmp_path / "more.csv").instance.installed_units == 7


def test_sidras_percentages_are_not_counts(laid):
    headings = "Tabela 9514 - População residente|Variável - População residente - percentual do total geral (%)"
    assert "percentual do total geral" in refusal(laid, tabnet(headings, "Mulheres 40 a 49 anos", "7,4", "7,5"))


def test_the_federal_district(laid):
    assert laid("df-regions.csv", state="DF").instance.installed_units == 15


def test_the_newest_municipality_is_explained(laid, capsys):
    laid("Município;Mamógrafos\n510183 Boa Esperança do Norte;1\n510792 Sorriso;2\n", state="MT")
    assert "newer than PAM's population" in capsys.readouterr().err


def test_a_part_of_the_population_is_not_proposed_and_a_missing_band_is_named(laid, capsys):
    assert "of women alone" in refusal(laid, "ages-40-69-as-population.csv")
    assert laid("women-40-59.csv").instance.city(PORTO_VELHO).women[0] == 40000
    assert "also needs ages 60–69" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "state"),
    [
        ("tabnet_cnes_mamografos_BA_2017-2021.csv", "BA"),
        ("tabnet_populacao_PR_regional.csv", "PR"),
        ("sidra_6579_populacao_BR_2018.csv", "RO"),
        ("sidra_9514_populacao_RJ_2022.csv", "RJ"),
    ],
)
def test_real_downloads_raise_no_question(laid, test_data, name, state):
    assert laid((test_data / "exports" / name).read_bytes(), state=state).inputs.edit_files == ("table.csv",)


def test_a_cnes_file_gives_the_fixed_sus_units_with_its_month(laid, test_data, capsys):
    path = next((test_data / "datasus").rglob("EQSC2501.dbc"))
    instance = laid(path.read_bytes(), state="SC").instance
    (source,) = (source for source in instance.sources if source.topic == "units")
    assert (instance.installed_units, "January 2025" in source.caveat.en) == (184, True)
    capsys.readouterr()
    assert main(["read", str(path), "--json"]) == 0
    assert sum(sum(row["values"].values()) for row in json.loads(capsys.readouterr().out)["rows"]) == 184


def test_its_columns_saved_as_csv_give_the_same(laid, test_data, tmp_path):
    datasus_dbc.decompress(str(next((test_data / "datasus").rglob("EQSC2501.dbc"))), str(tmp_path / "eq.dbf"))
    records = dbf.records_of((tmp_path / "eq.dbf").read_bytes())
    titles = [title for title in records.dtype.names if title.isupper()]
    rows = [";".join(bytes(record[title]).decode("latin-1") for title in titles) for record in records]
    imaging = [row for row in rows if row.split(";")[titles.index("TIPEQUIP")] in ("1", "2")]
    assert laid("\n".join([";".join(titles), *imaging]), state="SC").instance.installed_units == 184


@pytest.mark.parametrize(
    ("headings", "titles", "cells", "people"),
    [
        (ANS, "Assistência_Médica", 20000, lambda city: city.population),
        (ANS, "Assistência_Médica;Excl._Odontológico", "20000;7", lambda city: city.population),
        (
            f"{ANS}|Sexo: Feminino|Faixa etária: 50 a 59 anos, 60 a 69 anos",
            "Dez/2024",
            20000,
            lambda city: city.women[1],
        ),
        (
            f"{ANS}|Sexo: Feminino",
            "40 a 49 anos;50 a 59 anos;60 a 69 anos;Total",
            "9000;6000;5000;20000",
            lambda city: sum(city.women[:2]),
        ),
        (
            "Taxa de Cobertura de Planos de Saúde|Assistência Médica por Município",
            "Assistência_Médica",
            "20,0",
            lambda _: 100_000,
        ),
    ],
)
def test_ans_beneficiaries_give_the_share_on_sus_as_an_estimate(laid, headings, titles, cells, people):
    instance = laid(tabnet(f"{headings}|Período:Dez/2024", titles, cells, cells)).instance
    city = instance.city(PORTO_VELHO)
    assert city.sus_share == round(1 - 20000 / people(city), 4)
    assert instance.city(CACOAL).sus_share is None
    assert any("SUS is an estimate" in source.caveat.en for source in instance.sources if source.caveat)


def test_beneficiaries_of_other_ages_are_refused(laid):
    content = tabnet(f"{ANS}|Faixa etária: 20 a 29 anos|Período:Dez/2024", "Assistência_Médica", 5, 9)
    assert "women aged 40 to 69" in refusal(laid, content)


def test_the_new_columns(laid, tmp_path):
    content = "IBGE;demand;done;sus_share;weight\n110020;9000;700;75%;1,5\n"
    for instance in (laid(content).instance, load_files(tmp_path / "table.csv")):
        city = instance.city(PORTO_VELHO)
        assert (city.done, city.sus_share, city.weight) == (700, 0.75, 1.5)
    assert "from 0 to 1" in refusal(laid, "IBGE;sus_share\n110020;0,5\n110002;1,5\n")


def test_a_template_that_comes_back_unchanged_keeps_the_national_count(laid):
    before = gathered("--state", "RO", "--region", "Cone Sul").instance
    after = laid(template(before.cities, "pt", "xlsx")).instance
    assert after.cities == gathered("--state", "RO").instance.cities


def test_typed_figures_meet_the_same_check_and_change_one_city(laid):
    start = gathered("--state", "RO")
    assert question(with_typed, start.inputs, start.base, {CACOAL: {"units": 500}}, Answers()).key == "units"
    inputs = with_typed(start.inputs, start.base, {CACOAL: {"units": 500}}, Answers({"units": "as-written"}))
    assert inputs.edits == {CACOAL: {"units": 500}}


@pytest.mark.parametrize("name", ["regions-only.csv", "regions-and-units.csv"])
def test_her_regions_replace_the_built_in_ones(laid, name):
    whole = laid(name).instance
    assert [whole.city(city).region for city in (ARIQUEMES, CACOAL, PORTO_VELHO)] == ["Norte", "Sul", "Norte"]
    part = laid(name, "--region", "norte").instance
    assert (list(part.position), part.name) == ([ARIQUEMES, PORTO_VELHO], "Rondônia: Norte")
    assert PORTO_VELHO not in laid(name, "--region", "Madeira-Mamoré").instance.position
    assert "Norte" in refusal(laid, name, "--region", "Leste")


def test_a_consortium_crosses_the_border_but_a_namesake_far_away_does_not(laid):
    rows = [["Município", "Consórcio"], ["Porto Velho (RO)", "Madeira"], ["Guajará-Mirim (RO)", "MADEIRA"]]
    rows += [["Humaitá (AM)", "Madeira"], ["Mariana (MG)", "Madeira"]]
    assert own_regions(laid(workbook(rows)).inputs)["Madeira"] == ["1100106", PORTO_VELHO, HUMAITA]
    assert HUMAITA in laid(workbook(rows), "--region", "Madeira").instance.position


@pytest.mark.parametrize("title", ["Região", "name_region"])
def test_the_great_regions_of_a_national_table_are_not_hers(laid, title):
    assert laid(typed(f"{title};Mamógrafos", "Norte;1", "Norte;2")).instance.city(PORTO_VELHO).region != "Norte"


def test_her_regions_hold_in_a_plan_and_in_its_study(laid, tmp_path, capsys):
    study, flags = tmp_path / "study.json", ["--today", "--within-region", "--radius", "999", "--json"]
    columns = ["--columns", str(FAULTS / "regions-and-units.csv"), "--region", "Norte", "--region", "Sul"]
    assert main(["solve", "--state", "RO", *columns, *flags, "--save", str(study)]) == 0
    trips = {(trip["city"], trip["site"]) for trip in json.loads(capsys.readouterr().out)["assignments"]}
    assert {trip for trip in trips if CACOAL in trip} == {(CACOAL, CACOAL)}
    assert list(gathered("--study", study, "--region", "Sul").instance.position) == [CACOAL]


def test_the_regions_of_a_cities_file_can_be_chosen(tmp_path):
    (tmp_path / "c.csv").write_text("id,demand,lat,lon,region\na,1,-20,-43,West\nb,1,-20,-43.1,East\n")
    assert list(gathered("--cities", tmp_path / "c.csv", "--region", "east").instance.position) == ["b"]


def solved(capsys, name, *flags, status=0):
    assert main(["solve", *map(str, (*THREE, "--distances", FAULTS / name, "--units", 1, "--json", *flags))]) == status
    printed = capsys.readouterr()
    return printed.err if status else json.loads(printed.out)


def test_times_alone_give_a_plan_in_minutes_only(capsys):
    plan = solved(capsys, "r5-minutes-only.csv", "--minutes")
    assert (plan["units"], plan["max_distance"]) == ({"3146107": 1}, 45)
    assert "--minutes" in solved(capsys, "r5-minutes-only.csv", status=2)


def test_an_answer_survives_in_a_study(capsys, tmp_path):
    assert "--answer numbers=metres" in solved(capsys, "qneat3.csv", status=2)
    solved(capsys, "qneat3.csv", "--answer", "numbers=metres", "--save", tmp_path / "s.json")
    inputs = read_study((tmp_path / "s.json").read_bytes(), "s.json").inputs
    rebuilt = edited_instance(base_instance(inputs), inputs)
    assert (rebuilt.km[0, 1], rebuilt.sources) == (11.25, load_study(tmp_path / "s.json")[0].sources)
    assert "They are metres" in rebuilt.sources[-1].caveat.en


def test_load_files_asks_too():
    with pytest.raises(InputError, match=r"answers=\{'numbers': 'metres'\}"):
        load_files(THREE[1], FAULTS / "qneat3.csv")
    assert load_files(THREE[1], FAULTS / "qneat3.csv", answers={"numbers": "metres"}).km[0, 2] == 44.1


def test_a_cities_file_is_checked_against_its_own_population(tmp_path):
    (tmp_path / "c.csv").write_text("id,women 40-49,women 50-69,population,lat,lon\na,9000,900,8000,-20,-43\n")
    assert question(gathered, "--cities", tmp_path / "c.csv").key == "women"
