"""One search in a worker, as the caller sees it: only plans that have passed the checker."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from pam_core.checking.budget import check_investment
from pam_core.model.budget import Budget
from pam_core.model.instance import Instance
from pam_core.model.investment import Criterion, Investment
from pam_core.model.plan import Assignment, Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.questions.budget.optimising.goal import Goal, Progress
from pam_core.questions.budget.optimising.network import Network, build_network
from pam_core.questions.budget.optimising.scarcity import flows_today
from pam_core.questions.budget.optimising.solution import Solution, losses
from pam_core.running.failures import rejected
from pam_core.running.worker import Channel
from pam_core.running.workers import run_outside


def _work(network: Network, goal: Goal, start: Solution | None, channel: Channel) -> None:
    from pam_core.questions.budget.optimising.search import search  # Only a worker loads the engines.

    search(network, goal, start, channel)


class Attempt:
    def __init__(
        self,
        instance: Instance,
        scenario: Scenario,
        budget: Budget,
        criteria: tuple[Criterion, ...],
        *,
        tolerance: float = 0.0,
        least_exams: int = 0,
    ) -> None:
        self.instance, self.network = instance, build_network(instance, scenario, budget)
        self.goal = Goal(criteria, scenario.solver, scenario.seed, tolerance, least_exams)
        self._today = Solution(flows_today(self.network))
        self._blank = Investment(
            scenario=scenario, budget=budget, status=Status.UNKNOWN, exams_today=sum(self._today.flows.values())
        )
        self.plan = self._blank
        """The best so far, with no claim about how good it is."""
        self.progress = Progress()
        self.has_improved = False
        """Whether the search has found a plan of its own."""

    def run(
        self,
        deadline: float,
        stop: threading.Event,
        starts: Iterable[Investment] = (),
        on_progress: Callable[[], None] = lambda: None,
    ) -> StopReason:
        """The result is no worse than today's exams or any of `starts`, where those keep the rules.

        Raises SolverError if the search fails; `plan` is then the best that it had found.
        """
        for solution in (self._today, *(self._solution_of(start) for start in starts if start.found)):
            if solution and self._beats_best(solution) and not self._faults(plan := self._plan_of(solution)):
                self.plan, self.progress = plan, Progress(solution)

        def take(progress: Progress) -> None:
            if progress.solution and progress.solution != self.progress.solution:
                if faults := self._faults(plan := self._plan_of(progress.solution)):
                    raise rejected(faults)
                self.plan = plan  # First: another thread may read both, and old claims hold for a better plan.
                self.has_improved = True
            self.progress = progress
            on_progress()

        if stop.is_set() or time.monotonic() >= deadline:
            return StopReason.STOPPED if stop.is_set() else StopReason.TIME_LIMIT
        work = partial(_work, self.network, self.goal, self.progress.solution)
        return run_outside(work, deadline=deadline, stop=stop, on_post=take)

    def with_proof(self) -> Investment:
        """With its status and bound, where exams are the first criterion."""
        progress, plan = self.progress, self.plan
        if plan.objective is None:
            return replace(plan, status=Status.INFEASIBLE if progress.infeasible else Status.UNKNOWN)
        if progress.proven:
            return replace(plan, status=Status.OPTIMAL, bound=plan.objective, proven=progress.proven)
        bound = self.network.most_worth if progress.bound is None else -progress.bound
        whole = all(weight.is_integer() for weight in self.network.weight)
        # An engine's bound is good to about eight digits.
        return replace(plan, bound=max(plan.objective, math.floor(bound * (1 + 1e-8)) if whole else bound))

    def _beats_best(self, solution: Solution) -> bool:
        def rank(each: Solution) -> list[Fraction]:
            loss = losses(self.network, each)
            return [loss[criterion] for criterion in self.goal.criteria]

        return self.progress.solution is None or rank(solution) < rank(self.progress.solution)

    def _solution_of(self, plan: Investment) -> Solution | None:
        """None if it uses a site or a trip that this question does not have."""
        row, sites = self.instance.position, self.network.sites
        flows = {(row.get(trip.city, -1), row.get(trip.site, -1)): trip.exams for trip in plan.assignments}
        bought = [
            {row.get(city, -1): count for city, count in kind.items()}
            for kind in (plan.new_units, plan.extra_exams, plan.truck_exams)
        ]
        possible = all(site in sites and home in sites[site].trips for home, site in flows)
        return Solution(flows, *bought) if possible and all(kind.keys() <= sites.keys() for kind in bought) else None

    def _plan_of(self, solution: Solution) -> Investment:
        cities, estimated, loss = self.instance.cities, self.instance.estimated, losses(self.network, solution)
        units, extra, truck = (
            {cities[row].id: count for row, count in sorted(kind.items())}
            for kind in (solution.units, solution.extra, solution.truck)
        )
        trips = tuple(
            Assignment(
                cities[home].id,
                cities[site].id,
                exams,
                self.network.sites[site].trips[home].length,
                estimated is not None and bool(estimated[home, site]),
            )
            for (home, site), exams in sorted(solution.flows.items())
        )
        worth = -loss[Criterion.EXAMS]
        return replace(
            self._blank,
            status=Status.FEASIBLE,
            objective=int(worth) if worth.denominator == 1 else float(worth),
            cost=math.floor(100 * loss[Criterion.COST] + Fraction(1, 2)) / 100,
            new_units=units,
            extra_exams=extra,
            truck_exams=truck,
            assignments=trips,
        )

    def _faults(self, plan: Investment) -> list[str]:
        too_few = [f"{plan.exams} exams are too few"] if plan.exams < self.goal.least_exams else []
        return check_investment(self.instance, plan) + too_few
