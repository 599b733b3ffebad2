"""Who a calendar still leaves unserved, and why."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from pam_core.model.calendar import Calendar
from pam_core.model.instance import Instance
from pam_core.questions.trucks.bridging import Bridges
from pam_core.questions.trucks.problem import KM_SLACK, Problem, Stay, Tour, build_problem


class Reason(StrEnum):
    NO_HOST = "no-host"
    """The rules allow no stop within its radius."""
    NO_WAY = "no-way"
    """No legs lead from a base to a stop within its radius, and back if trucks return."""
    TOO_FAR = "too-far"
    """The way there leaves no days for a stay."""
    TOO_LARGE = "too-large"
    """Served whole, it needs more days than one stay can have."""
    STOPS_TAKEN = "stops-taken"
    """Every stop within its radius has a truck already, which can stay no longer."""
    KM = "km"
    DAYS = "days"
    NOT_FITTED = "not-fitted"
    """A truck is idle, and nothing plain forbids the trip: the search found no place for it."""


@dataclass(frozen=True)
class Unserved:
    city: str
    exams: int
    reason: Reason


def unserved(instance: Instance, calendar: Calendar) -> list[Unserved]:
    """Most exams first."""
    left = dict(calendar.demand.exams)
    for route in calendar.routes:
        for stop in route.stops:
            for city_id, exams in stop.serves.items():
                left[city_id] -= exams
    if not any(left.values()):
        return []
    judge = _Judge(instance, calendar)
    found = [Unserved(key, exams, judge.reason(instance.position[key], exams)) for key, exams in left.items() if exams]
    return sorted(found, key=lambda each: -each.exams)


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


class _Judge:
    def __init__(self, instance: Instance, calendar: Calendar) -> None:
        self.problem: Problem = build_problem(instance, calendar.scenario, calendar.fleet, calendar.demand)
        self.calendar, self.bridges = calendar, Bridges(self.problem)
        self.taken = {instance.position[stop.city] for route in calendar.routes for stop in route.stops}
        self.near: dict[int, list[int]] = {}
        for site, towns in self.problem.trips.items():
            for town in towns:
                self.near.setdefault(town, []).append(site)

    def reason(self, town: int, exams: int) -> Reason:
        problem, fleet = self.problem, self.problem.fleet
        if problem.bases == {}:
            return Reason.DAYS
        if not (sites := self.near.get(town)):
            return Reason.NO_HOST
        if not (sites := [site for site in sites if problem.connected[site]]):
            return Reason.NO_WAY
        if not (sites := [site for site in sites if problem.longest_stay[site] >= max(fleet.min_stay, 1)]):
            return Reason.TOO_FAR
        if not problem.split and exams > max(map(problem.room, sites)):
            return Reason.TOO_LARGE
        if all(problem.least_km[site] > problem.max_km + KM_SLACK for site in sites):
            return Reason.KM
        if not any(map(self._has_a_way, sites)):
            return Reason.NO_WAY
        spare = [fleet.days - route.days for route in self.calendar.routes]
        if problem.bases is None or len(spare) < sum(problem.bases.values()):
            if self.taken.issuperset(sites):
                return Reason.STOPS_TAKEN
            return Reason.KM if fleet.max_km is not None and problem.bases else Reason.NOT_FITTED
        has_days = max(spare) >= problem.stay_days(1 if problem.split else exams) + fleet.move_days
        return Reason.KM if has_days and fleet.max_km is not None else Reason.DAYS

    def _has_a_way(self, site: int) -> bool:
        """There and back may each be possible, and yet need the same bridge stop."""
        problem = self.problem
        if problem.bases is None or not problem.returns or problem.own_first or site in self.taken:
            return True
        return any(self.bridges.joined([Tour(base, (Stay(site),))]) for base in problem.bases)
