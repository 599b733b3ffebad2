"""A matheuristic that alternates between PyVRP, which orders the stops, and the integer programs, which choose them."""

import math
from collections import Counter
from collections.abc import Callable

from pam_core.questions.trucks.problem import Stay, Tours, stays_of
from pam_core.questions.trucks.search.context import SearchContext
from pam_core.questions.trucks.search.km_limit import KmLimit
from pam_core.questions.trucks.search.refitting import fill, refit, shorten_trips
from pam_core.questions.trucks.search.routing import RoutingParams
from pam_core.questions.trucks.search.stays import completed, stay_sizes

_ROUTINGS, _PRICED_ROUTINGS = 3, 6
_WORTH_FILLING = 0.93
_NOTABLE = (0, 0.001, 0, 0.001, 0.02)
"""For each objective of the rank, the share by which it must improve for the search to be still gaining."""


class Matheuristic:
    def __init__(self, context: SearchContext) -> None:
        self.context, problem = context, context.problem
        self._km_limit = KmLimit(context) if problem.bases is not None and problem.fleet.max_km is not None else None
        self._has_gaps = problem.has_gaps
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
        gain = context.problem.gain
        is_close = not context.gain_is_proven and gain(routed.best) >= _WORTH_FILLING * gain(context.best)
        if (self._has_gaps or context.problem.valuation) and self._has_choices and is_new and is_close:
            fill(context, routed.best)
        if km_limit:
            km_limit.learn(routed)

    def improve(self, patience: int, until: Callable[[], bool] = lambda: False) -> None:
        """Ends after `patience` rounds in a row that together gain nothing notable."""
        context, idle = self.context, 0
        mark = context.rank(context.best)

        def run(step: Callable[[], object]) -> None:
            if not context.is_over and not until():
                step()

        while idle < patience and not context.is_over and not until():
            before = context.rank(context.best)
            for step in self._round():
                run(step)
            # The user may stop the search at any moment, so each better calendar is tidied at once.
            if context.rank(context.best) > before:
                if self._has_choices:
                    run(lambda: shorten_trips(context))
                run(lambda: self.route(stays_of(context.best), context.best))
            now, idle = context.rank(context.best), idle + 1
            if any(new - old > share * abs(old) for new, old, share in zip(now, mark, _NOTABLE, strict=True)):
                mark, idle = now, 0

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
