"""The feasibility problem: is there any plan? A diagnosis asks it, and so does the p-center at each radius."""

import math
import time
from collections.abc import Callable

from pam_core.solving.mip.exact import run_mip
from pam_core.solving.mip.formulation import Objective
from pam_core.solving.mip.validation import Callbacks, MipResult
from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.search.greedy_drop import greedy_drop
from pam_core.solving.search.tidy import with_spare_units_placed


def find_any(
    problem: Problem,
    incumbent: Incumbent,
    seconds: float = math.inf,
    needless: Callable[[], bool] = lambda: False,
    *,
    seed_offset: int = 0,
    by_tree: bool = True,
) -> MipResult[Solution]:
    """Posts any solution, or proves that there is none. It gives up after `seconds`, or once the answer is `needless`.

    It minimises units where it can, which guides an engine far better than having no objective. Without `by_tree`,
    only the MIP is used.
    """

    def should_stop() -> bool:
        return bool(found) or incumbent.time_is_up() or needless()

    found: list[Solution] = []
    seconds, seed = min(seconds, incumbent.seconds_left()), incumbent.seed + seed_offset
    total, fewest, deadline = problem.total_units, problem.counting_units(), time.monotonic() + seconds
    if total is None or problem.may_leave_out or not problem.spare_units_go_anywhere:
        callbacks = Callbacks[Solution](incumbent.post_solution, should_stop=should_stop)
        return run_mip(problem, seconds, callbacks, objective=Objective.ANY, seed=seed)
    result: MipResult[Solution] = MipResult(None, None, False)
    if by_tree and not problem.split_demand:
        result = units_suffice(fewest, total, lambda: time.monotonic() > deadline or should_stop())
    if not (result.solution or result.proven) and (left := deadline - time.monotonic()) > 0:
        result = run_mip(fewest, left, Callbacks(found.append, should_stop=should_stop), cutoff=total, seed=seed)
    solution = result.solution and with_spare_units_placed(problem, result.solution)
    incumbent.post_solution(solution)
    return MipResult(solution, None, result.proven and not result.solution)


def units_suffice(fewest: Problem, units: int, should_stop: Callable[[], bool]) -> MipResult[Solution]:
    """Searches the tree of `fewest`, a problem of whole cities that counts units, for a solution within `units`."""
    from pam_core.solving.proof.tree import Tree  # It needs HiGHS, and the fallback must load without that.

    if not fewest.reachable.all():
        return MipResult(None, None, True)
    tree = Tree(fewest, greedy_drop(fewest), cutoff=units)
    while tree.value > units and not tree.exhausted and not should_stop():
        tree.step()
    return MipResult(tree.best, None, False) if tree.value <= units else MipResult(None, None, tree.proven)
