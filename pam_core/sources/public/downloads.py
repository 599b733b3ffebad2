"""Fetch a state's population, health regions and road distances, and say what is already here."""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

from pam_core.errors import DownloadError
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import FOLDER, known_state
from pam_core.sources.public.cache import MissingDataError, data_dir
from pam_core.sources.public.converters import Arrays, convert
from pam_core.sources.public.manifest import PUBLIC_HOST, Credit, Download, downloads_for, manifest
from pam_core.sources.public.provenance import BUNDLED
from pam_core.text import Text, text

__all__ = ["DataSet", "MissingDataError", "cache_stamp", "data_dir", "download_size", "fetch", "is_cached", "status"]

OnProgress = Callable[[float, Text], None]

_WAITING = Text("Waiting for another download to finish…", "Aguardando outro download terminar…")
_WRONG_CHECKSUM = Text(
    "the file is not the expected one (wrong SHA-256 checksum); it may be damaged, or a network's login page",
    "o arquivo não é o esperado (checksum SHA-256 diferente); pode estar danificado ou ser a página de login da rede",
)


@dataclass(frozen=True)
class DataSet(Credit):
    """One row of the data page."""

    key: str
    size: int
    """Bytes to download, or shipped with the program."""
    cached: bool
    """Ready to use, which bundled data always is."""
    states: tuple[str, ...] = ()
    """Empty unless it holds the roads of some states."""
    bundled: bool = False
    damaged: bool = False
    """In the cache but unreadable; the next fetch replaces it."""


def status() -> list[DataSet]:
    """The bundled data sets, then every one that can be downloaded."""
    bundled = [
        DataSet(**vars(credit), key=key, size=_bundled_size(pattern), cached=True, bundled=True)
        for key, (credit, pattern) in BUNDLED.items()
    ]
    return bundled + [
        DataSet(
            **vars(download.credit),
            key=download.key,
            size=download.size,
            cached=cache.load(download) is not None,
            states=download.states,
            damaged=cache.is_damaged(download),
        )
        for download in manifest().values()
    ]


def _bundled_size(pattern: str) -> int:
    return sum(path.stat().st_size for path in FOLDER.glob(pattern))


def is_cached(state: str) -> bool:
    """True when there is nothing more to download for the state."""
    return not _missing([state])


def download_size(states: Iterable[str]) -> int:
    """The bytes that `fetch(states)` would download."""
    return sum(download.size for download in _missing(states))


def cache_stamp() -> str:
    """Changes whenever a download is added, replaced or removed."""
    stamps = [cache.stamp_of(cache.path_of(download)) for download in manifest().values()]
    return hashlib.sha256(repr((data_dir(), stamps)).encode()).hexdigest()[:16]


def fetch(states: Iterable[str], on_progress: OnProgress | None = None) -> None:
    """Download and convert what the states lack: all of it, or on a DownloadError none of it.

    `on_progress(share, message)` is called on the caller's thread, and may raise to cancel.
    """
    report = on_progress or (lambda share, message: None)
    wanted = [states] if isinstance(states, str) else list(states)
    if _missing(wanted):
        with _only_writer(report):
            # Whoever held the lock may have fetched the same files.
            converted = _download_all(_missing(wanted), report)
            with _writing():
                cache.write_arrays(converted)
    report(1.0, Text("The data are ready.", "Os dados estão prontos."))


def _missing(states: Iterable[str]) -> list[Download]:
    needed = dict.fromkeys(download for state in states for download in downloads_for(known_state(state)))
    return [download for download in needed if cache.load(download) is None]


@contextmanager
def _only_writer(report: OnProgress) -> Iterator[None]:
    """The system frees the lock if its holder dies, and every transfer has a deadline, so the wait ends."""
    import filelock

    with _writing():
        data_dir().mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(data_dir() / "download.lock")
    while not lock.is_locked:
        with _writing(), suppress(filelock.Timeout):
            lock.acquire(timeout=0.5)
        if not lock.is_locked:
            report(0.0, _WAITING)
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DownloadError(
            text(
                "The data cannot be saved in {folder} ({cause}). Free some space there, "
                "or set PAM_DATA_DIR to a folder that can be written to.",
                "Não foi possível gravar os dados em {folder} ({cause}). Libere espaço "
                "ou defina em PAM_DATA_DIR uma pasta com permissão de escrita.",
                folder=data_dir(),
                cause=error.strerror or type(error).__name__,
            )
        ) from error


def _download_all(downloads: list[Download], report: OnProgress) -> dict[Path, Arrays]:
    total = sum(download.size for download in downloads)
    done = 0
    converted = {}
    for download in downloads:
        message = text("Downloading: {title}…", "Baixando: {title}…", title=download.credit.title)

        def on_bytes(size: int, before: int = done, message: Text = message) -> None:
            report(0.95 * min(before + size, total) / total, message)

        on_bytes(0)
        content = _verified(download, on_bytes)
        on_bytes(download.size)
        converted[cache.path_of(download)] = convert(download, content)
        done += download.size
    return converted


def _verified(download: Download, on_bytes: Callable[[int], None]) -> bytes:
    from pam_core.sources.public import transfer

    origin = _origin()
    try:
        if not origin.lower().startswith(("http://", "https://")):
            content = _from_folder(origin, download)
        else:
            reply = transfer.get(f"{origin.rstrip('/')}/{quote(download.path)}", download.size, on_bytes)
            if reply.status != 200:
                raise transfer.TransferError(transfer.refusal(reply.status))
            content = reply.content
    except transfer.TransferError as error:
        raise _failure(download, error.message) from error
    if hashlib.sha256(content).hexdigest() != download.sha256:
        raise _failure(download, _WRONG_CHECKSUM)
    return content


def _origin() -> str:
    return os.environ.get("PAM_MIRROR", "").strip() or PUBLIC_HOST


def _from_folder(origin: str, download: Download) -> bytes:
    folder = url2pathname(urlsplit(origin).path) if origin.startswith("file:") else os.path.expanduser(origin)
    try:
        with Path(folder, download.path).open("rb") as file:
            return file.read(download.size + 1)
    except OSError as error:
        cause = Text("the mirror folder has no readable copy", "a pasta do espelho não tem uma cópia legível")
        raise _failure(download, cause) from error


def _failure(download: Download, cause: Text) -> DownloadError:
    if _origin() == PUBLIC_HOST:
        advice = Text(
            "Check the internet connection and try again. Behind a proxy, set HTTPS_PROXY; "
            "with no internet, set PAM_MIRROR to a folder with a copy of the files.",
            "Verifique a conexão com a internet e tente de novo. Se a rede usa proxy, defina HTTPS_PROXY; "
            "sem internet, defina em PAM_MIRROR uma pasta com a cópia dos arquivos.",
        )
    else:
        advice = Text(
            "Try again; if it fails again, check that PAM_MIRROR points to a mirror with an unchanged copy.",
            "Tente de novo; se o erro continuar, confira se PAM_MIRROR aponta para um espelho com o arquivo original.",
        )
    message = text(
        "Could not download “{title}”: {cause}. The saved data are unchanged. {advice}",
        "Não foi possível baixar “{title}”: {cause}. Os dados já salvos não foram alterados. {advice}",
        title=download.credit.title,
        cause=cause,
        advice=advice,
    )
    address = re.sub(r"//.*@", "//", _origin()).rstrip("/")  # without any password
    return DownloadError(message, [text("File: {place}", "Arquivo: {place}", place=f"{address}/{download.path}")])
