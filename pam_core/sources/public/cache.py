"""The folder of converted downloads. A file there is either whole or absent, so readers need no lock."""

import contextlib
import math
import os
import time
import uuid
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from pam_core.errors import DownloadError, InputError
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.converters import Arrays
from pam_core.sources.public.manifest import Download, manifest
from pam_core.text import Text, text

FORMAT = "v1"
"""Changes whenever a converter's output does, so that two versions of the program can share a folder."""

_COUNT = "array_count"

_WAITING = Text("Waiting for another download to finish…", "Aguardando outro download terminar…")

Stamp = tuple[int, int, int]
OnProgress = Callable[[float, Text], None]


class MissingDataError(InputError):
    """The answer needs a download; `state` says which one to offer."""

    state: str


def data_dir() -> Path:
    chosen = os.environ.get("PAM_DATA_DIR", "").strip()
    return Path(os.path.expanduser(chosen)) if chosen else platformdirs.user_cache_path("pam", appauthor=False)


def path_of(download: Download) -> Path:
    return data_dir() / FORMAT / f"{download.key}-{download.digest[:12]}.npz"


def stamp_of(path: Path) -> Stamp | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_mtime_ns, found.st_size


def load(download: Download) -> Arrays | None:
    """None if the file is absent or damaged. The arrays are shared and read-only."""
    return load_path(path_of(download))


def load_path(path: Path) -> Arrays | None:
    stamp = stamp_of(path)
    return None if stamp is None else _read_once(path, stamp)


def is_damaged(download: Download) -> bool:
    return stamp_of(path_of(download)) is not None and load(download) is None


def setback(download: Download, within_seconds: float = math.inf) -> Text | None:
    """Why an optional file is absent, if its last download failed within that time or failed for good."""
    note = load_path(_setback_path(download))
    if note is None or load(download) is not None:
        return None
    return Text(*note["cause"].tolist()) if note["final"] or time.time() - note["time"] < within_seconds else None


def note_setback(download: Download, cause: Text, *, final: bool) -> None:
    """`final` is for a file that arrived whole and failed its checks, as the same bytes always will."""
    note = {"cause": np.array([cause.en, cause.pt]), "time": np.array(time.time()), "final": np.array(final)}
    with contextlib.suppress(UnwritableCacheError):
        write_arrays(_setback_path(download), note)


def _setback_path(download: Download) -> Path:
    return path_of(download).with_suffix(".setback")


def require(key: str, state: str) -> Arrays:
    """A national table, or an error that says to download `state`."""
    download = manifest()[key]
    arrays = load(download)
    if arrays is not None:
        return arrays
    problem = (
        text("are damaged on this computer", "estão danificados neste computador")
        if is_damaged(download)
        else text("have not been downloaded yet", "ainda não foram baixados")
    )
    error = MissingDataError.saying(
        "The data for {name} {problem}. Download them on the page, or run: pam data fetch --state {state}",
        "Os dados do estado ({name}) {problem}. Baixe-os na página ou execute: pam data fetch --state {state}",
        name=STATES[state],
        problem=problem,
        state=state,
    )
    error.state = state
    raise error


def by_id(table: Arrays | None, column: str) -> dict[str, Any]:
    """One column of a national table, by city. Empty if the table is absent."""
    return dict(zip(table["ids"].tolist(), table[column].tolist(), strict=True)) if table else {}


@lru_cache(maxsize=128)
def _read_once(path: Path, stamp: Stamp) -> Arrays | None:
    """A new stamp makes a new key, so a file that changed is read again."""
    return read_arrays(path)


def read_arrays(path: Path) -> Arrays | None:
    """None for a file that cannot be read, or that fails the checksums of its zip container."""
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is not None:
                return None
        with np.load(path, allow_pickle=False) as stored:
            arrays = {name: np.asarray(stored[name]) for name in stored.files}
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    # The checksums leave out the container's own index, where damage can hide an array.
    if not np.array_equal(arrays.pop(_COUNT, -1), len(arrays)):
        return None
    for array in arrays.values():
        array.setflags(write=False)
    return arrays


def write_arrays(path: Path, arrays: Arrays) -> None:
    """Writes a draft and then moves it into place, so that a full disk changes nothing."""
    draft = path.with_name(f"{uuid.uuid4().hex}.part")
    with writing():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                np.savez_compressed(file, allow_pickle=False, **arrays, **{_COUNT: len(arrays)})
            draft.replace(path)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


@contextlib.contextmanager
def locked(name: str, report: OnProgress) -> Iterator[None]:
    """Holds a lock across processes. No wait is endless: a dead holder loses it, and transfers have deadlines."""
    import filelock

    with writing():
        data_dir().mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(data_dir() / f"{name}.lock")
    while not lock.is_locked:
        with writing(), contextlib.suppress(filelock.Timeout):
            lock.acquire(timeout=0.5)
        if not lock.is_locked:
            report(0.0, _WAITING)
    try:
        yield
    finally:
        lock.release()


class UnwritableCacheError(DownloadError):
    """The folder is full, read-only or not a folder."""


@contextlib.contextmanager
def writing() -> Iterator[None]:
    """Turns an OSError into a message about the data folder."""
    try:
        yield
    except OSError as error:
        raise UnwritableCacheError.saying(
            "The data cannot be saved in {folder} ({cause}). Free some space there, "
            "or set PAM_DATA_DIR to a folder that can be written to.",
            "Não foi possível gravar os dados em {folder} ({cause}). Libere espaço "
            "ou defina em PAM_DATA_DIR uma pasta com permissão de escrita.",
            folder=data_dir(),
            cause=error.strerror or type(error).__name__,
        ) from error
