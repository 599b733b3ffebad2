"""Who loses access when one unit is out of order.

Its exams go wherever there is room within reach, and other women may change host to make room. Cities may be split,
and nobody travels beyond the radius unless the plan already sends her that far. What is left over is lost: the least
possible loss, since each move is an augmenting path of a maximum flow.
"""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass

import numpy as np

from pam_core.model.instance import City
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import Text

Move = tuple[str, str, str]
"""Women of a city, the site that they leave, and the site that they go to."""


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


def breakdowns(answer: Proposal, time_budget: TimeBudget) -> tuple[Breakdown, ...]:
    """One for each city with a unit, the greatest loss first."""
    network, listed = _Network(answer), []
    for index, (city_id, count) in enumerate(answer.units.items()):
        time_budget.report(index / len(answer.units), Text("One unit out at a time", "Um mamógrafo parado de cada vez"))
        host = answer.instance.city(city_id)
        left = answer.room_at(host, broken=1)
        displaced = max(0, answer.loads[city_id] - left)
        lost, waiting = network.relieve(city_id, displaced)
        cut_off = tuple(city for city in waiting if not left and network.reach[city] == [city_id])
        listed.append(Breakdown(host, count, displaced, lost, waiting, cut_off))
    return tuple(sorted(listed, key=lambda each: (-each.lost, -each.displaced)))


class _Network:
    def __init__(self, answer: Proposal) -> None:
        instance, rules = answer.instance, answer.scenario
        sites = [city for city in instance.cities if answer.room_at(city)]
        self.room = {site.id: answer.room_at(site) - answer.loads[site.id] for site in sites}
        self.visitors: dict[str, Counter[str]] = defaultdict(Counter)
        farthest: dict[str, float] = {}
        for trip in answer.result.assignments:
            self.visitors[trip.site][trip.city] += trip.exams
            farthest[trip.city] = max(farthest.get(trip.city, rules.radius), trip.distance)
        trips, columns = instance.trips(rules.measure), [instance.position[site.id] for site in sites]
        self.reach: dict[str, list[str]] = {}
        for city_id, limit in farthest.items():
            lengths, region = trips[instance.position[city_id], columns], instance.city(city_id).region
            near = [sites[at] for at in sorted(np.flatnonzero(lengths <= limit), key=lengths.__getitem__)]
            self.reach[city_id] = [site.id for site in near if not rules.within_region or site.region == region]

    def relieve(self, site: str, exams: int) -> tuple[int, tuple[str, ...]]:
        """The exams that cannot be moved away, and the cities that share that loss. Undoes its own moves."""
        made = []
        while exams and (path := self._path_to_room(site)):
            amount = min(exams, self.room[path[0][2]], *(self.visitors[left][city] for city, left, _ in path))
            self._move(path, amount)
            made.append((path, amount))
            exams -= amount
        waiting = tuple(city for city, count in self.visitors[site].most_common() if count and exams)
        for path, amount in made:
            self._move(path, -amount)
        return exams, waiting

    def _move(self, path: list[Move], amount: int) -> None:
        self.room[path[0][2]] -= amount
        for city, left, reached in path:
            self.visitors[left][city] -= amount
            self.visitors[reached][city] += amount

    def _path_to_room(self, start: str) -> list[Move]:
        """The shortest chain of moves, last move first."""
        came_by: dict[str, Move | None] = {start: None}
        queue, seen = deque([start]), set()
        while queue:
            site = queue.popleft()
            for city, count in self.visitors[site].items():
                if not count or city in seen:
                    continue
                seen.add(city)
                for other in self.reach[city]:
                    if other in came_by:
                        continue
                    came_by[other] = (city, site, other)
                    if self.room[other] > 0:
                        path = []
                        while move := came_by[other]:
                            path.append(move)
                            other = move[1]
                        return path
                    queue.append(other)
        return []
