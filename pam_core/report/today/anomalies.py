"""Counts of units and exams that look wrong, and should be checked before a decision rests on them."""

from dataclasses import dataclass
from enum import IntEnum

from pam_core.model import City, Instance, Scenario
from pam_core.report import words
from pam_core.report.headings import CITY, UNITS
from pam_core.report.outcome import Outcome
from pam_core.report.tables import Row, Table, make_table
from pam_core.sources.files import Edits
from pam_core.sources.network import national_count
from pam_core.sources.public.provenance import national_units
from pam_core.text import Language, Text, listing, text

BILLED = Text("Exams billed", "Faturados")
WHAT_TO_CHECK = Text("What to check", "O que conferir")


class AnomalyKind(IntEnum):
    """What is odd about a city's counts, the gravest first."""

    TOO_MANY_UNITS = 1
    OVER_CAPACITY = 2
    EXAMS_WITHOUT_UNIT = 3
    UNITS_WITHOUT_EXAMS = 4
    UNITS_LEFT_OUT = 5


@dataclass(frozen=True)
class Anomaly:
    city: City
    kind: AnomalyKind
    why: Text


def anomalies(instance: Instance, scenario: Scenario, edits: Edits | None = None) -> list[Anomaly]:
    """At most one for each city. Where `edits` give a city's units, the national count is ignored."""
    corrected = {city_id for city_id, edit in (edits or {}).items() if "units" in edit}
    left_out = {city_id: units for city_id, units in _left_out(instance).items() if city_id not in corrected}
    found = (_anomaly_of(city, scenario, left_out.get(city.id, 0)) for city in instance.cities)
    return sorted(filter(None, found), key=lambda anomaly: (anomaly.kind, -anomaly.city.demand))


def _left_out(instance: Instance) -> dict[str, int]:
    """The units that the national count lists in cities that did no SUS screening, where those are not counted."""
    if [source for source in instance.sources if source.topic == "units"] != [national_units(sus_only=True)]:
        return {}
    counts = {city.id: national_count(city.id) for city in instance.cities if not city.units}
    return {city_id: count.units for city_id, count in counts.items() if count.units and not count.screening}


def _too_many(city: City) -> bool:
    """No capital has more than one unit for 14,000 people; regional hubs reach one for 6,000, and bill accordingly."""
    if not city.population or city.units < 10:
        return False
    people = city.population / city.units
    barely_used = city.done is not None and city.done < 100 * city.units
    return people < 5_000 or (city.units >= 20 and people < 14_000 and barely_used)


def _anomaly_of(city: City, scenario: Scenario, left_out: int) -> Anomaly | None:
    capacity = city.units * (scenario.capacity if city.capacity is None else city.capacity)
    if _too_many(city):
        why = ("{units} for only {people} people", "{units} para só {people} habitantes")
        units = words.units(city.units)
        return Anomaly(city, AnomalyKind.TOO_MANY_UNITS, text(*why, units=units, people=city.population))
    if city.units and (city.done or 0) > capacity:
        why = ("More exams than its capacity of {capacity}", "Mais exames que a capacidade, de {capacity}")
        return Anomaly(city, AnomalyKind.OVER_CAPACITY, text(*why, capacity=capacity))
    if left_out:
        why = (
            "{units} in CNES with no SUS screening: not counted",
            "{units} no CNES, sem rastreamento SUS: fora da conta",
        )
        return Anomaly(city, AnomalyKind.UNITS_LEFT_OUT, text(*why, units=left_out))
    if city.done and not city.units:
        why = ("Exams with no unit: by truck, or done elsewhere?", "Exames sem mamógrafo: carreta, ou feitos fora?")
        return Anomaly(city, AnomalyKind.EXAMS_WITHOUT_UNIT, Text(*why))
    if city.units and city.done == 0:
        why = ("Units with no SUS exams: private, or unused?", "Mamógrafos sem exames SUS: privados ou parados?")
        return Anomaly(city, AnomalyKind.UNITS_WITHOUT_EXAMS, Text(*why))
    return None


def impossible_words(found: list[Anomaly]) -> Text | None:
    """Names the counts that are too high to be true. They distort the answer, so they get a sentence of their own."""
    named = [words.noted(each.city.name, each.why) for each in found if each.kind == AnomalyKind.TOO_MANY_UNITS]
    if not named:
        return None
    return text(
        "Check these counts, which look too high to be true: {names}.",
        "Confira estas contagens, que parecem altas demais para ser verdade: {names}.",
        names=listing(named, most=3),
    )


def uncounted_where_bought(outcome: Outcome) -> Text | None:
    """Warns of purchases in cities that already have a unit which SUS does not use."""
    named = [
        f"{outcome.name(city_id)} ({units})"
        for city_id, units in _left_out(outcome.instance).items()
        if outcome.cities[city_id].units
    ]
    if not named:
        return None
    return text(
        "CNES already lists units that did no SUS screening in {names}: see first whether they can be contracted.",
        "O CNES já registra mamógrafos sem rastreamento pelo SUS em {names}: veja antes se dá para contratá-los.",
        names=listing(named, most=5),
    )


def anomalies_table(found: list[Anomaly], language: Language) -> Table:
    columns = [CITY, UNITS, BILLED, WHAT_TO_CHECK]
    rows: list[Row] = [[each.city.name, each.city.units, each.city.done, each.why] for each in found]
    return make_table(language, Text("Figures to check", "Números a conferir"), columns, rows)
