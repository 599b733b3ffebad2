"""Fetch a state's population, health regions and road distances, and say what is already here."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from pam_core.errors import BadFileError
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATES, is_brazil, known_state
from pam_core.sources.public.cache import OnProgress, data_dir
from pam_core.sources.public.converters import convert
from pam_core.sources.public.manifest import Credit, Download, downloads_for, manifest
from pam_core.sources.public.provenance import BUNDLED
from pam_core.sources.public.vetting import vetted_roads
from pam_core.text import Text, joined, text

READY = Text("The data are ready.", "Os dados estão prontos.")
RETRY_SECONDS = 24 * 3_600
"""How long to wait before trying an optional file again, after its download failed."""


@dataclass(frozen=True)
class DataSet(Credit):
    """One row of the data page."""

    cached: bool
    """Ready to use, which bundled data always is."""
    bundled: bool = False
    damaged: bool = False
    """In the cache but unreadable; the next fetch replaces it."""
    setback: Text | None = None
    """Why an optional file could not be downloaded or used."""


def status() -> list[DataSet]:
    """The bundled data sets, then every one that can be downloaded."""
    bundled = [DataSet(**vars(credit), cached=True, bundled=True) for credit in BUNDLED]
    return bundled + [
        DataSet(
            **vars(download.credit),
            cached=cache.load(download) is not None,
            damaged=cache.is_damaged(download),
            setback=cache.setback(download),
        )
        for download in manifest().values()
    ]


def is_cached(state: str) -> bool:
    """True when the cache has all the state's required files."""
    return all(download.is_optional for download in _missing(_files_of([state])))


def is_due(download: Download) -> bool:
    """True for a file that is not in the cache, unless its download failed a short while ago."""
    return cache.load(download) is None and not cache.setback(download, RETRY_SECONDS)


def download_size(states: Iterable[str]) -> int:
    """The bytes that `fetch(states)` would download."""
    return sum(download.size for download in _missing(_files_of(states)))


def cache_stamp() -> str:
    """Changes whenever a download is added, replaced or removed."""
    stamps = [cache.stamp_of(cache.path_of(download)) for download in manifest().values()]
    return hashlib.sha256(repr((data_dir(), stamps)).encode()).hexdigest()[:16]


def fetch(states: Iterable[str], on_progress: OnProgress | None = None, *, insist: bool = False) -> None:
    """Download and convert what the states lack. On a DownloadError, the files that had arrived whole are kept.

    `on_progress(share, message)` is called on the caller's thread, and may raise to cancel. Its last message names
    any file that PAM will do without; `insist` tries such a file even if it has just failed.
    """
    fetch_files(_files_of(states), on_progress, insist=insist)


def fetch_files(downloads: list[Download], on_progress: OnProgress | None = None, *, insist: bool = False) -> None:
    report = on_progress or (lambda share, message: None)
    notes = []
    if missing := _missing(downloads, insist):
        try:
            with cache.locked("download", report):
                # Whoever held the lock may have fetched the same files.
                due = _missing(downloads, insist)
                progress = Progress(sum(file.size for file in due), report, most=0.95)
                for download in due:
                    _download(download, progress.of_next(download.size))
        except cache.UnwritableCacheError as error:
            if not all(download.is_optional for download in _missing(missing, insist)):
                raise
            notes.append(error.message)
    notes += [_doing_without(file, cause) for file in downloads if (cause := cache.setback(file))]
    report(1.0, joined([READY, *notes]))


def _files_of(states: Iterable[str]) -> list[Download]:
    """The states' files, with the optional ones last. "BR" stands for every state."""
    states = [each for state in states for each in (STATES if is_brazil(state) else [state])]
    files = dict.fromkeys(download for state in states for download in downloads_for(known_state(state)))
    return sorted(files, key=lambda download: download.is_optional)


def _missing(downloads: list[Download], insist: bool = False) -> list[Download]:
    return [download for download in downloads if is_due(download) or (insist and cache.load(download) is None)]


class Progress:
    """Reports the progress of several files, of `total` bytes, as one share that goes from 0 to `most`."""

    def __init__(self, total: int, report: OnProgress, most: float = 1.0) -> None:
        self.total, self.report, self.most, self.done = max(total, 1), report, most, 0

    def of_next(self, size: int) -> OnProgress:
        before, self.done = self.done, self.done + size
        return lambda share, message: self.report(self.most * min((before + share * size) / self.total, 1), message)


def _download(download: Download, report: OnProgress) -> None:
    from pam_core.sources.public import pinned, transfer

    try:
        content = pinned.content_of(download, download.credit.title, report)
        arrays = vetted_roads(content, download.states[0]) if download.is_optional else convert(download, content)
        cache.write_arrays(cache.path_of(download), arrays)
    except transfer.TransferError as error:
        if not download.is_optional:
            raise pinned.failure(download, error.message) from error
        cache.note_setback(download, error.message, final=False)
    except BadFileError as error:
        if not download.is_optional:
            raise
        cache.note_setback(download, error.message, final=True)


def _doing_without(download: Download, cause: Text) -> Text:
    instead = (
        Text("Trips there are in km only.", "As viagens ficam apenas em km.")
        if download.format == "road-times"
        else Text("Distances there are estimates.", "As distâncias serão estimadas.")
    )
    return text(
        "PAM carries on without “{title}”: {cause}. {instead}",
        "O PAM segue sem “{title}”: {cause}. {instead}",
        title=download.credit.title,
        cause=cause,
        instead=instead,
    )
