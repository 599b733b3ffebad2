"""From a selection to its cities, trips and sources."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pam_core.model import City, Instance, Scenario, Source
from pam_core.model.instance import check_cities
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.equipment import Equipment
from pam_core.sources.datasus.residents import residents
from pam_core.sources.network import national_count
from pam_core.sources.public import cache, provenance
from pam_core.sources.public.bundled import BRAZIL, NEW_MUNICIPALITIES, STATES, case_study, municipalities, state_of
from pam_core.sources.public.indicators import PRIVATE_PLANS
from pam_core.sources.public.manifest import manifest
from pam_core.sources.public.regions import straddling_note
from pam_core.sources.roads.trips import trips_across_states, trips_between
from pam_core.sources.selection.area import members, region_names, title_of
from pam_core.sources.selection.choice import RATES, Selection
from pam_core.sources.selection.crossings import crossings_from
from pam_core.text import listing, text

_BANDS = ("40_49", "50_69", "70_74")


def demand_from(women: Sequence[float], rates: Sequence[float] = RATES) -> int:
    """Exams a year to the nearest one, an exact half going to the even number."""
    return round(round(float(sum(count * rate for count, rate in zip(women, rates, strict=True))), 6))


def build_instance(selection: Selection) -> Instance:
    """Never downloads: raises MissingDataError where it would have to."""
    cities = cities_of(selection, members(selection))
    check_cities(cities)
    states = sorted({state_of(city.id) for city in cities})
    fetched = {state: found for state in states if (found := residents(state, selection.sia))}
    cities = tuple(
        replace(city, resident_exams=found.exams[city.id]) if (found := fetched.get(state_of(city.id))) else city
        for city in cities
    )
    sources = [*_sources(selection, cities), *(each.source for each in fetched.values())]
    if neighbours := _neighbours(selection, cities):
        cities += neighbours
        sources.append(provenance.neighbours([city.name.removesuffix("*") for city in neighbours]))
    measure = trips_across_states if selection.state == BRAZIL else trips_between
    trips = measure(cities, selection.detour, selection.roads)
    return Instance(cities, trips.km, trips.minutes, trips.estimated, title_of(selection), (*sources, *trips.sources))


def _neighbours(selection: Selection, cities: Sequence[City]) -> tuple[City, ...]:
    """Their need and their billed exams are left out, so that the figures and the money are the selection's own."""
    if not selection.neighbours:
        return ()
    crossings = crossings_from(selection, cities, [city.id for city in cities], units_by_city(selection), Scenario())
    return tuple(
        City(
            host.id,
            f"{host.name}*" if state_of(host.id) == selection.state else f"{host.name} ({state_of(host.id)})*",
            0,
            host.lat,
            host.lon,
            host.region,
            units=host.units,
            candidate=False,
            population=host.population,
            done=None if host.done else 0,
            resident_exams=0,
            reserved=max(host.demand, host.done or 0),
        )
        for host in cities_of(selection, sorted({crossing.host.id for crossing in crossings}))
    )


def cities_of(selection: Selection, ids: Sequence[str]) -> tuple[City, ...]:
    region_of = region_names(selection, ids)
    case = case_study().to_dict("index")
    outside = [city_id for city_id in ids if city_id not in case]
    people = cache.require("population", state_of(outside[0])) if outside else cache.load(manifest()["population"])
    total, women = cache.by_id(people, "total"), cache.by_id(people, "women")
    units, insured = _installed_in(selection), PRIVATE_PLANS.by_city() if selection.private_plans_proxy else {}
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
        mixed = text(
            "There are no 2010 figures here for {names}: the demand there is that of 2024. "
            "Choose 2024 to use one year for all.",
            "Não há aqui dados de 2010 para {names}: a demanda usada é a de 2024. "
            "Escolha 2024 para usar o mesmo ano em todas as cidades.",
            names=listing(outside),
        )
        yield Source("population", manifest()["population"].credit.sentence, mixed if selection.year == 2010 else None)
    if selection.private_plans_proxy:
        yield Source("population", PRIVATE_PLANS.credit.sentence, PRIVATE_PLANS.caveat)
    yield from _unit_sources(selection, cities)


def units_by_city(selection: Selection) -> dict[str, int]:
    """The units that count in every municipality, chosen or not."""
    units = _installed_in(selection)
    return {city_id: units(city_id) for city_id in municipalities().index.tolist()}


def _installed_in(selection: Selection) -> Callable[[str], int]:
    fetched = _fetched_count(selection)

    def units(city_id: str) -> int:
        if fetched and state_of(city_id) == selection.state:
            return fetched.fixed_sus.get(city_id, 0)
        known = selection.unit_count == "national" or city_id in case_study().index
        return national_count(city_id).counted_units(selection.sus_units_only) if known else 0

    return units


def _unit_sources(selection: Selection, cities: Sequence[City]) -> Iterator[Source]:
    if fetched := _fetched_count(selection):
        yield fetched.source
        cities = [city for city in cities if state_of(city.id) != selection.state]
    if selection.unit_count == "national":
        yield from [provenance.national_units(selection.sus_units_only)] if cities else []
        yield provenance.EXAMS_DONE
    elif cities:
        known = sum(city.id in case_study().index for city in cities)
        yield provenance.case_units(known, len(cities), selection.sus_units_only)


def _fetched_count(selection: Selection) -> Equipment | None:
    return saved.equipment(selection.state, selection.cnes_month) if selection.state and selection.cnes_month else None
