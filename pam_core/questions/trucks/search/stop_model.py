"""The integer program that chooses some trucks' stops among those offered, and whom each serves.

With the offers in the order that PyVRP found, a route is a path in an acyclic graph, and the program is quick. With
every site offered to every truck in any order, it is the whole question, and proves the answer of a small one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pulp

from pam_core.questions.trucks.problem import RoutingProblem, Tour, Tours, stays_of
from pam_core.questions.trucks.search.assignment import AssignmentModel, Values

_MOST_SKIPPED = 3


@dataclass(frozen=True)
class TruckOptions:
    """The bases and sites offered to one truck."""

    bases: Sequence[int]
    sites: Sequence[int]
    ordered: bool = False
    """It takes the sites in this order."""
    anchors: frozenset[int] = frozenset()
    """The present stops of an ordered offer. A leg may skip only a few of them."""
    roadless: bool = False
    """The order changes only the km, which do not count, so an ordered offer needs no legs, and is quicker still."""

    def legs_between_sites(self) -> Iterator[tuple[int, int]]:
        for place, origin in enumerate(self.sites):
            onward, skipped = self.sites[place + 1 :], 0
            for destination in onward if self.ordered else (*self.sites[:place], *onward):
                yield origin, destination
                skipped += destination in self.anchors
                if skipped > _MOST_SKIPPED:
                    break


class _Truck:
    def __init__(self, model: pulp.LpProblem, problem: RoutingProblem, options: TruckOptions, name: str) -> None:
        self.problem, self.options, allowed = problem, options, problem.roads.allowed
        # Along a fixed order, whole stops leave the legs no choice.
        kind = pulp.LpContinuous if options.ordered else pulp.LpInteger

        def legs(role: str, pairs: Iterator[tuple[int, int]]) -> dict[tuple[int, int], pulp.LpVariable]:
            usable = () if options.roadless else (leg for leg in pairs if allowed[leg])
            return {(a, b): model.add_variable(f"{name}_{role}_{a}_{b}", 0, 1, kind) for a, b in usable}

        def per_site(role: str, site: int, most: int, kind: str = pulp.LpInteger) -> pulp.LpVariable:
            return model.add_variable(f"{name}_{role}_{site}", 0, most, kind)

        self.out = legs("out", ((base, site) for base in options.bases for site in options.sites))
        self.between = legs("leg", options.legs_between_sites())
        self.back = legs("back", ((site, base) for base in options.bases for site in options.sites if problem.returns))
        self.stops = {site: per_site("stop", site, 1) for site in options.sites}
        self.days = {site: per_site("days", site, self._longest(site)) for site in options.sites}
        self.turn = {site: per_site("turn", site, len(options.sites), pulp.LpContinuous) for site in options.sites}
        self.used = pulp.lpSum(self.out.values())
        self.km = pulp.LpAffineExpression(
            (variable, float(problem.roads.km[leg]))
            for part in (self.out, self.between, self.back)
            for leg, variable in part.items()
        )
        if not options.roadless:
            self._add_path(model)
        self._add_days(model)

    def _longest(self, site: int) -> int:
        exams = sum(int(self.problem.demand[town]) for town in self.problem.towns_at[site])
        return min(self.problem.stay_days(exams), int(self.problem.longest_stay[site]))

    def _add_path(self, model: pulp.LpProblem) -> None:
        arriving, leaving = defaultdict(list), defaultdict(list)
        for (_, site), variable in (*self.out.items(), *self.between.items()):
            arriving[site].append(variable)
        for (site, _), variable in (*self.between.items(), *self.back.items()):
            leaving[site].append(variable)
        for site, stop in self.stops.items():
            model += pulp.lpSum(arriving[site]) == stop
            model += pulp.lpSum(leaving[site]) == stop if self.problem.returns else pulp.lpSum(leaving[site]) <= stop
        if self.out:
            model += self.used <= 1
        for base in self.options.bases if self.problem.returns and len(self.options.bases) > 1 else ():
            out = pulp.lpSum(variable for leg, variable in self.out.items() if leg[0] == base)
            model += out == pulp.lpSum(variable for leg, variable in self.back.items() if leg[1] == base)
        if not self.options.ordered:
            self._eliminate_subtours(model)

    def _eliminate_subtours(self, model: pulp.LpProblem) -> None:
        count = len(self.stops)
        for (a, b), leg in self.between.items():
            reverse = self.between.get((b, a), 0)
            model += self.turn[a] - self.turn[b] + count * leg + (count - 2) * reverse <= count - 1
            if a < b and (b, a) in self.between:
                model += leg + reverse <= self.stops[a]
                model += leg + reverse <= self.stops[b]
        for stop in self.stops.values():
            model += stop <= self.used

    def _add_days(self, model: pulp.LpProblem) -> None:
        fleet = self.problem.fleet
        for site, days in self.days.items():
            model += days >= fleet.min_stay * self.stops[site]
            model += days <= days.upBound * self.stops[site]
        moves = fleet.move_days * pulp.lpSum(self.stops.values()) + pulp.LpAffineExpression(
            (variable, more)
            for part in (self.out, self.between, self.back)
            for leg, variable in part.items()
            if (more := int(self.problem.move_days[leg]) - fleet.move_days)
        )
        if self.stops:
            year = self.problem.year * (1 if self.options.ordered else self.used)
            model += pulp.lpSum(self.days.values()) + moves <= year

    def values(self, tour: Tour) -> Values:
        values: Values = {}
        for number, leg in enumerate(() if self.options.roadless else self.problem.legs(tour)):
            values[(self.back if number == len(tour.stays) else self.between if number else self.out)[leg].name] = 1
        for number, stay in enumerate(tour.stays):
            values[self.stops[stay.site].name] = 1
            values[self.turn[stay.site].name] = number
            values[self.days[stay.site].name] = self.problem.stay_days(stay.exams)
        return values

    def tour(self, assignment: AssignmentModel, values: Values) -> Tour | None:
        if self.options.roadless:
            # A stop that takes no days may be in no row, and then it has no value.
            stays = (assignment.stay(site, values) for site, stop in self.stops.items() if values.get(stop.name))
            useful = tuple(stay for stay in stays if stay.exams or stay.site in self.problem.pinned)
            return Tour(self.options.bases[0], useful) if useful else None
        first = next((leg for leg, variable in self.out.items() if values[variable.name] > 0.5), None)
        if first is None:
            return None
        after, sites = {a: b for (a, b), variable in self.between.items() if values[variable.name] > 0.5}, [first[1]]
        while sites[-1] in after:
            sites.append(after.pop(sites[-1]))
        return Tour(first[0], tuple(assignment.stay(site, values) for site in sites))


class StopModel:
    """The `kept` tours stay as they are; no offer may include their sites. The caller sets the objective."""

    def __init__(self, problem: RoutingProblem, offers: Sequence[TruckOptions], kept: Tours = ()) -> None:
        self.model = model = pulp.LpProblem("stops", pulp.LpMaximize)
        self.kept = kept
        self._trucks = [_Truck(model, problem, options, f"t{number}") for number, options in enumerate(offers)]
        stops = {}
        for site in sorted({site for options in offers for site in options.sites}):
            here = [truck for truck in self._trucks if site in truck.stops]
            stops[site] = pulp.lpSum(each.stops[site] for each in here), pulp.lpSum(each.days[site] for each in here)
            if len(here) > 1:
                model += stops[site][0] <= 1
        self.assignment = AssignmentModel(model, problem, problem.left(stays_of(kept)), stops)
        self.exams = self.assignment.exams
        self.km = pulp.lpSum(truck.km for truck in self._trucks)
        self.trucks = pulp.lpSum(truck.used for truck in self._trucks)
        self.stops = pulp.lpSum(is_stop for is_stop, _ in stops.values())
        self.pins = pulp.lpSum(is_stop for site, (is_stop, _) in stops.items() if site in problem.pinned)
        if problem.fleet.max_km is not None and self.km:
            model += self.km <= max(problem.max_km - problem.km(kept), 0)

    def values(self, tours: Sequence[Tour]) -> Values:
        """For a warm start: one tour for each offer, in order; an idle truck's has no stays."""
        values = self.assignment.values(stays_of(tours))
        for truck, tour in zip(self._trucks, tours, strict=True):
            values |= truck.values(tour)
        return values

    def tours(self, values: Values) -> Tours:
        """Returns the solution's tours and the kept ones."""
        return (*self.kept, *filter(None, (truck.tour(self.assignment, values) for truck in self._trucks)))
