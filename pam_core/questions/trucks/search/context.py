"""What the steps of the search share: the best calendar so far, what is proven, the clock and the engines."""

import math
import random
from collections.abc import Callable
from dataclasses import replace

import pulp

from pam_core.model import Scenario
from pam_core.questions.trucks.bridging import Bridges
from pam_core.questions.trucks.problem import RoutingProblem, SearchState, Stay, Tour, Tours
from pam_core.questions.trucks.search.assignment import Values
from pam_core.questions.trucks.search.routing import Routed, RoutingParams, route
from pam_core.solving.mip.validation import Callbacks, MipResult, run_pulp

Clock = Callable[[], float]
Post = Callable[[SearchState], None]


class SearchContext:
    def __init__(self, problem: RoutingProblem, scenario: Scenario, seconds_left: Clock, post: Post) -> None:
        self.problem, self.seconds_left, self.post = problem, seconds_left, post
        self.solver, self.rng = scenario.solver, random.Random(scenario.seed)
        self.bridges, self.state = Bridges(problem), SearchState.initial(problem)
        self.best: Tours = ()
        """The incumbent, which may still lack pinned stops."""

    def rank(self, tours: Tours) -> tuple[float, ...]:
        """Returns the lexicographic objective: pins, gain, trucks, value and km. Higher is better."""
        problem = self.problem
        pins, trucks = -len(problem.missing_pins(tours)), len(tours) if problem.bases is None else 0
        return pins, problem.gain(tours), -trucks, problem.value(tours), -round(problem.km(tours), 6)

    def offer(self, tours: Tours) -> None:
        """Makes the tours the incumbent if they are allowed and better. The women's travel breaks a tie."""
        tours = tuple(filter(None, (_without_needless_stops(self.problem, tour) for tour in tours)))
        if self.problem.bases is None:
            tours = tuple(_rebased(self.problem, tour) for tour in tours)
        new, old = self.rank(tours), self.rank(self.best)
        is_better = new > old or (new == old and self.problem.travel(tours) < self.problem.travel(self.best))
        if is_better and self.problem.allows(tours):
            self.best = tours
            self.publish()

    def publish(self, **facts: object) -> None:
        tours = None if self.problem.missing_pins(self.best) else self.best
        self.state = replace(self.state, tours=tours, **facts)  # type: ignore[arg-type]
        self.post(self.state)

    def bound_gain(self, bound: float | None) -> None:
        if bound is None:
            return
        # The margin covers the engine's tolerances; any under 1 loses nothing, since exams are whole.
        if (bound := bound if self.problem.seeks_value else math.floor(bound + 0.25)) < self.state.bound:
            self.publish(bound=bound)

    def bound_trucks(self, bound: float | None) -> None:
        if bound is not None and (trucks := math.ceil(bound - 1e-4)) > self.state.trucks_bound:
            self.publish(trucks_bound=trucks)

    @property
    def gain_is_proven(self) -> bool:
        return self.state.tours is not None and self.problem.reaches(self.best, self.state.bound)

    @property
    def is_over(self) -> bool:
        return self.seconds_left() <= 0 or self.state.is_final(self.problem)

    def step_seconds(self, least: float) -> float:
        """Returns the time for one small integer program. It grows with the time limit, for slow machines."""
        return max(least, self.seconds_left() / 30)

    def run(
        self,
        model: pulp.LpProblem,
        seconds: float,
        *,
        start: Values | None = None,
        nodes: int | None = None,
        gap: float = 0.0,
        on_bound: Callable[[float], None] = lambda _: None,
        on_solution: Callable[[Values], None] = lambda _: None,
    ) -> MipResult[Values]:
        callbacks = Callbacks(on_solution, on_bound, lambda: self.seconds_left() <= 0)
        seconds, seed = min(seconds, self.seconds_left()), self.rng.getrandbits(20)
        return run_pulp(
            model, seconds, callbacks, solver=self.solver, start=start, node_limit=nodes, seed=seed, gap=gap
        )

    def route(self, stays: list[Stay], params: RoutingParams, start: Tours = ()) -> Routed:
        routed = route(self.bridges, stays, start, params, self.rng, lambda: self.seconds_left() <= 0)
        self.offer(routed.best)
        return routed


def _without_needless_stops(problem: RoutingProblem, tour: Tour) -> Tour | None:
    """A stop with no exams must be pinned, or bridge a leg, or shorten the way. None if no stop is left."""
    for stay in tour.stays:
        if not stay.exams and stay.site not in problem.pinned:
            shorter = Tour(tour.base, tuple(other for other in tour.stays if other != stay))
            if problem.can_drive(shorter) and problem.km([shorter]) <= problem.km([tour]):
                return _without_needless_stops(problem, shorter)
    return tour if tour.stays else None


def _rebased(problem: RoutingProblem, tour: Tour) -> Tour:
    """Moves the base to one of the truck's stops: the largest town of a closed tour, or else the first."""
    turns = range(len(tour.stays) if problem.returns else 1)
    options = [Tour(tour.stays[turn].site, tour.stays[turn:] + tour.stays[:turn]) for turn in turns]
    best = max(options, key=lambda option: problem.size[option.base])
    return best if problem.can_drive(best) and problem.km([best]) <= problem.km([tour]) + 1e-9 else tour
