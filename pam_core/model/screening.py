"""Who is screened today: the exams that each city's own women get, wherever they are done."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pam_core.model.instance import City, Instance
from pam_core.model.scenario import Scenario

# A city's pull on the exams billed elsewhere is halved at this distance, and tripled within its health region.
_HALVING_KM, _SAME_REGION = 20, 3


class Screening(NamedTuple):
    exams: dict[str, int]
    """For every city. An estimate stops at the need; a real figure may pass it."""
    estimated: frozenset[str]
    """The cities with no real figure."""


def screened_today(instance: Instance, scenario: Scenario) -> Screening:
    """Takes each city's real figure, or else its state's estimate, or else an estimate from these cities alone."""
    cities, need = instance.cities, [scenario.demand_of(city) for city in instance.cities]
    unknown = frozenset(city.id for city in cities if city.resident_exams is None)
    estimates = [city.estimated_exams or 0 for city in cities]
    if any(city.estimated_exams is None and city.id in unknown for city in cities):
        local = estimate_resident_exams(cities, need, instance.km)
        estimates = [local[row] if city.estimated_exams is None else estimates[row] for row, city in enumerate(cities)]
    exams = {
        city.id: min(need[row], estimates[row]) if city.resident_exams is None else city.resident_exams
        for row, city in enumerate(cities)
    }
    return Screening(exams, unknown)


def estimate_resident_exams(cities: Sequence[City], need: Sequence[int], km: NDArray[np.float64]) -> list[int]:
    """Shares out what each city billed: half among all cities by need, and half by need and nearness."""
    needs, billed = np.array(need, float), np.array([city.done or 0 for city in cities], float)
    if not needs.any():
        return [0] * len(cities)
    sites, region = np.flatnonzero(billed), np.array([city.region or "" for city in cities])
    pull = needs[:, None] / (1 + km[:, sites] / _HALVING_KM)
    pull *= np.where(region[:, None] == region[sites], _SAME_REGION, 1)
    nearby = (pull / np.maximum(pull.sum(axis=0), 1e-300)) @ billed[sites]
    return np.floor((nearby + billed.sum() * needs / needs.sum()) / 2 + 1e-9).astype(int).tolist()
