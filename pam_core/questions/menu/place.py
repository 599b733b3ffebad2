"""Units on a blank map: the paper's capacitated p-median models, or location set covering for the fewest units."""

from dataclasses import dataclass, replace

from pam_core.model import Formulation, Instance, Scenario, Settings
from pam_core.model.scenario import GOALS, UNITS, UNITS_LABEL, FormulationChoice
from pam_core.model.settings import setting
from pam_core.questions.question import Question
from pam_core.questions.sizing import comfortable_units
from pam_core.text import Text

PLACING_GOALS: tuple[Formulation, ...] = (
    Formulation.TRAVEL,
    Formulation.TRAVEL_SOFT,
    Formulation.DISTANCE,
    Formulation.DISTANCE_SOFT,
    Formulation.FEWEST_UNITS,
)


@dataclass(frozen=True, kw_only=True)
class PlaceChoices(Settings):
    units: int | None = setting(None, UNITS, UNITS_LABEL, group="main", per_area=True)
    goal: Formulation = setting(
        Formulation.TRAVEL,
        FormulationChoice({goal: GOALS[goal] for goal in PLACING_GOALS}),
        Text("Goal", "Objetivo"),
        group="sidebar",
    )


class Place(Question[PlaceChoices]):
    key = "place"
    title = Text("Where should the units stand?", "Onde devem ficar os mamógrafos?")
    rank = 10
    choices = PlaceChoices
    goals = PLACING_GOALS

    def offers(self, name: str, choices: PlaceChoices) -> bool:
        return name != "units" or choices.goal != Formulation.FEWEST_UNITS

    def fitted(self, instance: Instance, rules: Scenario, choices: PlaceChoices) -> PlaceChoices:
        return replace(choices, units=comfortable_units(instance, rules)) if choices.units is None else choices

    def scenario(self, instance: Instance, rules: Scenario, choices: PlaceChoices) -> Scenario:
        units = None if choices.goal == Formulation.FEWEST_UNITS else choices.units
        return replace(rules, formulation=choices.goal, units=units)

    def choices_in(self, instance: Instance, scenario: Scenario, choices: PlaceChoices) -> PlaceChoices:
        units = choices.units if scenario.units is None else scenario.units
        return PlaceChoices(units=units, goal=scenario.formulation)


QUESTION = Place()
