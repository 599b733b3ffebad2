import pytest

from pam_core.sources.files import Answers
from tests.sources.files.helpers import MARIANA, OURO_PRETO, fault, numbers, question, refusal, table_of, workbook

THOUSANDS = {"fractions": "thousands"}


def test_thousands_that_became_decimals():
    content = fault("thousands-became-decimals.xlsx")
    assert "46,113" in question(table_of, content).label("thousands").en
    assert numbers(table_of(content, answers=Answers(THOUSANDS))) == {
        "1100023": [7912, 9805],
        "1100031": [412, 655],
        "1100205": [38644, 46113],
    }


@pytest.mark.parametrize(
    "content",
    [
        workbook([["Município", "População"], ["Ouro Preto", 74.82], ["Mariana", 61.387]]),
        workbook([["Município", "Demanda"], ["Ouro Preto", 74.82], ["Mariana", 61.387]]),
        workbook([["População residente"], ["Município", 2022], ["Ouro Preto", 74.82], ["Mariana", 61.387]]),
        "Município,Mulheres 50 a 69\nOuro Preto,74.82\nMariana,61.387\n",
    ],
)
def test_in_any_count(content):
    assert question(table_of, content).likely == "thousands"
    assert numbers(table_of(content, answers=Answers(THOUSANDS))) == {OURO_PRETO: [74820], MARIANA: [61387]}


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Demanda", [5200.123, 87.25]),
        ("Mulheres (%)", [51.25, 50.125]),
        ("Área", [3.565, 8.1]),
        ("População", [9.5, 1]),
    ],
)
def test_real_fractions_are_left_alone(title, values):
    rows = [["Município", title], ["Ouro Preto", values[0]], ["Mariana", values[1]]]
    assert numbers(table_of(workbook(rows))) == {OURO_PRETO: values[:1], MARIANA: values[1:]}


def test_ibges_footnotes():
    assert numbers(table_of(fault("ibge-footnotes.xlsx")))["1100205"] == [548_952]


@pytest.mark.parametrize("cell", ["548.952(1)", "548.952 (12)", "(1) 548.952", "548.952*", "548.952⁽¹⁾", "548952¹"])
def test_a_footnote_in_any_form(cell):
    assert numbers(table_of(f"Município;População\nMariana;61387\nOuro Preto;{cell}\n"))[OURO_PRETO] == [548_952]


@pytest.mark.parametrize(("cell", "total", "expected"), [("11,900", "12,500", 11_900), ("1,000", "1600", 1000)])
def test_tabnets_decimal_comma_does_not_make_thousands_a_fraction(cell, total, expected):
    content = f"Período:2025\nMunicípio;Qtd.aprovada\nOuro Preto;{cell}\nMariana;600\n"
    assert "--decimal" in refusal(table_of, content)
    assert numbers(table_of(f"{content}Total;{total}\n")) == {OURO_PRETO: [expected], MARIANA: [600]}


@pytest.mark.parametrize(("title", "other", "expected"), [("Taxa", "2,125", 2.125), ("Área", "1245,865", 1245.865)])
def test_tabnets_three_decimals_stay_in_a_rate_or_beside_other_decimals(title, other, expected):
    content = f"Período:2025\nMunicípio;{title}\nOuro Preto;11,900\nMariana;{other}\n"
    assert numbers(table_of(content)) == {OURO_PRETO: [11.9], MARIANA: [expected]}
