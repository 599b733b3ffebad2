"""The routing server's answers, block by block: on disk, or in this process's memory where no file can be written."""

import contextlib
import hashlib
import uuid
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from pam_core.sources.public import cache
from pam_core.sources.public.converters import Arrays

MOST_BYTES = 200_000_000

_unsaved: deque[tuple[Path, Arrays]] = deque()


class Blocks:
    def __init__(self, table_url: str) -> None:
        self._root = cache.data_dir() / cache.FORMAT / "osrm"
        self._folder = self._root / hashlib.sha256(table_url.encode()).hexdigest()[:16]

    def __iter__(self) -> Iterator[Arrays]:
        yield from self.unsaved()
        with contextlib.suppress(OSError):
            yield from filter(None, map(cache.read_arrays, sorted(self._folder.glob("*.npz"))))

    def unsaved(self) -> list[Arrays]:
        return [block for folder, block in list(_unsaved) if folder == self._folder]

    def add(self, block: Arrays) -> None:
        try:
            cache.write_arrays(self._folder / f"{uuid.uuid4().hex}.npz", block)
        except cache.UnwritableCacheError:
            _unsaved.append((self._folder, block))

    def prune(self) -> None:
        """Drops the oldest blocks once there are too many."""
        while sum(2 * block["km"].nbytes for _, block in list(_unsaved)) > MOST_BYTES:
            _unsaved.popleft()
        with contextlib.suppress(OSError):
            room = MOST_BYTES
            for path in sorted(self._root.glob("*/*.npz"), key=lambda path: -path.stat().st_mtime):
                room -= path.stat().st_size
                if room < 0:
                    path.unlink()
