"""What each city gets from a plan, and who gains or loses between two plans."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from pam_core.model import Assignment, City, Instance, Scenario

# Mean trips that differ by less than this print alike, so they are no gain and no loss.
_NOTICEABLE = 0.05


@dataclass(frozen=True)
class Access:
    """The need, the exams served and the travel of one city or of several."""

    need: int = 0
    served: int = 0
    travel: float = 0.0
    """Exams × distance."""
    far: int = 0
    """Exams served beyond the radius."""
    kept: int = 0
    """The part of `served` that a recommended plan takes over from today. Its trips are unknown."""

    def __add__(self, other: "Access") -> "Access":
        return Access(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    @property
    def mean_trip(self) -> float | None:
        return self.travel / (self.served - self.kept) if self.served > self.kept else None


@dataclass(frozen=True)
class Shift:
    city: City
    before: Access
    after: Access

    @property
    def exams(self) -> int:
        return self.after.served - self.before.served

    @property
    def gain(self) -> tuple[int, float]:
        """The change in exams served, then the travel saved. Above (0, 0) the city gains, and below it loses."""
        shorter = (self.before.mean_trip or 0) - (self.after.mean_trip or 0)
        return self.exams, (self.after.served - self.after.kept) * shorter * (abs(shorter) >= _NOTICEABLE)


def access_by_city(
    instance: Instance, scenario: Scenario, assignments: Iterable[Assignment], kept: Mapping[str, int] | None = None
) -> dict[str, Access]:
    """`kept` is the need of each city that is met today and that no assignment lists."""
    access = {city.id: Access(scenario.demand_of(city)) for city in instance.cities}
    for key, exams in (kept or {}).items():
        access[key] += Access(served=exams, kept=exams)
    for trip in assignments:
        far = trip.exams if trip.distance > scenario.radius else 0
        access[trip.city] += Access(0, trip.exams, trip.exams * trip.distance, far)
    return access


def shifts(instance: Instance, before: Mapping[str, Access], after: Mapping[str, Access]) -> list[Shift]:
    """The cities for which something changes, from the greatest loss to the greatest gain."""
    every = (Shift(city, before[city.id], after[city.id]) for city in instance.cities)
    return sorted((shift for shift in every if shift.gain != (0, 0)), key=lambda shift: shift.gain)
