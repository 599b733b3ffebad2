"""The municipalities and regions that a selection covers, and its name."""

from collections.abc import Sequence

from pam_core.sources.public import cache
from pam_core.sources.public.bundled import BRAZIL, STATES, case_study, municipalities, state_of
from pam_core.sources.public.downloads import download_size, is_due
from pam_core.sources.public.manifest import NATIONAL, manifest, road_download
from pam_core.sources.public.regions import match_regions, region_by_city, regions_of
from pam_core.sources.selection.choice import Selection
from pam_core.text import fold


def members(selection: Selection) -> tuple[str, ...]:
    """The ids of the chosen municipalities, in ascending order."""
    region_of = region_by_city(selection.state)
    regions = set(selection.regions)
    if not regions <= set(region_of.values()):
        regions = set(match_regions(selection.state, selection.regions))
    chosen = {city_id for city_id, region in region_of.items() if region in regions}
    return tuple(sorted(chosen.union(selection.added).difference(selection.dropped)))


def states_needed(selection: Selection) -> tuple[str, ...]:
    """The states whose download is required, or would replace estimates by road distances."""
    if selection.state == BRAZIL:
        return tuple(state for state in match_regions(BRAZIL, selection.regions) if download_size([state]))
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
        if useful and is_due(download):
            needed.add(state)
    return tuple(sorted(needed))


def region_names(selection: Selection, ids: Sequence[str]) -> dict[str, str]:
    """Several states have a region called Norte, so one in another state carries that state's letters."""
    region_of = {} if selection.state == BRAZIL else region_by_city(selection.state)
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
        states = match_regions(BRAZIL, selection.regions)
        return "Brasil" if len(states) == len(STATES) else f"Brasil: {', '.join(states)}"
    state = selection.state or "MG"
    macros = regions_of(selection.state)
    chosen = set(match_regions(selection.state, selection.regions)) if selection.regions else set()
    whole = [macro for macro, regions in macros.items() if chosen.issuperset(regions)]
    if len(whole) == len(macros):
        return STATES[state] if selection.state else f"{STATES[state]}: Ouro Preto +{len(chosen) - 1}"
    names = whole + sorted(chosen.difference(*(macros[macro] for macro in whole)), key=fold)
    names = names or municipalities().loc[list(members(selection)), "name"].tolist()
    return f"{STATES[state]}: {', '.join(names[:4])}" + (f" +{len(names) - 4}" if len(names) > 4 else "")
