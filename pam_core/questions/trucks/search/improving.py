"""A matheuristic that alternates between PyVRP, which orders the stops, and the integer programs, which choose them."""

import math
from collections import Counter
from collections.abc import Callable

from pam_core.questions.trucks.problem import Stay, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.km_limit import KmLimit
from pam_core.questions.trucks.search.refitting import fill, refit, shorten_trips
from pam_core.questions.trucks.search.routing import RoutingParams
from pam_core.questions.trucks.search.stays import completed, stay_sizes

_ROUTINGS, _PRICED_ROUTINGS = 3, 6
_WORTH_FILLING = 0.93


class Matheuristic:
    def __init__(self, context: SearchContext) -> None:
        self.context, problem = context, context.problem
        self._km_limit = KmLimit(context) if problem.bases is not None and problem.fleet.max_km is not None else None
        self._has_gaps = not problem.roads.allowed.all()
        self._has_choices = problem.split or any(len(sites) > 1 for sites in problem.sites_for.values())

    def route(self, stays: list[Stay], start: Tours = (), noise: float = 0.0) -> None:
        context, km_limit = self.context, self._km_limit
        params = RoutingParams(
            context.problem.bases or Counter(tour.base for tour in context.best),
            km_per_exam=km_limit.km_per_exam if km_limit else None,
            detours=not (self._has_gaps and noise and context.rng.random() < 0.25),
        )
        enough = context.rng.choice(stay_sizes(context.problem)) if self._has_gaps and noise else math.inf
        routed = context.route(completed(context.problem, stays, context.rng, noise, enough), params, start)
        is_new = routed.best and set(routed.best) != set(start) and context.problem.allows(routed.best)
        is_close = not context.exams_are_proven and exams_of(routed.best) >= _WORTH_FILLING * exams_of(context.best)
        if self._has_gaps and self._has_choices and is_new and is_close:
            fill(context, routed.best)
        if km_limit:
            km_limit.learn(routed)

    def improve(self, patience: int, until: Callable[[], bool] = lambda: False) -> None:
        """Ends after `patience` rounds in a row with no gain."""
        context, idle = self.context, 0
        while idle < patience and not context.is_over and not until():
            before = context.rank(context.best)
            for step in self._round():
                if not context.is_over and not until():
                    step()
            idle = 0 if context.rank(context.best) > before else idle + 1
            # The user may stop the search at any moment.
            if not idle and self._has_choices and not context.is_over and not until():
                shorten_trips(context)

    def _round(self) -> list[Callable[[], object]]:
        km_limit = self._km_limit
        routing = [*[self._reroute] * _PRICED_ROUTINGS, km_limit.combine] if km_limit else [self._reroute] * _ROUTINGS
        refits = min(len(self.context.best) + 2, 8) if self._has_choices else 1
        return [*routing, *[lambda: refit(self.context)] * refits]

    def _reroute(self) -> None:
        best, rng = self.context.best, self.context.rng
        if rng.random() < (0.7 if self._km_limit else 0.5):
            share = rng.choice((0, 0.7))
            self.route([stay for stay in stays_of(best) if stay.exams and rng.random() < share], noise=0.5)
        else:
            self.route(stays_of(best), best, noise=0.5)
