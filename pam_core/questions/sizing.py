"""A sensible number of units to start from, without solving anything."""

import math
from dataclasses import replace

from pam_core.model import Formulation, Instance, Scenario
from pam_core.model.scenario import MAX_UNITS
from pam_core.solving.problem.arrays import build_problem
from pam_core.solving.search.greedy_drop import greedy_drop

# The slack of the paper's comfortable cases: 55 units where 44 can do the exams.
_SLACK = 1.25


def units_by_capacity(instance: Instance, scenario: Scenario) -> int:
    """Returns the number of units that could do all the exams if distance did not matter."""
    need = sum(
        scenario.demand_of(city) / max(1, scenario.capacity_at(city) or scenario.capacity) for city in instance.cities
    )
    return min(max(1, math.ceil(need - 1e-9)), MAX_UNITS)


def comfortable_units(instance: Instance, scenario: Scenario) -> int:
    """Returns that number with some slack, or more if a greedy plan needs more to put everyone within the radius."""
    sketch = greedy_drop(build_problem(instance, replace(scenario, formulation=Formulation.FEWEST_UNITS)))
    in_reach = 0 if sketch is None else int(sketch.units.sum())
    return min(max(round(_SLACK * units_by_capacity(instance, scenario)), in_reach), MAX_UNITS)
