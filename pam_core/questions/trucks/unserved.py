"""Who a calendar still leaves unserved, and why."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

import numpy as np

from pam_core.model import Calendar, Instance, tally
from pam_core.questions.trucks.problem import KM_SLACK, build_problem
from pam_core.questions.trucks.roads import ShortestPaths


class Reason(StrEnum):
    NO_ROAD = "no-road"
    """Only a river or a filled-in route reaches it, so it needs a boat."""
    TOO_FEW = "too-few"
    """No stop within its radius would have enough exams left."""
    NO_HOST = "no-host"
    """The rules allow no stop within its radius."""
    NO_WAY = "no-way"
    """No legs lead from a base to a stop within its radius."""
    NO_WAY_BACK = "no-way-back"
    """A truck can get there, and cannot return to its base without stopping twice in one city, or at all."""
    TOO_FAR = "too-far"
    """The way there and back leaves no days for a stay."""
    TOO_LARGE = "too-large"
    """Served whole, it needs more days than one stay can have."""
    STOPS_TAKEN = "stops-taken"
    """Every stop within its radius has a truck already, which can stay no longer."""
    KM = "km"
    DAYS = "days"
    NOT_FITTED = "not-fitted"
    """A truck has days to spare, and no rule clearly forbids the trip: the search found no place for it."""


@dataclass(frozen=True)
class Unserved:
    city: str
    exams: int
    reason: Reason


def unserved(instance: Instance, calendar: Calendar) -> list[Unserved]:
    """Lists the cities with demand left, the most exams first."""
    if not (left := Counter(calendar.demand.exams) - _served(calendar)):
        return []
    explainer = _Explainer(instance, calendar)
    return [Unserved(key, exams, explainer.reason(instance.position[key], exams)) for key, exams in left.most_common()]


def cut_off_bases(instance: Instance, calendar: Calendar) -> list[str]:
    """Bases from which no leg leads to another city where a truck may stop, or back."""
    problem = build_problem(instance, calendar.scenario, calendar.fleet, calendar.demand)
    found = []
    for base in problem.bases or ():
        others, allowed = problem.hosts & (np.arange(len(problem.hosts)) != base), problem.roads.allowed
        is_joined = (allowed[base] & others).any() and (not problem.returns or (allowed[:, base] & others).any())
        if others.any() and not is_joined:
            found.append(instance.cities[base].id)
    return found


def _served(calendar: Calendar) -> Counter[str]:
    return tally(each for route in calendar.routes for stop in route.stops for each in stop.serves.items())


class _Explainer:
    def __init__(self, instance: Instance, calendar: Calendar) -> None:
        self.problem = build_problem(instance, calendar.scenario, calendar.fleet, calendar.demand)
        self.calendar = calendar
        self.taken = {instance.position[stop.city] for route in calendar.routes for stop in route.stops}
        self.left = self.problem.demand.copy()
        for key, exams in _served(calendar).items():
            self.left[instance.position[key]] -= exams
        self.near: dict[int, list[int]] = {}
        for site, towns in self.problem.trips.items():
            for town in towns:
                self.near.setdefault(town, []).append(site)
        self._ways = cache(self._ways_avoiding)

    def reason(self, town: int, exams: int) -> Reason:
        problem, fleet = self.problem, self.problem.fleet
        if not problem.roads.allowed[town, town] and town not in self.near:
            return Reason.NO_ROAD
        if problem.bases == {}:
            return Reason.DAYS
        if not (sites := self.near.get(town)):
            return Reason.NO_HOST
        if not (
            sites := [site for site in sites if problem.in_reach(site, problem.demand) >= problem.least_exams(site)]
        ):
            return Reason.TOO_FEW
        if not (sites := [site for site in sites if np.isfinite(problem.legs_out[site])]):
            return Reason.NO_WAY
        if not (sites := list(filter(self._has_a_way_back, sites))):
            return Reason.NO_WAY_BACK
        if not (sites := [site for site in sites if problem.longest_stay[site] >= max(fleet.min_stay, 1)]):
            return Reason.TOO_FAR
        if not (sites := [site for site in sites if problem.split or exams <= problem.room(site)]):
            return Reason.TOO_LARGE
        if not (sites := [site for site in sites if problem.least_km[site] <= problem.max_km + KM_SLACK]):
            return Reason.KM
        if not (sites := [site for site in sites if self._has_days(site, 1 if problem.split else exams)]):
            return Reason.DAYS
        if not (sites := [site for site in sites if site not in self.taken]):
            return Reason.STOPS_TAKEN
        if not (sites := [site for site in sites if problem.in_reach(site, self.left) >= problem.least_exams(site)]):
            return Reason.TOO_FEW
        km_left = problem.max_km - (self.calendar.km or 0)
        return Reason.KM if all(problem.least_km[site] > km_left + KM_SLACK for site in sites) else Reason.NOT_FITTED

    def _has_days(self, site: int, exams: int) -> bool:
        """Whether some truck has days to spare for one more stay there, and for its bridge stops."""
        problem, fleet, routes = self.problem, self.problem.fleet, self.calendar.routes
        if problem.bases is None or len(routes) < sum(problem.bases.values()):
            return True
        bridges = problem.legs_out[site] + problem.legs_back[site] - 1 - problem.returns
        move = int(problem.move_days[[*self.taken, *problem.bases], site].min())
        days = problem.stay_days(exams) + move + bridges * (fleet.min_stay + fleet.move_days)
        return bool(min(route.days for route in routes) + days <= fleet.days)

    def _has_a_way_back(self, site: int) -> bool:
        bases = self.problem.bases
        return bases is None or not self.problem.returns or any(self._returns_to(base, site) for base in bases)

    def _returns_to(self, base: int, site: int) -> bool:
        """A city is a stop once, so the way back fails too where both ways need the same bridge stop."""
        both = self._ways(base, None)
        if any(np.isinf(ways.legs[site]) for ways in both):
            return False
        shared = set(both[0].bridges(site)) & set(both[1].bridges(site))
        return not any(all(np.isinf(ways.legs[site]) for ways in self._ways(base, bridge)) for bridge in shared)

    def _ways_avoiding(self, base: int, city: int | None) -> tuple[ShortestPaths, ShortestPaths]:
        """Returns the paths from the base and back to it that do not stop at `city`."""
        roads, through = self.problem.roads, self.problem.hosts & (np.arange(len(self.problem.hosts)) != city)
        return roads.ways([base], through), roads.reversed().ways([base], through)
