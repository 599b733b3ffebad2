"""Formats and limits."""

import gzip
import io
import zipfile

import pytest

from pam_core.sources.files.decoding import limits
from tests.sources.files.helpers import MARIANA, OURO_PRETO, numbers, refusal, said, table_of, workbook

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


def test_sheets_are_tried_in_turn_or_chosen():
    data = workbook([["Leia-me"]], [["município", "a"], ["Mariana", 1.234]], [["município", "a"], ["Mariana", 2]])
    table = table_of(data)
    assert (numbers(table), table.sheets) == ({MARIANA: [1.234]}, ("Sheet1", "Sheet2", "Sheet3"))
    assert "Sheet “Sheet2” was read" in said(table.notes)
    assert numbers(table_of(data, sheet="Sheet3")) == {MARIANA: [2]}
    assert "no sheet “Other”" in refusal(table_of, data, sheet="Other")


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
