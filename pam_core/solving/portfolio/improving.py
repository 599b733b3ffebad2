"""Runs the heuristics of `search/` against the clock, and posts what they find. Numba is loaded only on use."""

import math
import time
from collections.abc import Iterator

from pam_core.solving.portfolio.incumbent import Incumbent
from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.score import is_better, is_valid, rank
from pam_core.solving.search.greedy_drop import greedy_drop
from pam_core.solving.search.mip_lns import MipLNS


def give_head_start(incumbent: Incumbent, seconds: float = 0.15) -> None:
    """Waits for the proving strategy, which settles an easy case in less time than loading Numba takes."""
    until = time.monotonic() + seconds
    while not incumbent.time_is_up() and time.monotonic() < until:
        time.sleep(0.02)


def brief_lns(problem: Problem, incumbent: Incumbent, seed: int, start: Solution | None) -> Iterator[int]:
    """Runs the LNS from `start`, without its slow dives. Yields the work done so far, so that the caller can stop."""
    from pam_core.solving.search.lns import LNS

    lns = LNS(problem, seed, may_dive=False)
    lns.offer(start)
    while not incumbent.time_is_up():
        incumbent.post_solution(lns.step())
        yield lns.work


def anneal_for(problem: Problem, incumbent: Incumbent, seconds: float, start: Solution | None) -> Solution | None:
    """Anneals from `start`, or from a greedy plan, in ever longer runs for `seconds`. Returns the best solution."""
    from pam_core.solving.search.annealing import Annealer

    annealer = Annealer(problem, seed := incumbent.seed + int(1000 * seconds))
    annealer.offer(start or greedy_drop(problem, seed))
    deadline = time.monotonic() + min(seconds, incumbent.seconds_left())
    sweeps = first = problem.params.annealing.sweeps
    while (began := time.monotonic()) < deadline:
        for solution in annealer.run(sweeps, warm=sweeps > first and deadline - began < seconds / 4):
            incumbent.post_solution(solution)
            if time.monotonic() > deadline or incumbent.time_is_up():
                return annealer.best
        affordable = sweeps * (deadline - time.monotonic()) / max(time.monotonic() - began, 1e-6)
        sweeps = int(max(first + 1, min(3 * sweeps, 0.8 * affordable, 100_000)))
    return annealer.best


def mip_lns_for(problem: Problem, incumbent: Incumbent, seconds: float = math.inf) -> None:
    """Re-solves neighbourhoods of the incumbent for `seconds`, each as large as an engine can do in a moment."""
    params, lns = problem.params.mip_lns, MipLNS(problem, incumbent.seed)
    end, current = time.monotonic() + seconds, None
    cities = float(params.cities if problem.total_units else params.cities_counting_units)
    while params.enabled and (began := time.monotonic()) < end and not incumbent.time_is_up():
        best = incumbent.best_solution()
        # Counting units, it goes on from its own solution: another one of as many may lead further.
        level = best and current and problem.total_units is None and current.units.sum() <= best.units.sum()
        if (start := best if best and not level and is_valid(problem, best) else current) is None:
            time.sleep(0.02)
            continue
        short = problem.may_leave_out and start.exams.sum() != incumbent.best_bound()
        current = lns.step(start, int(cities), 3 * params.step_seconds, serve_more=short)
        if is_better(rank(problem, current), rank(problem, start)):
            incumbent.post_solution(current)
        growth = 1.1 if time.monotonic() - began < params.step_seconds else 0.85
        cities = min(max(cities * growth, 6), problem.size)
