"""What the manager chooses, checked, and the paper's presets."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import MAX_CITIES, is_within
from pam_core.model.scenario import CAPACITY_2012, CAPACITY_2015
from pam_core.sources.datasus.codes import known_month
from pam_core.sources.datasus.residents import NONE
from pam_core.sources.datasus.saved import LATEST
from pam_core.sources.public.bundled import BRAZIL, NEW_MUNICIPALITIES, is_brazil, known_state, municipalities
from pam_core.sources.public.regions import case_regions
from pam_core.sources.roads.estimate import DETOUR, check_detour
from pam_core.text import Text, listing, text

RATES = (0.2, 0.589, 0.0)
"""Exams a year per woman aged 40–49, 50–69 and 70–74."""
EVERY_TWO_YEARS = (0.0, 0.5, 0.5)
"""From 50 to 74, as the Ministry of Health has recommended since September 2025."""
YEARS = (2010, 2024)
UNIT_COUNTS = ("national", "case-study")


@dataclass(frozen=True)
class Selection:
    """Its lists are kept sorted, so that the same choice is equal however it was made."""

    state: str | None = None
    """None means the paper's 12 regions of 2017, and "BR" the country, whose `regions` are the letters of states."""
    regions: tuple[str, ...] = ()
    """Empty means none; `match_regions(state, [])` gives them all."""
    added: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    """Wins over `added`."""
    year: int = 2010
    """Becomes 2024 for a state, the only year there is."""
    rates: tuple[float, float, float] = RATES
    detour: float = DETOUR
    roads: bool = True
    """Use road distances where they are cached."""
    sus_units_only: bool = False
    """Count installed units only in the cities that did SUS screening."""
    unit_count: str = "national"
    """Or "case-study", as in version 1 of studies and addresses: no unit outside the paper's cities, and no exams."""
    private_plans_proxy: bool = False
    """Leave out of the need each city's women with private plans, by the estimate of 2021."""
    cnes_month: str | None = None
    """Such as "2025-01": count the state's fixed SUS units by that month's CNES file, fetched beforehand."""
    sia: str = LATEST
    """The fetched SIA exams that say who is screened today: "latest", a year such as "2024", or "none"."""
    neighbours: bool = False
    """The hosts outside the selection that its cities can reach lend it what they have to spare."""

    def __post_init__(self) -> None:
        if not is_within(self.year, min(YEARS), max(YEARS)) or self.year not in YEARS:
            raise _invalid(Text("population year", "ano da população"), Text("2010 or 2024", "2010 ou 2024"), self.year)
        for name in ("roads", "sus_units_only", "private_plans_proxy", "neighbours"):
            if not isinstance(getattr(self, name), bool):
                raise _invalid(name, Text("true or false", "true ou false"), getattr(self, name))
        if self.unit_count not in UNIT_COUNTS:
            raise _invalid("unit_count", listing(UNIT_COUNTS), self.unit_count)
        if not re.fullmatch(f"{LATEST}|{NONE}|20[0-9][0-9]", str(self.sia)):
            raise _invalid("sia", Text("a year, latest or none", "um ano, latest ou none"), self.sia)
        check_detour(self.detour)
        one_state = self.state is not None and not is_brazil(self.state)
        tidy = {
            "state": BRAZIL if is_brazil(self.state) else None if self.state is None else known_state(self.state),
            "regions": _names(Text("regions", "regiões"), self.regions),
            "added": _ids(Text("added municipalities", "municípios incluídos"), self.added),
            "dropped": _ids(Text("dropped municipalities", "municípios retirados"), self.dropped),
            "year": int(self.year) if self.state is None else 2024,
            "rates": _rates(self.rates),
            "detour": float(self.detour),
            "cnes_month": known_month(self.cnes_month) if self.cnes_month is not None and one_state else None,
            "sia": str(self.sia),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def to_dict(self) -> dict[str, Any]:
        return {name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()}

    @classmethod
    def from_dict(cls, values: object) -> "Selection":
        """The reverse of `to_dict`, for untrusted input. Missing keys take their defaults; needs no download."""
        known = [field.name for field in fields(cls)]
        label = Text("selection", "seleção")
        expected = text("the fields {names}", "os campos {names}", names=listing(known, most=len(known)))
        if not isinstance(values, Mapping):
            raise _invalid(label, expected, values)
        if unknown := [key for key in values if key not in known]:
            raise _invalid(label, expected, unknown[0])
        return cls(**values)


def _invalid(label: Text | str, expected: Text, value: object) -> InputError:
    return InputError.saying(
        "Invalid {label}: expected {expected}, not {value}.",
        "Valor inválido em {label}: use {expected}, e não {value}.",
        label=label,
        expected=expected,
        value=str(value)[:80],
    )


def _names(label: Text, values: object) -> tuple[str, ...]:
    if (
        not isinstance(values, list | tuple | set | frozenset)
        or len(values) > MAX_CITIES
        or not all(isinstance(value, str) for value in values)
    ):
        raise _invalid(label, Text("a list of texts", "uma lista de textos"), values)
    return tuple(sorted(set(values)))


def _ids(label: Text, values: object) -> tuple[str, ...]:
    ids = _names(label, values)
    for city_id in ids:
        if city_id in NEW_MUNICIPALITIES:
            raise InputError(NEW_MUNICIPALITIES[city_id].note)
        if city_id not in municipalities().index:
            raise _invalid(label, Text("7-digit IBGE codes", "códigos do IBGE com 7 dígitos"), city_id)
    return ids


def _rates(values: object) -> tuple[float, ...]:
    if not isinstance(values, list | tuple) or len(values) != 3 or not all(is_within(rate, 0, 2) for rate in values):
        raise _invalid(
            Text("demand rates", "taxas de demanda"),
            Text("three numbers from 0 to 2 (exams a year per woman)", "três números de 0 a 2 (exames/ano por mulher)"),
            values,
        )
    return tuple(float(rate) for rate in values)


@dataclass(frozen=True)
class Case:
    """One of the paper's presets."""

    selection: Selection
    units: int
    capacity: int


_FOUR_REGIONS = Selection(regions=("Cons.Lafaiete/Congonhas", "Ouro Preto", "Ponte Nova", "Viçosa"))
_TWELVE_REGIONS = Selection(regions=case_regions())
CASES: dict[str, Case] = {
    "m1": Case(_FOUR_REGIONS, 16, CAPACITY_2015),
    "m2": Case(_FOUR_REGIONS, 16, CAPACITY_2012),
    "m3": Case(_FOUR_REGIONS, 12, CAPACITY_2012),
    "m4": Case(_TWELVE_REGIONS, 55, CAPACITY_2015),
    "m5": Case(_TWELVE_REGIONS, 44, CAPACITY_2015),
    "m6": Case(_TWELVE_REGIONS, 55, CAPACITY_2012),
    "m7": Case(_TWELVE_REGIONS, 33, CAPACITY_2012),
}
