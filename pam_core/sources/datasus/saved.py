"""What is kept of DATASUS's files: units by establishment, and exams by pair of cities, a file for each month."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from pam_core.errors import InputError
from pam_core.sources.datasus.codes import is_month, known_month, months_in_words
from pam_core.sources.datasus.equipment import Equipment, Holding
from pam_core.sources.datasus.plausibility import is_thin
from pam_core.sources.datasus.production import NO_EXAMS, Production, Tally
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATES
from pam_core.text import Text, text

LATEST = "latest"

Sizes = Mapping[str, int]
"""The bytes of each file that a tally was read from, by name: another size means that it was published anew."""


class MissingMonthError(InputError):
    """The answer needs a CNES count that is not on this computer."""

    state: str
    month: str


def folder() -> Path:
    return cache.data_dir() / cache.FORMAT / "datasus"


def stamp() -> cache.Stamp | None:
    """Changes whenever a file is saved or deleted."""
    return cache.stamp_of(folder())


def _path(kind: str, state: str, period: str) -> Path:
    return folder() / f"{kind}-{state}-{period}.npz"


def _months(kind: str, state: str) -> list[str]:
    found = (path.stem[-7:] for path in folder().glob(f"{kind}-{state}-*.npz"))
    return sorted(filter(is_month, found))


def keep_equipment(equipment: Equipment) -> None:
    columns = dict(zip(Holding._fields, map(np.array, zip(*equipment.holdings, strict=True)), strict=True))
    cache.write_arrays(_path("units", equipment.state, equipment.month), columns)


def equipment(state: str, month: str) -> Equipment:
    arrays = cache.load_path(_path("units", state, known_month(month)))
    if arrays is None:
        error = MissingMonthError.saying(
            "The CNES count of {words} for {name} is not on this computer. Download it on the page, "
            "or run: pam data fetch --state {state} --units {month}",
            "A contagem do CNES de {words} ({name}) não está neste computador. Baixe-a na página "
            "ou execute: pam data fetch --state {state} --units {month}",
            words=months_in_words(month),
            name=STATES[state],
            state=state,
            month=month,
        )
        error.state, error.month = state, month
        raise error
    rows = zip(*(arrays[field].tolist() for field in Holding._fields), strict=True)
    return Equipment(state, month, tuple(Holding(*row) for row in rows))


def equipments(state: str) -> Iterator[Equipment]:
    """Newest first."""
    for month in reversed(_months("units", state)):
        with suppress(MissingMonthError):
            yield equipment(state, month)


def latest_equipment(state: str) -> Equipment | None:
    return next(equipments(state), None)


def month_meant(state: str | None, typed: str) -> str:
    """The month of `--cnes`, where "latest" is the newest one on this computer."""
    if state not in STATES:
        raise InputError.saying(
            "--cnes goes with one state, such as --state SC.", "--cnes vale para um estado, como --state SC."
        )
    if typed != LATEST:
        return known_month(typed)
    if (latest := latest_equipment(str(state))) is None:
        raise InputError.saying(
            "No CNES count has been fetched for this state. Run: pam data fetch --state {state} --units",
            "Falta baixar a contagem do CNES deste estado. Execute: pam data fetch --state {state} --units",
            state=state,
        )
    return latest.month


def unused_count(state: str | None, month_in_use: str | None) -> Text | None:
    """A reminder, since fetching a count changes no answer by itself."""
    if state not in STATES or month_in_use or (latest := latest_equipment(str(state))) is None:
        return None
    return text(
        "The CNES count of {month} is on this computer but not in use; --cnes uses it.",
        "A contagem do CNES de {month} está neste computador, mas não está em uso; --cnes passa a usá-la.",
        month=months_in_words(latest.month),
    )


def keep_tally(state: str, month: str, tally: Tally, sizes: Sizes, part: str = "") -> None:
    """A part is saved apart and counts for nothing yet. Saving the whole month deletes its parts."""
    trips = sorted(tally.trips)
    arrays = {
        "trips": np.array(trips, "U7").reshape(-1, 2),
        "screening": np.array([tally.screening.get(trip, 0) for trip in trips], np.int64),
        "diagnostic": np.array([tally.diagnostic.get(trip, 0) for trip in trips], np.int64),
        "late": np.array(tally.late),
        "names": np.array(list(sizes)),
        "sizes": np.array(list(sizes.values())),
    }
    cache.write_arrays(_path("exams", state, month + part), arrays)
    if not part:
        drop_parts(state, month)


def drop_parts(state: str, month: str) -> None:
    for path in folder().glob(f"exams-{state}-{month}?.npz"):
        with suppress(OSError):
            path.unlink()


def tally(state: str, month: str, part: str = "") -> Tally | None:
    arrays = cache.load_path(_path("exams", state, month + part))
    if arrays is None:
        return None
    trips = [(home, place) for home, place in arrays["trips"].tolist()]
    screening, diagnostic = (
        {trip: exams for trip, exams in zip(trips, arrays[kind].tolist(), strict=True) if exams}
        for kind in ("screening", "diagnostic")
    )
    return Tally(screening, diagnostic, int(arrays["late"]))


def sizes_read(state: str, month: str, part: str = "") -> Sizes:
    arrays = cache.load_path(_path("exams", state, month + part))
    return dict(zip(arrays["names"].tolist(), arrays["sizes"].tolist(), strict=True)) if arrays else {}


def years(state: str) -> list[int]:
    """The years that have at least one month of exams, newest first."""
    return sorted({int(month[:4]) for month in _months("exams", state) if sizes_read(state, month)}, reverse=True)


def production(state: str, year: int, *, with_thin: bool = True) -> Production | None:
    months = (month for month in _months("exams", state) if month.startswith(f"{year}-"))
    tallies = {month: found for month in months if (found := tally(state, month))}
    thin = tuple(month for month, found in tallies.items() if is_thin(found, state))
    if not with_thin:
        tallies, thin = {month: found for month, found in tallies.items() if month not in thin}, ()
    return Production(state, year, tuple(tallies), sum(tallies.values(), NO_EXAMS), thin) if tallies else None
