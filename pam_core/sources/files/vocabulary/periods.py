"""The months that a heading or a title names: "Jan-Dez/2024", "2021/Set", "2020-2024", "202412"."""

import re

from pam_core.text import fold

Month = tuple[int, int]
"""Year, and month from 1."""

_NAMES = (
    "jan(?:eiro|uary)?|fev(?:ereiro)?|feb(?:ruary)?|mar(?:c?o|ch)?|abr(?:il)?|apr(?:il)?|maio?|may|jun(?:ho|e)?|"
    "jul(?:ho|y)?|ago(?:sto)?|aug(?:ust)?|set(?:embro)?|sep(?:tember)?|out(?:ubro)?|oct(?:ober)?|nov(?:embro|ember)?|"
    "dez(?:embro)?|dec(?:ember)?"
)
_NUMBERS = {
    name: number
    for names in ("jan fev mar abr mai jun jul ago set out nov dez", "jan feb mar apr may jun jul aug sep oct nov dec")
    for number, name in enumerate(names.split(), 1)
}
_YEAR = r"(?:19|20)\d\d"
_MONTH_AND_YEAR = (
    re.compile(rf"\b(?P<month>{_NAMES}|0[1-9]|1[0-2]) (?:de )?(?P<year>{_YEAR})\b"),
    re.compile(rf"\b(?P<year>{_YEAR}) ?(?P<month>{_NAMES}|0[1-9]|1[0-2])\b"),
    # Excel shows Dez/2024 as dez/24.
    re.compile(rf"\b(?P<month>{_NAMES}) (?P<year>\d\d)\b"),
)


def year_in(title: str) -> int | None:
    return max(map(int, re.findall(rf"(?<!\d){_YEAR}(?!\d)", title)), default=None)


def month_in(title: str) -> Month | None:
    words = fold(title)
    found = next(filter(None, (pattern.search(words) for pattern in _MONTH_AND_YEAR)), None)
    if not found:
        return None
    year = int(found["year"])
    return year if year > 99 else 2000 + year, _NUMBERS.get(found["month"][:3]) or int(found["month"])


def latest(title: str) -> Month:
    """For sorting. A whole year comes after its months."""
    return month_in(title) or (year_in(title) or 0, 13)


def periods_in(choice: str) -> list[tuple[int, int | None]]:
    """Each period of a TabNet list, with None for the month of a whole year."""
    periods: list[tuple[int, int | None]] = []
    for item in choice.split(","):
        ends = re.split(r"(?i)[-–]| a | at[eé] | to ", item)
        start, end = ends[0], ends[-1]
        if last := month_in(end):
            first = month_in(start) or month_in(f"{start} {last[0]}") or last
            months = range(12 * first[0] + first[1] - 1, 12 * last[0] + last[1])
            periods += [(month // 12, month % 12 + 1) for month in months]
        elif single := month_in(item):
            periods.append(single)
        elif year := year_in(end):
            periods += [(each, None) for each in range(year_in(start) or year, year + 1)]
    return list(dict.fromkeys(periods))
