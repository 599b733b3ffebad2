"""The installed units, with some bought or moved."""

from dataclasses import dataclass, replace

from pam_core.model import Formulation, Instance, Scenario, Settings
from pam_core.model.kinds import Number
from pam_core.model.scenario import GOALS, MAX_UNITS, FormulationChoice
from pam_core.model.settings import setting
from pam_core.questions.menu.place import PLACING_GOALS
from pam_core.questions.question import Question, is_today
from pam_core.text import Text

_COUNT = Number(0, MAX_UNITS, whole=True)
_GOALS = {goal: GOALS[goal] for goal in (Formulation.MAX_COVERAGE, *PLACING_GOALS, Formulation.MINIMAX)}


@dataclass(frozen=True, kw_only=True)
class ExpandChoices(Settings):
    buy: int = setting(
        1,
        _COUNT,
        Text("Units to buy", "Quantos comprar"),
        group="main",
        when=lambda choices: choices.goal != Formulation.FEWEST_UNITS,
    )
    moves: int = setting(0, _COUNT, Text("Units that may be moved", "Quantos podem ser remanejados"), group="main")
    goal: Formulation = setting(
        Formulation.MAX_COVERAGE, FormulationChoice(_GOALS), Text("Goal", "Objetivo"), group="sidebar"
    )


class Expand(Question[ExpandChoices]):
    key = "expand"
    title = Text("What should we buy or move?", "O que comprar ou remanejar?")
    rank = 30
    choices = ExpandChoices
    from_today = True

    def scenario(self, instance: Instance, rules: Scenario, choices: ExpandChoices) -> Scenario:
        units = None if choices.goal == Formulation.FEWEST_UNITS else instance.installed_units + choices.buy
        return replace(rules, formulation=choices.goal, units=units, max_moves=choices.moves)

    def choices_in(self, instance: Instance, scenario: Scenario, choices: ExpandChoices) -> ExpandChoices:
        buy = max(0, (scenario.units or 0) - instance.installed_units)
        return ExpandChoices(buy=buy, moves=scenario.max_moves, goal=scenario.formulation)

    def is_asked_by(self, scenario: Scenario) -> bool:
        return scenario.keep_existing and not is_today(scenario)


QUESTION = Expand()
