import pytest

from pam_core.sources.files import guess_fields
from tests.sources.files.helpers import MARIANA, OURO_PRETO, fault, numbers, table_of


def test_tabnets_preformatted_page():
    table = table_of(fault("tabnet-preformatted.html"))
    assert (len(table.rows), table.total("Equipamentos em Uso"), table.notes) == (3, 14, ())
    assert table.about.period == "Dez/2024"


TEXT = """Município          40 a 49 anos 50 a 69 anos      Total

TOTAL                     9.905       15.003     24.908
314610 OURO PRETO         5.905        9.003     14.908
314000 MARIANA            4.000        6.000     10.000
"""
HEADINGS = "População residente{0}Sexo: Feminino{0}Período: 2024{0}"


@pytest.mark.parametrize(
    "content",
    [HEADINGS.format("\n") + TEXT, f"<html>{HEADINGS.format('<br>')}<pre class=x>\n<b>{TEXT}</b></pre>"],
)
def test_columns_lined_up_with_spaces(content):
    table = table_of(content)
    assert numbers(table) == {OURO_PRETO: [5905, 9003, 14908], MARIANA: [4000, 6000, 10000]}
    assert guess_fields(table) == {"40 a 49 anos": "women_40_49", "50 a 69 anos": "women_50_69"}


def test_padding_beside_a_separator_is_only_padding():
    assert numbers(table_of("Município,   a\nMariana,     1\nOuro Preto,  2\n")) == {MARIANA: [1], OURO_PRETO: [2]}
