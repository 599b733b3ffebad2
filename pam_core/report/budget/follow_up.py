"""What the added exams should lead to, at the rates of SUS's own screening."""

from typing import NamedTuple

from pam_core.report import words
from pam_core.report.budget.outcome import roughly
from pam_core.report.document import Figure, Section
from pam_core.text import Text


class Rate(NamedTuple):
    label: Text
    per_exam: float


RATES = {
    "results_to_follow_up": Rate(Text("Results to follow up", "Resultados a investigar"), 0.09),
    "biopsies": Rate(Text("Biopsies to provide", "Biópsias a oferecer"), 0.016),
    "cancers_found": Rate(Text("Cancers found", "Cânceres detectados"), 0.0054),
}
_TITLE = Text("What the exams should lead to (estimates)", "O que esperar dos exames (estimativas)")
_BASIS = Text(
    "Each year; this budget does not pay for that care. The rates are those of SUS screening at ages 50–69: 9.0%, "
    "1.6% and 5.4 in 1,000 (Epidemiologia e Serviços de Saúde 2023;32(2):e2022567). Younger women yield fewer.",
    "A cada ano; este orçamento não paga esse cuidado. As taxas são as do rastreamento do SUS dos 50 aos 69 anos: "
    "9,0%, 1,6% e 5,4 por 1.000 (Epidemiologia e Serviços de Saúde 2023;32(2):e2022567). Entre as mais jovens, são "
    "menores.",
)


def expected(exams: int) -> dict[str, int]:
    """The estimates, by the keys of RATES."""
    return {key: roughly(rate.per_exam * exams) for key, rate in RATES.items()}


def follow_up(exams: int) -> Section | None:
    if exams <= 0:
        return None
    few = Text("under 1", "menos de 1")
    figures = [
        Figure(RATES[key].label, words.neutral("≈ {n}", n=n) if n else few) for key, n in expected(exams).items()
    ]
    return Section(_TITLE, [_BASIS], figures=figures, style="beside")
