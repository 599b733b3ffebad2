"""Judges on each whole state who is screened today and which towns have a road, whatever the selection."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pam_core.model import Instance, Scenario
from pam_core.model.roads import off_road
from pam_core.model.screening import estimate_resident_exams
from pam_core.sources.files import Edits, apply_edits
from pam_core.sources.public.bundled import state_of
from pam_core.sources.public.cache import MissingDataError
from pam_core.sources.public.downloads import cache_stamp
from pam_core.sources.public.regions import region_by_city
from pam_core.sources.roads.trips import trips_between
from pam_core.sources.selection import Selection, cities_of

_READ = ("done", "demand", "women_40_49", "women_50_69", "women_70_74", "sus_share", "region")

_Changes = tuple[tuple[str, tuple[tuple[str, object], ...]], ...]


def bearing_on_estimate(edits: Edits) -> _Changes:
    """The edits that the estimate reads, by city."""
    read = ((city_id, tuple((name, edit[name]) for name in _READ if name in edit)) for city_id, edit in edits.items())
    return tuple((city_id, edit) for city_id, edit in read if edit)


def with_estimates(base: Instance, selection: Selection, edits: Edits) -> Instance:
    """Sets `estimated_exams` and `on_road`. They stay in the base, so that a study opens with no download."""
    kept = ("rates", "detour", "roads", "unit_count", "private_plans_proxy")
    choices, changes, stamp = (
        {name: getattr(selection, name) for name in kept},
        bearing_on_estimate(edits),
        cache_stamp(),
    )
    estimates: dict[str, dict[str, Any]] = {}
    for state in {state_of(city.id) for city in base.members}:
        try:
            estimates |= _estimate(Selection(state, **choices), changes, stamp)
        except MissingDataError:
            # The case study comes with PAM, so its twelve regions stand in until its state is downloaded.
            if selection.state is None and state == "MG":
                estimates |= _estimate(Selection(year=selection.year, **choices), changes, stamp)
    return replace(base, cities=tuple(replace(city, **estimates.get(city.id, {})) for city in base.cities))


@lru_cache(maxsize=64)
def _estimate(whole: Selection, changes: _Changes, downloaded: str) -> dict[str, dict[str, Any]]:
    """The two fields of each city. `downloaded` is only part of the cache's key."""
    cities = cities_of(whole, sorted(region_by_city(whole.state)))
    trips = trips_between(cities, whole.detour, whole.roads)
    state = Instance(cities, trips.km, trips.minutes, trips.estimated, sources=trips.sources)
    cities = apply_edits(state, {city_id: dict(edit) for city_id, edit in changes}, whole.rates).cities
    exams: Sequence[int | None] = [None] * len(cities)
    if any(city.done is not None for city in cities):
        exams = estimate_resident_exams(cities, list(map(Scenario().demand_of, cities)), state.km)
    cut_off = off_road(state)
    return {key: {"estimated_exams": exams[row], "on_road": key not in cut_off} for key, row in state.position.items()}
