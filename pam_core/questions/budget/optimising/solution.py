"""A plan in the network's terms, its exact loss by each criterion, and the messages of the search for one."""

import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from pam_core.model import Criterion, Solver, Spending, tally
from pam_core.model.money import exact
from pam_core.model.spending import PURCHASES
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
    """The flows, and the purchases by site in the order of PURCHASES. Zeros are left out."""

    flows: Flows
    extra: dict[int, int] = field(default_factory=dict)
    contracted: dict[int, int] = field(default_factory=dict)
    units: dict[int, int] = field(default_factory=dict)
    truck: dict[int, int] = field(default_factory=dict)

    def bought(self) -> dict[Spending, dict[int, int]]:
        return dict(zip(PURCHASES, (self.extra, self.contracted, self.units, self.truck), strict=True))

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
    by_home = tally((home, exams) for (home, _), exams in solution.flows.items())
    km = sum(exact(trip.paid_km) * solution.flows[pair] for pair, trip in trips.items() if trip.paid_km)
    served = tally((network.region[home], exams) for home, exams in by_home.items())
    coverage = {
        region: Fraction(network.region_kept[region] + served[region], need)
        for region, need in network.region_need.items()
    }
    travel = exact(round(math.fsum(trip.length * solution.flows[pair] for pair, trip in trips.items()), 5))
    cost = exact(budget.transport_price) * 2 * km
    cost += sum(exact(budget.price_of(kind)) * sum(counts.values()) for kind, counts in solution.bought().items())
    worth = sum(network.worth_at(home, exams) for home, exams in by_home.items())
    return {
        Criterion.EXAMS: network.loss_per_length * travel + budget.loss_per_real * cost - worth,
        Criterion.COST: cost,
        Criterion.WORST_REGION: -min(coverage.values(), default=Fraction(1)),
        Criterion.TRAVEL: travel,
        Criterion.SPREAD: exact(math.fsum(exams * coverage[region] for region, exams in served.items())),
    }


def trimmed(network: Network, solution: Solution) -> Solution:
    """Removes needless purchases, which a model keeps while they are free or while money is left."""
    if any(quota.least and (quota.sites is None or len(quota.sites) > 1) for quota in network.quotas):
        return solution
    demanded = {site for quota in network.quotas if quota.least for site in quota.sites or ()}
    load = tally((index, exams) for (_, index), exams in solution.flows.items())
    extra, contracted, units, truck = bought = [Counter(counts) for counts in solution.bought().values()]
    for index in set().union(*bought) - demanded:
        site = network.sites[index]
        beyond = max(0, load[index] - site.done)
        if truck[index]:
            left = beyond - extra[index] - contracted[index]
            truck[index] = max(network.budget.truck_least, left) if left > 0 else 0
        contracted[index] = min(contracted[index], max(0, beyond - truck[index] - extra[index]))
        if not (units[index] and network.least_use_at(site)):
            extra[index] = max(0, beyond - truck[index] - contracted[index])
        units[index] = -(-(extra[index] - site.spare) // site.capacity) if extra[index] > site.spare else 0
    return Solution(solution.flows, *(dict(+counts) for counts in bought))
