"""Groups towns into stays, which are what PyVRP visits."""

import heapq
import math
import random
from collections.abc import Collection, Iterable, Mapping

from pam_core.questions.trucks.problem import RoutingProblem, Stay
from pam_core.questions.trucks.roads import Ints


def stay_at(
    problem: RoutingProblem, site: int, left: Ints, shares: Mapping[int, int] | None = None, enough: float = math.inf
) -> Stay | None:
    """Takes the nearest towns that fit, up to their `shares` if given, until it has `enough` exams.

    Returns None if the rules do not admit it, or if the stay serves nobody and is not pinned.
    """
    room, serves = problem.room(site), []
    for town in problem.towns_at[site]:
        if problem.room(site) - room >= enough:
            break
        exams = int(left[town])
        if shares is not None and not (problem.own_first and town == site):
            exams = min(exams, shares.get(town, 0))
        if problem.split:
            exams = min(exams, room)
        if 0 < exams <= room:
            serves.append((town, exams))
            room -= exams
    stay = Stay(site, tuple(sorted(serves)))
    return stay if (serves or site in problem.pinned) and problem.admits(stay) else None


def stays_from(problem: RoutingProblem, shares: Mapping[int, Mapping[int, int]]) -> list[Stay]:
    """Builds stays from the exams that each site should do for each town."""
    left, stays = problem.demand.copy(), []
    for site, towns in shares.items():
        if stay := stay_at(problem, site, left, towns):
            stays.append(stay)
            stay.take_from(left)
    return stays


def completed(
    problem: RoutingProblem, stays: Iterable[Stay], rng: random.Random, noise: float = 0.0, enough: float = math.inf
) -> list[Stay]:
    """These stays, one at each pinned site, and more for the towns that they leave, the most valuable first."""
    stays = list(stays)
    left, taken = problem.left(stays), {stay.site for stay in stays}
    jitter = {site: 1 + noise * rng.random() for site in problem.towns_at if site not in taken}

    def rank(site: int) -> tuple[bool, float, int, int]:
        if problem.valuation is None:
            worth = min(sum(int(left[town]) for town in problem.towns_at[site]), problem.room(site), enough)
        else:
            worth = problem.added_value(stay_at(problem, site, left, enough=enough) or Stay(site), left)
        return site not in problem.pinned, -worth * jitter[site], -int(left[site]), site

    queue = sorted(map(rank, jitter))
    while queue:
        site = (ranked := heapq.heappop(queue))[-1]
        if (now := rank(site)) != ranked:
            heapq.heappush(queue, now)
        elif stay := stay_at(problem, site, left, enough=enough):
            stays.append(stay)
            stay.take_from(left)
    return stays


def stay_sizes(problem: RoutingProblem) -> list[float]:
    """Returns values for `enough`: many short stays lie a leg apart, where a few long ones would need bridges."""
    least = max(problem.fleet.min_stay, 1) * problem.fleet.exams_per_day
    return [0.8 * least, 1.5 * least, 3 * least, math.inf]


def elsewhere(problem: RoutingProblem, stay: Stay, taken: Collection[int]) -> list[Stay]:
    """The same stay at each other site that all of its towns can reach."""
    # Where the women's travel counts, the site is no free choice.
    if not stay.serves or stay.site in problem.pinned or (problem.valuation and not problem.has_gaps):
        return []
    sites = set.intersection(*(set(problem.sites_for[town]) for town, _ in stay.serves)).difference(taken)
    moved = (Stay(site, stay.serves) for site in sorted(sites) if stay.exams <= problem.room(site))
    return [other for other in moved if problem.admits(other)]
