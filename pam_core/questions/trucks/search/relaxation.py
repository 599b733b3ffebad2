"""A bound, and a good first choice of stops, from a program that pools the fleet's days and leaves out the order.

Towns may be served in part. Of the roads it keeps only what every calendar obeys: see `_add_rings` and `_add_km`.
"""

from collections import defaultdict

import numpy as np
import pulp

from pam_core.questions.trucks.problem import RoutingProblem, Stay
from pam_core.questions.trucks.search.assignment import AssignmentModel, Values
from pam_core.questions.trucks.search.stays import stays_from

_MOST_LEGS = 6_000


class Relaxation:
    """The caller sets the objective. `with_legs` makes a limit on km count for more, and the program far slower."""

    def __init__(self, problem: RoutingProblem, *, with_legs: bool = False) -> None:
        self.problem, fleet = problem, problem.fleet
        self.model = model = pulp.LpProblem("pooled", pulp.LpMaximize)
        given = problem.bases is not None
        has_rings = bool((problem.legs_out[problem.usable] > 1).any())
        has_km = given and fleet.max_km is not None
        sites = list(problem.towns_at) if has_rings or has_km or problem.valuation else _undominated(problem)
        self._stops = {
            site: model.add_variable(f"stop_{site}", int(site in problem.pinned), 1, "Integer") for site in sites
        }
        self._days = {site: model.add_variable(f"days_{site}", 0, int(problem.longest_stay[site])) for site in sites}
        for site, days in self._days.items():
            model += days >= fleet.min_stay * self._stops[site]
            model += days <= days.upBound * self._stops[site]
        terms = {site: (self._stops[site], self._days[site]) for site in sites}
        self.assignment = AssignmentModel(model, problem, problem.demand, terms, relaxed=True)
        self._spent = {site: self._days[site] + fleet.move_days * self._stops[site] for site in sites}
        self.exams, self.days = self.assignment.exams, pulp.lpSum(self._spent.values())
        if problem.bases is not None:
            model += self.days <= sum(problem.bases.values()) * problem.year
        if has_rings:
            self._add_rings()
        if has_km:
            self._add_km(with_legs)

    def _add_rings(self) -> None:
        """A truck that goes beyond the sites that are n legs from the bases stops at one of them, each way."""
        problem, model, fleet = self.problem, self.model, self.problem.fleet
        ring = {site: int(problem.legs_out[site]) for site in self._stops}
        crossings = 2 if problem.returns and all(problem.legs_back[site] == ring[site] for site in ring) else 1
        if crossings == 2 and not np.array_equal(problem.roads.allowed, problem.roads.allowed.T):
            crossings = 1
        for legs in range(1, max(ring.values())):
            trucks = model.add_variable(f"beyond_{legs}", 0, sum((problem.bases or {}).values()), pulp.LpInteger)
            beyond = [site for site in ring if ring[site] > legs]
            year = max(problem.year - crossings * legs * (fleet.min_stay + fleet.move_days), 0)
            model += pulp.lpSum(self._stops[site] for site in ring if ring[site] == legs) >= crossings * trucks
            model += pulp.lpSum(self._spent[site] for site in beyond) <= year * trucks
        sites = np.array(list(ring))
        for site in sites[problem.legs_out[sites] > 1].tolist():
            before = sites[problem.roads.allowed[sites, site] & (sites != site)].tolist()
            model += self._stops[site] <= pulp.lpSum(self._stops[other] for other in before)

    def _add_km(self, with_legs: bool) -> None:
        """A route is no shorter than `least_km` of any of its stops, nor than their mean weighted by days."""
        problem, sites, bases = self.problem, np.array(list(self._stops)), np.array(list(self.problem.bases or {}))
        km_per_day = problem.least_km / max(problem.year, 1)
        self.model += pulp.lpSum(float(km_per_day[site]) * days for site, days in self._spent.items()) <= problem.max_km
        between = np.where(problem.roads.allowed[np.ix_(sites, sites)], problem.roads.km[np.ix_(sites, sites)], np.inf)
        np.fill_diagonal(between, np.inf)
        if with_legs and np.isfinite(between).sum() <= _MOST_LEGS:
            return self._add_legs(sites[np.argwhere(np.isfinite(between))].tolist())
        arrival = np.minimum(between.min(axis=0), problem.roads.km[np.ix_(bases, sites)].min(axis=0))
        # An engine takes no infinity, and anything over the limit rules a site out as well.
        arrival = np.minimum(arrival, problem.max_km + 1).tolist()
        self.model += pulp.LpAffineExpression(zip(self._stops.values(), arrival, strict=True)) <= problem.max_km

    def _add_legs(self, pairs: list[list[int]]) -> None:
        """Adds fractional legs with a single-commodity flow: each truck carries the days that it has yet to spend."""
        problem, model, roads = self.problem, self.model, self.problem.roads
        year, km = max(problem.year, 1), []
        arriving, leaving, carried = defaultdict(list), defaultdict(list), defaultdict(list)

        def add_leg(name: str, origin: int, destination: int) -> pulp.LpVariable:
            leg = model.add_variable(f"{name}_{origin}_{destination}", 0, 1)
            km.append((leg, float(roads.km[origin, destination])))
            return leg

        def carry(leg: pulp.LpVariable, site: int) -> pulp.LpVariable:
            days = model.add_variable(f"carried_{leg.name}", 0, 1)
            model.addConstraint(days <= leg)
            arriving[site].append(leg)
            carried[site].append((days, year))
            return days

        for origin, destination in pairs:
            leaving[origin].append(leg := add_leg("leg", origin, destination))
            carried[origin].append((carry(leg, destination), -year))
        for base, trucks in (problem.bases or {}).items():
            out = {site: add_leg("out", base, site) for site in self._stops if roads.allowed[base, site]}
            last_stops = self._stops if problem.returns else {}
            back = {site: add_leg("back", site, base) for site in last_stops if roads.allowed[site, base]}
            for site, leg in out.items():
                carry(leg, site)
            for site, leg in back.items():
                leaving[site].append(leg)
            model += pulp.lpSum(out.values()) <= trucks
            if problem.returns:
                model += pulp.lpSum(out.values()) == pulp.lpSum(back.values())
        for site, stop in self._stops.items():
            model += pulp.lpSum(arriving[site]) == stop
            model += pulp.lpSum(leaving[site]) == stop if problem.returns else pulp.lpSum(leaving[site]) <= stop
            model += pulp.LpAffineExpression(carried[site]) == self._spent[site]
        model += pulp.LpAffineExpression(km) <= problem.max_km

    def stays(self, values: Values) -> list[Stay]:
        """Unless demand may be split, a town goes whole to the stop that has most of it."""
        chosen = (site for site, stop in self._stops.items() if values.get(stop.name))
        shares = {site: self.assignment.shares(site, values) for site in chosen}
        if not self.problem.split:
            ranked = sorted((exams, town, site) for site, towns in shares.items() for town, exams in towns.items())
            shares = {site: {} for site in shares}
            for town, site in {town: site for _, town, site in ranked}.items():
                shares[site][town] = int(self.problem.demand[town])
        return stays_from(self.problem, shares)


def _undominated(problem: RoutingProblem) -> list[int]:
    """Drops a site if another reaches all its towns and is never full. That holds only where roads do not count."""
    towns = {site: frozenset(near) for site, near in problem.towns_at.items()}
    roomy = {site for site in towns if sum(problem.demand[town] for town in towns[site]) <= problem.room(site)}

    def is_needless(site: int) -> bool:
        rivals = (other for other in problem.sites_for[min(towns[site])] if other in roomy and other != site)
        return any(towns[site] < towns[other] or (towns[site] == towns[other] and other < site) for other in rivals)

    return [site for site in towns if site in problem.pinned or (towns[site] and not is_needless(site))]
