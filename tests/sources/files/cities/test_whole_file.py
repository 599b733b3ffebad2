import pytest

from pam_core.model import City
from pam_core.sources.files import cities_from
from tests.samples import reference_instance
from tests.sources.files.helpers import MARIANA, OURO_PRETO, refusal, said, table_of


def cities_of(content):
    return cities_from(table_of(content))[0]


@pytest.mark.parametrize("name", ["m51", "m142", "mg853"])
def test_the_reference_instances(test_data, name):
    cities, notes = cities_from(table_of((test_data / "instances" / f"{name}.cities.csv").read_bytes()))
    assert (cities, notes) == (reference_instance(test_data, name).cities, ())


@pytest.mark.parametrize(
    "header",
    [
        "id;name;demand;lat;lon;region;units;capacity;candidate;population",
        "CÓDIGO;MUNICÍPIO;DEMANDA;LATITUDE;LONGITUDE;REGIÃO DE SAÚDE;MAMÓGRAFOS;CAPACIDADE;PODE SEDIAR;POPULAÇÃO",
        "codigo;nome;demanda anual;lat;long;regiao;unidades;capacidade;candidata;habitantes",
    ],
)
def test_every_column_in_both_languages(header):
    assert cities_of(f"{header}\nA;Alfa;10;-20,5;-43;1;2;5069;não;900\nB;Beta;-;;;;;;Yes;\n") == (
        City("A", "Alfa", 10, -20.5, -43, "1", 2, 5069, False, 900),
        City("B", "Beta", 0),
    )


def test_a_title_that_speaks_of_women_leaves_the_population_whole():
    (city,) = cities_of("Demanda das mulheres de 50 a 69 anos\nid,demand,population\nA,10,900\n")
    assert (city.demand, city.population) == (10, 900)


def test_an_id_is_any_text():
    ids = ["1", "007", "7", "NA", "-", "x", "#1", "Total", "3146107 Norte", "110001", "a", "A", "1.0"]
    names = ["Total", "=1+1", "{{ 2+3 }}", "Mariana", "Brasil", "Fonte: x", "Município ignorado"] * 2
    cities = cities_of("id,name,demand\n" + "".join(f"{id},{name},5\n" for id, name in zip(ids, names, strict=False)))
    assert [(city.id, city.name) for city in cities] == list(zip(ids, names, strict=False))


@pytest.mark.parametrize("total", ["Total,,3", ",Total,3", "Total,Total,3"])
def test_a_total_is_not_a_city(total):
    assert [city.id for city in cities_of(f"id,name,demand\nA,Alfa,1\nB,Beta,2\n{total}\n")] == ["A", "B"]


def test_ibge_codes_bring_their_seats_and_keep_the_users_names():
    first, second, own = cities_of("id,name,demand\n314610,OURO PRETO,1\n3140001,</script>,2\nP1,Posto,3\n")
    assert (first.id, first.name, round(first.lat), round(first.lon)) == (OURO_PRETO, "Ouro Preto", -20, -44)
    assert (second.id, second.name) == (MARIANA, "</script>")
    assert own == City("P1", "Posto", 3)


def test_an_unknown_code_among_ibge_codes():
    rows = "\n3146107,Ouro Preto,1\n3140002,Mariana,2\n"
    assert "Did you mean 3140001" in said(cities_from(table_of("id,name,demand" + rows))[1])
    assert "Line 3" in refusal(cities_of, "código IBGE,município,demanda" + rows)


def test_demand_from_women_in_five_year_bands():
    table = table_of("id;Mulheres 40-44;Mulheres 45-49;women_50_69;Mulheres 70 a 74\nA;40;60;1000;10\n")
    assert cities_from(table)[0] == (City("A", "A", 609, women=(100, 1000, 10)),)
    assert cities_from(table, (0, 0.5, 1))[0][0].demand == 510


def test_fractions_and_unused_columns_get_a_note():
    cities, notes = cities_from(table_of("id,name,demand,x\nA,Alfa,10.5,-3\n"))
    assert cities[0].demand == 11
    assert "rounded" in said(notes)
    assert "Columns not used: “x”" in said(notes)


def test_every_unusable_line_is_in_one_error():
    message = refusal(
        cities_of,
        "id,name,demand,lat,lon,units,candidate\nA,Alfa,1,,,,\nA,Again,1,,,,\nB,Beta,,,,,\nC,Gama,-1,,,,\n"
        "D,Delta,1,-43,-20,,\nE,Eta,1,-20,,,\nF,Fi,1,,,1.5,\nG,Gui,1,,,,maybe\nH,Agá,1e12,,,,\nI\n",
    )
    assert [line for line in range(1, 13) if f"Line {line}." in message or f"Line {line} " in message] == [
        *range(3, 12)
    ]


def test_demand_must_be_there_and_only_once():
    assert "no column of demand" in refusal(cities_of, "id,name,units\nA,Alfa,1\n")
    assert "Choose one" in refusal(cities_of, "id,demand 2023,demand 2024\nA,1,2\n")
