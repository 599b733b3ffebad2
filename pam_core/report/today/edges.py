"""Units just outside a selection, in the next region or state, that its unserved cities could reach."""

from pam_core.report import words
from pam_core.report.plans.outcome import Outcome
from pam_core.sources.public.bundled import STATE_BY_CODE
from pam_core.studies.inputs import Inputs
from pam_core.studies.outside import Crossing, find_crossings
from pam_core.text import Text, listing, text


def crossings(outcome: Outcome, inputs: Inputs) -> list[Crossing]:
    return find_crossings(outcome.instance, outcome.plan, inputs)


def hosts_of(found: list[Crossing]) -> list[str]:
    return sorted({crossing.host.id for crossing in found})


def crossing_words(found: list[Crossing], outcome: Outcome, most: int = 8) -> Text:
    scenario = outcome.plan.scenario
    trips = [
        text(
            "{city} → {host} ({state}, {length}{mark})",
            "{city} → {host} ({state}, {length}{mark})",
            city=crossing.city.name,
            host=crossing.host.name,
            state=STATE_BY_CODE[crossing.host.id[:2]],
            length=words.length(crossing.length, scenario.measure),
            mark=Text(" est.", " estim.") if crossing.estimated else "",
        )
        for crossing in found
    ]
    return text(
        "{count} with exams undone, but with a unit within {radius} just outside the selection: {trips}.",
        "{count} com exames por fazer, mas com mamógrafo a até {radius} logo fora da seleção: {trips}.",
        count=words.cities(len(found)),
        radius=words.radius(scenario),
        trips=listing(trips, most),
    )
