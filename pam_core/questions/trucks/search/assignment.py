"""The part that every integer program shares: whom each stop serves, in the days that it has."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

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
            if takes:
                model += pulp.LpAffineExpression(takes.values()) <= problem.fleet.exams_per_day * days
            if problem.own_first and problem.demand[site] and not relaxed:
                self._own_first(site, is_stop, days)
        for terms in by_town.values():
            if len(terms) > 1:
                model += pulp.lpSum(variable for variable, _ in terms) <= terms[0][0].upBound
        self.exams = pulp.LpAffineExpression(term for terms in by_town.values() for term in terms)
        self.within_reach = sum(int(left[town]) for town in by_town)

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
        for stay in stays:
            for town, exams in stay.serves:
                variable, unit = self._takes[stay.site][town]
                values[variable.name] = exams / unit
                if town == stay.site and town in self._own_done:
                    values[self._own_done[town].name] = float(exams == self._problem.demand[town])
        return values

    def travel(self) -> pulp.LpAffineExpression:
        return pulp.LpAffineExpression(
            (variable, unit * self._problem.trips[site][town])
            for site, takes in self._takes.items()
            for town, (variable, unit) in takes.items()
        )
