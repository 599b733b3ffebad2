"""The municipalities and regions that a selection covers, and its name."""

from collections.abc import Iterable, Sequence

from pam_core.sources.public import cache
from pam_core.sources.public import regions as health_regions
from pam_core.sources.public.bundled import STATE_BY_CODE, STATES, case_study, municipalities
from pam_core.sources.public.downloads import download_size, is_due
from pam_core.sources.public.manifest import NATIONAL, manifest, road_download
from pam_core.sources.public.regions import region_table
from pam_core.sources.selection import country
from pam_core.sources.selection.choice import Selection
from pam_core.sources.selection.country import BRAZIL, is_brazil, match_states
from pam_core.text import fold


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
    states = {state_of(city_id) for city_id in added} | ({home} if selection.regions or selection.state else set())
    needed = set()
    if any(cache.load(manifest()[key]) is None for key in NATIONAL):
        needed = {home} if selection.state else {state_of(city) for city in added if city not in case_study().index}
    for state in states if selection.roads else ():
        download = road_download(state)
        # A road file holds no trip of a city that is alone in its state.
        useful = state == home or road_download(home) == download or sum(state_of(city) == state for city in added) > 1
        if download and useful and is_due(download):
            needed.add(state)
    return tuple(sorted(needed))


def state_of(city_id: str) -> str:
    return STATE_BY_CODE[city_id[:2]]


def _own_regions(selection: Selection) -> dict[str, str]:
    table = case_study() if selection.state is None else region_table(selection.state)
    return dict(table["region"].to_dict())


def region_names(selection: Selection, ids: Sequence[str]) -> dict[str, str]:
    """Several states have a region called Norte, so one in another state carries that state's letters."""
    region_of = {} if selection.state == BRAZIL else _own_regions(selection)
    spelling = {fold(region): region for region in set(region_of.values())}
    if others := [city_id for city_id in ids if city_id not in region_of]:
        named = cache.by_id(cache.require("regions", state_of(others[0])), "names")
        for city_id in others:
            state, region = state_of(city_id), named[city_id]
            at_home = state == (selection.state or "MG")
            region_of[city_id] = spelling.get(fold(region), region) if at_home else f"{region} ({state})"
    return region_of


def title_of(selection: Selection) -> str:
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
