"""The compact mixed-integer model of every question, in PuLP.

City j needs q_j exams; a unit at site i does c_i; only usable pairs (i, j) get a variable.

    y_i   units at i, whole, between the site's least and most
    x_ij  1 if all of j goes to i; where demand may be split, the exams f_ij = q_j x_ij stand in its place

    minimise   sum of cost_ij x_ij                                  (1a) capacitated p-median: models 1-4, tie-breaks
               sum of y_i                                           (1b) location set covering: fewest units
               -(sum of q_j x_ij)                                   (1c) maximal covering: most exams
    such that  sum over i of x_ij = 1                for each j     (2)  at most 1 for max-coverage
               sum over j of q_j x_ij <= c_i y_i     for each i     (3)
               ceil(q_j / c_i) x_ij <= y_i           for each pair  (4)  split: f_ij <= r y_i + k (c_i - r),
                                                                         where q_j = k c_i + r
               sum of y_i = p                                       (5)  fewest units: at least those installed
               sum of max(0, installed_i - y_i) <= moves            (6)
               y_i > 0 implies x_ii = 1              for each i     (7)  split: f_ii = min(q_i, c_i y_i)
               sum of q_j x_ij >= the most exams                    (8)  second stage of max-coverage

The radius, the regions and the penalty are already in the pairs and their costs. The p-center (minimax) is a search
over the radius with no objective, then (1a). Everything is minimised: CBC's warm start is unsafe when maximising.
"""

from collections.abc import Iterable
from enum import Enum, auto

import numpy as np
import pulp

from pam_core.solving.mip.program import Program
from pam_core.solving.problem.arrays import Floats, Problem, Solution

Terms = Iterable[tuple[pulp.LpVariable, float]]
_AT_MOST, _EQUAL, _AT_LEAST = pulp.LpConstraintLE, pulp.LpConstraintEQ, pulp.LpConstraintGE


class Objective(Enum):
    COST = auto()
    UNITS = auto()
    COVERAGE = auto()
    ANY = auto()
    """Any solution will do."""


class Model:
    """`variables` lists the units by site, then the trips by pair, then the helpers of (6) and (7)."""

    def __init__(self, problem: Problem, objective: Objective, least_served: int, whole_exams: bool = False) -> None:
        self.problem = problem
        self.lp = pulp.LpProblem("pam", pulp.LpMinimize)
        self.variables: list[pulp.LpVariable] = []
        self._rows: list[pulp.LpConstraint] = []
        demand = problem.demand[problem.home]
        self._full = np.maximum(demand, 1) if problem.split_demand else np.ones_like(demand)
        """A trip variable's value when the whole city goes."""
        self._exams = (demand // self._full).tolist()
        """Exams per 1 of a trip variable."""
        self._moved: list[int] = []
        self._self_served: list[int] = []

        limits = zip(problem.min_units.tolist(), problem.max_units.tolist(), strict=True)
        self.units = [self._variable(least, most, whole=True) for least, most in limits]
        # With whole units, split demand is a transport problem, whose best flows are whole anyway.
        self.trips = [self._variable(0, full, whole_exams or not problem.split_demand) for full in self._full.tolist()]

        self._serve_each_city(least_served)
        self._respect_capacity()
        self._open_used_sites()
        self._place_units()
        self._limit_moves()
        self._serve_hosts_first()
        if least_served:
            self._require(zip(self.trips, self._exams, strict=True), _AT_LEAST, least_served)
        self.program = Program(self.variables, self._objective(objective), self._rows)

    def _variable(self, least: int, most: int, whole: bool) -> pulp.LpVariable:
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        # PuLP writes columns in the order of their names.
        self.variables.append(self.lp.add_variable(f"v{len(self.variables):08}", least, most, kind))
        return self.variables[-1]

    def _require(self, terms: Terms, sense: int, value: float) -> None:
        self._rows.append(pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=value))

    def _objective(self, objective: Objective) -> pulp.LpAffineExpression:
        terms: Terms = ()
        if objective == Objective.COST:
            terms = zip(self.trips, (self.problem.cost / self._full).tolist(), strict=True)
        elif objective == Objective.UNITS:
            terms = ((units, 1) for units in self.units)
        elif objective == Objective.COVERAGE:
            terms = ((trip, -exams) for trip, exams in zip(self.trips, self._exams, strict=True))
        return pulp.LpAffineExpression(terms)

    def _serve_each_city(self, least_served: int) -> None:
        problem, first = self.problem, self.problem.first_pair.tolist()
        # Where (8) asks for every exam in reach, saying so city by city spares the engine a knapsack.
        all_in_reach = least_served >= problem.demand[problem.reachable].sum()
        for city, demand in enumerate(problem.demand.tolist()):
            trips = self.trips[first[city] : first[city + 1]]
            sense = _AT_MOST if problem.may_leave_out and not (all_in_reach and trips and demand) else _EQUAL
            self._require(((trip, 1) for trip in trips), sense, max(demand, 1) if problem.split_demand else 1)

    def _respect_capacity(self) -> None:
        rows = [[(units, -each)] for units, each in zip(self.units, self.problem.capacity.tolist(), strict=True)]
        for trip, site, exams in zip(self.trips, self.problem.site.tolist(), self._exams, strict=True):
            if exams:
                rows[site].append((trip, exams))
        for terms in rows:
            if len(terms) > 1:
                self._require(terms, _AT_MOST, 0)

    def _open_used_sites(self) -> None:
        problem = self.problem
        demands = np.maximum(problem.demand, 1)[problem.home].tolist()
        capacities = np.maximum(problem.capacity, 1)[problem.site].tolist()
        opened = (problem.min_units > 0).tolist()
        for trip, site, demand, capacity in zip(self.trips, problem.site.tolist(), demands, capacities, strict=True):
            filled, rest = divmod(demand - 1, capacity)
            if opened[site] and not filled:
                continue
            if problem.split_demand:
                self._require(((trip, 1), (self.units[site], -rest - 1)), _AT_MOST, filled * (capacity - rest - 1))
            else:
                self._require(((trip, filled + 1), (self.units[site], -1)), _AT_MOST, 0)

    def _place_units(self) -> None:
        terms, total = ((units, 1) for units in self.units), self.problem.total_units
        if total is None:
            self._require(terms, _AT_LEAST, int(self.problem.installed.sum()))
        else:
            self._require(terms, _EQUAL, total)

    def _limit_moves(self) -> None:
        problem, taken = self.problem, []
        self._moved = np.flatnonzero(problem.installed > problem.min_units).tolist()
        for site in self._moved:
            installed = int(problem.installed[site])
            taken.append(self._variable(0, installed, whole=False))
            self._require(((taken[-1], 1), (self.units[site], 1)), _AT_LEAST, installed)
        if taken:
            self._require(((units, 1) for units in taken), _AT_MOST, problem.max_moves)

    def _serve_hosts_first(self) -> None:
        problem, sites = self.problem, np.flatnonzero(self.problem.owed_at_home > 0)
        facts = problem.demand[sites], problem.capacity[sites], problem.max_units[sites]
        pairs = problem.pair_index(sites, sites)
        for site, pair, demand, capacity, most in np.column_stack((sites, pairs, *facts)).tolist():
            units = self.units[site]
            if not most or (problem.split_demand and not capacity):
                continue
            if pair < 0:
                self._require(((units, 1),), _AT_MOST, 0)
            elif not problem.split_demand:
                self._require(((units, 1), (self.trips[pair], -most)), _AT_MOST, 0)
            else:
                covered, spare = self._variable(0, 1, whole=True), max(most - demand // capacity, 0)
                self._self_served.append(site)
                self._require(((self.trips[pair], 1), (covered, -demand)), _AT_LEAST, 0)
                self._require(((self.trips[pair], 1), (units, -capacity), (covered, capacity * spare)), _AT_LEAST, 0)

    def values_of(self, solution: Solution) -> Floats:
        """A valid solution as a start for an engine."""
        problem = self.problem
        pairs = problem.pairs_of(solution)
        trips = np.zeros(len(self.trips))
        trips[pairs] = np.maximum(solution.exams, 1) if problem.split_demand else 1
        taken = np.maximum(problem.installed - solution.units, 0)[self._moved]
        covered = (problem.capacity * solution.units > problem.demand)[self._self_served]
        return np.concatenate([solution.units, trips, taken, covered])

    def solution_from(self, values: Floats) -> Solution:
        """Rounds an engine's values. A city with no demand goes to the nearest site with a unit."""
        problem = self.problem
        units = np.rint(values[: problem.size]).astype(np.int64)
        exams = np.rint(values[problem.size : problem.size + len(self.trips)]).astype(np.int64) * self._exams
        pairs = np.union1d(np.flatnonzero(exams > 0), problem.nearest_for_idle(units))
        return Solution(units, problem.home[pairs], problem.site[pairs], exams[pairs].astype(np.int64))
