"""Helpers of the checkers. They repeat some of Scenario's methods on purpose, since the solvers use those."""

import math
from collections.abc import Iterator

from pam_core.model import Assignment, City, Instance, Scenario


def need_of(rules: Scenario, city: City) -> int:
    return int(city.demand * (rules.sus_share if city.sus_share is None else city.sus_share) + 0.500000001)


def capacity_of(rules: Scenario, city: City, most: float = math.inf) -> int:
    output = min(most, (rules.capacity if city.capacity is None else city.capacity) * rules.output_share + 1e-9)
    return max(0, int(output) * city.units - (city.reserved or 0)) // city.units if city.units else int(output)


def may_receive(rules: Scenario, city: City) -> bool:
    """Leaves out barred cities, which each checker treats in its own way."""
    return (
        city.candidate
        and (rules.allowed_hosts is None or city.id in rules.allowed_hosts)
        and (city.population or 0) >= rules.min_host_population
    )


def added_worth(need: int, screened: int, exams: int, first_worth: float) -> float:
    """Adds up the worth of a city's added exams, tenth by tenth of its need. From the seventh on, each is worth 1."""
    extra = (
        (first_worth - 1) * (6 - tenth) / 6 * max(0, min(screened + exams, end) - max(screened, end - need / 10))
        for tenth in range(6)
        for end in [need * (tenth + 1) / 10]
    )
    return exams + math.fsum(extra)


def is_close(stated: float | None, actual: float) -> bool:
    return stated is not None and math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-6)


def trip_faults(instance: Instance, rules: Scenario, trip: Assignment, *, exact: bool = False) -> Iterator[str]:
    """Leaves out the radius, which each checker treats in its own way."""
    route, cell = f"{trip.city} to {trip.site}", (instance.position[trip.city], instance.position[trip.site])
    if not math.isfinite(length := float(instance.trips(rules.measure)[cell])):
        yield f"{route}: this trip cannot be made"
    elif trip.distance != length if exact else not is_close(trip.distance, length):
        yield f"{route}: stated as {trip.distance}, really {length}"
    if trip.estimated != (instance.estimated is not None and bool(instance.estimated[cell])):
        yield f"{route}: wrongly labelled as estimated or measured"
    if rules.within_region and instance.city(trip.city).region != instance.city(trip.site).region:
        yield f"{route}: leaves the health region"
