"""The base class of the questions, and the scenario of today's network, which most of them compare with."""

import threading
from dataclasses import replace
from typing import Any, Generic, TypeVar

from pam_core.model import Answer, Formulation, Instance, Plan, Scenario, Settings
from pam_core.model.worth import Worth
from pam_core.solving.api import solve
from pam_core.text import Text

ChoicesT = TypeVar("ChoicesT", bound=Settings)
# A comparison beside the real question must not hold it up.
_TODAY_SECONDS = 10


class Question(Generic[ChoicesT]):
    """A question of the menu. The page, the commands, the address and the study know questions only through this."""

    key: str
    """Its name in addresses and studies."""
    title: Text
    rank: int
    """Its place in the menu."""
    choices: type[ChoicesT]
    """Its own settings. The page draws the group "main" beside the question, and "sidebar" in the sidebar."""
    goals: tuple[Formulation, ...] = ()
    """The formulations that ask it on a blank map."""
    from_today = False
    """Whether it starts from the installed units."""
    answer_type: type[Answer] = Plan
    gives_plan = True
    """Whether a single Plan answers it."""
    places_units = True
    """Whether the rules on hosts apply."""
    needs_installed = True
    """Whether it has no answer when it starts from today's network and no unit is installed."""
    fixed_rules: tuple[str, ...] = ()
    """The fields of Scenario that it sets itself, which the page therefore does not offer.

    A choice with the same name stands in for such a rule, and has its control.
    """

    def opening(self) -> ChoicesT:
        """Returns the choices that the page starts with. Commands and addresses start from the class's defaults."""
        declared = self.choices.declared()
        # A setting that both models read stays empty, so that one switch gives the theoretical limit.
        values = {name: each.suggested for name, each in declared.items() if each.suggested is not None and each.when}
        return self.choices(**values | ({"recommended": True} if issubclass(self.choices, Worth) else {}))

    def counts_every_unit(self, choices: ChoicesT) -> bool:
        """Whether it can use private and idle units, so that the page starts by counting them."""
        return False

    def starts_from_today(self, choices: ChoicesT) -> bool:
        return self.from_today

    def offers(self, name: str, choices: ChoicesT) -> bool:
        """Whether the page shows a control for this choice, or for this rule while it is off."""
        return True

    def fitted(self, instance: Instance, rules: Scenario, choices: ChoicesT) -> ChoicesT:
        """Returns the choices with a sensible value for each that the user has not set."""
        return choices

    def scenario(self, instance: Instance, rules: Scenario, choices: ChoicesT) -> Scenario:
        """Returns the scenario to solve. `rules` holds the settings that all questions share."""
        return rules

    def choices_in(self, instance: Instance, scenario: Scenario, choices: ChoicesT) -> ChoicesT:
        """Reads the choices back from a scenario. Those that it does not hold stay as in `choices`."""
        return choices

    def is_asked_by(self, scenario: Scenario) -> bool:
        """Whether a plan with this scenario answers it. That must be true of exactly one question."""
        return not scenario.keep_existing and scenario.formulation in self.goals

    def choices_of(self, instance: Instance, answer: Any) -> ChoicesT:
        """Returns the choices that it was solved for. Any answer but a Plan holds them, under their `key`."""
        if isinstance(answer, Plan):
            return self.choices_in(instance, answer.scenario, self.choices())
        return getattr(answer, self.choices.key)

    def run(self, instance: Instance, scenario: Scenario, choices: ChoicesT, **options: Any) -> Any:
        """The best checked answer within the time limit. The options include `on_plan`, `stop` and `start`."""
        return solve(instance, scenario, **options)


def is_today(scenario: Scenario) -> bool:
    covers = scenario.formulation == Formulation.MAX_COVERAGE
    return scenario.keep_existing and covers and scenario.units is None and not scenario.max_moves


def compares_with_today(instance: Instance, scenario: Scenario) -> bool:
    return instance.installed_units > 0 and not is_today(scenario)


def today_scenario(scenario: Scenario) -> Scenario:
    """The installed units, fixed, under the scenario's capacity and travel rules.

    Rules on where units may go are dropped: today's are where they are. Against a plan made on a blank map, today's
    demand may always be split; otherwise a big city one unit short would count as wholly unserved and flatter the plan.
    """
    return replace(
        scenario.reset(lambda rule: rule.group == "hosts"),
        formulation=Formulation.MAX_COVERAGE,
        keep_existing=True,
        units=None,
        max_moves=0,
        split_demand=scenario.split_demand or not scenario.keep_existing,
        time_limit=min(scenario.time_limit, _TODAY_SECONDS),
    )


def installed_scenario(scenario: Scenario) -> Scenario:
    """Returns the scenario of today's network when it is not compared with a plan. Demand may always be split."""
    return replace(today_scenario(scenario), split_demand=True)


def today(instance: Instance, scenario: Scenario | None = None, *, stop: threading.Event | None = None) -> Plan:
    """The most exams that the installed units can do where they stand, and then the least travel.

    Parameters
    ----------
    instance
        The cities, with the units installed in each.
    scenario
        The capacity, the rules on travel and the time limit. Its goal, its number of units and its rules on hosts are
        ignored, and a city's exams may always be divided among hosts.
    stop
        Set it from another thread to get the best plan so far.
    """
    scenario = scenario or Scenario()
    return solve(instance, replace(installed_scenario(scenario), time_limit=scenario.time_limit), stop=stop)
