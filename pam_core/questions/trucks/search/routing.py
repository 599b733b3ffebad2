"""PyVRP chooses among the stays, shares them out between the trucks and puts them in order.

A stay is an optional client whose prize is its value, and the sites that could host it are a mutually exclusive group.
Time is in days. A leg that cannot be driven stands for the way round through bridge stops, and takes their days.
"""

import random
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import OPERATORS, LocalSearch, NeighbourhoodParams, PerturbationManager, compute_neighbours

from pam_core.questions.trucks.bridging import Bridges
from pam_core.questions.trucks.problem import RoutingProblem, Stay, Tour, Tours
from pam_core.questions.trucks.search.stays import elsewhere

_ITERATIONS = 600
_OTHER_SITES, _MOST_CLIENTS = 3, 1_000
_MOST_BRIDGES = 100
_NEIGHBOURS = 16
_METRES = 1_000
_LARGEST_PENALTY = 1e15
"""Thousands of these still add up within PyVRP's 64 bits."""
_POOL_MARGIN = 0.02


@dataclass(frozen=True)
class RoutingParams:
    """The parameters of one run of PyVRP."""

    trucks: Mapping[int, int]
    km_per_exam: float | None = None
    """How far an exam is worth driving; None puts exams first."""
    km_per_truck: float = 0.0
    detours: bool = True
    """A barred leg becomes a detour. Otherwise bridge stops are clients with no prize, which suits a sparse map."""


@dataclass
class Routed:
    best: Tours
    """It may be over the fleet's km, which PyVRP cannot limit."""
    others: list[Tour] = field(default_factory=list)
    """Tours of the good calendars that it passed through, where the fleet's km are limited."""


def route(
    bridges: Bridges,
    stays: list[Stay],
    start: Tours,
    params: RoutingParams,
    rng: random.Random,
    is_over: Callable[[], bool],
) -> Routed:
    """`stays` must be at different sites, share no exams, and include those of `start`."""
    if not stays or not params.trucks:
        return Routed(())
    model = _Model(bridges, stays, params, rng)
    data, generator = model.data, pyvrp.RandomNumberGenerator(seed=rng.getrandbits(31))
    neighbours = compute_neighbours(data, NeighbourhoodParams(num_neighbours=_NEIGHBOURS))
    search = LocalSearch(data, generator, neighbours, PerturbationManager())
    for operator in OPERATORS:
        if operator.supports(data):
            search.add_operator(operator(data))
    pool = _Pool()
    callbacks = pool if model.problem.fleet.max_km else pyvrp.IteratedLocalSearchCallbacks()
    ils = pyvrp.IteratedLocalSearchParams(history_length=_ITERATIONS // 20, callbacks=callbacks)
    penalties, first = model.penalties(), model.solution(start)
    if not start:
        # From no routes, the search is slow to reach a cluster that only pays as a whole.
        scattered = search(pyvrp.Solution.make_random(data, generator), penalties.max_cost_evaluator(), exhaustive=True)
        first = scattered if scattered.is_feasible() else first
    countdown = iter(range(_ITERATIONS, -1, -1))
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        result = pyvrp.IteratedLocalSearch(data, penalties, search, first, ils).run(
            lambda _: not next(countdown) or is_over(), collect_stats=False
        )
    best = bridges.joined(model.tour(each) for each in result.best.routes())
    return Routed(best, [tour for each in pool.good_routes() for tour in bridges.joined([model.tour(each)])])


class _Model:
    def __init__(self, bridges: Bridges, stays: list[Stay], params: RoutingParams, rng: random.Random) -> None:
        self.problem, self.params, self.bases = bridges.problem, params, list(params.trucks)
        self.choices = _choices(self.problem, stays, params, rng)
        self.visits = [stay for choice in self.choices for stay in choice]
        places = [*self.bases, *(stay.site for stay in self.visits)]
        km, days = bridges.table(places, detours=params.detours)
        # No route drives from base to base.
        depots = slice(len(self.bases))
        km[depots, depots], days[depots, depots] = 0, self.problem.fleet.move_days
        barred = ~np.isfinite(km) | (days > self.problem.fleet.days)
        longest = max(float(km[~barred].max(initial=0)), 1.0)
        worth = params.km_per_exam or 2 * longest + params.km_per_truck
        gains = list(self._gains())
        pin = worth * (max(sum(stay.exams for stay in stays), sum(gains) * self.problem.seeks_value) + 1)
        pins = [(pin + len(stays) * longest) * (stay.site in self.problem.pinned) for stay in self.visits]
        prizes = [gain * worth + bonus for gain, bonus in zip(gains, pins, strict=True)]
        self.scale = min(_METRES, _LARGEST_PENALTY / (max(*prizes, longest) * (self.problem.fleet.days + 1)))
        self.prizes, self.worth = [round(prize * self.scale) for prize in prizes], worth
        # The last place is where routes with no return end.
        self.metres = np.pad(np.rint(np.where(barred, 2 * longest, km) * self.scale), (0, 1)).astype(np.int64)
        self.days = np.pad(np.where(barred, self.problem.fleet.days + 1, days), (0, 1)).astype(np.int64)
        for matrix in (self.metres, self.days):
            np.fill_diagonal(matrix, 0)
        # Where every leg takes the same days, they are a load, which PyVRP adds up a third faster than time.
        self.as_load = not barred.any() and bool((days == self.problem.fleet.move_days).all())
        self.data = self._data()

    def _gains(self) -> Iterator[float]:
        """Of each visit. Where stays share a town, the earlier ones get its exams of most worth."""
        problem, left = self.problem, self.problem.demand.copy()
        for choice in self.choices:
            yield from (
                max(problem.added_value(each, left), 0) if problem.seeks_value else each.exams for each in choice
            )
            choice[0].take_from(left)

    def _data(self) -> pyvrp.ProblemData:
        clients: list[pyvrp.Client] = []
        groups: list[pyvrp.ClientGroup] = []
        for choice in self.choices:
            members = range(len(clients), len(clients) + len(choice))
            clients += [self._client(index, len(groups) if len(choice) > 1 else None) for index in members]
            if len(choice) > 1:
                groups.append(pyvrp.ClientGroup(list(members), required=False))
        depots = [pyvrp.Depot(place) for place in (*range(len(self.bases)), len(self.metres) - 1)]
        locations = [pyvrp.Location(0, 0) for _ in self.metres]
        trucks = [self._trucks(depot) for depot in range(len(self.bases))]
        metres: Any = self.metres
        days: Any = np.zeros_like(self.days) if self.as_load else self.days
        return pyvrp.ProblemData(locations, clients, depots, trucks, [metres], [days], groups)

    def _client(self, index: int, group: int | None) -> pyvrp.Client:
        days = self.problem.stay_days(self.visits[index].exams)
        place = len(self.bases) + index
        load, time = ([days + self.problem.fleet.move_days], 0) if self.as_load else ([], days)
        return pyvrp.Client(place, load, service_duration=time, prize=self.prizes[index], required=False, group=group)

    def _trucks(self, depot: int) -> pyvrp.VehicleType:
        problem = self.problem
        trucks = pyvrp.VehicleType(
            min(self.params.trucks[self.bases[depot]], len(self.choices)),
            start_depot=depot,
            end_depot=depot if problem.returns else len(self.bases),
            fixed_cost=round(self.params.km_per_truck * self.scale),
        )
        if self.as_load:
            trucks = trucks.replace(capacity=[problem.year], initial_load=[0])
        else:
            trucks = trucks.replace(shift_duration=problem.fleet.days)
        return trucks if problem.fleet.max_km is None else trucks.replace(max_distance=int(problem.max_km * self.scale))

    def penalties(self) -> pyvrp.PenaltyManager:
        """PyVRP's own range suits prizes of the size of distances; here a day too many starts at a day's exams."""
        most = 2.0 * max(*self.prizes, int(self.metres.max()), 1)
        day = min(2 * self.worth * self.scale * self.problem.fleet.exams_per_day, most)
        metre = min(2 + sum(self.prizes) / (self.problem.max_km * self.scale + 1), most)
        ranges = pyvrp.PenaltyParams(solutions_between_updates=25, penalty_decrease=0.8, max_penalty=most)
        return pyvrp.PenaltyManager(([day] * self.as_load, day, metre), ranges)

    def solution(self, tours: Tours) -> pyvrp.Solution:
        client_of = {stay: index for index, stay in enumerate(self.visits)}
        routes = [
            pyvrp.Route(self.data, [client_of[stay] for stay in tour.stays], self.bases.index(tour.base))
            for tour in tours
        ]
        return pyvrp.Solution(self.data, [each for each in routes if each.is_feasible()])

    def tour(self, route: pyvrp.Route) -> Tour:
        stays = tuple(self.visits[each.idx] for each in route if each.is_client())
        return Tour(self.bases[route.vehicle_type()], stays)


def _choices(problem: RoutingProblem, stays: list[Stay], params: RoutingParams, rng: random.Random) -> list[list[Stay]]:
    """Each stay at its own site and at a few others; no site is offered twice."""
    taken, choices = {stay.site for stay in stays}, []
    most = min(_OTHER_SITES, max(_MOST_CLIENTS // len(stays) - 1, 0))
    for stay in stays:
        others = elsewhere(problem, stay, taken)
        choices.append([stay, *rng.sample(others, min(len(others), most))])
        taken.update(other.site for other in choices[-1])
    if not params.detours:
        free = [Stay(site) for site in problem.towns_at if site not in taken and problem.admits(Stay(site))]
        choices += [[stay] for stay in rng.sample(free, min(len(free), _MOST_BRIDGES))]
    return choices


class _Pool(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self) -> None:
        self._costs: dict[pyvrp.Solution, int] = {}

    def on_iteration(
        self, current: pyvrp.Solution, candidate: pyvrp.Solution, best: pyvrp.Solution, costs: pyvrp.CostEvaluator
    ) -> None:
        if candidate.is_feasible():
            self._costs[candidate] = costs.cost(candidate)

    def good_routes(self) -> Iterable[pyvrp.Route]:
        if not self._costs:
            return []
        best = min(self._costs, key=self._costs.__getitem__)
        worst, routes = self._costs[best] + _POOL_MARGIN * best.prizes(), {}
        for solution, cost in sorted(self._costs.items(), key=lambda item: -item[1]):
            for each in solution.routes() if cost <= worst else ():
                routes[each.vehicle_type(), each.prizes(), each.distance()] = each
        return routes.values()
