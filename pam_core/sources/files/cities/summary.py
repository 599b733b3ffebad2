"""What a file changes, told before it counts: what was taken as what, the totals, and the largest changes."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from pam_core.model import City
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.cities.fields import ADDITIVE, BANDS, FIELDS
from pam_core.sources.files.cities.guessing import passed_over
from pam_core.sources.files.tables.blocks import NO_LOSS
from pam_core.sources.files.tables.table import Table
from pam_core.text import Text, joined, listing, text

_MOST_CHANGES = 4
_NONE = Text("none", "nada")
_OUTSIDE = Text("Cities outside the selection.", "Cidades fora da seleção.")
_INCOMPLETE = Text("Cities that lack some of the ages.", "Cidades sem algumas das idades.")


def figure_of(city: City, field: str) -> Any:
    return (city.women and city.women[list(BANDS).index(field)]) if field in BANDS else getattr(city, field)


def summary(field: str, titles: list[str], before: Mapping[str, Any], after: Sequence[City]) -> Text:
    """`before` has the figure that each city had, if any."""
    new = {city.id: figure_of(city, field) for city in after}
    changed = [city for city in after if before.get(city.id, new[city.id]) != new[city.id]]
    if field != "region":
        changed.sort(key=lambda city: -abs((new[city.id] or 0) - (before[city.id] or 0)))
    changes = (
        text(
            "{name} ({old} → {new})",
            "{name} ({old} → {new})",
            name=city.name,
            old=_shown(before[city.id]),
            new=_shown(new[city.id]),
        )
        for city in changed
    )
    old = _total(field, list(before.values()))
    return text(
        "{titles} → {field}: {new}{old}.{changes}",
        "{titles} → {field}: {new}{old}.{changes}",
        titles=listing(map(quoted, titles))
        if len(titles) < 4
        else text(
            "the sum of {count} columns, from {first} to {last}",
            "a soma de {count} colunas, de {first} a {last}",
            count=len(titles),
            first=quoted(titles[0]),
            last=quoted(titles[-1]),
        ),
        field=FIELDS[field],
        new=_total(field, list(new.values())) or _NONE,
        old=text(", in place of {old}", ", no lugar de {old}", old=old) if old else "",
        changes=text(" Changed most: {cities}.", " Mudam mais: {cities}.", cities=listing(changes, _MOST_CHANGES))
        if changed
        else "",
    )


def _shown(value: Any) -> Any:
    return _NONE if value is None else value


def _total(field: str, values: list[Any]) -> Text | None:
    known = [value for value in values if value is not None]
    if not known:
        return None
    if field == "region":
        return text("{count} regions", "{count} regiões", count=len(set(known)))
    if field in (*ADDITIVE, "candidate"):
        return text("{sum} in all", "{sum} ao todo", sum=sum(known))
    return text("{mean} on average", "{mean} em média", mean=fmean(known))


def not_used(table: Table, fields: Mapping[str, str]) -> list[Text]:
    areas = table.titled("region") + table.titled("wider_area")
    titles = [
        title
        for title in (*table.columns, *areas)
        if title not in fields and table.roles.get(title) not in ("lat", "lon")
    ]
    unused = [quoted(title) for title in titles if title in areas or table.has_numbers(title)]
    told = text("Columns not used: {titles}.", "Colunas não usadas: {titles}.", titles=listing(unused))
    return [*passed_over(table, fields.values()), *([told] if unused else [])]


def left_out(table: Table, field: str, titles: list[str], used: set[str]) -> list[Text]:
    """The numbers of a field's columns that do not count, but for totals. `used` are the ids of the rows that do."""
    if field not in ADDITIVE:
        return []
    sums = {reason: amount for reason, amount in table.not_counted(titles).items() if reason not in NO_LOSS}
    for row in table.rows:
        if row.id not in used or row.total(titles, complete=field in BANDS) is None:
            reason = _INCOMPLETE if row.id in used else _OUTSIDE
            sums[reason] = sums.get(reason, 0) + (row.total(titles) or 0)
    parts = [text("{sum}: {why}", "{sum}: {why}", sum=amount, why=why) for why, amount in sums.items() if amount]
    told = "Left out of “{field}”. {parts}", "Fora de “{field}”. {parts}"
    return [text(*told, field=FIELDS[field], parts=joined(parts))] if parts else []
