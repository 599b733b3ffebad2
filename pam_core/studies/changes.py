"""What a file changes, told before it counts: what was taken as what, the totals, and the largest changes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pam_core.model import City
from pam_core.sources import files
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import ADDITIVE, BANDS
from pam_core.text import Text, listing, text

_MOST_CHANGES = 4
_NONE = Text("none", "nada")


def figures_changed(fields: Mapping[str, str], before: Sequence[City], after: Sequence[City]) -> Iterator[Text]:
    """A sentence for each field. `fields` has the field of each column used."""
    for field, titles in files.titles_by_field(fields).items():
        old, new = ({city.id: _figure(city, field) for city in cities} for cities in (before, after))
        changed = [city for city in after if old.get(city.id, new[city.id]) != new[city.id]]
        if field != "region":
            changed.sort(key=lambda city: -abs((new[city.id] or 0) - (old[city.id] or 0)))
        replaced = _total(field, old.values())
        yield text(
            "{titles} was taken as “{field}”: {total}{replaced}.{changes}",
            "{titles} entra como “{field}”: {total}{replaced}.{changes}",
            titles=_columns(titles),
            field=files.FIELDS[field],
            total=_total(field, new.values()) or _NONE,
            replaced=text(", in place of {total}", ", no lugar de {total}", total=replaced) if replaced else "",
            changes=_largest((city.name, old[city.id], new[city.id]) for city in changed[:_MOST_CHANGES]),
        )


def trips_changed(trips: files.Distances, cities: Sequence[City], before: NDArray[np.float64] | None) -> Iterator[Text]:
    """`before` are the km that the file replaces, if there were any."""
    given = np.isfinite(trips.km) & ~np.eye(len(cities), dtype=bool)
    yield text(
        "Distances for {known} of the {all} trips between these cities, from {titles}.",
        "Distâncias para {known} das {all} viagens entre estas cidades, de {titles}.",
        known=int(given.sum()),
        all=given.size - len(cities),
        titles=listing(map(quoted, trips.titles)) if trips.titles else Text("a matrix", "uma matriz"),
    )
    if before is None or trips.times_only or not (compared := given & np.isfinite(before)).any():
        return
    pairs, new, old = np.flatnonzero(compared), trips.km[compared], before[compared]
    change = np.abs(new - old) * (pairs // len(cities) < pairs % len(cities))
    largest = np.argpartition(-change, min(_MOST_CHANGES, len(change) - 1))[:_MOST_CHANGES]
    yield text(
        "They average {new} km, in place of {old}.{changes}",
        "A média é de {new} km, no lugar de {old}.{changes}",
        new=round(new.mean()),
        old=round(old.mean()),
        changes=_largest(
            (" – ".join(cities[row].name for row in divmod(pairs[at], len(cities))), round(old[at]), round(new[at]))
            for at in sorted(largest, key=lambda at: -change[at])
            if change[at] >= 1
        ),
    )


def _figure(city: City, field: str) -> Any:
    return (city.women and city.women[list(BANDS).index(field)]) if field in BANDS else getattr(city, field)


def _columns(titles: list[str]) -> Text | str:
    if len(titles) == 1:
        return quoted(titles[0])
    told = "The sum of {count} columns, from {first} to {last},", "A soma de {count} colunas, de {first} a {last},"
    return text(*told, count=len(titles), first=quoted(titles[0]), last=quoted(titles[-1]))


def _total(field: str, values: Iterable[Any]) -> Text | None:
    known = [value for value in values if value is not None]
    if not known:
        return None
    if field == "region":
        return text("{count} regions", "{count} regiões", count=len(set(known)))
    if field in (*ADDITIVE, "candidate"):
        return text("{sum}", "{sum}", sum=sum(known))
    return text("{mean} on average", "{mean} em média", mean=fmean(known))


def _largest(changes: Iterable[tuple[str, Any, Any]]) -> Text | str:
    change = "{name} ({old} → {new})"
    told = [
        text(change, change, name=name, old=_NONE if old is None else old, new=_NONE if new is None else new)
        for name, old, new in changes
    ]
    return text(" Changed most: {told}.", " Mudam mais: {told}.", told=listing(told)) if told else ""
