"""The questions a manager asks, and how each is put as a scenario."""

from dataclasses import replace
from enum import StrEnum

from pam_core.model.instance import Instance
from pam_core.model.scenario import Formulation, Scenario

# A comparison beside the real question must not hold it up.
_TODAY_SECONDS = 10


class Question(StrEnum):
    PLACE = "place"
    TODAY = "today"
    EXPAND = "expand"
    COVERAGE = "coverage"
    MINIMAX = "minimax"
    CURVE = "curve"


def question_of(scenario: Scenario) -> Question:
    covers = scenario.formulation == Formulation.MAX_COVERAGE
    if scenario.keep_existing:
        unchanged = covers and scenario.units is None and not scenario.max_moves
        return Question.TODAY if unchanged else Question.EXPAND
    if covers:
        return Question.COVERAGE
    return Question.MINIMAX if scenario.formulation == Formulation.MINIMAX else Question.PLACE


def compares_with_today(instance: Instance, scenario: Scenario) -> bool:
    return instance.installed_units > 0 and question_of(scenario) != Question.TODAY


def today_scenario(scenario: Scenario) -> Scenario:
    """The installed units, fixed, under the scenario's capacity and travel rules.

    Rules on where units may go are dropped: today's are where they are. Against a plan made on a blank map, today's
    demand may always be split; otherwise a big city one unit short would count as wholly unserved and flatter the plan.
    """
    return replace(
        scenario,
        formulation=Formulation.MAX_COVERAGE,
        keep_existing=True,
        units=None,
        max_moves=0,
        split_demand=scenario.split_demand or not scenario.keep_existing,
        max_units_per_city=None,
        allowed_hosts=None,
        min_host_population=0,
        pinned=frozenset(),
        barred=frozenset(),
        time_limit=min(scenario.time_limit, _TODAY_SECONDS),
    )
