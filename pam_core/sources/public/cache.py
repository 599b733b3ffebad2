"""The folder of converted downloads. A file there is either whole or absent, so readers need no lock."""

import contextlib
import os
import uuid
import zipfile
import zlib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
import platformdirs

from pam_core.errors import InputError
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.converters import Arrays
from pam_core.sources.public.manifest import Download, manifest
from pam_core.text import text

FORMAT = "v1"
"""Changes whenever a converter's output does, so that two versions of the program can share a folder."""

_COUNT = "array_count"

Stamp = tuple[int, int, int]


class MissingDataError(InputError):
    """The answer needs a download; `state` says which one to offer."""

    state: str


def data_dir() -> Path:
    chosen = os.environ.get("PAM_DATA_DIR", "").strip()
    return Path(os.path.expanduser(chosen)) if chosen else platformdirs.user_cache_path("pam", appauthor=False)


def path_of(download: Download) -> Path:
    return data_dir() / FORMAT / f"{download.key}-{download.sha256[:12]}.npz"


def stamp_of(path: Path) -> Stamp | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_mtime_ns, found.st_size


def load(download: Download) -> Arrays | None:
    """None if the file is absent or damaged. The arrays are shared and read-only."""
    path = path_of(download)
    stamp = stamp_of(path)
    return None if stamp is None else _remembered(path, stamp)


def is_damaged(download: Download) -> bool:
    return stamp_of(path_of(download)) is not None and load(download) is None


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
    error = MissingDataError(
        text(
            "The data for {name} {problem}. Download them on the page, or run: pam data fetch --state {state}",
            "Os dados do estado ({name}) {problem}. Baixe-os na página ou execute: pam data fetch --state {state}",
            name=STATES[state],
            problem=problem,
            state=state,
        )
    )
    error.state = state
    raise error


@lru_cache(maxsize=32)
def _remembered(path: Path, stamp: Stamp) -> Arrays | None:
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


def write_arrays(files: Mapping[Path, Arrays]) -> None:
    """Write all the files beside their places before moving any in, so that a full disk changes nothing."""
    drafts = {path: path.with_name(f"{uuid.uuid4().hex}.part") for path in files}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                np.savez_compressed(file, allow_pickle=False, **files[path], **{_COUNT: len(files[path])})
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
