"""Is there a plan at all? Asked by a diagnosis, by minimax at each radius, and where the greedy rules find none."""

import time
from collections.abc import Callable

from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Objective
from pam_core.solving.mip.validation import Callbacks, MipResult
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.search.dropping_units import by_dropping_units
from pam_core.solving.search.tidy import with_spare_units_placed


def find_one(problem: Problem, incumbent: Incumbent) -> None:
    if found := find_any(
        problem, incumbent.seconds_left(), incumbent.seed, lambda: incumbent.seconds_left() <= 0
    ).solution:
        incumbent.post_solution(found)


def find_any(
    problem: Problem, seconds: float, seed: int, should_stop: Callable[[], bool], *, by_tree: bool = True
) -> MipResult[Solution]:
    """Proven with no solution, there is none. Counting units guides an engine far better than asking for any plan."""
    total, fewest, deadline = problem.total_units, problem.counting_units(), time.monotonic() + seconds
    if total is None or problem.may_leave_out or not problem.spare_units_go_anywhere:
        return run_mip(problem, seconds, Callbacks(should_stop=should_stop), goal=Objective.ANY, seed=seed)
    outcome: MipResult[Solution] = MipResult(None, None, False)
    if by_tree and not problem.split_demand:
        outcome = units_suffice(fewest, total, lambda: time.monotonic() > deadline or should_stop())
    if not (outcome.solution or outcome.proven) and (left := deadline - time.monotonic()) > 0:
        found: list[Solution] = []
        watch = Callbacks(found.append, should_stop=lambda: bool(found) or should_stop())
        outcome = run_mip(fewest, left, watch, cutoff=total, seed=seed)
    solution = outcome.solution and with_spare_units_placed(problem, outcome.solution)
    return MipResult(solution, None, outcome.proven and not outcome.solution)


def units_suffice(fewest: Problem, units: int, should_stop: Callable[[], bool]) -> MipResult[Solution]:
    """A solution for whole cities with at most that many units."""
    from pam_core.solving.proof.tree import Tree  # It needs HiGHS, and the spare lane must load without that.

    if not fewest.reachable.all():
        return MipResult(None, None, True)
    tree = Tree(fewest, by_dropping_units(fewest), cutoff=units)
    while tree.value > units and not tree.exhausted and not should_stop():
        tree.step()
    return MipResult(tree.best, None, False) if tree.value <= units else MipResult(None, None, tree.proven)
