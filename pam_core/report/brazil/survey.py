"""Each state's network, solved on its own and kept on disk, so that the country opens at once the next time."""

import functools
import hashlib
import json
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pam_core.errors import DownloadError, SolverError
from pam_core.model import Formulation, Scenario, Status
from pam_core.report.brazil.outlines import coarse_outlines
from pam_core.report.outcome import CityOutcome, Outcome
from pam_core.report.today.balance import Balance, balance_of
from pam_core.solving.api import solve
from pam_core.sources.public import cache, downloads
from pam_core.sources.public.bundled import FOLDER, STATES
from pam_core.sources.public.manifest import NATIONAL, downloads_for, manifest
from pam_core.sources.selection import Selection, match_regions
from pam_core.studies.inputs import Inputs, base_instance
from pam_core.studies.outside import find_crossings

SCENARIO = Scenario(formulation=Formulation.MAX_COVERAGE, keep_existing=True, split_demand=True)
# Raise it whenever the saved figures change, in form or in how they are computed.
_FORMAT = 1


@dataclass(frozen=True)
class Area:
    """A state, or one of its health regions."""

    state: str
    region: str | None
    balance: Balance
    women_out_of_reach: int
    """Women aged 40 to 69 with no unit of their own state within the radius."""
    women_near_the_line: int
    """Those of them who have one in another state."""
    outline: Any


@dataclass(frozen=True)
class StateSurvey:
    whole: Area
    regions: tuple[Area, ...]
    on_estimates: bool
    """Most of its distances are not road routes."""


Survey = dict[str, StateSurvey]


def saved_survey(sus_only: bool) -> Survey:
    """The states already worked out from the data that is on this computer now."""
    return {state: found for state in STATES if (found := _saved(state, sus_only))}


def survey(
    sus_only: bool,
    on_state: Callable[[Survey], None] | None = None,
    stop: threading.Event | None = None,
    states: Iterable[str] = STATES,
) -> Survey:
    """Downloads what is missing. Once a download fails it uses estimated distances, but it needs the population."""
    done: Survey = {}
    online = True
    for state in states:
        if stop and stop.is_set():
            break
        try:
            downloads.fetch([state] if online else [])
        except DownloadError:
            if any(cache.load(manifest()[key]) is None for key in NATIONAL):
                raise
            online = False
        done[state] = _saved(state, sus_only) or _surveyed(state, sus_only)
        if on_state:
            on_state(dict(done))
    return done


def _surveyed(state: str, sus_only: bool) -> StateSurvey:
    stamp = _stamp(state)
    inputs = Inputs(Selection(state, match_regions(state, []), sus_units_only=sus_only))
    instance = base_instance(inputs)
    today = Outcome(instance, solve(instance, SCENARIO))
    today.plan.raise_for_failure()
    # Only the number of exams matters here, and not the least travel among ties.
    if today.plan.status != Status.OPTIMAL and today.plan.gap != 0:
        cause = (
            "{name}: no proven answer in time. Try again.",
            "{name}: sem resposta comprovada a tempo. Tente de novo.",
        )
        raise SolverError.saying(*cause, name=STATES[state])
    helped = {crossing.city.id for crossing in find_crossings(today.instance, today.plan, inputs)}
    whole, shapes = coarse_outlines(state)

    def area(region: str | None, cities: list[CityOutcome], outline: Any) -> Area:
        women = {c.city.id: sum(c.city.women[:2]) for c in cities if c.city.women and not c.unit_in_reach}
        near_the_line = sum(count for city_id, count in women.items() if city_id in helped)
        return Area(state, region, balance_of(cities), sum(women.values()), near_the_line, outline)

    result = StateSurvey(
        area(None, today.members, whole),
        tuple(area(name, today.regions[name], shape) for name, shape in shapes.items()),
        on_estimates=instance.estimated is not None and bool(instance.estimated.mean() >= 0.5),
    )
    if not today.plan.failure:
        with suppress(cache.UnwritableCacheError):
            _save(_path(state, sus_only), result, stamp)
    return result


def _path(state: str, sus_only: bool) -> Path:
    return cache.data_dir() / cache.FORMAT / "brazil" / f"{state}-{'sus' if sus_only else 'all'}.npz"


def _stamp(state: str) -> str:
    """A value that changes whenever the data behind a state's figures does."""
    files = [(path.name, cache.stamp_of(path) is not None) for path in map(cache.path_of, downloads_for(state))]
    return repr((_FORMAT, _bundled_digest(), files))


@functools.cache
def _bundled_digest() -> str:
    tables = sorted([*FOLDER.glob("network-*.csv"), FOLDER / "municipalities.csv"])
    return hashlib.sha256(b"".join(path.read_bytes() for path in tables)).hexdigest()


def _save(path: Path, result: StateSurvey, stamp: str) -> None:
    areas = [
        vars(area) | {"balance": asdict(area.balance), "outline": area.outline.wkb_hex}
        for area in (result.whole, *result.regions)
    ]
    body = json.dumps({"stamp": stamp, "areas": areas, "on_estimates": result.on_estimates})
    cache.write_arrays(path, {"json": np.frombuffer(body.encode(), np.uint8)})


def _saved(state: str, sus_only: bool) -> StateSurvey | None:
    arrays = cache.load_path(_path(state, sus_only))
    body = json.loads(arrays["json"].tobytes()) if arrays else None
    if body is None or body["stamp"] != _stamp(state):
        return None
    whole, *regions = (
        Area(**area | {"balance": Balance(**area["balance"]), "outline": shapely.from_wkb(area["outline"])})
        for area in body["areas"]
    )
    return StateSurvey(whole, tuple(regions), body["on_estimates"])
