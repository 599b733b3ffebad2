"""Between a Solution's arrays and a Plan's names and figures."""

import math

import numpy as np

from pam_core.model import Assignment, Instance, Plan, Scenario, Status
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import objective


def plan_from(instance: Instance, scenario: Scenario, problem: Problem, solution: Solution) -> Plan:
    """A feasible plan with no bound, not yet checked."""
    pairs = problem.pairs_of(solution)
    order = np.argsort(pairs)
    pairs, exams, share = pairs[order], solution.exams[order], problem.shares_of(solution)[order]
    home, site, distance = problem.home[pairs], problem.site[pairs], problem.distance[pairs]
    unpenalised = distance * problem.demand[home] if scenario.formulation.counts_women else distance
    estimated = np.zeros(len(pairs), bool) if instance.estimated is None else instance.estimated[home, site]
    ids = [city.id for city in instance.cities]
    trips = zip(home.tolist(), site.tolist(), exams.tolist(), distance.tolist(), estimated.tolist(), strict=True)
    return Plan(
        scenario=scenario,
        status=Status.FEASIBLE,
        objective=objective(problem, solution),
        penalty=math.fsum(share * (problem.cost[pairs] - unpenalised)),
        total_distance=math.fsum(share * distance),
        total_travel=math.fsum(exams * distance),
        max_distance=float(distance.max(initial=0.0)),
        total_excess=math.fsum(share * np.maximum(distance - scenario.radius, 0)),
        units={ids[host]: int(solution.units[host]) for host in np.flatnonzero(solution.units)},
        assignments=tuple(Assignment(ids[city], ids[host], *figures) for city, host, *figures in trips),
    )


def solution_from(instance: Instance, plan: Plan) -> Solution:
    """What the plan says about this instance's cities; it may break the rules of another scenario."""
    position = instance.position
    known = [trip for trip in plan.assignments if trip.city in position and trip.site in position]
    rows = np.array([(position[trip.city], position[trip.site], trip.exams) for trip in known], dtype=np.int64)
    units = np.array([plan.units.get(city.id, 0) for city in instance.cities], dtype=np.int64)
    return Solution(units, *rows.reshape(-1, 3).T.copy())
