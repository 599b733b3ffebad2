"""Joins stops that no single leg joins, through bridge stops."""

from collections.abc import Iterable

import numpy as np

from pam_core.questions.trucks.problem import RoutingProblem, Stay, Tour, Tours, stays_of
from pam_core.questions.trucks.roads import Floats, Mask, ShortestPaths, move_days


class Bridges:
    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        self._sites = problem.usable & [problem.admits(Stay(site)) for site in range(len(problem.usable))]
        self._sites &= (problem.demand == 0) | (not problem.own_first)
        self._ways: dict[int, ShortestPaths] = {}

    def table(self, places: list[int], *, detours: bool) -> tuple[Floats, Floats]:
        """The km and days between the places, as if every bridge were free; infinite km where there is no way."""
        roads, fleet, block = self.problem.roads, self.problem.fleet, np.ix_(places, places)
        km, legs = np.where(roads.allowed[block], roads.km[block], np.inf), np.ones((len(places), len(places)))
        for row in np.flatnonzero(np.isinf(km).any(axis=1)) if detours else ():
            if (place := places[row]) not in self._ways:
                self._ways[place] = roads.ways([place], self._sites)
            km[row] = self._ways[place].km[places]
            legs[row] = np.nan_to_num(self._ways[place].legs[places], posinf=1)
        return km, np.maximum(legs * fleet.move_days, move_days(fleet, km)) + (legs - 1) * fleet.min_stay

    def joined(self, tours: Iterable[Tour]) -> Tours:
        """Adds the bridge stops that the tours need, each used once. A tour that then does not fit loses stays."""
        tours, free, done = tuple(tours), self._sites.copy(), []
        free[[stay.site for stay in stays_of(tours)]] = False
        for tour in tours:
            stays = list(tour.stays)
            while stays and not (whole := self._joined(Tour(tour.base, tuple(stays)), free.copy())):
                lost = min(stays, key=lambda stay: (stay.site in self.problem.pinned, stay.exams))
                stays.remove(lost)
                free[lost.site] = self._sites[lost.site]
            if stays and whole:
                done.append(whole)
                free[whole.sites] = False
        return tuple(done)

    def _joined(self, tour: Tour, free: Mask) -> Tour | None:
        stays: list[Stay] = []
        for number, (origin, destination) in enumerate(self.problem.legs(tour)):
            if not self.problem.roads.allowed[origin, destination]:
                sites = self._between(origin, destination, free)
                if not sites:
                    return None
                free[sites] = False
                stays += map(Stay, sites)
            stays += tour.stays[number : number + 1]
        whole = Tour(tour.base, tuple(stays))
        return whole if self.problem.can_drive(whole) else None

    def _between(self, origin: int, destination: int, free: Mask) -> list[int]:
        if origin in self._ways and free[sites := self._ways[origin].bridges(destination)].all():
            return sites
        return self.problem.roads.ways([origin], free).bridges(destination)
