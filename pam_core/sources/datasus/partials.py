"""Partly downloaded files. They have a line per person, so they are private, and deleted once read or stale."""

import hashlib
import os
import re
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pam_core.errors import DownloadError
from pam_core.sources.public import cache
from pam_core.sources.public.cache import OnProgress
from pam_core.text import Text, text

KEPT_DAYS = 7
_KINDS = ("units", "exams")
_NAME = re.compile(r"(?P<file>\w+\.dbc)\.(?P<size>\d+)\.[0-9a-f]+\.part", re.IGNORECASE)


class Partial:
    """One file's bytes so far. Its name holds the file's size and date, so that two versions are never mixed."""

    def __init__(self, folder: Path, name: str, size: int) -> None:
        self._stem = f"{name}.{size}"
        self._output: BinaryIO | None = None
        self.path = next(folder.glob(f"{self._stem}.*.part"), folder / self._stem)
        self.held = self.path.stat().st_size if self.path.exists() else 0
        self.resumable = True

    def resume(self, modified: str) -> int:
        """Returns the byte to go on from. With no date, nothing shows that the file is the same, so that is 0."""
        self.close()
        path = self.path.with_name(f"{self._stem}.{hashlib.sha256(modified.encode()).hexdigest()[:16]}.part")
        self.resumable &= bool(modified)
        if path != self.path or not self.resumable:
            self.remove()
        with cache.writing():
            self._output = open(path, "ab", opener=lambda name, flags: os.open(name, flags, 0o600))  # noqa: SIM115
            self.path, self.held = path, self._output.tell()
        return self.held

    def add(self, chunk: bytes) -> None:
        assert self._output
        with cache.writing():
            self._output.write(chunk)
            self._output.flush()
        self.held += len(chunk)

    def close(self) -> None:
        if self._output:
            # Only bytes that `add` has already failed to write are left to fail here.
            with suppress(OSError):
                self._output.close()

    def remove(self) -> None:
        self.close()
        with cache.writing():
            self.path.unlink(missing_ok=True)
        self.held = 0


def _folder(kind: str) -> Path:
    """In the cache, because the system's temporary folder may be held in memory."""
    return cache.data_dir() / f"reading-{kind}"


@contextmanager
def private_folder(kind: str, report: OnProgress) -> Iterator[Path]:
    """Locks the folder of partial files for one run. A DownloadError raised inside gains notes on those left."""
    remove_stale()
    with cache.locked(f"datasus-{kind}", report):
        folder = _folder(kind)
        try:
            # A run that this one waited for may have been killed.
            _sweep(folder)
            with cache.writing():
                folder.mkdir(0o700, exist_ok=True)
                folder.chmod(0o700)
                yield folder
        except DownloadError as error:
            error.details += tuple(notes())
            raise
        finally:
            _sweep(folder)


def keep_only(folder: Path, prefix: str, sizes: Mapping[str, int]) -> None:
    """Removes each partial file whose name starts with `prefix`, unless `sizes` lists it with the same size."""
    for path in folder.iterdir():
        parts = _NAME.fullmatch(path.name.upper())
        if parts and parts["file"].startswith(prefix) and sizes.get(parts["file"]) != int(parts["size"]):
            path.unlink()


def remove_stale() -> None:
    """Leaves alone a folder that a run is using."""
    for kind in _KINDS:
        if os.path.isdir(_folder(kind)):
            import filelock

            with suppress(OSError), filelock.FileLock(cache.data_dir() / f"datasus-{kind}.lock", timeout=0):
                _sweep(_folder(kind))


def _sweep(folder: Path) -> None:
    """Deletes all but recent partial files. That includes whatever a killed run was unpacking."""
    oldest = time.time() - KEPT_DAYS * 86_400
    for path in list(folder.glob("*")):
        with suppress(OSError):
            found = path.stat()
            if path.is_dir():
                shutil.rmtree(path)
            elif not _NAME.fullmatch(path.name) or not found.st_size or found.st_mtime < oldest:
                path.unlink()
    with suppress(OSError):
        folder.rmdir()


def notes(prefix: str = "") -> Iterator[Text]:
    """A sentence on each partial file whose name starts with `prefix`."""
    for path in sorted(path for kind in _KINDS for path in _folder(kind).glob("*.part")):
        with suppress(OSError):
            parts = _NAME.fullmatch(path.name)
            if parts and path.name.upper().startswith(prefix) and (held := path.stat().st_size):
                yield text(
                    "{share}% of {name} is kept in {path}, and the next download goes on from there. It has lines "
                    "about people: do not share it. You may delete it; PAM does once it is read or {days} days old.",
                    "{share}% de {name} está guardado em {path}, e o próximo download continua daí. O arquivo tem "
                    "linhas sobre pessoas: não o compartilhe. Você pode apagá-lo; o PAM o apaga depois de lido ou "
                    "após {days} dias.",
                    share=100 * held // max(int(parts["size"]), held),
                    name=parts["file"],
                    path=path,
                    days=KEPT_DAYS,
                )
