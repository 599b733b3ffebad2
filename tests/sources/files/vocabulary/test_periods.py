import pytest

from pam_core.sources.files.vocabulary.periods import periods_in


@pytest.mark.parametrize(
    ("choice", "count"),
    [
        ("Dez/2024", 1),
        ("2024", 1),
        ("Jan-Dez/2024", 12),
        ("Nov/2023-Fev/2024", 4),
        ("Jan-Mar/2024, Jun/2024", 4),
        ("Dez/2017, Dez/2018, Set/2021", 3),
        ("2020-2024", 5),
        ("2019, 2022-2023", 3),
        ("janeiro a junho de 2024", 6),
        ("2024-12", 1),
        ("Mamografias no 1º quadrimestre de 2026", 4),
        ("Mamografias - jan a abr/2026 - Rio de Janeiro", 4),
        ("01/01/2025 a 30/06/2025", 6),
        ("de 1º de janeiro a 30 de abril", 4),
        ("Demanda mensal", 1),
        ("Exames do mês de março", 1),
        ("0204030188", 0),
        ("whenever", 0),
    ],
)
def test_how_many_periods_a_heading_names(choice, count):
    assert len(periods_in(choice)) == count


@pytest.mark.parametrize(
    "title", ["2024/Mar", "Mar/2024", "mar/24", "202403", "03/2024", "2024-03-01", "Mar\ufffdo de 2024"]
)
def test_a_month_in_any_spelling(title):
    assert periods_in(title) == [(2024, 3)]
