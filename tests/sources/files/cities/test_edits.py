import io
import json

import numpy as np
import openpyxl
import pytest

from pam_core.model import City, Instance
from pam_core.sources.files import Answers, apply_edits, checked, edits_from, guess_fields, template
from tests.sources.files.helpers import ITABIRITO, MARIANA, OURO_PRETO, refusal, said, table_of

RATES = (0.2, 0.589, 0.0)
CITIES = (
    City(OURO_PRETO, "Ouro Preto", 609, units=3, women=(100, 1000, 10)),
    City(MARIANA, "Mariana", 50, units=2),
    City(ITABIRITO, "Itabirito", 40, units=1),
)
INSTANCE = Instance(CITIES, np.ones((3, 3)))


def test_a_column_onto_the_selection():
    table = table_of(
        "Município;2024\n314610 Ouro Preto;-\n314000 Mariana;...\n310620 Belo Horizonte;9\n319999 Nada;1\n"
    )
    edits, notes = edits_from(table, {"2024": "units"}, CITIES)
    assert json.loads(json.dumps(edits)) == {OURO_PRETO: {"units": 0}}
    assert [city.units for city in apply_edits(INSTANCE, edits, RATES).cities] == [0, 2, 1]
    for words in ("Line 5", "9. Cities outside the selection", "value (2): Mariana and Itabirito"):
        assert words in said(notes)


def test_age_bands_add_up_and_recompute_the_demand():
    table = table_of("Sexo: Feminino\nMunicípio;50 a 59 anos;60 a 69 anos;50 a 54 anos\nOuro Preto;1500;500;700\n")
    edits, _ = edits_from(table, guess_fields(table), CITIES)
    city = apply_edits(INSTANCE, edits, RATES).cities[0]
    assert (city.women, city.demand) == ((100, 2000, 10), 1198)
    assert "overlap" in refusal(edits_from, table, dict.fromkeys(table.columns, "women_50_69"), CITIES)
    assert "ages 50 to 59" in refusal(checked, table, {"50 a 59 anos": "women_50_69"}, CITIES, Answers())


def test_own_cities_are_found_by_id_or_name():
    cities = (City("007", "Alfa", 1), City("b", "Beta", 1), City("c", "Mariana", 1))
    assert edits_from(table_of("id;pode sediar\n7;não\nBETA;sim\n"), {"pode sediar": "candidate"}, cities)[0] == {
        "007": {"candidate": False},
        "b": {"candidate": True},
    }
    assert edits_from(table_of("Município;a\n314000 MARIANA;4\n"), {"a": "units"}, cities)[0] == {"c": {"units": 4}}


@pytest.mark.parametrize(
    ("fields", "row", "words"),
    [
        ({"a": "units"}, "Salvador;1", "None of its cities"),
        ({"a": "units"}, "Mariana;1,5", "Line 2 (Mariana)"),
        ({"a": "candidate"}, "Mariana;2", "from 0 to 1"),
        ({"b": "units"}, "Mariana;1", "cannot be used"),
        ({}, "Mariana;1", "at least one column"),
    ],
)
def test_unusable_choices(fields, row, words):
    assert words in refusal(edits_from, table_of(f"Município;a\n{row}\n"), fields, CITIES)


def test_edited_demand_wins_and_other_ids_are_ignored():
    edited = apply_edits(INSTANCE, {OURO_PRETO: {"women_40_49": 0, "demand": 7.0}, "elsewhere": {"units": -1}}, RATES)
    assert (edited.cities[0].demand, edited.cities[0].women, edited.cities[1:]) == (7, (0, 1000, 10), CITIES[1:])


@pytest.mark.parametrize(
    "edit",
    [{"units": -1}, {"demand": None}, {"demand": float("nan")}, {"id": "z"}, {"candidate": "no"}, {"women_40_49": 5}],
)
def test_wrong_edits_name_the_city(edit):
    assert "Mariana (3140001)" in refusal(apply_edits, INSTANCE, {MARIANA: edit}, RATES)


def test_changing_only_the_women_in_a_template_changes_the_demand():
    table = table_of(template(CITIES, "pt", "csv").replace(b";1000;", b";2000;"))
    edited = apply_edits(INSTANCE, edits_from(table, guess_fields(table), CITIES)[0], RATES)
    assert (edited.cities[0].demand, edited.cities[1:]) == (1198, CITIES[1:])


def test_templates_hold_no_formula():
    cities = [City("+1", "=1+1", 5, region="@x")]
    assert template(cities, "en", "csv").splitlines()[1].startswith(b"'+1,'=1+1,'@x,5")
    row = openpyxl.load_workbook(io.BytesIO(template(cities, "pt", "xlsx"))).active[2]
    assert [(cell.value, cell.data_type) for cell in row[:3]] == [("+1", "s"), ("=1+1", "s"), ("@x", "s")]
