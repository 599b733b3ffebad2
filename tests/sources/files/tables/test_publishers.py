"""TabNet, SIDRA and IBGE layouts."""

import pytest

from pam_core.sources.files import guess_fields, read_table
from tests.sources.files.helpers import ITABIRITO, MARIANA, OURO_PRETO, lost, numbers, refusal, said, table_of, workbook

TABNET = """ População Residente - Brasil
População residente por Município e Faixa Etária 1
Sexo: Feminino
Período:2024
"Município";"40 a 49 anos";"50 a 59 anos";"60 a 69 anos";"Total"
"314610 OURO PRETO";50;40;30;120
"314000 MARIANA";5;-;3;8
" MUNICIPIO IGNORADO - MG";1;-;-;1
"Total";56;40;33;129
&
 Fonte: inventada; 2024
"""


@pytest.mark.parametrize(
    ("name", "count", "sums", "field"),
    [
        ("tabnet_cnes_mamografos_BA_2017-2021.csv", 417, [319, 328, 321, 331, 340], "units"),
        ("tabnet_populacao_PR_regional.csv", 30, [909_489], "population"),
        ("sidra_6579_populacao_BR_2018.csv", 5570, [208_494_900], "population"),
        ("sidra_9514_populacao_RJ_2022.csv", 92, [16_055_174], "population"),
    ],
)
def test_real_downloads_read_untouched(test_data, name, count, sums, field):
    table = read_table((test_data / "exports" / name).read_bytes(), name)
    assert len({row.id for row in table.rows}) == len(table.rows) == count
    assert [sum(row.values[title] for row in table.rows) for title in table.columns] == sums
    assert not table.lost
    assert not any("\ufffd" in row.name for row in table.rows)
    assert guess_fields(table) == {table.columns[-1]: field}


def test_tabnet_accounts_for_every_line():
    table = table_of(TABNET.encode("cp1252"))
    assert numbers(table) == {OURO_PRETO: [50, 40, 30, 120], MARIANA: [5, 0, 3, 8]}
    assert [row.name for row in table.rows] == ["Ouro Preto", "Mariana"]
    assert [line.line for line in table.skipped] == [1, 2, 3, 4, 8, 9, 10, 11]
    assert not table.lost
    assert {why.en: amount for why, amount in table.not_counted(["Total"]).items()} == {
        "Records with no known municipality.": 1,
        "Total.": 129,
    }
    assert not table.notes


def test_a_total_that_differs_is_pointed_out():
    assert "adds up to 33, but the total on line 9 is 34" in said(table_of(TABNET.replace(";33;", ";34;")).notes)


def test_tabnet_copied_from_the_screen_has_thousands_points():
    table = table_of(
        "Período: 2024\nMunicípio\tQtd.aprovada\nTOTAL\t1.239\n314610 OURO PRETO\t1.234\n314000 MARIANA\t5"
    )
    assert numbers(table) == {OURO_PRETO: [1234], MARIANA: [5]}


@pytest.mark.parametrize(
    "title", ["Município de residência", "Munic.de residencia", "Mun US Noti", "Munic\ufffdpio gestor", "Onde", ""]
)
@pytest.mark.parametrize(
    "labels", [("314610", "314000"), ("OURO PRETO", "MARIANA"), ("3146107 - Ouro Preto", "3140001")]
)
def test_any_title_over_codes_or_names(title, labels):
    table = table_of(f'Exames\n"{title}";"2023";"2024"\n"{labels[0]}";1;2\n"{labels[1]}";3;4\n"Total";4;6\n')
    assert (table.columns, numbers(table)) == (("2023", "2024"), {OURO_PRETO: [1, 2], MARIANA: [3, 4]})


def test_tabnet_names_take_the_state_from_its_heading():
    assert list(numbers(table_of("Unidade da Federação: Piauí\nMunicípio;2024\nBOM JESUS;1\n"))) == ["2201903"]
    assert list(numbers(table_of("CNES - Equipamentos - Paraíba\nMunicípio;2024\nBom Jesus;1\n"))) == ["2502201"]


def test_tabnet_regions_above_their_cities_do_not_count():
    table = table_of(
        "Região de Saúde/Município;2024\n31999 Ouro Preto;9\n.. 314610 Ouro Preto;5\n.. 314000 Mariana;4\n"
    )
    assert (numbers(table), lost(table)) == ({OURO_PRETO: [5], MARIANA: [4]}, {})


@pytest.mark.parametrize(
    "content",
    [
        '"Região de Saúde (CIR)";"2024"\n"31999 Ouro Preto";5\n"Total";5\n',
        '"Unidade da Federação";"2024"\n"São Paulo";5\n"Rio de Janeiro";4\n',
        "Ano;Ouro Preto (MG);Mariana (MG)\n2021;5;4\n2022;6;5\n",
    ],
)
def test_tables_whose_rows_are_not_cities_are_refused(content):
    assert "put Município in the rows" in refusal(table_of, content)


def test_web_pages_saved_as_tables():
    cells = "<table><TR><TH rowspan=2>Munic&iacute;pio<TH colspan=2>Ano<TR><TH>2023<TH>2024<TR><TD>314610 X<TD>1<TD>-"
    assert table_of(cells).rows[0].values == {"2023": 1, "2024": 0}
    assert numbers(table_of(f"<html><PRE>\n{TABNET}</PRE>")) == numbers(table_of(TABNET))


@pytest.mark.parametrize("separator", [";", ",", "\t"])
def test_sidra_stacked_header_levels_and_symbols(separator):
    stub = '"Nível"|"Cód."|"Brasil, Região Geográfica Imediata e Município"'
    content = f""""Tabela 1 - População residente"
"Variável - População residente (Pessoas)"
{stub}|"Ano x Sexo x Idade"
{stub}|"2022"
{stub}|"Homens"||"Mulheres"
{stub}|"40 a 44 anos"|"45 a 49 anos"|"40 a 44 anos"|"45 a 49 anos"
"BR"|"1"|"Brasil"|"90"|"90"|"90"|"90"
"RGI"|"310010"|"Ouro Preto"|"50"|"50"|"50"|"50"
"MU"|"3146107"|"Ouro Preto (MG)"|"1"|"-"|"3"|"4"
"MU"|"3140001"|"Mariana (MG)"|"..."|"X"|".."|"8"
"Fonte: IBGE"
"Legenda"
"0"|"Zero."
"""
    table = table_of(content.replace("|", separator))
    assert numbers(table) == {OURO_PRETO: [1, 0, 3, 4], MARIANA: [None, None, None, 8]}
    assert guess_fields(table) == dict.fromkeys(
        ["2022 - Mulheres - 40 a 44 anos", "2022 - Mulheres - 45 a 49 anos"], "women_40_49"
    )
    assert not table.lost


def test_sidra_workbook_with_merged_cells_and_a_line_per_age():
    rows = [
        ["Tabela 1 - População residente"],
        ["Cód.", "Unidade da Federação e Município", "Idade", "Ano x Sexo"],
        [None, None, None, 2022],
        [None, None, None, "Total", "Mulheres"],
        [31, "Minas Gerais", "40 a 49 anos", 900, 500],
        [None, None, "50 a 69 anos", 800, 400],
        [3146107, "Ouro Preto (MG)", "40 a 49 anos", 9, 5],
        [None, None, "50 a 69 anos", 8, "-"],
        ["Fonte: IBGE"],
    ]
    table = table_of(workbook(rows, merges=["A2:A4", "B2:B4", "C2:C4", "D2:E2", "D3:E3", "A7:A8", "B7:B8"]))
    assert (numbers(table), lost(table)) == ({OURO_PRETO: [9, 5, 8, 0]}, {})
    assert guess_fields(table) == {
        "40 a 49 anos - 2022 - Mulheres": "women_40_49",
        "50 a 69 anos - 2022 - Mulheres": "women_50_69",
    }


def test_a_line_per_year_becomes_a_column_per_year():
    table = table_of("Município,Ano,População\nMariana - MG,2020,5\nMariana - MG,2021,6\nItabirito - MG,2021,7\n")
    assert numbers(table) == {MARIANA: [5, 6], ITABIRITO: [None, 7]}
    assert guess_fields(table) == {"2021 - População": "population"}


def test_sidra_writes_a_block_per_variable():
    block = '"Variável - {}"\n"Município";"Ano"\n"Município";"2022"\n"Mariana (MG)";"{}"\n"Fonte: IBGE"\n\n'
    table = table_of('"Tabela 1 - Censo"\n' + block.format("Pessoas", "60") + block.format("Percentual", "1,250"))
    assert table.rows[0].values == {"Pessoas - 2022": 60, "Percentual - 2022": 1.25}
    assert not table.lost


def test_larger_areas_that_share_a_city_name_do_not_count():
    states = table_of("Unidade da Federação e Município;2022\nSão Paulo;90\nSão Paulo (SP);9\nSão Paulo/SP;20\n")
    assert (numbers(states), lost(states)) == ({"3550308": [9]}, {})
    micro = table_of(
        "Microrregião Geográfica e Município;2022\nOuro Preto (MG);20\nOuro Preto (MG);9\nMariana (MG);8\n"
    )
    assert (numbers(micro), lost(micro)) == ({OURO_PRETO: [9], MARIANA: [8]}, {})


def test_ibge_estimates_split_the_code_and_mark_footnotes():
    rows = [
        ["ESTIMATIVAS DA POPULAÇÃO"],
        ["UF", "COD. UF", "COD. MUNIC", "NOME DO MUNICÍPIO", "POPULAÇÃO ESTIMADA"],
        ["MG", 31, "46107", "Ouro Preto", "7.000,0(1)"],
        ["RO", 11, 23, "Ariquemes", 500],
    ]
    assert numbers(table_of(workbook(rows))) == {OURO_PRETO: [7000], "1100023": [500]}


def test_former_spellings_and_destroyed_accents():
    table = table_of("Município;2024\nMoji Mirim (SP);1\nParati (RJ);2\nEmbu (SP);3\nVi\ufffdosa (MG);4\n")
    assert list(numbers(table)) == ["3530805", "3303807", "3515004", "3171303"]
    assert "Line 2: “Moji Mirim” was read as 3530805" in said(table.notes)


@pytest.mark.parametrize(
    ("headings", "titles", "expected"),
    [
        ("População\nSexo: Feminino\nFaixa Etária 1: 50 a 59 anos, 60 a 69 anos", "2023;2024", {"2024": "women_50_69"}),
        ("População\nFaixa Etária 1: 50 a 59 anos, 60 a 69 anos", "2023;2024", {}),
        ("População\nSexo: Feminino", "População_residente;x", {}),
        ("População", "40 a 49 anos;Total", {"Total": "population"}),
        ("Exames\nSexo: Feminino", "40 a 49 anos;Total", {}),
        ("População\nSexo: Feminino", "50 a 59 anos;Total", {}),
        ("Equipamento: Mamógrafo", "Equipamentos_em_Uso;Equipamentos_Existentes", {"Equipamentos_em_Uso": "units"}),
    ],
)
def test_guesses_follow_the_headings_and_never_take_both_sexes_for_women(headings, titles, expected):
    assert guess_fields(table_of(f"{headings}\nPeríodo:2024\nMunicípio;{titles}\n314610 Ouro Preto;1;2\n")) == expected


def test_sidra_with_every_category_in_the_rows():
    rows = "".join(
        f'"{city} (MG)","{kind}","2022","{value}"\n'
        for city in ("Mariana", "Itabirito")
        for kind, value in (("Urbano", 3), ("Rural", 1))
    )
    table = table_of(f'"Tabela 1 - Casas"\n"Município","Tipo de setor","Ano"\n{rows}')
    assert (numbers(table), lost(table)) == ({MARIANA: [3, 1], ITABIRITO: [3, 1]}, {})
    assert [title.split(" - ")[0] for title in table.columns] == ["Urbano", "Rural"]


def test_sidras_api_gives_a_code_beside_each_category():
    rows = "".join(f"3140001,Mariana - MG,{year},{year},População residente,{year - 2000}\n" for year in (2020, 2021))
    table = table_of(f"Município (Código),Município,Ano (Código),Ano,Variável,Valor\n{rows}")
    assert (numbers(table), guess_fields(table)) == ({MARIANA: [20, 21]}, {"2021 - Valor": "population"})


def test_a_remark_does_not_excuse_a_repeat():
    assert list(lost(table_of("Município;a;obs\nMariana;1;x1\nMariana;2;x2\nItabirito;3;x1\n"))) == [3]


def test_regions_above_their_cities_with_no_codes():
    table = table_of("Região de Saúde/Município;2024\nOuro Preto;9\n.. Ouro Preto;5\n.. Mariana;4\nVale do Aço;7\n")
    assert (numbers(table), lost(table)) == ({OURO_PRETO: [5], MARIANA: [4]}, {})


@pytest.mark.parametrize(
    "content",
    [
        "Município;a\n314000 Mariana;1\n510183 BOA ESPERANCA DO NORTE;2\n",
        "Município;a\nMariana (MG);1\nBoa Esperança do Norte (MT);2\n",
        "UF;COD. MUNIC;NOME DO MUNICÍPIO;a\nMG;40001;Mariana;1\nMT;01837;Boa Esperança do Norte;2\n",
        "id,name,demand\n3140001,Mariana,1\n5101837,Boa Esperança do Norte,2\n",
    ],
)
def test_the_newest_municipality_is_not_taken_for_a_mistake(content):
    table = table_of(content)
    assert (numbers(table), lost(table), table.notes) == ({MARIANA: [1], "5101837": [2]}, {}, ())
