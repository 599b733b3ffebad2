"""A plan in the network's terms, its exact loss by each criterion, and the messages of the search for one."""

import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from pam_core.model import Criterion, Solver, tally
from pam_core.model.money import exact
from pam_core.questions.budget.optimising.max_flow import Flows
from pam_core.questions.budget.optimising.network import Network

Losses = dict[Criterion, Fraction]
"""Lower is better, so what is to be maximised is negative."""


@dataclass(frozen=True)
class Purchases:
    """The integer decisions. Once they are fixed, the rest is a flow problem."""

    units: frozenset[tuple[int, int]]
    """(site, new units)."""
    stops: frozenset[int]


@dataclass(frozen=True)
class Solution:
    """The flows, and the purchases by site. Zeros are left out."""

    flows: Flows
    units: dict[int, int] = field(default_factory=dict)
    extra: dict[int, int] = field(default_factory=dict)
    truck: dict[int, int] = field(default_factory=dict)

    @property
    def purchases(self) -> Purchases:
        return Purchases(frozenset(self.units.items()), frozenset(self.truck))


@dataclass(frozen=True)
class SearchOptions:
    criteria: tuple[Criterion, ...]
    solver: Solver
    seed: int
    tolerance: float = 0.0
    """The search for purchases may end this close to the bound."""
    least_exams: int = 0


@dataclass(frozen=True)
class SearchState:
    """What the worker posts back."""

    solution: Solution | None = None
    bound: float | None = None
    """No plan has a lower loss by the first criterion."""
    proven: tuple[Criterion, ...] = ()
    infeasible: bool = False


def losses(network: Network, solution: Solution) -> Losses:
    budget, trips = network.budget, {pair: network.sites[pair[1]].trips[pair[0]] for pair in solution.flows}
    by_weight = tally((network.weight[home], exams) for (home, _), exams in solution.flows.items())
    km = sum(exact(trip.paid_km) * solution.flows[pair] for pair, trip in trips.items() if trip.paid_km)
    served = tally((network.region[home], exams) for (home, _), exams in solution.flows.items())
    coverage = {region: Fraction(served[region], need) for region, need in network.region_need.items()}
    travel = math.fsum(trip.length * solution.flows[pair] for pair, trip in trips.items())
    return {
        Criterion.EXAMS: -sum((exact(weight) * exams for weight, exams in by_weight.items()), Fraction()),
        Criterion.COST: exact(budget.exam_price) * sum(solution.extra.values())
        + exact(budget.unit_cost) * sum(solution.units.values())
        + exact(budget.truck_price) * sum(solution.truck.values())
        + exact(budget.transport_price) * 2 * km,
        Criterion.WORST_REGION: -min(coverage.values(), default=Fraction(1)),
        Criterion.TRAVEL: exact(round(travel, 5)),
        Criterion.SPREAD: exact(math.fsum(exams * coverage[region] for region, exams in served.items())),
    }


def trimmed(network: Network, solution: Solution) -> Solution:
    """Removes needless purchases, which a model keeps while they are free or while money is left."""
    if any(quota.least and (quota.sites is None or len(quota.sites) > 1) for quota in network.quotas):
        return solution
    demanded = {site for quota in network.quotas if quota.least for site in quota.sites or ()}
    load = tally((index, exams) for (_, index), exams in solution.flows.items())
    units, extra, truck = Counter(solution.units), Counter(solution.extra), Counter(solution.truck)
    for index in {*units, *extra, *truck} - demanded:
        site = network.sites[index]
        beyond = max(0, load[index] - site.done)
        if truck[index]:
            truck[index] = max(network.budget.truck_least, beyond - extra[index]) if beyond > extra[index] else 0
        if not (units[index] and network.least_use_at(site)):
            extra[index] = max(0, beyond - truck[index])
        units[index] = -(-(extra[index] - site.spare) // site.capacity) if extra[index] > site.spare else 0
    return Solution(solution.flows, dict(+units), dict(+extra), dict(+truck))
