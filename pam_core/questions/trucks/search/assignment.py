"""The part that every integer program shares: whom each stop serves, in the days that it has."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

import pulp

from pam_core.questions.trucks.problem import RoutingProblem, Stay
from pam_core.questions.trucks.roads import Ints

Values = dict[str, float]
"""By the name of the variable."""


class AssignmentModel:
    """`stops` gives each site's two terms: 1 if it is a stop, and its days. `relaxed` lets towns be served in part."""

    def __init__(
        self,
        model: pulp.LpProblem,
        problem: RoutingProblem,
        left: Ints,
        stops: Mapping[int, tuple[pulp.LpAffineExpression, pulp.LpAffineExpression]],
        *,
        relaxed: bool = False,
    ) -> None:
        self._model, self._problem = model, problem
        self._takes: dict[int, dict[int, tuple[pulp.LpVariable, int]]] = {}
        """By site and town: a variable, and the exams that each unit of it stands for."""
        self._own_done: dict[int, pulp.LpVariable] = {}
        self._steps: dict[int, list[tuple[pulp.LpVariable, float]]] = {}
        """By town: the exams that it gets in each step of worth, and that worth."""
        by_town = defaultdict(list)
        for site, (is_stop, days) in stops.items():
            self._takes[site] = takes = {}
            for town in problem.towns_at[site]:
                if exams := int(left[town]):
                    most, unit = (exams, 1) if problem.split and not relaxed else (1, exams)
                    kind = pulp.LpContinuous if relaxed else pulp.LpInteger
                    takes[town] = model.add_variable(f"takes_{site}_{town}", 0, most, kind), unit
                    by_town[town].append(takes[town])
                    model += takes[town][0] <= most * is_stop
            done = pulp.LpAffineExpression(takes.values())
            if takes:
                model += done <= problem.fleet.exams_per_day * days
            if takes and site in problem.paid:
                model += done <= problem.paid[site] * is_stop
            if least := problem.least_exams(site):
                model += done >= least * is_stop
            if problem.own_first and problem.demand[site] and not relaxed:
                self._own_first(site, is_stop, days)
        for terms in by_town.values():
            if len(terms) > 1:
                model += pulp.lpSum(variable for variable, _ in terms) <= terms[0][0].upBound
        self.exams = pulp.LpAffineExpression(term for terms in by_town.values() for term in terms)
        self.within_reach = sum(int(left[town]) for town in by_town)
        self._by_town, self._left = by_town, left

    @cached_property
    def value(self) -> pulp.LpAffineExpression:
        """What the stops add to the value. Worths fall, so the best solution fills a town's steps in order."""
        if (valuation := self._problem.valuation) is None:
            return self.exams
        for town, terms in self._by_town.items():
            self._steps[town] = steps = [
                (self._model.add_variable(f"step_{town}_{number}", 0, exams), worth)
                for number, (exams, worth) in enumerate(valuation.last(town, int(self._left[town])))
            ]
            self._model.addConstraint(pulp.lpSum(step for step, _ in steps) == pulp.LpAffineExpression(terms))
        worth = pulp.LpAffineExpression(step for steps in self._steps.values() for step in steps)
        return worth - valuation.loss * self.travel()

    @property
    def gain(self) -> pulp.LpAffineExpression:
        return self.value if self._problem.seeks_value else self.exams

    def _own_first(self, site: int, is_stop: pulp.LpAffineExpression, days: pulp.LpAffineExpression) -> None:
        problem, model, takes = self._problem, self._model, self._takes[site]
        own, need = pulp.LpAffineExpression([takes[site]] if site in takes else []), int(problem.demand[site])
        if not problem.split:
            model += own >= need * is_stop
            return
        self._own_done[site] = done = model.add_variable(f"own_done_{site}", 0, 1, pulp.LpInteger)
        model += own >= need * done
        model += own >= problem.fleet.exams_per_day * days - problem.room(site) * done

    def shares(self, site: int, values: Values) -> dict[int, int]:
        """The exams of each town at the site."""
        takes = self._takes[site].items()
        return {town: exams for town, (term, unit) in takes if (exams := round(values[term.name] * unit))}

    def stay(self, site: int, values: Values) -> Stay:
        return Stay(site, tuple(sorted(self.shares(site, values).items())))

    def values(self, stays: Iterable[Stay]) -> Values:
        values: Values = {}
        served: Counter[int] = Counter()
        for stay in stays:
            served.update(dict(stay.serves))
            for town, exams in stay.serves:
                variable, unit = self._takes[stay.site][town]
                values[variable.name] = exams / unit
                if town == stay.site and town in self._own_done:
                    values[self._own_done[town].name] = float(exams == self._problem.demand[town])
        for town, steps in self._steps.items():
            for step, _ in steps:
                values[step.name] = exams = min(served[town], step.upBound)
                served[town] -= exams
        return values

    def travel(self) -> pulp.LpAffineExpression:
        return pulp.LpAffineExpression(
            (variable, unit * self._problem.trips[site][town])
            for site, takes in self._takes.items()
            for town, (variable, unit) in takes.items()
        )
