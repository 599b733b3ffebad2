"""The value of the trucks' exams in a recommended calendar, as floats for the search. Cities are rows."""

import math
from dataclasses import dataclass

from pam_core.model import Fleet, Instance, Scenario
from pam_core.model.calendar import Demand

Steps = list[tuple[int, float]]
"""Runs of (exams, the worth of each), in falling order of worth."""


@dataclass(frozen=True)
class Valuation:
    steps: dict[int, Steps]
    """For each town, all of its demand."""
    loss: float
    """What an exam loses for each km, or minute, of its trip."""

    @classmethod
    def of(cls, instance: Instance, scenario: Scenario, fleet: Fleet, demand: Demand) -> "Valuation":
        def steps(key: str, exams: int) -> Steps:
            exact = fleet.steps(scenario.demand_of(instance.city(key)), demand.screened.get(key, 0), exams)
            return [(step.exams, float(step.worth)) for step in exact]

        by_town = {instance.position[key]: steps(key, exams) for key, exams in demand.exams.items()}
        return cls(by_town, float(fleet.loss_per_length(scenario.radius)))

    def last(self, town: int, left: int) -> Steps:
        """Returns the steps of the `left` exams that the town still lacks."""
        found = []
        for exams, worth in reversed(self.steps[town]):
            if left > 0:
                found.append((min(exams, left), worth))
            left -= exams
        return found[::-1]

    def worth(self, town: int, left: int, exams: int) -> float:
        """Returns the worth of the next `exams` of a town that lacks `left`."""
        terms = []
        for size, worth in self.last(town, left):
            terms.append(min(size, exams) * worth)
            if (exams := exams - size) <= 0:
                break
        return math.fsum(terms)
