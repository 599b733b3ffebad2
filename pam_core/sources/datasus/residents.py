"""A year's exams of each city's own women, from the SIA months that are on this computer."""

from collections import Counter
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from pam_core.errors import InputError
from pam_core.model import Source
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.production import Production, by_home
from pam_core.sources.public.bundled import STATES
from pam_core.text import Text, listing, text

NONE = "none"
_ENOUGH_MONTHS = 6


class Residents(NamedTuple):
    exams: Counter[str]
    """By the id of the woman's city. A city that is absent had none."""
    source: Source


@lru_cache(maxsize=64)
def _sound_months(state: str, year: int, stamp: Hashable) -> Production | None:
    """`stamp` is only part of the cache's key."""
    return saved.production(state, year, with_thin=False)


def production_in_use(state: str, choice: str) -> Production | None:
    """`choice` is a `Selection.sia`. "latest" is the newest year with six sound months, or else the fullest year."""
    years = [year for year in saved.years(state) if choice in (saved.LATEST, str(year))]
    found = filter(None, (_sound_months(state, year, saved.stamp()) for year in years))
    return max(found, key=lambda each: (min(len(each.months), _ENOUGH_MONTHS), each.year), default=None)


def check_choice(state: str, choice: str) -> None:
    """A year that was asked for by name must not silently give way to the estimate."""
    if choice.isdecimal() and production_in_use(state, choice) is None:
        raise InputError.saying(
            "There is no usable month of SIA's {year} exams here. Run: pam data fetch --state {state} --exams {year}",
            "Não há aqui mês utilizável do SIA de {year}. Execute: pam data fetch --state {state} --exams {year}",
            year=choice,
            state=state,
        )


def residents(state: str, choice: str) -> Residents | None:
    """Exams billed in other states count too, where the same year was fetched for them."""
    if (own := production_in_use(state, choice)) is None:
        return None
    others = (_sound_months(other, own.year, saved.stamp()) for other in STATES if other != state)
    billed, yearly = [own, *filter(None, others)], Counter[str]()
    for production in billed:
        homes = by_home(production.tally.trips)
        yearly.update({home: round(exams * 12 / len(production.months)) for home, exams in homes.items()})
    description = text(
        "Screened today: SIA's exams by residence, billed in {states}, {period}{scaled}.",
        "Rastreadas hoje: exames do SIA por residência, faturados em {states}, {period}{scaled}.",
        states=listing(production.state for production in billed),
        period=own.period,
        scaled=Text(", scaled to a year", ", projetados para um ano") if len(own.months) < 12 else "",
    )
    return Residents(yearly, Source("screening", description))
