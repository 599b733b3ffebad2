from math import inf

import numpy as np
import pytest

from pam_core.model import City
from pam_core.sources.files import AmbiguousNumbers, read_distances
from tests.samples import reference_instance
from tests.sources.files.helpers import ITABIRITO, MARIANA, OURO_PRETO, refusal, said, table_of, workbook

CITIES = (City(OURO_PRETO, "Ouro Preto", 1), City(MARIANA, "Mariana", 1), City(ITABIRITO, "Itabirito", 1))
OWN = (City("1", "Alfa", 1), City("007", "Beta", 1), City("NA", "Gama", 1))
KM = [[0, 11.5, 40], [12, 0, inf], [40, inf, 0]]


def read(content, cities=OWN, **options):
    return read_distances(content if isinstance(content, bytes) else content.encode(), "file", cities, **options)


@pytest.mark.parametrize("name", ["m51", "mg853"])
def test_a_states_file_serves_any_selection(test_data, name):
    instance = reference_instance(test_data, name)
    distances = read((test_data / "instances" / "mg853.distances.csv.gz").read_bytes(), instance.cities)
    assert np.array_equal(distances.km, instance.km)


@pytest.mark.parametrize(
    "content",
    [
        "origin,destination,km\n3146107,3140001,11.5\n3140001,3146107,12\n3146107,3131901,40\n",
        "Vias\n\nDistância (km);Destino;ORIGEM\n11,5;314000;314610\n12;Ouro Preto (MG);MARIANA\n;;\n40;313190;314610\n",
        "nome_origem,cod_origem,cod_destino,km\nx,314610,314000,11.5\nx,314000,314610,12\nx,313190,314610,40\n",
        ",3146107,3140001,3131901\n3146107,0,11.5,40\n3140001,12,0,\n3131901,,,0\n",
        "km;Itabirito;Ouro Preto;Mariana\n314610;40;-;11,5\n314000;-;12;-\n313190;-;40;-\nFonte: mapa\n",
        "id\tnome\t314610\t314000\t313190\n314610\tA\t0\t11.5\t40\n314000\tB\t12\t0\tinf\n",
        '"314610","314000","313190"\n"314610",0,11.5,40\n"314000",12,0,NA\n"313190",40,NA,0\n',
    ],
)
def test_pairs_and_matrices_by_code_or_name(content):
    distances = read(content, CITIES)
    assert (distances.km.tolist(), distances.minutes) == (KM, None)


def test_workbooks_where_ids_became_numbers():
    matrix = [[None, 1, 7, "NA"], [1, 0, 11.5, 40], [7, "12", 0, None], ["NA", 40, None, 0]]
    pairs = [["origin", "destination", "km"], [1, 7, 11.5], [7, 1, 12], ["NA", 1, 40]]
    assert read(workbook(matrix)).km.tolist() == read(workbook([["Cover"]], pairs)).km.tolist() == KM


def test_minutes_and_a_road_that_is_one_way():
    distances = read("origin,destination,km,minutes\n1,007,5,9.5\n007,1,inf,\n1,NA,7,\n1,1,3,3\n")
    assert distances.km.tolist() == [[0, 5, 7], [inf, 0, inf], [7, inf, 0]]
    assert distances.minutes.tolist() == [[0, 9.5, inf], [inf, 0, inf], [inf, inf, 0]]
    assert "no time" in said(distances.notes)
    assert "changed to 0: 1" in said(distances.notes)


def test_three_decimals():
    assert read("origin,destination,km\n1,007,12.345\n").km[0, 1] == 12.345
    assert read("origem;destino;km\n1;007;12,345\n").km[0, 1] == 12.345
    assert read("origem;destino;km\n1;007;1.234\n1;NA;2,5\n").km[0, 1] == 1234
    assert read("origem;destino;km\n1;007;1.234\n", decimal=",").km[0, 1] == 1234
    with pytest.raises(AmbiguousNumbers, match="Cell C2"):
        read("origem;destino;km\n1;007;1.234\n")


def test_other_cities_are_counted_and_typing_mistakes_pointed_out():
    notes = said(
        read("origin,destination,km\n314610,314000,9\n314610,310620,9\n314610,3131902,9\nx;y;3\n", CITIES).notes
    )
    assert "outside the selection, not used: 2" in notes
    assert "Line 4. “3131902” is none of the cities, so its trips were not used. Did you mean 3131901" in notes
    assert "310620" not in notes
    assert "serve themselves (1): Itabirito" in notes
    assert "no trip, not used: 5" in notes


def test_a_similar_id_is_not_taken_for_a_city_that_the_file_names():
    assert read("origin,destination,km\n1,007,5\n1,7,9\n").km[0, 1] == 5


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("1,NA,-3", "Cell C3: “-3” is negative"),
        ("1,NA,far", "Cell C3: “far” is not a number"),
        ("1,NA,1e9", "past the limit"),
        ("1,NA,12,5", "Line 3. It has more cells"),
        ("1,007,6", "Line 3. The trip from Alfa to Beta is repeated, with another number than on line 2"),
        (",NA,6", "Line 3. The origin or the destination is missing"),
    ],
)
def test_mistakes_name_their_place(row, words):
    assert words in refusal(read, f"origin,destination,km\n1,007,5\n{row}\n")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("origin,destination,km\nx,y,5\n", "No trip is between the chosen cities"),
        ("origin,destination,passengers\n1,007,5\n", "“passengers” does not say what it measures"),
        ("1,007,5\n007,1,6\n", "No distances were found"),
        ("id,name,demand,lat\n1,Alfa,5,3\n007,Beta,6,3\n", "No distances were found"),
    ],
)
def test_other_tables_are_refused(content, words):
    assert words in refusal(read, content)


def test_a_name_that_two_cities_share():
    cities = (*OWN, City("z", "Beta", 1))
    assert "“Beta” is ambiguous" in refusal(read, "origin,destination,km\nAlfa,Beta,5\n", cities)


def test_pairs_are_shown_as_a_row_per_origin():
    table = table_of("origin,destination,km\n314610,314000,12.345\n3146107,X,4\n")
    assert [(row.line, row.name) for row in table.rows] == [(2, "Ouro Preto"), (2, "Mariana"), (3, "X")]
    assert table.rows[1].values == {OURO_PRETO: 12.345, MARIANA: 0, "X": None}


@pytest.mark.parametrize("count", [3, 60])
def test_a_matrix_is_shown_as_it_is(count):
    ids = [f"c{index}" for index in range(count)]
    km = abs(np.arange(count)[:, None] - np.arange(count)).tolist()
    lines = [["", *ids], *([id, *row] for id, row in zip(ids, km, strict=True))]
    table = table_of("\n".join(",".join(map(str, line)) for line in lines))
    assert (list(table.columns), [list(row.values.values()) for row in table.rows]) == (ids, km)
