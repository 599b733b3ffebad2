"""The capacitated p-center problem: the shortest possible longest trip."""

from dataclasses import replace

from pam_core.model import Formulation, Instance, Scenario
from pam_core.questions.menu.place import Place, PlaceChoices
from pam_core.text import Text


class Minimax(Place):
    key = "minimax"
    title = Text("How short can the longest trip be?", "Quão curta pode ser a viagem mais longa?")
    rank = 50
    goals = (Formulation.MINIMAX,)

    def offers(self, name: str, choices: PlaceChoices) -> bool:
        return name != "goal"

    def scenario(self, instance: Instance, rules: Scenario, choices: PlaceChoices) -> Scenario:
        return replace(rules, formulation=Formulation.MINIMAX, units=choices.units)

    def choices_in(self, instance: Instance, scenario: Scenario, choices: PlaceChoices) -> PlaceChoices:
        return choices if scenario.units is None else replace(choices, units=scenario.units)


QUESTION = Minimax()
