"""The budget question in PuLP: budgeted, capacitated maximal covering with split demand.

Site i has o_i exams paid for already, and its installed units may add s_i at the tariff. It may get w_i extra exams,
k_i contracted ones, y_i new units of capacity c_i, and a truck stop z_i with t_i exams. Home j may get q_j exams, and
has f_ij of them done at i. The objective is the worth of each home's exams, less a loss for their travel and cost.

In the theoretical model q_j is the need, every exam is worth 1, and there are no losses and no contracts. In the
recommended one o_i is 0, q_j is what the home may still gain, and the worth falls in steps.

    (1) sum over i of f_ij <= q_j
    (2) sum over j of f_ij <= o_i + w_i + k_i + t_i
    (3) w_i <= s_i + c_i y_i, and k_i <= what may be contracted
    (4) least stop x z_i <= t_i <= largest stop x z_i
    (5) the prices of w, k, y and t + transport price x 2 km_ij f_ij over paid trips <= budget
    (6) each region gets its floor
    (7) with a minimum use L_i, where y_i > 0: w_i >= s_i + L_i y_i, and sum over j of f_ij >= o_i + w_i
    (8) where a host serves itself: f_ii >= min(q_i, o_i + w_i + k_i + t_i)

Relaxed, these buy a fifth of a unit for a town that needs a fifth of one. Two families of cuts forbid that.
A bottleneck needs D = (k - 1) c + r exams more than its installed units can do, with 0 < r <= c, and site i reaches
m_i of its need. g_i stands for its exams in the truck at i, at most min(m_i, D) z_i.

    (9) its exams unserved + sum over i of (g_i + min(m_i, r) y_i) >= k r
    (10) where i has nothing installed: its exams at i <= g_i + m_i y_i
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

import pulp

from pam_core.model import Criterion, Spending
from pam_core.model.money import exact
from pam_core.model.spending import PURCHASES
from pam_core.questions.budget.optimising.network import HUB, Bottleneck, Network, Quota, Site
from pam_core.questions.budget.optimising.solution import Purchases, Solution

Terms = list[tuple[pulp.LpVariable, float]]
Values = Mapping[str, float]

_SPREAD_STEPS = 20
_WHOLE = 1e-6
# Engines keep whole variables in 32 bits.
_LARGEST_WHOLE = 1e9


@dataclass(frozen=True)
class LexicographicConstraints:
    """The question's own limits, and the values of the earlier criteria, which a later one may not worsen."""

    most_cost: float
    floors: Mapping[int, int]
    least_exams: int = 0
    least_worth: float = -math.inf
    most_travel: float = math.inf


def common_step(values: Iterable[float]) -> Fraction:
    """Returns the greatest common divisor of the values, which may be decimals."""
    parts = [exact(value) for value in set(values) if value] or [Fraction(1)]
    return Fraction(math.gcd(*(part.numerator for part in parts)), math.lcm(*(part.denominator for part in parts)))


class Model:
    """Minimises the loss of one criterion, times `scale`. Exams may be fractions unless `whole`."""

    def __init__(
        self, network: Network, criterion: Criterion, required: LexicographicConstraints, *, whole: bool = False
    ) -> None:
        self.network, self.problem, self.scale = network, pulp.LpProblem("budget", pulp.LpMinimize), 1.0
        self._whole, self._count = whole, 0
        self.flows: dict[tuple[int, int], pulp.LpVariable] = {}
        self.extra: dict[int, pulp.LpVariable] = {}
        self.contracted: dict[int, pulp.LpVariable] = {}
        self.units: dict[int, pulp.LpVariable] = {}
        self.truck: dict[int, pulp.LpVariable] = {}
        self.stops: dict[int, pulp.LpVariable] = {}
        self._bought = dict(zip(PURCHASES, (self.extra, self.contracted, self.units, self.truck), strict=True))
        self._spilled: Terms = []
        self._smooth_objective: Terms = []
        for index in sorted(network.sites, reverse=True):  # The hub last: it takes what the others spill.
            self._add_site(index, network.sites[index])
        self._worth = self._add_homes()
        self.total_units, self.total_truck = self._add_total(self.units, False), self._add_total(self.truck, False)
        self._add_quotas()
        self._add_bottlenecks()
        self._add_criteria(criterion, required)

    def _variable(self, least: float, most: float, whole: bool = False) -> pulp.LpVariable:
        self._count += 1
        kind = pulp.LpInteger if whole and least < most <= _LARGEST_WHOLE else pulp.LpContinuous
        return self.problem.add_variable(f"x{self._count}", least, most, kind)

    def _at_most(self, terms: Terms, limit: float) -> None:
        if terms or limit < 0:
            row = pulp.LpAffineExpression(terms or [(self._variable(0, 0), 1)])
            self.problem.addConstraint(pulp.LpConstraint(row, pulp.LpConstraintLE, rhs=limit))

    def _at_least(self, terms: Terms, limit: float) -> None:
        self._at_most(_times(terms, -1), -limit)

    def _equal(self, terms: Terms) -> None:
        self.problem.addConstraint(pulp.LpConstraint(pulp.LpAffineExpression(terms), pulp.LpConstraintEQ, rhs=0))

    def _add_site(self, index: int, site: Site) -> None:
        """Adds the site's variables, and constraints (2), (3) and (4)."""
        network = self.network
        load: Terms = []
        for home in site.trips:
            self.flows[home, index] = self._variable(0, network.need[home], self._whole)
            load.append((self.flows[home, index], 1))
        reach = sum(network.need[home] for home in site.trips)
        if site.spills and not network.sites[HUB].installed:  # Such a hub has only what is spilled.
            reach = sum(network.region_need.values())
        # A quota may call for more than anyone can use.
        asked = defaultdict(int, dict(sorted((q.kind, q.least) for q in network.quotas if q.kind and _has(q, index))))
        useful = max(reach, asked[Spending.EXTRA_EXAMS])
        enough = -(-useful // site.capacity) if site.capacity else 0
        most_units = min(site.most_units, max(enough, site.least_units, asked[Spending.NEW_UNITS]))
        paid: Terms = []
        if site.spare or most_units:
            self.extra[index] = self._variable(0, site.spare + site.capacity * most_units, self._whole)
            paid.append((self.extra[index], 1))
        if most_units:
            self.units[index] = self._variable(site.least_units, most_units, True)
            self._at_most([(self.extra[index], 1), (self.units[index], -min(site.capacity, useful))], site.spare)
        if site.contractable:
            self.contracted[index] = self._variable(0, site.contractable, self._whole)
            paid.append((self.contracted[index], 1))
        if site.may_stop:
            least = max(1, network.budget.truck_least)
            most = max(least, reach, asked[Spending.TRUCK_EXAMS])
            most = min(most, network.budget.truck_most) if network.budget.recommended else most
            self.stops[index] = self._variable(site.must_stop, 1, True)
            self.truck[index] = self._variable(0, most, self._whole)
            self._at_most([(self.truck[index], 1), (self.stops[index], -most)], 0)
            self._at_least([(self.truck[index], 1), (self.stops[index], -least)], 0)
            paid.append((self.truck[index], 1))
        if site.spills:
            spill = self._variable(0, site.done + sum(variable.upBound for variable, _ in paid))
            self._spilled.append((spill, 1))
            load.append((spill, 1))
        self._at_most(load + _times(paid + (self._spilled if index == HUB else []), -1), site.done)
        if most_units and network.least_use_at(site):
            self._add_least_use(index, site, load)
        if network.host_serves_itself and index in site.trips:
            self._add_own_first(index, site, paid)

    def _add_least_use(self, index: int, site: Site, load: Terms) -> None:
        """Adds constraint (7)."""
        units, extra, buys = self.units[index], self.extra[index], self._variable(0, 1, True)
        self._at_most([(units, 1), (buys, -units.upBound)], 0)
        self._at_least([(extra, 1), (buys, -site.spare), (units, -self.network.least_use_at(site))], 0)
        self._at_least([*load, (extra, -1), (buys, -site.done - site.spare)], -site.spare)

    def _add_own_first(self, index: int, site: Site, paid: Terms) -> None:
        """Adds constraint (8)."""
        own, need = self.flows[index, index], self.network.need[index]
        surplus = site.done + sum(variable.upBound for variable, _ in paid) - need
        covered = self._variable(site.done >= need, surplus >= 0, True)
        self._at_least([(own, 1), (covered, -need)], 0)
        self._at_most([*paid, (own, -1), (covered, -max(surplus, 0))], -site.done)

    def _add_homes(self) -> Terms:
        """Adds constraint (1), and returns the worth of the exams."""
        network, served, sites, worth = self.network, defaultdict(list), defaultdict(list), []
        for (home, index), flow in self.flows.items():
            served[home].append((flow, 1.0))
            sites[home].append(index)
        for home, terms in served.items():
            if home in network.steps:
                # The worth falls from step to step, so the best solution fills them in order.
                steps = [(self._variable(0, step.exams), float(step.worth)) for step in network.steps[home]]
                self._equal([*terms, *((step, -1) for step, _ in steps)])
                self._link_steps_to_purchases(sites[home], [step for step, _ in steps])
                terms = steps
            elif len(terms) > 1:
                self._at_most(terms, network.need[home])
            worth += _times(terms, network.weight[home]) if network.weight[home] else []
        return worth

    def _link_steps_to_purchases(self, sites: list[int], steps: list[pulp.LpVariable]) -> None:
        """Without these rows, a fifth of a stop would do just the fifth of a town's exams that is worth the most."""
        if all(self._is_optional(index) for index in sites):
            share = self._variable(0, 1)
            bought = [(kind[index], -1.0) for index in sites for kind in (self.units, self.stops) if index in kind]
            self._at_most([(share, 1), *bought], 0)
            for step in steps:
                self._at_most([(step, 1), (share, -step.upBound)], 0)

    def _is_optional(self, index: int) -> bool:
        """Whether the site does nothing unless a unit or a stop is chosen there."""
        site = self.network.sites[index]
        return not (site.installed or site.least_units or site.must_stop or index == HUB)

    def _add_quotas(self) -> None:
        for quota in self.network.quotas:
            bought = self._bought[quota.kind] if quota.kind else self.stops
            terms = [(bought[index], 1.0) for index in quota.sites or bought if index in bought and _has(quota, index)]
            if quota.least:
                self._at_least(terms, quota.least)
            if quota.most is not None:
                self._at_most(terms, quota.most)

    def _add_bottlenecks(self) -> None:
        shares: dict[tuple[int, bool], Terms] = defaultdict(list)
        for bottleneck in self.network.bottlenecks:
            for index, share in self._add_bottleneck(bottleneck).items():
                shares[index, bottleneck.by_transport].append((share, 1))
        for (index, _), terms in shares.items():
            self._at_most([*terms, (self.truck[index], -1)], 0)

    def _add_bottleneck(self, bottleneck: Bottleneck) -> dict[int, pulp.LpVariable]:
        """Adds cuts (9) and (10). Returns the variable g of each site."""
        sites, shares = self.network.sites, {}
        capacities = (sites[index].capacity for index in bottleneck.reach if index in self.units)
        size = max(capacities, default=0) or bottleneck.lack
        units = -(-bottleneck.lack // size)
        rest = bottleneck.lack - (units - 1) * size
        row: Terms = []
        for index in bottleneck.reach.keys() & sites.keys():
            served: Terms = [(self.flows[home, index], 1) for home in bottleneck.reach[index]]
            reach = sum(self.network.need[home] for home in bottleneck.reach[index])
            by_truck: Terms = []
            if index in self.truck:
                shares[index] = self._variable(0, min(reach, bottleneck.lack))
                self._at_most([(shares[index], 1), (self.stops[index], -min(reach, bottleneck.lack))], 0)
                by_truck = [(shares[index], -1)]
            unit: Terms = [(self.units[index], -1)] if index in self.units else []
            row += served + by_truck + _times(unit, min(reach, rest))
            if not sites[index].installed and reach <= bottleneck.lack:
                self._at_most(served + by_truck + _times(unit, reach), 0)
        self._at_most(row, bottleneck.need - units * rest)
        return shares

    def _add_criteria(self, criterion: Criterion, required: LexicographicConstraints) -> None:
        """Adds constraints (5) and (6), the lexicographic constraints and the objective."""
        network, cost, regions = self.network, self._affordable(self._cost(), required.most_cost), defaultdict(list)
        for (home, _), flow in self.flows.items():
            regions[network.region[home]].append((flow, 1.0))
        self._at_most(cost, required.most_cost)
        for region, floor in required.floors.items():
            if floor > network.region_kept[region]:
                self._at_least(regions[region], floor - network.region_kept[region])
        if (least_added := required.least_exams - sum(network.region_kept.values())) > 0:
            self._at_least([(flow, 1) for flow in self.flows.values()], least_added)
        per_length, per_real = float(network.loss_per_length), float(network.budget.loss_per_real)
        worth = _summed(self._worth, _times(self._travel(), -per_length), _times(cost, -per_real))
        if required.least_worth > -math.inf:
            self._at_least(_times(worth, 1 / network.lightest), required.least_worth / network.lightest)
        if network.counts_only_exams and len({weight for _, weight in worth}) > 1:
            # With these whole, the best flow is whole by itself. With equal weights a whole objective does the same.
            self._add_total(self.extra, True)
            self._add_total(self.truck, True)
        if required.most_travel < math.inf:
            self._at_most(self._travel(), required.most_travel)
        if criterion == Criterion.EXAMS:
            objective = self._most(worth)
        elif criterion == Criterion.COST:
            objective = cost
        elif criterion == Criterion.WORST_REGION:
            objective = self._worst_region(regions)
        elif criterion == Criterion.TRAVEL:
            objective = self._travel()
        else:
            objective = self._spread(regions)
        if criterion == Criterion.TRAVEL or not network.counts_only_exams:
            self._link_trips_to_purchases()
        self.problem.setObjective(pulp.LpAffineExpression(objective or [(self._variable(0, 0), 1)]))

    def _cost(self) -> Terms:
        budget, sites = self.network.budget, self.network.sites
        terms = [(each, budget.price_of(kind)) for kind, bought in self._bought.items() for each in bought.values()]
        for (home, index), flow in self.flows.items():
            if km := sites[index].trips[home].paid_km:
                terms.append((flow, 2 * km * budget.transport_price))
        return [term for term in terms if term[1]]

    def _affordable(self, cost: Terms, money: float) -> Terms:
        """Rules out whatever costs more than all the money, since its price would scale the budget's row badly."""
        for variable, price in cost:
            if price > money + _WHOLE:
                variable.upBound = variable.lowBound
        return [(variable, price) for variable, price in cost if variable.upBound]

    def _add_total(self, bought: Mapping[int, pulp.LpVariable], whole: bool) -> pulp.LpVariable:
        total = self._variable(0, sum(variable.upBound for variable in bought.values()), whole)
        self._equal([*((variable, 1) for variable in bought.values()), (total, -1)])
        return total

    def _most(self, worth: Terms) -> Terms:
        """Returns the objective of exams. It is an integer where it can be, so that a gap under 1 is a proof."""
        network = self.network
        step = float(common_step(weight for _, weight in worth)) if network.counts_only_exams else 0
        most = sum(need * weight for need, weight in zip(network.need, network.weight, strict=True))
        if step < 0.01 * network.lightest or most / step > _LARGEST_WHOLE:
            self.scale = 1 / network.lightest
            return _times(worth, -self.scale)
        steps, self.scale = self._variable(0, round(most / step), True), 1 / step
        self._at_least([*_times(worth, 1 / step), (steps, -1)], 0)
        # With a single cost that is not 0, the simplex method takes many times longer.
        self._smooth_objective = _times(worth, -1 / step)
        return [(steps, -1)]

    def _worst_region(self, regions: Mapping[int, Terms]) -> Terms:
        # Scaled so that one exam in the largest region still shows above an engine's tolerance.
        self.scale = max(self.network.region_need.values(), default=1)
        worst = self._variable(0, self.scale)
        for region, need in self.network.region_need.items():
            self._at_least([*regions[region], (worst, -need / self.scale)], -self.network.region_kept[region])
        return [(worst, -1)]

    def _travel(self) -> Terms:
        lengths = ((flow, self.network.sites[index].trips[home].length) for (home, index), flow in self.flows.items())
        return [term for term in lengths if term[1]]

    def _link_trips_to_purchases(self) -> None:
        """Without these rows, a tiny fraction of a unit in every town would make every trip 0 km."""
        for (home, index), flow in self.flows.items():
            if self._is_optional(index):
                need = self.network.need[home]
                bought = [(self.units[index], -need)] if index in self.units else []
                bought += [(self.stops[index], -min(need, self.truck[index].upBound))] if index in self.stops else []
                self._at_most([(flow, 1), *bought], 0)

    def _spread(self, regions: Mapping[int, Terms]) -> Terms:
        """Returns a convex, piecewise linear cost: an exam costs more the better its region is served already."""
        objective: Terms = []
        for region, need in self.network.region_need.items():
            edges = [need * step // _SPREAD_STEPS for step in range(_SPREAD_STEPS + 1)]
            bands = [(self._variable(0, edges[step + 1] - edges[step]), step + 1.0) for step in range(_SPREAD_STEPS)]
            self._at_most([*regions[region], *((band, -1) for band, _ in bands)], 0)
            objective += bands
        return objective

    def loss(self, values: Values) -> float:
        return sum(factor * values[variable.name] for variable, factor in self.problem.objective.items()) / self.scale

    def purchases(self, values: Values) -> Purchases:
        return Purchases(frozenset(_counts(self.units, values).items()), frozenset(_counts(self.stops, values)))

    def solution(self, values: Values) -> Solution | None:
        """Returns None if some number of exams is fractional."""
        exams = (values.get(variable.name, 0) for variable in self._exams())
        if any(abs(count - round(count)) > _WHOLE for count in exams):
            return None
        flows = {pair: count for pair, flow in self.flows.items() if (count := round(values.get(flow.name, 0)))}
        return Solution(flows, *(_counts(bought, values) for bought in self._bought.values()))

    @contextmanager
    def relaxed(self) -> Iterator[None]:
        """Turns the model into its linear relaxation until the block ends."""
        whole = [variable for variable in self.problem.variables() if variable.cat == pulp.LpInteger]
        objective = self.problem.objective
        for variable in whole:
            variable.cat = pulp.LpContinuous
        if self._smooth_objective:
            self.problem.setObjective(pulp.LpAffineExpression(self._smooth_objective))
        try:
            yield
        finally:
            self.problem.setObjective(objective)
            for variable in whole:
                variable.cat = pulp.LpInteger

    def round_from(self, values: Values) -> None:
        """Leaves only the choice of rounding each trip's exams up or down."""
        for flow in self.flows.values():
            count = values.get(flow.name, 0)
            flow.lowBound, flow.upBound = max(0, math.floor(count + _WHOLE)), max(0, math.ceil(count - _WHOLE))
        for variable in self._exams():
            variable.cat = pulp.LpInteger

    def _exams(self) -> list[pulp.LpVariable]:
        return [*self.flows.values(), *self.extra.values(), *self.contracted.values(), *self.truck.values()]


def _has(quota: Quota, index: int) -> bool:
    return quota.sites is None or index in quota.sites


def _times(terms: Terms, factor: float) -> Terms:
    return [(variable, coefficient * factor) for variable, coefficient in terms]


def _summed(*parts: Terms) -> Terms:
    """Adds up the terms of each variable, and drops those that come to 0."""
    sums = defaultdict[pulp.LpVariable, float](float)
    for variable, coefficient in chain(*parts):
        sums[variable] += coefficient
    return [term for term in sums.items() if term[1]]


def _counts(bought: Mapping[int, pulp.LpVariable], values: Values) -> dict[int, int]:
    return {index: count for index, variable in bought.items() if (count := round(values.get(variable.name, 0)))}
