"""A plan broken down by the deprivation, the rural share and the race of its cities' residents."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pam_core.model import Assignment, City, Instance, Scenario
from pam_core.questions.fairness.access import Access, Shift, access_by_city, shifts
from pam_core.sources.public.indicators import BLACK, DEPRIVATION, INDIGENOUS, RURAL, Indicator
from pam_core.text import Text, percent, text

NO_FIGURE = Text("No figure", "Sem dado")
_FIFTHS = (
    Text("Least deprived fifth", "Quinto de menor privação"),
    Text("Second fifth", "Segundo quinto"),
    Text("Middle fifth", "Quinto do meio"),
    Text("Fourth fifth", "Quarto quinto"),
    Text("Most deprived fifth", "Quinto de maior privação"),
)


@dataclass(frozen=True)
class Dimension:
    title: Text
    indicator: Indicator
    cuts: tuple[float, ...] = ()
    """Where each band of a share begins. With none, the cities are ranked and cut into fifths."""

    @property
    def labels(self) -> Sequence[Text]:
        if not self.cuts:
            return _FIFTHS
        cuts = [percent(cut) for cut in self.cuts]
        return [
            text("Under {cut}", "Menos de {cut}", cut=cuts[0]),
            *(text("{low} to {high}", "{low} a {high}", low=low, high=high) for low, high in pairwise(cuts)),
            text("{cut} or more", "{cut} ou mais", cut=cuts[-1]),
        ]

    def bands(self, figures: Mapping[str, float]) -> dict[str, int]:
        """Returns each city's index in `labels`. Cities with the same figure stay together."""
        if self.cuts:
            return {key: bisect_right(self.cuts, figure) for key, figure in figures.items()}
        ranked = sorted(figures.values())
        middle = {value: (bisect_left(ranked, value) + bisect_right(ranked, value)) / 2 for value in ranked}
        return {key: int(len(_FIFTHS) * middle[figure] / len(ranked)) for key, figure in figures.items()}


DIMENSIONS = (
    Dimension(Text("Deprivation", "Privação"), DEPRIVATION),
    Dimension(Text("Rural residents", "Moradores da zona rural"), RURAL, (0.1, 0.25, 0.5)),
    Dimension(Text("Black and brown residents", "Moradores pretos e pardos"), BLACK, (0.25, 0.5, 0.75)),
    Dimension(Text("Indigenous residents", "Moradores indígenas"), INDIGENOUS, (0.01, 0.1)),
)


@dataclass(frozen=True)
class Group:
    label: Text
    cities: int
    plan: Access
    today: Access | None
    changes: tuple[Shift, ...]
    """Against today, from the greatest loss to the greatest gain."""

    @property
    def gaining(self) -> list[Shift]:
        return [shift for shift in reversed(self.changes) if shift.gain > (0, 0)]

    @property
    def losing(self) -> list[Shift]:
        return [shift for shift in self.changes if shift.gain < (0, 0)]


@dataclass(frozen=True)
class Fairness:
    scenario: Scenario
    everyone: Group
    groups: Mapping[Dimension, tuple[Group, ...]]
    """The non-empty groups of each dimension that has data, in rising order. The cities with no figure come last."""
    proven: bool
    """The plan, and today's network beside it, are proven best or close to it."""
    estimated: int | None = None
    """Where today is who is really screened, and not a model's answer: the cities whose figure is an estimate."""


def missing_indicators() -> list[Indicator]:
    """Returns one indicator for each file that is still to be downloaded."""
    by_file = {dimension.indicator.key: dimension.indicator for dimension in DIMENSIONS}
    return [indicator for indicator in by_file.values() if not indicator.is_cached()]


def most_deprived(instance: Instance) -> frozenset[str]:
    """Returns the ids in the most deprived fifth that has any cities. It is empty if no city has a score."""
    bands = DIMENSIONS[0].bands(_figures(instance.cities, DEPRIVATION))
    worst = max(bands.values(), default=0)
    return frozenset(key for key, band in bands.items() if band == worst)


def fairness(
    instance: Instance,
    scenario: Scenario,
    assignments: Iterable[Assignment],
    today: Iterable[Assignment] | None,
    *,
    proven: bool,
    kept: Mapping[str, int] | None = None,
) -> Fairness:
    """Uses the indicators that have been downloaded.

    `assignments` are all the exams served, today's included, but for those that a recommended plan leaves as they
    are: `kept` has them by city, and they count on both sides.
    """
    after = access_by_city(instance, scenario, assignments, kept)
    before = None if today is None else access_by_city(instance, scenario, today, kept)
    estimated = None if kept is None else sum(city.resident_exams is None for city in instance.cities)
    changes = shifts(instance, before, after) if before else []

    def group(label: Text, ids: set[str]) -> Group:
        plan = sum((after[key] for key in sorted(ids)), Access())
        was = sum((before[key] for key in sorted(ids)), Access()) if before else None
        return Group(label, len(ids), plan, was, tuple(shift for shift in changes if shift.city.id in ids))

    groups = {}
    for dimension in DIMENSIONS:
        if dimension.indicator.is_cached() and (figures := _figures(instance.cities, dimension.indicator)):
            bands = dimension.bands(figures)
            members = [{key for key in bands if bands[key] == band} for band in range(len(dimension.labels))]
            labelled = zip([*dimension.labels, NO_FIGURE], [*members, after.keys() - bands.keys()], strict=True)
            groups[dimension] = tuple(group(label, ids) for label, ids in labelled if ids)
    return Fairness(scenario, group(Text("All cities", "Todas as cidades"), set(after)), groups, proven, estimated)


def _figures(cities: Iterable[City], indicator: Indicator) -> dict[str, float]:
    """Returns the indicator of each city whose id is an IBGE code, with or without its check digit."""
    known = indicator.by_city()
    known = {**{code[:6]: figure for code, figure in known.items()}, **known}
    return {city.id: known[city.id] for city in cities if city.id in known}
