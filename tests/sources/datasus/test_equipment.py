import random

import datasus_dbc
import pytest

from pam_core.errors import InputError
from pam_core.sources import dbf as reader
from pam_core.sources.datasus.codes import months_in_words
from pam_core.sources.datasus.equipment import read_equipment
from pam_core.sources.datasus.server import EQUIPMENT_FOLDER
from tests.sources.datasus.helpers import RIO_BRANCO, UNIT, XAPURI, dbc, dbf, exams_file, units_file


@pytest.mark.parametrize("unpack", [bytes, datasus_dbc.decompress_bytes])
def test_santa_catarina(test_data, unpack):
    content = unpack((test_data / "datasus" / EQUIPMENT_FOLDER / "EQSC2501.dbc").read_bytes())
    found = read_equipment(content, "EQSC2501")
    assert reader.is_dbf(content) and (found.state, found.month, sum(found.fixed_sus.values())) == (
        "SC",
        "2025-01",
        184,
    )
    assert "272 exist and 270 are in use, 185 of them for SUS" in found.summary.en
    assert [(unit.city, unit.in_use) for unit in found.mobile if unit.for_sus] == [("4205407", 1)]
    assert "janeiro de 2025" in found.source.description.pt and "janeiro de 2025" in found.source.caveat.pt


def test_what_counts():
    found = read_equipment(
        units_file(
            {"QT_USO": "2"},
            {"CODEQUIP": "03", "QT_USO": "1.000"},
            {"CODEQUIP": "17", "QT_USO": "4", "IND_SUS": "0"},
            {"TIPEQUIP": "7"},
            {"CODEQUIP": "19"},
            {"*": ""},
            {"CODUFMUN": XAPURI[:6], "QT_USO": "0"},
            {"CODUFMUN": XAPURI[:6], "TP_UNID": "40"},
            {"CODUFMUN": XAPURI[:6], "TP_UNID": "32"},
        ),
        "x",
    )
    fixed = sum(unit.in_use for unit in found.holdings if unit.city == RIO_BRANCO and not unit.is_mobile)
    assert (found.fixed_sus, fixed, len(found.mobile)) == ({RIO_BRANCO: 3}, 7, 2)


def test_the_table_of_2026():
    new = {"TIPEQUIP": "01", "COMPETEN": "202603"}
    content = units_file(new | {"CODEQUIP": "17"}, new | {"CODEQUIP": "19"}, new | {"TIPEQUIP": "11"})
    assert read_equipment(content, "x").fixed_sus == {RIO_BRANCO: 24}


@pytest.mark.parametrize(("codes", "city"), [(("530010", "530180"), "5300108"), (("510183", "510183"), "5101837")])
def test_brasilias_regions_and_the_newest_municipality(codes, city):
    assert read_equipment(units_file(*({"CODUFMUN": code} for code in codes)), "x").fixed_sus == {city: 24}


@pytest.mark.parametrize("pack", [bytes, dbc])
def test_a_header_that_ends_in_zero(pack):
    assert read_equipment(pack(dbf([UNIT], end=b"\0")), "x").in_use == 12


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a DBC or DBF"),
        (b"<html>Sign in to this network</html>" * 50, "not a DBC or DBF"),
        (units_file({}, {})[:-20], "cut short"),
        (dbf([UNIT, UNIT])[:-20], "cut short"),
        (dbc(dbf([UNIT]) + bytes(200_000)), "damaged"),
        (dbf([UNIT])[:4] + b"\xff\xff\xff\x7f" + dbf([UNIT])[8:], "over 400 MB"),
        (exams_file("202401"), "lacks the fields CNES"),
        (units_file({"TIPEQUIP": "7"}), "no mammography unit"),
        (units_file({}, {"COMPETEN": "202502"}), "one state and one month"),
        (units_file({"QT_USO": "-1"}), "establishment 0000001"),
        (units_file({"CODUFMUN": "129999"}), "establishment 0000001"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(content, cause):
    with pytest.raises(InputError, match=f"mine.dbc cannot be used: .*{cause}"):
        read_equipment(content, "mine.dbc")


def test_a_damaged_file_is_read_or_refused_and_never_crashes():
    chance, whole, refused = random.Random(1), dbf([UNIT] * 3), 0
    for _ in range(300):
        content = bytearray(whole)
        content[chance.randrange(len(whole))] = chance.randrange(256)
        try:
            read_equipment(bytes(content), "x")
        except InputError:
            refused += 1
    assert 50 < refused < 300


def test_a_python_with_no_unpacker(monkeypatch):
    monkeypatch.setattr(reader, "find_spec", lambda name: None)
    assert read_equipment(dbf([UNIT]), "x").in_use == 12
    with pytest.raises(InputError, match="needs Python"):
        read_equipment(units_file(), "x")


def test_months_in_words():
    words = months_in_words(*(f"2024-{month:02}" for month in (1, 2, 3, 5, 6)))
    assert (words.en, words.pt) == ("January to March, May and June 2024", "janeiro a março, maio e junho de 2024")
