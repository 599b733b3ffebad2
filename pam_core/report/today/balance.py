"""Three figures that must never be confused: the need, what the units could do, and what SUS did."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from enum import StrEnum

from pam_core.report.outcome import CityOutcome

# Exams are counted where they were billed, so with fewer cities than this "did ÷ need" says nothing of their women.
_FEWEST_CITIES = 3
_FEDERAL_DISTRICT = "5300108"


class Limit(StrEnum):
    DISTANCE = "distance"
    MACHINES = "machines"
    OUTPUT = "output"


@dataclass(frozen=True)
class Balance:
    """The need, the capacity in reach and the output of a group of cities, in exams a year."""

    units: int
    need: int
    could_do: int
    """The exams that units within the radius could do for the women who live there."""
    out_of_reach: int
    did: int | None
    """The exams billed there, wherever the women live."""
    did_compares: bool
    """Whether the group has enough cities for `did` to be compared with its need."""
    borrowed: int = 0
    """The part of `could_do` that is done, and billed, by neighbours."""

    @property
    def gaps(self) -> dict[Limit, int]:
        """The exams that each cause leaves undone."""
        gaps = {Limit.DISTANCE: self.out_of_reach, Limit.MACHINES: self.need - self.could_do - self.out_of_reach}
        if self.did is not None and self.did_compares:
            gaps[Limit.OUTPUT] = max(0, self.could_do - self.borrowed - self.did)
        return gaps

    @property
    def limit(self) -> Limit | None:
        """The cause that leaves most undone, if any does."""
        gaps = self.gaps
        return max(gaps, key=gaps.__getitem__) if any(gaps.values()) else None

    @property
    def could_share(self) -> float:
        return self.could_do / self.need if self.need else 1.0

    @property
    def did_share(self) -> float | None:
        return self.did / self.need if self.did is not None and self.did_compares and self.need else None


def balance_of(outcomes: Iterable[CityOutcome]) -> Balance:
    """The outcomes must be those of the installed units, unchanged."""
    cities = list(outcomes)
    done = [city.city.done for city in cities if city.city.done is not None]
    return Balance(
        units=sum(city.units for city in cities),
        need=sum(city.demand for city in cities),
        could_do=sum(city.served for city in cities),
        out_of_reach=sum(city.unserved for city in cities if not city.unit_in_reach),
        did=sum(done) if done else None,
        did_compares=len(cities) >= _FEWEST_CITIES or [city.city.id for city in cities] == [_FEDERAL_DISTRICT],
        borrowed=sum(city.borrowed for city in cities),
    )


def added_up(balances: Iterable[Balance]) -> Balance:
    """The sum of whole regions or states, whose `did` must be known."""
    units, need, could_do, out_of_reach, did, *_ = map(sum, zip(*map(astuple, balances), strict=True))
    return Balance(units, need, could_do, out_of_reach, did, did_compares=True)
