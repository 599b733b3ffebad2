"""What the steps of the search share: the best calendar so far, what is proven, the clock and the engines."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace

import pulp

from pam_core.model.scenario import Solver
from pam_core.questions.trucks.bridging import Bridges
from pam_core.questions.trucks.problem import Findings, Problem, Stay, Tour, Tours, exams_of
from pam_core.questions.trucks.search.routing import Routed, Terms, route
from pam_core.questions.trucks.search.serving import Values
from pam_core.solving.mip.validation import Callbacks, MipResult, run_pulp


@dataclass
class Desk:
    problem: Problem
    bridges: Bridges
    solver: Solver
    dice: random.Random
    seconds_left: Callable[[], float]
    post: Callable[[Findings], None]
    findings: Findings
    best: Tours = ()
    """It may still lack pinned stops."""

    def rank(self, tours: Tours) -> tuple[float, ...]:
        """Higher is better."""
        problem = self.problem
        trucks = len(tours) if problem.bases is None else 0
        return -len(problem.missing_pins(tours)), exams_of(tours), -trucks, -round(problem.km(tours), 6)

    def offer(self, tours: Tours) -> bool:
        """Keeps tours that are allowed and better, if only in the women's travel. True if they rank higher."""
        tours = tuple(filter(None, (_without_needless_stops(self.problem, tour) for tour in tours)))
        if self.problem.bases is None:
            tours = tuple(_well_based(self.problem, tour) for tour in tours)
        new, old = self.rank(tours), self.rank(self.best)
        is_better = new > old or (new == old and self.problem.travel(tours) < self.problem.travel(self.best))
        if not is_better or not self.problem.allows(tours):
            return False
        self.best = tours
        self.tell()
        return new > old

    def tell(self, **facts: object) -> None:
        tours = None if self.problem.missing_pins(self.best) else self.best
        self.findings = replace(self.findings, tours=tours, **facts)  # type: ignore[arg-type]
        self.post(self.findings)

    def bound_exams(self, bound: float | None) -> None:
        # The margin covers the engine's tolerances; any under 1 loses nothing, since exams are whole.
        if bound is not None and (exams := math.floor(bound + 0.25)) < self.findings.bound:
            self.tell(bound=exams)

    def bound_trucks(self, bound: float | None) -> None:
        if bound is not None and (trucks := math.ceil(bound - 1e-4)) > self.findings.trucks_bound:
            self.tell(trucks_bound=trucks)

    @property
    def exams_are_proven(self) -> bool:
        return self.findings.tours is not None and exams_of(self.best) >= self.findings.bound

    @property
    def is_over(self) -> bool:
        return self.seconds_left() <= 0 or self.findings.is_final(self.problem)

    def step_seconds(self, least: float) -> float:
        """For one of many small programs, which on a slow machine needs longer to be of any use."""
        return max(least, self.seconds_left() / 30)

    def run(
        self,
        model: pulp.LpProblem,
        seconds: float,
        *,
        start: Values | None = None,
        nodes: int | None = None,
        until: Callable[[], bool] = lambda: False,
        on_bound: Callable[[float], None] = lambda _: None,
        on_solution: Callable[[Values], object] = lambda _: None,
    ) -> MipResult[Values]:
        watch = Callbacks(on_solution, on_bound, lambda: self.seconds_left() <= 0 or until())  # type: ignore[arg-type]
        seconds, seed = min(seconds, self.seconds_left()), self.dice.getrandbits(20)
        return run_pulp(model, seconds, watch, solver=self.solver, start=start, node_limit=nodes, seed=seed)

    def route(self, stays: list[Stay], terms: Terms, start: Tours = ()) -> Routed:
        routed = route(self.bridges, stays, start, terms, self.dice, lambda: self.seconds_left() <= 0)
        self.offer(routed.best)
        return routed


def _without_needless_stops(problem: Problem, tour: Tour) -> Tour | None:
    """A stop with no exams must be pinned, or bridge a leg, or shorten the way. None if no stop is left."""
    for stay in tour.stays:
        if not stay.exams and stay.site not in problem.pinned:
            shorter = Tour(tour.base, tuple(other for other in tour.stays if other != stay))
            if problem.can_drive(shorter) and problem.km([shorter]) <= problem.km([tour]):
                return _without_needless_stops(problem, shorter)
    return tour if tour.stays else None


def _well_based(problem: Problem, tour: Tour) -> Tour:
    """A suggested base is one of the truck's stops; round a closed tour, the largest town."""
    turns = range(len(tour.stays) if problem.returns else 1)
    options = [Tour(tour.stays[turn].site, tour.stays[turn:] + tour.stays[:turn]) for turn in turns]
    best = max(options, key=lambda option: problem.size[option.base])
    return best if problem.can_drive(best) and problem.km([best]) <= problem.km([tour]) + 1e-9 else tour
