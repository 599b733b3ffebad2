"""Numbers with two readings, and columns of text."""

import pytest

from pam_core.sources.files import AmbiguousNumbers
from tests.sources.files.helpers import MARIANA, numbers, said, table_of


@pytest.mark.parametrize(("cell", "as_comma", "as_point"), [("1.234", 1234, 1.234), ('"1,234"', 1.234, 1234)])
@pytest.mark.parametrize("title", ["demanda", "valor"])
@pytest.mark.parametrize("separator", [";", ","])
def test_an_ambiguous_number_names_its_cell(cell, as_comma, as_point, title, separator):
    content = f"município|{title}\nOuro Preto|5\nMariana|{cell}\n".replace("|", separator)
    with pytest.raises(AmbiguousNumbers, match=r"Line 3\. Cell B3: “1.234” may be 1234"):
        table_of(content)
    assert numbers(table_of(content, decimal=","))[MARIANA] == [as_comma]
    assert numbers(table_of(content, decimal="."))[MARIANA] == [as_point]


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ("Ouro Preto;2,5;1", 1234),
        ("Ouro Preto;1.234.567;1", 1234),
        ("Ouro Preto;2;0,5", 1234),
        ("Ouro Preto;2.5;1", 1.234),
        ("Ouro Preto;2;1\nTotal;1.236;2", 1234),
    ],
)
def test_other_cells_settle_an_ambiguous_number(other, expected):
    assert numbers(table_of(f"município;a;b\nMariana;1.234;1\n{other}\n"))[MARIANA][0] == expected


def test_points_in_coordinates_do_not_turn_a_thousand_exams_into_one():
    with pytest.raises(AmbiguousNumbers):
        table_of("id;name;demand;lat;lon\nA;Alfa;1.078;-20.36041;-43.14824\n")
    assert numbers(table_of("id,name,demand,lat,lon\nA,Alfa,9,-20.123,-43.456\n")) == {"A": [9, -20.123, -43.456]}


def test_a_column_taken_for_text_is_pointed_out():
    table = table_of("município;a;b\nMariana;some;1\nItabirito;many;1\nBetim;4;1\n")
    assert (table.columns, said(table.notes)) == (("b",), "Column “a” is mostly text, so its numbers were not read.")
