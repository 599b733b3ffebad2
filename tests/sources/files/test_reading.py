"""Formats, numbers, mistakes and limits."""

import gzip
import io
import zipfile

import pytest

from pam_core.sources.files import AmbiguousNumbers, limits
from tests.sources.files.helpers import MARIANA, OURO_PRETO, lost, numbers, refusal, said, table_of, workbook

PLAIN = "município;valor\nOuro Preto;7\n"


def zipped(**members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(PLAIN.encode()),
        zipped(table=PLAIN),
        PLAIN.encode("utf-16-le"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode().decode("cp1252").encode(),
        f"sep=;\n{PLAIN}".encode(),
        PLAIN.replace("\n", "\r").encode(),
        b"314610;7\n",
    ],
    ids=["gzip", "zip", "utf-16-le", "utf-16-be", "twice encoded", "sep line", "old mac", "no header"],
)
def test_the_content_decides_the_format(data):
    assert numbers(table_of(data)) == {OURO_PRETO: [7]}


def test_the_json_form():
    assert table_of("Título\nMunicípio;a;b\n314610 OURO PRETO;1,5;...\n").to_dict("pt") == {
        "columns": ["a", "b"],
        "rows": [{"id": OURO_PRETO, "name": "Ouro Preto", "values": {"a": 1.5, "b": None}}],
        "skipped": [{"line": 1, "reason": "Título ou comentário acima do cabeçalho.", "lost": False}],
        "notes": [],
    }


def test_sheets_are_tried_in_turn_or_chosen():
    data = workbook([["Leia-me"]], [["município", "a"], ["Mariana", 1.234]], [["município", "a"], ["Mariana", 2]])
    table = table_of(data)
    assert (numbers(table), table.sheets) == ({MARIANA: [1.234]}, ("Sheet1", "Sheet2", "Sheet3"))
    assert "Sheet “Sheet2” was read" in said(table.notes)
    assert numbers(table_of(data, sheet="Sheet3")) == {MARIANA: [2]}
    assert "no sheet “Other”" in refusal(table_of, data, sheet="Other")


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


def test_each_mistake_is_listed_with_its_line_and_a_suggestion():
    table = table_of(
        "Código;Município;Exames;Lat;Lon\n"
        "314610;Ouro Preto;1;-20,4;-43,5\n"
        "\n"
        "319999;Mariana;2;;\n"
        "3146107;Ouro Preto;3;;\n"
        "313190;Itabirito;-4;;\n"
        "310620;Belo Horizonte;5;-43,9;-19,9\n"
        "317130;Viçosa;S;;\n"
        "315210;Ponte Nova;1;;;9\n"
        ";;7;;\n"
    )
    assert list(numbers(table)) == [OURO_PRETO]
    expected = {
        4: "Did you mean 3140001 Mariana (MG)?",
        5: "already on line 2",
        6: "Cell C6: “-4” is negative",
        7: "Write latitude -19.9 and longitude -43.9",
        8: "Cell C8: “S” is not a number",
        9: "more cells than the header",
        10: "Write the city's id",
    }
    assert lost(table).keys() == expected.keys()
    assert all(words in lost(table)[line] for line, words in expected.items())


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


def test_a_column_taken_for_text_is_pointed_out():
    table = table_of("município;a;b\nMariana;some;1\nItabirito;many;1\nBetim;4;1\n")
    assert (table.columns, said(table.notes)) == (("b",), "Column “a” is mostly text, so its numbers were not read.")


def test_a_code_and_a_name_that_disagree():
    assert "the name is “Mariana”" in said(table_of("código;município;a\n314610;Mariana;1\n").notes)


def test_an_unclosed_quotation_mark_does_not_hide_rows():
    table = table_of('id,name,demand\nA,Alfa,1\nB,"Beta,2\nC,Gama,3\nD,Delta",4\n')
    assert "quotation mark" in lost(table)[3]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b" \n;;\n", "is empty"),
        (b"%PDF-1.7\n", "not a table"),
        (bytes(range(256)) * 9, "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "could not be opened"),
        (gzip.compress(PLAIN.encode())[:-9], "cut off"),
        (zipped(a=PLAIN, b=PLAIN), "exactly one file"),
        (b"id,name,demand\n", "no cities"),
        (b"id,name\nA,Alfa\n", "no column of numbers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_gets_a_clear_message(data, words):
    message = refusal(table_of, data)
    assert message.startswith("file: ")
    assert words in message


@pytest.mark.parametrize("count", [6001, 30_000])
def test_too_many_cities(count):
    content = "id,demand\n" + "".join(f"c{index},1\n" for index in range(count))
    assert "limit of 6,000 cities" in refusal(table_of, content)


def test_size_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2_000_000)
    assert "limit of 1 MB" in refusal(table_of, b"a" * 1_000_001)
    for packed in (gzip.compress(b"a" * 2_000_001), zipped(**{"xl/workbook.xml": b"a" * 2_000_001})):
        assert "2 MB once unpacked" in refusal(table_of, packed)
    assert "6,100 columns" in refusal(table_of, "id" + ",a" * 7000)


def test_one_far_cell_in_a_workbook_does_not_exhaust_memory():
    rows = [["id", "demand"], ["a", 1], *[[]] * 100_000, [*[None] * 16_000, "stray"]]
    message = refusal(table_of, workbook(rows))
    assert "stray cell" in message or "past the limit" in message
