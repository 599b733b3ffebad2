"""The kinds of spending, and limits on them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import Any
from urllib.parse import quote, unquote

from pam_core.model.instance import MAX_COUNT, Instance
from pam_core.model.kinds import Cities, Several, as_list, range_in_words, read_count, refusal
from pam_core.text import Text, joined, text


class Spending(StrEnum):
    """The values are the keys of `pam invest --json`."""

    EXTRA_EXAMS = "extra_exams"
    CONTRACTED_EXAMS = "contracted_exams"
    NEW_UNITS = "new_units"
    TRUCK_EXAMS = "truck_exams"
    TRANSPORT = "transport"


PURCHASES = tuple(kind for kind in Spending if kind != Spending.TRANSPORT)
"""The kinds that are bought at a site. Each is a field of an Investment."""


@dataclass(frozen=True)
class Limit:
    """Bounds on one kind of purchase, transport aside, summed over `cities`; over all of them where that is None."""

    kind: Spending
    cities: tuple[str, ...] | None = None
    least: int = 0
    most: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", Spending(self.kind))
        if self.cities is not None:
            ids = [self.cities] if isinstance(self.cities, str) else self.cities
            object.__setattr__(self, "cities", tuple(sorted(set(map(str, ids)))))


_LIMITED = {
    Spending.EXTRA_EXAMS: Text("extra exams", "exames a mais"),
    Spending.CONTRACTED_EXAMS: Text("contracted exams", "exames contratados"),
    Spending.NEW_UNITS: Text("new units", "novos mamógrafos"),
    Spending.TRUCK_EXAMS: Text("truck exams", "exames em carreta"),
}


class Limits(Several):
    """A list of {"kind": "new_units", "least": 0, "most": 2, "cities": [id]}, or of "KIND:LEAST:MOST:ID,ID".

    With no most there is no upper bound, and with no cities the limit is on all of them together.
    """

    placeholder = "KIND:LEAST:MOST[:ID,ID]"

    def validate(self, value: Any, label: Text) -> tuple[Limit, ...]:
        return tuple(self._limit(item, label) for item in as_list(value))

    def _limit(self, item: object, label: Text) -> Limit:
        with suppress(TypeError, ValueError):  # A dict that makes no Limit is refused below.
            item = Limit(**item) if isinstance(item, Mapping) else item
        written = self._written(item) if isinstance(item, Limit) else item
        kind, *rest = str(written).split(":", 3)
        if kind in _LIMITED and len(rest) >= 2:
            least = read_count(rest[0], MAX_COUNT, label)
            most = read_count(rest[1], MAX_COUNT, label) if rest[1] else None
            cities = tuple(unquote(city) for city in rest[2].split(",") if city) if len(rest) > 2 else None
            if most is None or least <= most:
                return Limit(Spending(kind), cities, least, most)
        expected = Text("KIND:LEAST:MOST, such as new_units:0:2", "TIPO:MÍNIMO:MÁXIMO, como new_units:0:2")
        raise refusal(label, expected, written)

    def _written(self, limit: Limit) -> str:
        bounds = f"{limit.kind}:{limit.least}:{'' if limit.most is None else limit.most}"
        return bounds if limit.cities is None else f"{bounds}:{','.join(quote(city) for city in limit.cities)}"

    def plain(self, value: tuple[Limit, ...]) -> list[str]:
        return [self._written(limit) for limit in value]

    def in_words(self, value: tuple[Limit, ...], instance: Instance) -> Text:
        def told(limit: Limit) -> Text:
            bounds = range_in_words(limit.least, limit.most)
            if limit.cities is None:
                return text("{kind} in all: {n}", "{kind} no total: {n}", kind=_LIMITED[limit.kind], n=bounds)
            names = Cities().in_words(frozenset(limit.cities), instance)
            return text("{kind} in {at}: {n}", "{kind} em {at}: {n}", kind=_LIMITED[limit.kind], at=names, n=bounds)

        return joined(map(told, value), "; ")
