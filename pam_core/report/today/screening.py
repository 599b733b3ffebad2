"""Says where the figures of who is screened today come from, and how far to trust them."""

from pam_core.model import Instance, Scenario
from pam_core.text import Text, joined, text

TYPICAL_ERROR = 12
"""The estimate's mean error in a city's coverage, in points; docs/results/screening.md measures it."""

_HOW = Text(
    "For real figures, download SIA's exams from DATASUS, or upload a TabNet or SISCAN table by residence.",
    "Para ter dados reais, baixe os exames do SIA no DATASUS ou envie uma tabela do TabNet ou do SISCAN por "
    "residência.",
)
_ROUGH = text(
    "a rough estimate from the exams billed to SUS: a city's coverage is typically off by about {points} points, "
    "barely better than the state's average",
    "uma estimativa grosseira, feita com os exames faturados no SUS: a cobertura de uma cidade costuma errar em "
    "cerca de {points} pontos, pouco melhor que usar a média do estado",
    points=TYPICAL_ERROR,
)
_UNKNOWN = Text("unknown, and counted as zero", "desconhecido e conta como zero")
_GIVEN = Text("Screened today: the user's own figures.", "Rastreadas hoje: valores informados pelo usuário.")


def origin(instance: Instance, scenario: Scenario) -> Text:
    """One or two sentences for any report that rests on `screened_today`."""
    cities = instance.cities
    lacking = [city for city in cities if city.resident_exams is None]
    real = [source.description for source in instance.sources if source.topic == "screening"] or [_GIVEN]
    if not lacking:
        return joined(real)
    has_estimate = any(city.done is not None or city.estimated_exams is not None for city in cities)
    basis = _ROUGH if has_estimate else _UNKNOWN
    if len(lacking) == len(cities):
        whole = text("Who is screened today is {basis}.", "O rastreamento de hoje é {basis}.", basis=basis)
        return joined([whole, _HOW])
    rest = text(
        "In {count} of the {total} cities it is {basis}.",
        "Em {count} das {total} cidades, o valor é {basis}.",
        count=len(lacking),
        total=len(cities),
        basis=basis,
    )
    return joined([*real, rest])
