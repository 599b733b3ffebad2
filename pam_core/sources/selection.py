"""A choice of municipalities from the built-in data, and the instance that it stands for."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from pam_core.errors import InputError
from pam_core.model.instance import MAX_CITIES, City, Instance, Source, check_cities, is_within
from pam_core.model.scenario import CAPACITY_2012, CAPACITY_2015
from pam_core.sources import country
from pam_core.sources.country import BRAZIL, is_brazil, match_states, trips_across_states
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.codes import known_month
from pam_core.sources.datasus.equipment import Equipment
from pam_core.sources.network import national_count
from pam_core.sources.public import cache, provenance
from pam_core.sources.public import regions as health_regions
from pam_core.sources.public.bundled import (
    NEW_MUNICIPALITIES,
    STATE_BY_CODE,
    STATES,
    case_study,
    known_state,
    municipalities,
)
from pam_core.sources.public.downloads import download_size, is_due
from pam_core.sources.public.indicators import PRIVATE_PLANS
from pam_core.sources.public.manifest import NATIONAL, manifest, road_download
from pam_core.sources.public.regions import case_regions, fold, region_table, straddling_note
from pam_core.sources.roads.estimate import DETOUR, check_detour
from pam_core.sources.roads.trips import trips_between
from pam_core.text import Text, listing, text

__all__ = [
    "CASES",
    "EVERY_TWO_YEARS",
    "RATES",
    "YEARS",
    "Case",
    "Selection",
    "build_instance",
    "case_regions",
    "demand_from",
    "fetch_needed",
    "installed_in",
    "match_regions",
    "members",
    "regions_of",
    "states_needed",
]

RATES = (0.2, 0.589, 0.0)
"""Exams a year per woman aged 40–49, 50–69 and 70–74."""
EVERY_TWO_YEARS = (0.0, 0.5, 0.5)
"""From 50 to 74, as the Ministry of Health has recommended since September 2025."""
YEARS = (2010, 2024)
UNIT_COUNTS = ("national", "case-study")
_BANDS = ("40_49", "50_69", "70_74")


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

    def __post_init__(self) -> None:
        if not is_within(self.year, min(YEARS), max(YEARS)) or self.year not in YEARS:
            raise _invalid(Text("population year", "ano da população"), Text("2010 or 2024", "2010 ou 2024"), self.year)
        for name in ("roads", "sus_units_only", "private_plans_proxy"):
            if not isinstance(getattr(self, name), bool):
                raise _invalid(name, Text("true or false", "true ou false"), getattr(self, name))
        if self.unit_count not in UNIT_COUNTS:
            raise _invalid("unit_count", listing(UNIT_COUNTS), self.unit_count)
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
    return InputError(
        text(
            "Invalid {label}: expected {expected}, not {value}.",
            "Valor inválido em {label}: use {expected}, e não {value}.",
            label=label,
            expected=expected,
            value=str(value)[:80],
        )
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


def demand_from(women: Sequence[float], rates: Sequence[float] = RATES) -> int:
    """Exams a year to the nearest one, an exact half going to the even number."""
    return round(round(float(sum(count * rate for count, rate in zip(women, rates, strict=True))), 6))


def regions_of(state: str | None) -> dict[str, tuple[str, ...]]:
    """The regions of each macro-region; for the country, its states."""
    return {country.NAME: match_states([])} if is_brazil(state) else health_regions.regions_of(state)


def match_regions(state: str | None, names: Iterable[str]) -> tuple[str, ...]:
    """The regions meant by names or codes, as typed; for the country, states. No names means all."""
    return match_states(names) if is_brazil(state) else health_regions.match_regions(state, names)


def members(selection: Selection) -> tuple[str, ...]:
    """The ids of the chosen municipalities, in ascending order."""
    region_of = municipalities()["uf"].to_dict() if selection.state == BRAZIL else _own_regions(selection)
    regions = set(selection.regions)
    if not regions <= set(region_of.values()):
        regions = set(match_regions(selection.state, selection.regions))
    chosen = {city_id for city_id, region in region_of.items() if region in regions}
    return tuple(sorted(chosen.union(selection.added).difference(selection.dropped)))


def states_needed(selection: Selection) -> tuple[str, ...]:
    """The states whose download is required, or would replace estimates by road distances."""
    if selection.state == BRAZIL:
        return tuple(state for state in match_states(selection.regions) if download_size([state]))
    home = selection.state or "MG"
    added = set(selection.added) - set(selection.dropped)
    states = {_state_of(city_id) for city_id in added} | ({home} if selection.regions or selection.state else set())
    needed = set()
    if any(cache.load(manifest()[key]) is None for key in NATIONAL):
        needed = {home} if selection.state else {_state_of(city) for city in added if city not in case_study().index}
    for state in states if selection.roads else ():
        download = road_download(state)
        # A road file holds no trip of a city that is alone in its state.
        useful = state == home or road_download(home) == download or sum(_state_of(city) == state for city in added) > 1
        if download and useful and is_due(download):
            needed.add(state)
    return tuple(sorted(needed))


def fetch_needed(selection: Selection, on_progress: cache.OnProgress | None = None) -> None:
    """The downloads that its choices need beyond a state's own."""
    if selection.private_plans_proxy and not PRIVATE_PLANS.is_cached():
        PRIVATE_PLANS.fetch(on_progress)


def installed_in(selection: Selection) -> Callable[[str], int]:
    """Gives the units that count in any municipality, chosen or not."""
    fetched = _fetched_count(selection)

    def units(city_id: str) -> int:
        if fetched and _state_of(city_id) == selection.state:
            return fetched.fixed_sus.get(city_id, 0)
        known = selection.unit_count == "national" or city_id in case_study().index
        return national_count(city_id).counted_units(selection.sus_units_only) if known else 0

    return units


def _fetched_count(selection: Selection) -> Equipment | None:
    return saved.equipment(selection.state, selection.cnes_month) if selection.state and selection.cnes_month else None


def build_instance(selection: Selection) -> Instance:
    """Never downloads: raises MissingDataError where it would have to."""
    cities = _cities(selection, members(selection))
    check_cities(cities)
    measure = trips_across_states if selection.state == BRAZIL else trips_between
    trips = measure(cities, selection.detour, selection.roads)
    sources = (*_sources(selection, cities), *trips.sources)
    return Instance(cities, trips.km, trips.minutes, trips.estimated, _title(selection), sources)


def _state_of(city_id: str) -> str:
    return STATE_BY_CODE[city_id[:2]]


def _own_regions(selection: Selection) -> dict[str, str]:
    table = case_study() if selection.state is None else region_table(selection.state)
    return dict(table["region"].to_dict())


def _regions(selection: Selection, ids: Sequence[str]) -> dict[str, str]:
    """Several states have a region called Norte, so one in another state carries that state's letters."""
    region_of = {} if selection.state == BRAZIL else _own_regions(selection)
    spelling = {fold(region): region for region in set(region_of.values())}
    if others := [city_id for city_id in ids if city_id not in region_of]:
        current = cache.require("regions", _state_of(others[0]))
        named: dict[str, str] = dict(zip(current["ids"].tolist(), current["names"].tolist(), strict=True))
        for city_id in others:
            state, region = _state_of(city_id), named[city_id]
            at_home = state == (selection.state or "MG")
            region_of[city_id] = spelling.get(fold(region), region) if at_home else f"{region} ({state})"
    return region_of


def _cities(selection: Selection, ids: Sequence[str]) -> tuple[City, ...]:
    region_of = _regions(selection, ids)
    case = case_study().to_dict("index")
    outside = [city_id for city_id in ids if city_id not in case]
    people = cache.require("population", _state_of(outside[0])) if outside else cache.load(manifest()["population"])
    total = dict(zip(people["ids"].tolist(), people["total"].tolist(), strict=True)) if people else {}
    women = dict(zip(people["ids"].tolist(), people["women"].tolist(), strict=True)) if people else {}
    units, insured = installed_in(selection), PRIVATE_PLANS.by_city() if selection.private_plans_proxy else {}
    cities = []
    for city_id, name, _, lat, lon in municipalities().loc[list(ids)].itertuples():
        facts = case.get(city_id)
        ages = [facts[f"women_{band}_{selection.year}"] for band in _BANDS] if facts else women[city_id]
        cities.append(
            City(
                city_id,
                name,
                demand_from(ages, selection.rates),
                lat,
                lon,
                region_of[city_id],
                units=units(city_id),
                population=total.get(city_id),
                women=(ages[0], ages[1], ages[2]),
                done=national_count(city_id).done if selection.unit_count == "national" else None,
                sus_share=round(1 - insured[city_id], 4) if city_id in insured else None,
            )
        )
    return tuple(cities)


def _sources(selection: Selection, cities: Sequence[City]) -> Iterator[Source]:
    outside = [city.name for city in cities if city.id not in case_study().index]
    yield Source("places", provenance.SEATS.sentence)
    yield Source("places", provenance.OUTLINES.sentence)
    for new in NEW_MUNICIPALITIES.values():
        if any(city.id in new.parents for city in cities):
            yield Source("places", new.note)
    if selection.state is None:
        yield Source("regions", provenance.CASE_REGIONS.sentence)
        yield Source("population", provenance.CASE_WOMEN[selection.year].sentence)
    if selection.state or outside:
        straddling = straddling_note(selection.state) if selection.state in STATES else None
        yield Source("regions", manifest()["regions"].credit.sentence, straddling)
        mixed = provenance.mixed_years(outside) if selection.year == 2010 else None
        yield Source("population", manifest()["population"].credit.sentence, mixed)
    if selection.private_plans_proxy:
        yield Source("population", PRIVATE_PLANS.credit.sentence, PRIVATE_PLANS.caveat)
    yield from _network_sources(selection, cities)


def _network_sources(selection: Selection, cities: Sequence[City]) -> Iterator[Source]:
    if fetched := _fetched_count(selection):
        yield fetched.source
        cities = [city for city in cities if _state_of(city.id) != selection.state]
    if selection.unit_count == "national":
        yield from [provenance.national_units(selection.sus_units_only)] if cities else []
        yield provenance.EXAMS_DONE
    elif cities:
        known = sum(city.id in case_study().index for city in cities)
        yield provenance.case_units(known, len(cities), selection.sus_units_only)


def _title(selection: Selection) -> str:
    """Proper names only, so that it reads the same in both languages."""
    if selection.state == BRAZIL:
        states = match_states(selection.regions)
        return country.NAME if len(states) == len(STATES) else f"{country.NAME}: {', '.join(states)}"
    state = selection.state or "MG"
    macros = regions_of(selection.state)
    chosen = set(match_regions(selection.state, selection.regions)) if selection.regions else set()
    whole = [macro for macro, regions in macros.items() if chosen.issuperset(regions)]
    if len(whole) == len(macros):
        return STATES[state] if selection.state else f"{STATES[state]}: Ouro Preto +{len(chosen) - 1}"
    names = whole + sorted(chosen.difference(*(macros[macro] for macro in whole)), key=fold)
    names = names or municipalities().loc[list(members(selection)), "name"].tolist()
    return f"{STATES[state]}: {', '.join(names[:4])}" + (f" +{len(names) - 4}" if len(names) > 4 else "")
