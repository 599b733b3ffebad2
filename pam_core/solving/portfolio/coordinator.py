"""Runs the portfolio's strategies side by side, passes the best solution and bound between them, and keeps the best."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from pam_core.model import Plan, Status, StopReason
from pam_core.running.failures import RejectedError, rejected, report
from pam_core.running.runner import Context
from pam_core.running.worker import Work
from pam_core.solving.portfolio.incumbent import Strategy, run_strategy
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import simple_bound
from pam_core.solving.problem.conversion import plan_from
from pam_core.solving.problem.score import TWO_STAGES, direction, is_better, is_valid, rank, slack

_NEARLY_NO_TIME = 0.5
"""An engine may give up this many seconds before the deadline."""


def _proves(bound: float, objective: float) -> bool:
    return bound >= objective - slack(objective)


class Coordinator:
    """What is known about one problem. `run` may be called again, with other strategies, to learn more."""

    def __init__(self, problem: Problem, context: Context[Plan]) -> None:
        self.problem, self.context = problem, context
        self.best: Solution | None = None
        self._blank, self._rank, self._sign = context.incumbent, (math.inf, math.inf), direction(problem)
        self._bounds = [self._sign * simple_bound(problem)]
        """Rising, with lower objectives better. All are kept in case a plan shows the last to be wrong."""
        self._declared_optimal = False
        context.incumbent = replace(self._blank, bound=self.bound)

    @property
    def bound(self) -> float:
        return self._sign * self._bounds[-1] + 0.0

    @property
    def objective_is_proven(self) -> bool:
        return self.best is not None and _proves(self._bounds[-1], self._rank[0])

    @property
    def settled(self) -> bool:
        """A bound that meets another strategy's plan is not enough: which of the tied plans that is depends on luck."""
        return self._declared_optimal or self.context.incumbent.status == Status.INFEASIBLE

    def final_plan(self) -> Plan:
        """The incumbent, which is called optimal only now that no search can still break a tie."""
        plan = self.context.incumbent
        gap_closed = self.objective_is_proven and self.problem.formulation not in TWO_STAGES
        if plan.found and (self._declared_optimal or gap_closed):
            return replace(plan, status=Status.OPTIMAL, bound=plan.objective)
        return plan

    def run(
        self, strategies: Iterable[Strategy], until: Callable[[], bool], fallback: Strategy | None = None
    ) -> StopReason:
        """`fallback`, a slower method that needs less, takes the place of the first strategy that fails."""
        reason = self.context.run_workers(
            map(self._work_of, strategies),
            self._take,
            until=until,
            fallback=fallback and partial(self._work_of, fallback),
            # A strategy's latest solution is usually its best, and the rest then need no check.
            newest_first=lambda post: post[0] == "solution",
        )
        gave_up = reason == StopReason.FINISHED and not until() and self.context.seconds_left() < _NEARLY_NO_TIME
        return StopReason.TIME_LIMIT if gave_up else reason

    def offer(self, solution: Solution, wins_ties: bool = False) -> None:
        """Takes a solution that was made in this process."""
        try:
            self._keep(solution, wins_ties)
        except RejectedError as error:
            report(error)

    def _work_of(self, strategy: Strategy) -> Work:
        return partial(run_strategy, strategy, self.problem, self._blank.scenario.seed, self.best, self.bound)

    def _take(self, post: tuple[str, Any]) -> None:
        kind, content = post
        if kind == "solution":
            self._keep(content)
        elif kind == "bound":
            self._take_bound(content)
        elif kind == "optimal" and self._keep(content, wins_ties=True):
            self._declared_optimal = True
            self._take_bound(self._sign * self._rank[0])
        elif kind == "infeasible" and self.best is None:
            self.context.claim(status=Status.INFEASIBLE, bound=None)
        else:
            raise rejected([f"a strategy said {kind}, which the plans at hand refute"])

    def _take_bound(self, bound: float) -> None:
        floor = self._sign * bound
        if math.isfinite(floor) and self._bounds[-1] < floor <= self._rank[0] + slack(floor):
            self._bounds.append(floor)
            if (plan := self.context.incumbent).status != Status.INFEASIBLE:
                self.context.claim(bound=plan.objective if self.objective_is_proven else self.bound)
            self.context.tell_workers(("bound", bound))

    def _keep(self, solution: Solution, wins_ties: bool = False) -> bool:
        """Keeps a better solution. A proven one also wins a tie, so that the answer does not depend on timing."""
        if not is_valid(self.problem, solution):
            raise rejected(["a solution breaks a rule"])
        ranked = rank(self.problem, solution)
        compared = 2 if self.problem.formulation in TWO_STAGES else 1
        if self.best is not None and not is_better(ranked, self._rank):
            worse = is_better(self._rank[:compared], ranked[:compared])
            if worse or not wins_ties:
                return False
        plan = plan_from(self.context.instance, self._blank.scenario, self.problem, solution)
        ceiling = ranked[0] + slack(ranked[0])
        # A bound that this solution beats was wrong, and goes.
        bounds = [self._bounds[0], *(bound for bound in self._bounds[1:] if bound <= ceiling)]
        bound = plan.objective if _proves(bounds[-1], ranked[0]) else self._sign * bounds[-1] + 0.0
        self.context.accept(replace(plan, bound=bound))
        self.best, self._rank, self._bounds = solution, ranked, bounds
        self.context.tell_workers(("solution", solution))
        return True
