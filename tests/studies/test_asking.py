"""What the reader understands gives the right value with no question, and the rest is asked in the file's own words."""

import json
from datetime import date

import pytest

from pam_core import load_state
from pam_core.cli import main
from pam_core.sources.files import Answers
from tests.sources.files.helpers import FAULTS, fault, numbers, question, refusal, table_of, workbook
from tests.studies.test_own_files import (  # noqa: F401
    ANS,
    ARIQUEMES,
    CACOAL,
    CNES,
    PEOPLE,
    PORTO_VELHO,
    SCREENING,
    SIA,
    THREE,
    UNITS,
    gathered,
    laid,
    solved,
    states,
    tabnet,
    typed,
)

# ruff: noqa: F811
YEAR, MONTH = "Período:2025", "Período:Dez/2025"


def total(instance, field):
    return sum(getattr(city, field) or 0 for city in instance.cities)


def lines(header, *rows):
    """Each row is a line of Porto Velho's."""
    return f"IBGE;{header}\n" + "".join(f"110020;{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("content", "field", "expected"),
    [
        ("line-per-month.csv", "done", 13_200),
        ("line-per-month-dated.csv", "done", 12_375),
        ("sia-ultrasound-column.csv", "done", 15_000),
        ("sia-count-and-value.csv", "done", 15_000),
        ("residence-bare.csv", "resident_exams", 15_000),
        ("equipment-by-code.csv", "units", 3),
        ("camel-case-in-use.csv", "units", 4),
        ("zipped-cnes.zip", "units", 4),
        ("mun_res;Exames feitos\n110020;500\n", "resident_exams", 500),
        ("IBGE;Tipo;Gestão;Mamógrafos\n110020;Capital;Plena;5\n110004;Interior;Básica;1\n", "units", 6),
        (
            lines("Ano;Mês;Exames feitos", *(f"{y};{m};{y - 2000}" for y in (2024, 2025) for m in range(1, 13))),
            "done",
            300,
        ),
        (lines("Data;Exames feitos", *(f"{d}/{m:02}/2025;10" for d in (10, 20) for m in range(1, 13))), "done", 240),
        (lines("Competência;Exames feitos", *(f"{2024 + (m < 7)}-{m:02};10" for m in range(1, 13))), "done", 120),
        (lines("Procedimento;Qtd", "0204030188;70", "0204030030;8", "0205020097;900"), "done", 78),
        (lines("Hospital;Atende SUS;Natureza;Mamógrafos", "A;Sim;Público;2", "B;Não;Privado;3"), "units", 2),
        (lines("Hospital;Endereço;Telefone;Mamógrafos", "A;Rua 1;32110000;2", "B;Rua 2;32220000;3"), "units", 5),
        (lines("Hospital;Mamógrafos", ";5", "A;2", "B;3"), "units", 5),
        (lines("Hospital;População;Mamógrafos", "A;500000;2", "B;500000;3"), "units", 5),
        ("Município;Bairro;Mamógrafos\nPorto Velho;Centro;1\n;Alto;2\nCacoal;Centro;1\n", "units", 4),
    ],
)
def test_the_right_total_with_no_question(laid, content, field, expected):
    assert total(laid(content).instance, field) == expected


@pytest.mark.parametrize(
    ("headings", "titles", "cells", "field"),
    [
        (f"{UNITS}|{MONTH}", "Equipamentos_Existentes;Equipamentos_em_Uso;Estab_c/_Equip_SUS", "9;7;1", "units"),
        (
            f"{UNITS}|Grupo de Equipamentos: Equipamentos de diagnóstico por imagem|UF: Rondônia|{MONTH}",
            "Total",
            7,
            "units",
        ),
        (
            f"{CNES} e Esfera Jurídica|Equipamento: Mamógrafo com Comando Simples, Mamógrafo com Estereotaxia, "
            f"Mamógrafo computadorizado|{MONTH}",
            "Administração Pública;Entidades Empresariais;Total",
            "3;4;7",
            "units",
        ),
        (f"{UNITS}|Disponível ao SUS: Sim|Tipo de Estabelecimento: Todas as categorias|{MONTH}", "Total", 7, "units"),
        (
            "Secretaria de Estado da Saúde de Rondônia|Mamógrafos por município|Atualizado em 10/03/2026",
            "Qtd",
            7,
            "units",
        ),
        ("# Exported: 2026-01-05 10:30|# Source: Rondônia|Rondônia report", "Mamógrafos", 7, "units"),
        (f"{SCREENING}, 0204030030 MAMOGRAFIA|Sexo: Feminino|Período:Jan-Dez/2025", "Qtd.aprovada", 7, "done"),
        (
            "Produção Ambulatorial do SUS - Brasil - por local de atendimento|Qtd.aprovada por Ano atendimento segundo "
            "Município|Subgrupo proced.: 0204 Diagnóstico por radiologia|Procedimento: 0204030188 MAMOGRAFIA BILATERAL "
            "PARA RASTREAMENTO|Período:2024-2025",
            "2024;2025;Total",
            "5;7;12",
            "done",
        ),
        ("Mamografias realizadas de janeiro a dezembro de 2025|Fonte: SIA/SUS", "Mamografias realizadas", 7, "done"),
        (
            "Sistema de Informação do Câncer - SISCAN (colo do útero e mama) - Mamografia - Por local de residência - "
            "Brasil|Exames por Munic.de residencia|Indicação clínica: Mamografia de rastreamento|Ano competencia: 2025",
            "Exames",
            7,
            "resident_exams",
        ),
        ("Demanda estimada pelos parâmetros do INCA - Região de Porto Velho", "Demanda", 7, "demand"),
    ],
)
def test_ordinary_headings_need_no_answer(laid, headings, titles, cells, field):
    assert getattr(laid(tabnet(headings, titles, cells, cells)).instance.city(PORTO_VELHO), field) == 7


@pytest.mark.parametrize(
    ("headings", "titles"),
    [
        (
            "ESTIMATIVAS DA POPULAÇÃO RESIDENTE NOS MUNICÍPIOS BRASILEIROS "
            "COM DATA DE REFERÊNCIA EM 1º DE JULHO DE 2025",
            "POPULAÇÃO ESTIMADA",
        ),
        ("Relação da População dos Municípios enviada ao TCU em 2023", "POPULAÇÃO APURADA"),
        (
            f"População Residente - Estimativas para o TCU - Rondônia|População estimada por Município|{YEAR}",
            "População_estimada",
        ),
        (
            "População Residente - Estimativas preliminares elaboradas pelo Ministério da Saúde/SVS/CGIAE|População "
            f"residente por Município e Ano|Sexo: Masculino, Feminino|{YEAR}",
            "2025",
        ),
        (
            "Tabela 9605 - População residente, por cor ou raça, nos Censos Demográficos|"
            "Variável - População residente (Pessoas)",
            "Total",
        ),
        (f"{PEOPLE}|Macrorregião de Saúde: 1101 Macrorregional II|{YEAR}", "População_residente"),
    ],
)
def test_ordinary_tables_of_people_need_no_answer(laid, headings, titles):
    assert laid(tabnet(headings, titles, 100_000, 500_000)).instance.city(PORTO_VELHO).population == 500_000


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("sia-diagnostic-only.csv", "Procedimento: 0204030030 MAMOGRAFIA"),
        ("ans-individual-only.csv", "Tipo de contratação: Individual ou Familiar"),
        ("cnes-private-only.csv", "Esfera Jurídica: Entidades Empresariais"),
        (tabnet("Somente rede própria", "Mamógrafos", 1, 2), "Somente rede própria"),
        (tabnet("Secretaria de Saúde - mamógrafos móveis", "Mamógrafos", 1, 2), "móveis"),
        (tabnet("Mamógrafos da região Madeira-Mamoré", "Mamógrafos", 1, 2), "Madeira-Mamoré"),
        (tabnet("Demanda semanal", "Demanda", 10, 200), "semanal"),
        (tabnet(f"{UNITS}|Disponível ao SUS: Não|{MONTH}", "Total", 1, 2), "SUS: Não"),
        (tabnet(f"{CNES}|Equipamento: Mamógrafo com Estereotaxia|{MONTH}", "Total", 1, 2), "one kind only"),
        (tabnet(f"{SCREENING}|Gestão: Estadual|{YEAR}", "Qtd.aprovada", 10, 20), "Gestão: Estadual"),
        (tabnet(f"{SCREENING}|Faixa etária: 50 a 59 anos|{YEAR}", "Qtd.aprovada", 10, 20), "ages 50 to 59"),
        (tabnet(f"{SCREENING}, 0205020097 ULTRASSONOGRAFIA MAMARIA|{YEAR}", "Qtd.aprovada", 10, 20), "ULTRASSON"),
        (tabnet(f"{SCREENING}|{YEAR}".replace("local de atendimento", "gestor"), "Total", 10, 20), "por gestor"),
        (tabnet(f"{ANS}|Modalidade: Cooperativa Médica|{MONTH}", "Assistência_Médica", 10, 20), "Cooperativa"),
        (tabnet(f"{PEOPLE}|Situação: Urbana|{YEAR}", "População_residente", 90_000, 450_000), "Urbana"),
        (lines("Hospital;Natureza;Mamógrafos", "A;Privada;1", "B;Privada;2"), "Natureza: Privada"),
        (lines("Procedimento;Exames feitos", "Ultrassonografia;9"), "Procedimento: Ultrassonografia"),
        (tabnet("Secretaria de Saúde rede privada", "Mamógrafos", 1, 2), "rede privada"),
        (typed(f"Exames feitos {date.today().year}", 10, 20), "its year is not over"),
    ],
)
def test_a_heading_that_is_not_known_to_be_harmless_is_asked_about(laid, content, words):
    doubt = question(laid, content)
    assert (doubt.key, words in doubt.cause.en) == ("heading", True)
    assert laid(content, "--answer", "heading=as-written").inputs.edits


@pytest.mark.parametrize(
    ("content", "answer", "field", "expected"),
    [
        ("four-months.csv", "months=yearly", "done", 11_898),
        ("demand-monthly.csv", "months=yearly", "demand", 31_200),
        (lines("Competência;Exames feitos", "202501;5") + "110002;202502;1\n", "months=yearly", "done", 60),
        (lines("Regional de Saúde;Microrregião", "A;X") + "110002;A;Y\n", "region-column=microrregiao", "region", "X"),
        ("capacity-of-city.csv", "capacity=city", "capacity", 5069),
        (lines("Mês;Exames feitos", "Jan;1", "Fev;2", "Mar;2", "Abr;2", "Mai;2"), "months=yearly", "done", 22),
        (lines("Hospital;Situação;Mamógrafos", "A;Ativo;2", "B;Em reparo;3"), "Situação=Ativo", "units", 2),
        (lines("Hospital;Situação;Mamógrafos", "A;Ativo;2", "B;Em reparo;3"), "situacao=add", "units", 5),
        (lines("Hospital;Situação;Mamógrafos", "A;Ativo;2", "B;Em reparo;3"), "repeats=add", "units", 5),
        (lines("CNES;Ativo;Mamógrafos", "11;1;2", "12;0;3"), "ativo=1", "units", 2),
        (lines("CNES;Ano;Mamógrafos", "11;2015;2", "12;2021;3"), "ano=add", "units", 5),
        (lines("cod_equip;Mamógrafos", "2;1", "3;2", "4;9"), "cod-equip=2+3", "units", 3),
        (
            lines("Equipamento;Mamógrafos", "Mamógrafo;2", "Mamógrafo quebrado;1") + "110002;Raio X;1\n",
            "equipamento=mamografo",
            "units",
            2,
        ),
        (lines("Mamógrafos;Em funcionamento", "9;7"), "units-column=em-funcionamento", "units", 7),
        (
            lines("Zona;Demanda", "Urbana;9", "Rural;7") + "110002;Urbana;1\n110002;Rural;1\n",
            "demand-columns=add",
            "demand",
            16,
        ),
        (lines("Equipe;População", "A;250000", "B;250000"), "repeats=add", "population", 500_000),
        (
            lines("Território de Identidade;Região de Saúde", "A;X") + "110002;A;Y\n",
            "region-column=regiao-de-saude",
            "region",
            "X",
        ),
    ],
)
def test_a_question_and_the_value_that_its_answer_gives(laid, content, answer, field, expected):
    question(laid, content)
    assert getattr(laid(content, "--answer", answer).instance.city(PORTO_VELHO), field) == expected


def test_a_table_of_one_region_leaves_the_others_their_units(laid):
    before, after = load_state("RO"), laid(fault("cnes-one-region.csv").replace(b";18", b";6")).instance
    assert (after.city(PORTO_VELHO).units, after.installed_units) == (6, before.installed_units - 12)
    typed_by_hand = laid(tabnet("Vale do Jamari", "Mamógrafos", 7, 6), "--answer", "heading=listed-only").instance
    assert typed_by_hand.installed_units == after.installed_units


def test_the_notes_tell_the_filtered_regions_cities_from_the_others(laid, capsys):
    laid("cnes-one-region.csv")
    zeroed, kept = (line for line in capsys.readouterr().err.splitlines() if "Cities with nothing" in line)
    assert "now have none" in zeroed and "Candeias do Jamari" in zeroed
    assert "keep their value" in kept and "Ariquemes" in kept


def test_exams_by_residence_leave_the_exams_done_alone(laid):
    assert total(laid("residence-bare.csv").instance, "done") == total(load_state("RO"), "done")


def test_ans_open_data_gives_the_medical_plans_of_women_aged_40_to_69(laid):
    city = laid("ans-open-data.csv").instance.city(PORTO_VELHO)
    assert city.sus_share == round(1 - 18_000 / sum(city.women[:2]), 4)


def test_of_three_levels_the_health_region_is_taken_and_said(capsys):
    instance = gathered(*THREE, "--columns", FAULTS / "three-region-levels.csv").instance
    assert instance.city("3140001").region == "Ouro Preto"
    assert "“Microrregião de Saúde” was taken as “Health region”" in capsys.readouterr().err


@pytest.mark.parametrize(("title", "region"), [("Rsaude", "Sul"), ("CODRSaude", "11902")])
def test_a_region_under_an_unknown_title_is_offered(laid, title, region):
    assert title in refusal(laid, "region-title-unknown.csv")
    assert laid("region-title-unknown.csv", "--use", f"region={title}").instance.city(CACOAL).region == region


def test_regions_with_no_known_title_and_no_number(laid):
    assert laid("Onde;Grupo\nCacoal;Sul\nJaru;Norte\n", "--use", "region=Grupo").instance.city(CACOAL).region == "Sul"


def test_a_table_of_cities_is_asked_about_only_if_its_title_speaks_of_the_figures(tmp_path):
    path, table = tmp_path / "c.csv", fault("three-cities.csv").decode()
    path.write_text(f"Rascunho para a reunião de quinta\n{table}", "utf-8")
    assert total(gathered("--cities", path).instance, "demand") == 5000
    path.write_text(f"Demanda da zona rural\n{table}", "utf-8")
    assert question(gathered, "--cities", path).key == "heading"


def test_a_table_of_cities_with_no_known_title(tmp_path):
    (tmp_path / "c.csv").write_text("ponto;carga;y;x\nP1;10;-20,1;-43,1\nP2;20;-20,2;-43,2\n")
    flags = ["--cities", tmp_path / "c.csv"]
    assert list(question(gathered, *flags).readings) == ["ponto", "carga", "y", "x"]
    flags += ["--answer", "city-column=ponto"]
    assert "--use demand=TITLE" in refusal(gathered, *flags)
    city = gathered(*flags, "--use", "demand=carga", "--use", "lat=y", "--use", "lon=x").instance.city("P2")
    assert (city.demand, city.lat, city.lon) == (20, -20.2, -43.2)


def test_distances_under_unknown_titles_are_picked_and_kept_in_the_study(capsys, tmp_path):
    assert "--answer origin-column=org" in solved(capsys, "org-dest.csv", status=2)
    plan = solved(capsys, "org-dest.csv", "--answer", "origin-column=org", "--save", tmp_path / "s.json")
    assert plan["max_distance"] == 44.1
    assert gathered("--study", tmp_path / "s.json", "--detour", "2").instance.km[0, 2] == 44.1


def test_zeros_are_not_trips(capsys, tmp_path):
    assert solved(capsys, "triangle-of-zeros.csv")["max_distance"] == 44.1
    (tmp_path / "d.csv").write_text("origem,destino,km\n314610,314000,11\n314610,313190,44\n314000,313190,0\n")
    flags = (*THREE, "--distances", tmp_path / "d.csv")
    assert question(gathered, *flags).key == "zeros"
    assert gathered(*flags, "--answer", "zeros=missing").instance.km[1, 2] == float("inf")


def test_the_command_tells_what_was_taken_as_what(laid, capsys):
    laid("equipment-by-code.csv")
    told = capsys.readouterr().err
    assert "“quantidade_equipamentos_ativos” was taken as “Installed units”: 3, in place of 65." in told
    assert "Changed most: Porto Velho (18 → 2), Ji-Paraná (13 → 0)" in told
    assert "9. Ruled out by the column “tipo_equipamento”." in told


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("people-per-establishment.csv", [90_000, 52_000]),
        ("footnote-marks.xlsx", [96_000, 86_000, 460_000]),
        ("numbered-footnotes.xlsx", [109_000, 98_000, 517_000]),
        ("total-stays-decimal.xlsx", [10_444, 1200, 300]),
    ],
)
def test_tables_as_read(name, expected):
    table = table_of(fault(name), answers=Answers({"fractions": "thousands"}))
    assert ([values[-1] for values in numbers(table).values()], table.lost) == (expected, ())


@pytest.mark.parametrize(
    "content",
    [
        fault("merged-region.xlsx"),
        "Região de Saúde;Município\nNorte;Porto Velho\n;Jaru\n;Ariquemes\nSul;Vilhena\n;Cacoal\n;Cerejeiras\n".encode(),
        workbook(
            [["IBGE", "Consórcio"], [110020, "N"], [110011], [110002], [110030, "S"], [110004], [110005]],
            merges=["B2:B4", "B5:B7"],
        ),
    ],
    ids=["merged", "saved as CSV", "to the right"],
)
def test_a_region_written_once_holds_for_its_cities(content, tmp_path, capsys):
    (tmp_path / "file").write_bytes(content)
    assert main(["read", str(tmp_path / "file"), "--json"]) == 0
    regions = [row["region"] for row in json.loads(capsys.readouterr().out)["rows"]]
    assert regions == [regions[0]] * 3 + [regions[3]] * 3 and len(set(regions) - {""}) == 2


def test_names_that_may_be_peoples_are_not_shown():
    doubt = question(table_of, lines("Paciente;Exames feitos", *(f"Pessoa {n};1" for n in range(20))))
    assert (list(doubt.readings), "Pessoa" in doubt.cause.en) == (["add"], False)
