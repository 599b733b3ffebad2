"""Who loses access when one unit is out of order.

Its exams go wherever there is room within reach, and other women may change host to make room. Cities may be split,
and nobody travels beyond the radius unless the plan already sends her that far. What is left over is lost: the least
possible loss, by maximum flow.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from pam_core.model import City, tally
from pam_core.questions.budget.optimising.max_flow import Flows, max_flow
from pam_core.questions.defending.solved import Solved
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import Text


@dataclass(frozen=True)
class Breakdown:
    host: City
    units: int
    displaced: int
    """Exams a year that the host can no longer do."""
    lost: int
    """Those of them for which there is no room within reach."""
    waiting: tuple[str, ...]
    """The cities that share that loss, the largest part first."""
    cut_off: tuple[str, ...]
    """Those of them that are left with no other site within reach."""


def breakdowns(answer: Solved, time_budget: TimeBudget) -> tuple[Breakdown, ...]:
    """Returns a Breakdown for each city with a unit, the greatest loss first."""
    cities, row = answer.instance.cities, answer.instance.position
    flows = +tally(((row[trip.city], row[trip.site]), trip.exams) for trip in answer.workload)
    loads = tally((trip.site, trip.exams) for trip in answer.workload)
    # A recommended plan counts private and idle units too, and most of them have nothing to lose.
    hosts = {key: count for key, count in answer.units.items() if loads[key] or not answer.recommended}
    room = {index: exams for index, city in enumerate(cities) if (exams := answer.room_at(city))}
    reach, served, listed = _sites_in_reach(answer, list(room)), _by_home(flows), []
    need = [served[home] for home in range(len(cities))]
    for index, (city_id, count) in enumerate(hosts.items()):
        time_budget.report(index / len(hosts), Text("One unit out at a time", "Um mamógrafo parado de cada vez"))
        site = row[city_id]
        left = answer.room_at(cities[site], broken=1)
        # Whoever finds no room elsewhere shares what is left at the host.
        elsewhere = {pair: exams for pair, exams in flows.items() if pair[1] != site}
        stuck = served - _by_home(max_flow(need, room | {site: 0}, reach, elsewhere).flows)
        displaced, lost = max(0, loads[city_id] - left), max(0, stuck.total() - left)
        waiting = tuple(cities[home].id for home, _ in stuck.most_common() if lost)
        cut_off = tuple(key for key in waiting if not left and reach[row[key]] == [site])
        listed.append(Breakdown(cities[site], count, displaced, lost, waiting, cut_off))
    return tuple(sorted(listed, key=lambda each: (-each.lost, -each.displaced)))


def _by_home(flows: Flows) -> Counter[int]:
    return tally((home, exams) for (home, _), exams in flows.items())


def _sites_in_reach(answer: Solved, sites: list[int]) -> dict[int, list[int]]:
    """Lists, for each home, the sites within the radius or within its longest planned trip, nearest first."""
    instance, rules, farthest, reach = answer.instance, answer.scenario, dict[str, float](), {}
    for trip in answer.workload:
        farthest[trip.city] = max(farthest.get(trip.city, rules.radius), trip.distance)
    for city_id, limit in farthest.items():
        home, region = instance.position[city_id], instance.city(city_id).region
        lengths = instance.trips(rules.measure)[home, sites]
        near = (sites[at] for at in sorted(np.flatnonzero(lengths <= limit), key=lengths.__getitem__))
        reach[home] = [site for site in near if not rules.within_region or instance.cities[site].region == region]
    return reach
