"""Watches the memory of a process and its children."""

import contextlib
import threading
from collections.abc import Iterator
from typing import Literal

import psutil


@contextlib.contextmanager
def peak_memory(pid: int, measure: Literal["rss", "pss"], every: float = 0.1) -> Iterator[list[float]]:
    """The peak of their sizes added up, in MB, in a list of one. `pss` counts shared pages once, and needs Linux."""
    peak, done, root = [0.0], threading.Event(), psutil.Process(pid)

    def watch() -> None:
        while not done.wait(every):
            with contextlib.suppress(psutil.Error):
                family = root, *root.children(recursive=True)
                sizes = [each.memory_full_info().pss if measure == "pss" else each.memory_info().rss for each in family]
                peak[0] = max(peak[0], sum(sizes) / 2**20)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()
