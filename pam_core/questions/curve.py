"""How many units are worth having: the best coverage at each number of units, for both official capacities."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pam_core.model import Formulation, Instance, Plan, Scenario
from pam_core.model.scenario import CAPACITY_2012, CAPACITY_2015, MAX_UNITS
from pam_core.questions.sizing import units_by_capacity
from pam_core.solving.api import preload_solver, solve

if TYPE_CHECKING:
    import pandas as pd

POINTS = 15
# Enough for a good plan at every point of a macro-region while the manager watches; larger areas get more.
_SECONDS_PER_150_CITIES = 25
# The fewest-units answers shape the whole curve, so each gets the time of this many points.
_FEWEST_WEIGHT = 3
_COLUMNS = ("capacity", "units", "exams", "mean_trip", "longest_trip", "status")


@dataclass(frozen=True, repr=False)
class Curve:
    """The plans that `units_curve` found. Give any of them to `Report` for its map and tables."""

    fewest: tuple[Plan, ...] = ()
    """The fewest-units answer for each capacity, with or without a plan."""
    points: tuple[Plan, ...] = ()
    """Max-coverage answers; each plan's scenario holds its units and capacity."""
    expected: int = 0
    """How many points the finished curve has."""

    def to_frame(self) -> "pd.DataFrame":
        """A row for each point that has a plan, indexed by its place in `points`."""
        import pandas as pd  # Slow to import.

        rows = {}
        for index, plan in enumerate(self.points):
            if plan.found:
                exams = sum(trip.exams for trip in plan.assignments)
                trips = (plan.total_travel or 0) / exams if exams else None, plan.max_distance
                rows[index] = plan.scenario.capacity, sum(plan.units.values()), exams, *trips, plan.status.value
        return pd.DataFrame.from_dict(rows, "index", columns=list(_COLUMNS))

    def __repr__(self) -> str:
        return f"<Curve points: {len(self.points)} of {self.expected}>"


def units_curve(
    instance: Instance,
    scenario: Scenario,
    *,
    points: int = POINTS,
    on_curve: Callable[[Curve], None] | None = None,
    stop: threading.Event | None = None,
) -> Curve:
    """Finds the fewest units that serve everyone, and the best coverage at each of several numbers of units.

    Parameters
    ----------
    instance
        The cities and the trips between them.
    scenario
        The rules. Its formulation and its units are ignored, and its time limit covers the whole curve.
    points
        About how many numbers of units to try.
    on_curve
        Called with the curve so far, before each point.
    stop
        Set it from another thread to get the points so far.
    """
    stop, on_curve = stop or threading.Event(), on_curve or (lambda _: None)
    preload_solver()
    capacities = sorted({CAPACITY_2015, CAPACITY_2012, scenario.capacity})
    seconds = min(scenario.time_limit, _SECONDS_PER_150_CITIES * max(1, len(instance.cities) / 150))
    deadline = time.monotonic() + seconds

    def ask(capacity: int, units: int | None, share_of_time: float, start: Plan | None = None) -> Plan:
        formulation = Formulation.FEWEST_UNITS if units is None else Formulation.MAX_COVERAGE
        limit = max(0.2, (deadline - time.monotonic()) * share_of_time)
        asked = replace(scenario, formulation=formulation, capacity=capacity, units=units, time_limit=limit)
        plan = solve(instance, asked, stop=stop, start=start)
        plan.raise_for_failure()
        return plan

    share = _FEWEST_WEIGHT / ((points + _FEWEST_WEIGHT) * len(capacities))
    fewest = tuple(ask(capacity, None, share) for capacity in capacities)
    grid = _grid(instance, scenario, fewest, points)
    curve = Curve(fewest, (), len(grid) * len(capacities))
    for units in grid:
        for capacity in capacities:
            if stop.is_set():
                return curve
            on_curve(curve)
            share = 1 / (curve.expected - len(curve.points))
            curve = replace(curve, points=(*curve.points, ask(capacity, units, share, _start(curve, capacity, units))))
    return curve


def _start(curve: Curve, capacity: int, units: int) -> Plan | None:
    """Returns the best earlier plan as a warm start, so that no point falls below one with fewer units."""
    fitting = [
        plan
        for plan in (*curve.fewest, *curve.points)
        if plan.found and plan.scenario.capacity <= capacity and sum(plan.units.values()) <= units
    ]
    return max(
        fitting,
        key=lambda plan: (sum(trip.exams for trip in plan.assignments), -(plan.total_travel or 0)),
        default=None,
    )


def _grid(instance: Instance, scenario: Scenario, fewest: tuple[Plan, ...], points: int) -> list[int]:
    """Returns evenly spaced numbers of units, adjusted to include each fewest-units answer."""
    marks = {sum(plan.units.values()) for plan in fewest if plan.found}
    enough = max(marks) if marks else units_by_capacity(instance, replace(scenario, capacity=CAPACITY_2015))
    if scenario.keep_existing:
        low = instance.installed_units
    else:
        demanded = {key: least for key, least, _ in scenario.unit_limits if least}
        low = max(1, sum((dict.fromkeys(scenario.pinned, 1) | demanded).values()), min(marks, default=enough) // 3)
    high = min(max(math.ceil(1.3 * enough), low + points - 1), MAX_UNITS)
    if scenario.max_units_per_city is not None:
        high = max(low, min(high, scenario.max_units_per_city * len(instance.cities)))
    grid = {int(units) for units in np.linspace(low, high, points).round()}
    for mark in sorted(marks - grid):
        if movable := grid - marks - {low}:
            grid.remove(min(movable, key=lambda units: abs(units - mark)))
        grid.add(mark)
    return sorted(grid)
