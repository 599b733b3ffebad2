"""Which city a line is about."""

import pytest

from tests.sources.files.helpers import MARIANA, fault, lost, numbers, refusal, said, table_of


def test_a_name_in_several_states():
    content = "município;a\nMariana;1\nBom Jesus;2\n"
    assert "Cell A3: “Bom Jesus” is ambiguous: it exists in PB, PI, RN, RS and SC" in lost(table_of(content))[3]
    assert list(numbers(table_of(content, state="pi"))) == [MARIANA, "2201903"]
    assert list(numbers(table_of("município;UF;a\nBom Jesus;Piauí;2\n"))) == ["2201903"]
    assert "is ambiguous" in refusal(table_of, "município;a\nBom Jesus;2\n")


def test_a_list_from_one_state_settles_a_name_and_says_so():
    names = ["Mariana", "Itabirito", "Ponte Nova", "Congonhas", "Betim", "Viçosa"]
    table = table_of("município;a\n" + "".join(f"{name};1\n" for name in names))
    assert said(table.notes) == "Line 7: “Viçosa” was read as 3171303 Viçosa (MG)."


def test_a_bare_name_that_a_state_shares():
    assert "state or the city" in lost(table_of("município;a\nMariana (MG);1\nSão Paulo;2\n"))[3]
    assert numbers(table_of("município;a\nSão Paulo;9\nSão Paulo (SP);2\n")) == {"3550308": [2]}


def test_a_code_and_a_name_that_disagree():
    assert "the name is “Mariana”" in said(table_of("código;município;a\n314610;Mariana;1\n").notes)


def test_a_lagoon_is_listed_and_is_no_city():
    table = table_of(fault("geobr-lagoon.csv"))
    assert (len(table.rows), table.columns, table.lost) == (7, ("demand",), ())
    assert all(row.id.startswith("43") for row in table.rows)
    assert [(line.line, "lagoon" in line.reason.en) for line in table.skipped] == [(2, True)]


@pytest.mark.parametrize(
    "content",
    [
        "CD_MUN;NM_MUN;SIGLA_UF;AREA_KM2\n4300001;Lagoa Mirim;RS;2\n4314407;Pelotas;RS;1",
        "id,name,demand,lat,lon\n4300002,Lagoa dos Patos,0,-31,-51\n4314407,Pelotas,1,-31.7,-52.3",
        "Município;UF;a\nLagoa dos Patos;RS;0\nPelotas;RS;1",
        "CODUFMUN;Município;a\n4300002;Lagoa dos Patos;0\n431440;Pelotas;1\n431560;Rio Grande;1",
    ],
)
def test_lagoons_in_any_table(content):
    table = table_of(content)
    assert (table.rows[0].id, table.lost, table.skipped[0].line) == ("4314407", (), 2)


def test_the_town_called_lagoa_dos_patos_is_still_one():
    assert list(numbers(table_of("Município;a\nLagoa dos Patos;1\nMariana;2\n"))) == ["3137304", MARIANA]


@pytest.mark.parametrize(
    "content",
    [
        fault("df-regions.csv"),
        "Município;2024\n530020 Brazlândia;12\n530180 Taguatinga;3\nTotal;15",
        "Cidade;UF;Mamógrafos\nPlano Piloto;DF;10\nTaguatinga;DF;2\nCeilândia;DF;3",
        "IBGE;Município;Demanda\n5300108;Brasília;10\n530040;Ceilândia;5",
    ],
)
def test_the_federal_districts_regions_add_up_to_brasilia(content):
    table = table_of(content)
    assert (numbers(table), lost(table), len(table.notes)) == ({"5300108": [15]}, {}, 1)


def test_its_regions_stay_apart_where_they_have_coordinates():
    rows = "530010,Brasília,9,-15.8,-47.9\n530180,Taguatinga,3,-15.83,-48.06"
    assert list(numbers(table_of(f"id,name,demand,lat,lon\n{rows}"))) == ["5300108", "530180"]
