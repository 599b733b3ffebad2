"""Takes turns between PyVRP, which orders the stops, and the integer programs, which choose them."""

import math
from collections import Counter
from collections.abc import Callable

from pam_core.questions.trucks.problem import Stay, Tours, exams_of, stays_of
from pam_core.questions.trucks.search.desk import Desk
from pam_core.questions.trucks.search.pricing import Pricing
from pam_core.questions.trucks.search.refitting import fill, refit, shorten_trips
from pam_core.questions.trucks.search.routing import Terms
from pam_core.questions.trucks.search.stays import completed, stepping_stones

ITERATIONS = 600
_ROUTINGS, _PRICED_ROUTINGS = 3, 6
_WORTH_FILLING = 0.93


class Improver:
    def __init__(self, desk: Desk) -> None:
        self.desk, problem = desk, desk.problem
        self._pricing = Pricing(desk) if problem.bases is not None and problem.fleet.max_km is not None else None
        self._has_gaps = not problem.roads.allowed.all()
        self._has_choices = problem.split or any(len(sites) > 1 for sites in problem.sites_for.values())

    def route(self, stays: list[Stay], start: Tours = (), noise: float = 0.0) -> None:
        desk, pricing = self.desk, self._pricing
        terms = Terms(
            desk.problem.bases or Counter(tour.base for tour in desk.best),
            ITERATIONS,
            km_per_exam=pricing.km_per_exam if pricing else None,
            ways_round=not (self._has_gaps and noise and desk.dice.random() < 0.25),
        )
        enough = desk.dice.choice(stepping_stones(desk.problem)) if self._has_gaps and noise else math.inf
        routed = desk.route(completed(desk.problem, stays, desk.dice, noise, enough), terms, start)
        is_new = routed.best and set(routed.best) != set(start) and desk.problem.allows(routed.best)
        is_close = not desk.exams_are_proven and exams_of(routed.best) >= _WORTH_FILLING * exams_of(desk.best)
        if self._has_gaps and self._has_choices and is_new and is_close:
            fill(desk, routed.best)
        if pricing:
            pricing.learn(routed)

    def improve(self, patience: int, until: Callable[[], bool]) -> None:
        """Ends after `patience` rounds in a row with no gain."""
        desk, idle = self.desk, 0
        while idle < patience and not desk.is_over and not until():
            before = desk.rank(desk.best)
            for step in self._round():
                if not desk.is_over and not until():
                    step()
            idle = 0 if desk.rank(desk.best) > before else idle + 1
            # She may stop the search at any moment.
            if not idle and self._has_choices and not desk.is_over and not until():
                shorten_trips(desk)

    def _round(self) -> list[Callable[[], object]]:
        routing = (
            [*[self._reroute] * _PRICED_ROUTINGS, self._pricing.combine]
            if self._pricing
            else [self._reroute] * _ROUTINGS
        )
        refits = min(len(self.desk.best) + 2, 8) if self._has_choices else 1
        return [*routing, *[lambda: refit(self.desk)] * refits]

    def _reroute(self) -> None:
        best, dice = self.desk.best, self.desk.dice
        if dice.random() < (0.7 if self._pricing else 0.5):
            share = dice.choice((0, 0.7))
            self.route([stay for stay in stays_of(best) if stay.exams and dice.random() < share], noise=0.5)
        else:
            self.route(stays_of(best), best, noise=0.5)
