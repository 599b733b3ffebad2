"""One search for a budget's plan: it sends the network to a worker, and turns what comes back into answers."""

import contextlib
import math
import threading
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from pam_core.model import Assignment, Budget, Criterion, Instance, Investment, Scenario, Status, StopReason
from pam_core.model.screening import screened_today
from pam_core.model.spending import PURCHASES
from pam_core.questions.budget.optimising.max_flow import flows_today
from pam_core.questions.budget.optimising.network import Network, build_network
from pam_core.questions.budget.optimising.solution import SearchOptions, SearchState, Solution, losses
from pam_core.running.failures import RejectedError, rejected
from pam_core.running.runner import Context
from pam_core.running.worker import Channel


def _work(network: Network, options: SearchOptions, start: Solution | None, channel: Channel) -> None:
    from pam_core.questions.budget.optimising.search import LexicographicSearch  # Only a worker loads the engines.

    LexicographicSearch(network, options, channel).run(start)


class Attempt:
    """One search, which optimises `criteria` in order. It may end at a relative gap of `tolerance`."""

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
        screened = screened_today(instance, scenario).exams if budget.recommended else {}
        self.instance, self.network = instance, build_network(instance, scenario, budget, screened)
        self.options = SearchOptions(criteria, scenario.solver, scenario.seed, tolerance, least_exams)
        self._today = Solution(flows_today(self.network))
        today = sum(self._today.flows.values()) + sum(self.network.region_kept.values())
        self._blank = Investment(
            scenario=scenario, budget=budget, status=Status.UNKNOWN, exams_today=today, resident_exams=screened
        )
        self.progress = SearchState()

    def run(self, deadline: float, stop: threading.Event, starts: Iterable[Investment] = ()) -> Investment:
        """Searches without the runner, for a side solve. Raises SolverError on any failure."""
        context = Context(self.instance, self._blank, deadline, stop)
        self.solve(context, starts)
        if context.failure:
            raise context.failure
        return context.incumbent

    def solve(self, context: Context[Investment], starts: Iterable[Investment] = ()) -> StopReason:
        """The incumbent ends no worse than today's exams or any of `starts`, where those keep the rules."""

        def take(progress: SearchState) -> None:
            if progress.solution and progress.solution != self.progress.solution:
                plan = self._plan_of(progress.solution)
                if plan.exams < self.options.least_exams:
                    raise rejected([f"{plan.exams} exams are too few"])
                plan = replace(plan, **self._proof(plan.objective, progress))
                context.accept(plan, trivial=progress.solution is self._today)
            else:
                context.claim(**self._proof(context.incumbent.objective, progress))
            self.progress = progress

        context.claim(exams_today=self._blank.exams_today, resident_exams=self._blank.resident_exams)
        for solution in (self._today, *(self._solution_of(start) for start in starts if start.found)):
            if solution and self._beats_best(solution):
                with contextlib.suppress(RejectedError):
                    take(SearchState(solution))
        return context.run_workers([partial(_work, self.network, self.options, self.progress.solution)], take)

    def _proof(self, objective: float | None, progress: SearchState) -> dict[str, Any]:
        """The status and the bound are about exams, so a search for anything else claims neither."""
        if objective is None:
            return {"status": Status.INFEASIBLE if progress.infeasible else Status.UNKNOWN}
        if self.options.criteria[0] != Criterion.EXAMS:
            return {}
        if progress.proven:
            return {"status": Status.OPTIMAL, "bound": objective, "proven": progress.proven}
        bound = self.network.most_worth if progress.bound is None else -progress.bound
        whole = self.network.counts_only_exams and all(weight.is_integer() for weight in self.network.weight)
        # An engine's bound is good to about eight digits.
        bound = max(objective, math.floor(bound * (1 + 1e-8)) if whole else bound)
        return {"status": Status.FEASIBLE, "bound": bound, "proven": ()}

    def _beats_best(self, solution: Solution) -> bool:
        def rank(each: Solution) -> list[Fraction]:
            loss = losses(self.network, each)
            return [loss[criterion] for criterion in self.options.criteria]

        return self.progress.solution is None or rank(solution) < rank(self.progress.solution)

    def _solution_of(self, plan: Investment) -> Solution | None:
        """Converts a warm start. Returns None if it uses a site or a trip that this network does not have."""
        row, sites = self.instance.position, self.network.sites
        flows = {(row.get(trip.city, -1), row.get(trip.site, -1)): trip.exams for trip in plan.assignments}
        bought = [{row.get(city, -1): count for city, count in plan.bought(kind).items()} for kind in PURCHASES]
        possible = all(site in sites and home in sites[site].trips for home, site in flows)
        return Solution(flows, *bought) if possible and all(kind.keys() <= sites.keys() for kind in bought) else None

    def _plan_of(self, solution: Solution) -> Investment:
        cities, estimated, loss = self.instance.cities, self.instance.estimated, losses(self.network, solution)
        bought: dict[str, Any] = {
            kind.value: {cities[row].id: count for row, count in sorted(counts.items())}
            for kind, counts in solution.bought().items()
        }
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
            assignments=trips,
            **bought,
        )
