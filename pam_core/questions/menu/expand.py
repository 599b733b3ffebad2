"""The installed units, with some bought or moved."""

from dataclasses import dataclass, replace

from pam_core.model import Budget, Formulation, Instance, Scenario, Settings
from pam_core.model.kinds import Number
from pam_core.model.scenario import GOALS, MAX_UNITS, FormulationChoice
from pam_core.model.settings import setting
from pam_core.questions.menu.place import PLACING_GOALS
from pam_core.questions.question import Question, is_today
from pam_core.text import Text

_COUNT = Number(0, MAX_UNITS, whole=True)
_POPULATION = Scenario.declared()["min_host_population"]
_POPULATION_STEP = 5_000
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
    min_host_population: int | None = setting(None, _POPULATION.kind, _POPULATION.label, group="main")
    """None follows the cities, by `usual_host_population`."""
    goal: Formulation = setting(
        Formulation.MAX_COVERAGE, FormulationChoice(_GOALS), Text("Goal", "Objetivo"), group="sidebar"
    )


def usual_host_population(instance: Instance, rules: Scenario) -> int:
    """Returns a recommended budget's minimum, lowered until a town reaches it; 0 where a population is unknown."""
    if any(city.population is None for city in instance.cities):
        return 0
    free = replace(rules, min_host_population=0)
    largest = max((city.population or 0 for city in instance.cities if free.may_receive(city)), default=0)
    return min(Budget.host_population, largest - largest % _POPULATION_STEP)


class Expand(Question[ExpandChoices]):
    key = "expand"
    title = Text("What should we buy or move?", "O que comprar ou remanejar?")
    rank = 30
    choices = ExpandChoices
    from_today = True
    fixed_rules = ("min_host_population",)

    def scenario(self, instance: Instance, rules: Scenario, choices: ExpandChoices) -> Scenario:
        units = None if choices.goal == Formulation.FEWEST_UNITS else instance.installed_units + choices.buy
        if (least := choices.min_host_population) is None:
            least = usual_host_population(instance, rules)
        return replace(rules, formulation=choices.goal, units=units, max_moves=choices.moves, min_host_population=least)

    def choices_in(self, instance: Instance, scenario: Scenario, choices: ExpandChoices) -> ExpandChoices:
        buy = max(0, (scenario.units or 0) - instance.installed_units)
        least = scenario.min_host_population
        own = None if least and least == usual_host_population(instance, scenario) else least
        return ExpandChoices(buy=buy, moves=scenario.max_moves, min_host_population=own, goal=scenario.formulation)

    def is_asked_by(self, scenario: Scenario) -> bool:
        return scenario.keep_existing and not is_today(scenario)


QUESTION = Expand()
