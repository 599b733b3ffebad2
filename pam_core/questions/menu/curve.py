"""A plan for each number of units."""

from dataclasses import dataclass, replace

from pam_core.model import Formulation, Instance, Scenario, Settings
from pam_core.model.kinds import Number, Switch
from pam_core.model.scenario import MAX_UNITS
from pam_core.model.settings import setting
from pam_core.questions.question import Question
from pam_core.text import Text


@dataclass(frozen=True, kw_only=True)
class CurveChoices(Settings):
    from_today: bool = setting(
        False, Switch(), Text("Start from the installed units", "Partir dos mamógrafos instalados"), group="main"
    )
    moves: int = setting(
        0,
        Number(0, MAX_UNITS, whole=True),
        Text("Units that may be moved", "Quantos podem ser remanejados"),
        group="main",
        when=lambda choices: choices.from_today,
    )


class UnitsCurve(Question[CurveChoices]):
    key = "curve"
    title = Text("How many units are worth having?", "Quantos mamógrafos vale a pena ter?")
    rank = 60
    choices = CurveChoices
    gives_plan = False

    def starts_from_today(self, choices: CurveChoices) -> bool:
        return choices.from_today

    def scenario(self, instance: Instance, rules: Scenario, choices: CurveChoices) -> Scenario:
        return replace(rules, formulation=Formulation.FEWEST_UNITS, max_moves=choices.moves * choices.from_today)

    def choices_in(self, instance: Instance, scenario: Scenario, choices: CurveChoices) -> CurveChoices:
        return CurveChoices(from_today=scenario.keep_existing, moves=scenario.max_moves)


QUESTION = UnitsCurve()
