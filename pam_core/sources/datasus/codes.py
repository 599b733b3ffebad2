"""How DATASUS writes places and months."""

import re
from functools import cache

from pam_core.errors import InputError
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES, municipalities
from pam_core.text import Text, listing, text

BRASILIA = "5300108"
_MONTHS_EN = "January February March April May June July August September October November December"
_MONTHS_PT = "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro"
_MONTHS = tuple(map(Text, _MONTHS_EN.split(), _MONTHS_PT.split()))


def city_of(code: int) -> str:
    """The 7-digit id of a 6-digit code; empty for "unknown". The Federal District's regions are Brasília."""
    return BRASILIA if code // 10_000 == 53 else _ids().get(code, "")


def name_of(city_id: str) -> str:
    new = NEW_MUNICIPALITIES.get(city_id)
    return new.name if new else str(municipalities().at[city_id, "name"])


@cache
def _ids() -> dict[int, str]:
    return {int(city_id[:6]): city_id for city_id in (*municipalities().index.tolist(), *NEW_MUNICIPALITIES)}


def is_month(month: object) -> bool:
    return isinstance(month, str) and re.fullmatch(r"20[0-9]{2}-(0[1-9]|1[0-2])", month) is not None


def known_month(month: object) -> str:
    if not is_month(month):
        raise InputError.saying(
            "Write the month as YYYY-MM, such as 2025-01, not {value}.",
            "Escreva o mês como AAAA-MM, por exemplo 2025-01, e não {value}.",
            value=str(month)[:40],
        )
    return str(month)


def months_in_words(*months: str) -> Text:
    """Ascending months of one year: "January to March and May 2024"."""
    runs: list[list[int]] = []
    for number in (int(month[5:]) - 1 for month in months):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts = []
    for run in runs:
        names = [_MONTHS[number] for number in run]
        parts += [text("{a} to {b}", "{a} a {b}", a=names[0], b=names[-1])] if len(run) > 2 else names
    return text("{months} {year}", "{months} de {year}", months=listing(parts, most=12), year=months[0][:4])
