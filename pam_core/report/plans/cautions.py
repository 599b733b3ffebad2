"""Warnings about the cities where a plan or a budget puts new units."""

from pam_core.report import words
from pam_core.report.outcome import Outcome
from pam_core.report.today.anomalies import uncounted_where_bought
from pam_core.text import Text, listing, text

_VILLAGE = 10_000


def purchase_cautions(outcome: Outcome) -> list[Text]:
    return list(filter(None, [_villages(outcome), uncounted_where_bought(outcome)]))


def _villages(outcome: Outcome) -> Text | None:
    """Warns of new units in small towns, which neighbours' exams may fill but which may be hard to staff."""
    small = sorted(
        (city.population, city.name)
        for city in outcome.instance.cities
        if city.population and city.population < _VILLAGE and outcome.plan.units.get(city.id, 0) > city.units
    )
    if not small:
        return None
    return text(
        "Units go to towns of under {size} people: {names}. Check that they can staff one, or set a minimum population "
        "for a new host under Rules.",
        "Há mamógrafo para cidades com menos de {size} habitantes: {names}. Confira se elas conseguem manter a equipe, "
        "ou defina em Regras a população mínima de uma nova sede.",
        size=_VILLAGE,
        names=listing((words.noted(name, people) for people, name in small), most=3),
    )
