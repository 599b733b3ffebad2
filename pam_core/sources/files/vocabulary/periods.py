"""The periods that a heading or a title names: "Jan-Dez/2024", "2021/Set", "202412", "1º quadrimestre", "mensal"."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from pam_core.text import alphabetical

Period = tuple[int, int | None]
"""The year, or 0 if it is not said, and the month from 1, or None for the whole year."""

_NAMES = (
    *("jan(eiro|uary)?", "fev(ereiro)?|feb(ruary)?", "mar(c?o|ch)?", "abr(il)?|apr(il)?", "maio?|may", "jun(ho|e)?"),
    *("jul(ho|y)?", "ago(sto)?|aug(ust)?", "set(embro)?|sep(tember)?", "out(ubro)?|oct(ober)?", "nov(embro|ember)?"),
    "dez(embro)?|dec(ember)?",
)
_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)"
_MONTH = r"<(\d\d?)>"
_LENGTHS = {"bi": 2, "tri": 3, "quadri": 4, "se": 6}
_PART = "(bi|tri|quadri|se)mestr"
_THROUGH = re.compile(r"[\d/. ]*(de )?[\d ]*(-|a|ate|to)[\d ]*(de )?")


def _part_of_a_year(kind: str, number: str) -> str:
    return f"<{(int(number) - 1) * _LENGTHS[kind] + 1}>-<{int(number) * _LENGTHS[kind]}>"


# Each way to write a month becomes "<3>", with its year after it.
_SPELLINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"[<>_]|rio de janeiro|\b\d\d:\d\d(:\d\d)?", " "),
    *((rf"\b({name})(?![a-z])", f"<{month}>") for month, name in enumerate(_NAMES, 1)),
    (rf"({_MONTH})[-/ ](\d\d)\b(?! de| anos)", r"\1 20\3"),  # Excel shows Dez/2024 as dez/24.
    (r"\b(?:me?s|month) (0?[1-9]|1[0-2])\b(?![-/.]\d)", r"<\1>"),
    (r"(?<!\d)((?:19|20)\d\d)[-/.]?(0[1-9]|1[0-2])(?:[-/]?\d\d)?\b", r"<\2> \1"),
    (rf"(?<![\d<])(?:\d\d?[-/.])?(0?[1-9]|1[0-2])[-/. ]({_YEAR})(?<!\D\d \d{{4}})", r"<\1> \2"),
    (rf"\b([1-6]) ?[oa]?\.? ?{_PART}e", lambda found: _part_of_a_year(found[2], found[1])),
    (rf"\b{_PART}(?:e ([1-6])\b|e|al|ais)", lambda found: _part_of_a_year(found[1], found[2] or "1")),
    (r"\b(mensal|mensais|monthly|(por|ao|[dn]o|per|a) (me?s|month))\b(?! (de )?<)", "<1>"),
]


@lru_cache(maxsize=10_000)
def _spelled(words: str) -> str:
    plain = alphabetical(words[:2000].replace("–", "-"))
    for pattern, replacement in _SPELLINGS:
        plain = re.sub(pattern, replacement, plain)
    return plain


def periods_in(words: str) -> list[Period]:
    """Each period named, with every one of a range."""
    periods: list[Period] = []
    for item in _spelled(words).split(","):
        years, months = list(re.finditer(_YEAR, item)), list(re.finditer(_MONTH, item))
        numbers: list[int] = []
        end = 0
        for found in months or years:
            year = next((int(year[0]) for year in years if year.end() > found.start() or year is years[-1]), 0)
            number = 12 * year + int(found[1]) - 1 if months else year
            is_range = numbers and _THROUGH.fullmatch(item[end : found.start()])
            numbers += range(numbers[-1] + 1, number + 1) if is_range else [number]
            end = found.end()
        periods += [(number // 12, number % 12 + 1) if months else (number, None) for number in numbers]
    return list(dict.fromkeys(periods))


def without_periods(words: str) -> str:
    return re.sub(f"{_MONTH}|{_YEAR}", " ", _spelled(words))


def months_in(periods: Iterable[Period]) -> int:
    return sum(1 if month else 12 for _, month in periods)


def latest(periods: Iterable[Period]) -> tuple[int, int]:
    """For sorting. A whole year comes after its months."""
    return max(((year, month or 13) for year, month in periods), default=(0, 0))
