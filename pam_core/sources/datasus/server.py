"""DATASUS's FTP server, or the folder, FTP server or web server that PAM_DATASUS puts in its place."""

import ftplib
import os
import re
import string
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from urllib.parse import unquote, urlsplit

import requests

from pam_core.sources.datasus.partials import Partial
from pam_core.sources.datasus.retrying import BusyError, OnWait, Retries
from pam_core.sources.public import transfer
from pam_core.sources.public.transfer import Meter, TransferError
from pam_core.text import Text, text

PUBLIC_HOST = "ftp://ftp.datasus.gov.br/"
EQUIPMENT_FOLDER = "dissemin/publicos/CNES/200508_/Dados/EQ"
PRODUCTION_FOLDER = "dissemin/publicos/SIASUS/200801_/Dados"
MOST_BYTES = 2_000_000_000

_MOST_LISTING_BYTES = 50_000_000
_CHUNK = 65_536
_CONNECT_SECONDS = 20.0
_BUSY_STATUSES = (408, 425, 429, 500, 502, 503, 504)
_NAME = re.compile(r"([A-Z]{4}[0-9]{4})([A-Z]?)\.DBC")
_ABSENT = Text("the server lacks the folder or the file (FTP 550)", "o servidor não tem a pasta ou o arquivo (FTP 550)")

_Resume = Callable[[int, str], int]
"""Takes a file's current size and date on the server, and returns the first byte to download."""


class ChangedError(TransferError):
    """A file's size is no longer the one that was listed."""


class _CannotResumeError(Exception):
    """The server sends this file only from its start."""


@dataclass(frozen=True)
class File:
    """Such as PASP2301a.dbc: a stem that gives the kind, state and month, and a letter if the month is in parts."""

    folder: str
    name: str
    size: int

    @property
    def month(self) -> str:
        return f"20{self.name[4:6]}-{self.name[6:8]}"

    @property
    def part(self) -> str:
        return self.name[8:-4].lower()


def address() -> str:
    return os.environ.get("PAM_DATASUS", "").strip() or PUBLIC_HOST


def configured() -> "Server":
    origin = address()
    scheme = origin.partition("://")[0].lower()
    return (_Ftp if scheme == "ftp" else _Web if scheme in ("http", "https") else _Folder)(origin)


class Server(ABC):
    """Stalls, cuts and busy replies are waited out. Every other failure of the server is a TransferError."""

    def __init__(self, origin: str) -> None:
        self.origin = origin.rstrip("/")

    def files(self, folder: str, stems: Sequence[str], on_wait: OnWait, *, first_only: bool = False) -> list[File]:
        """The files with these stems, in that order. `first_only` stops at the first stem that has any."""
        retries, found = Retries(on_wait, reached=False), dict[str, list[File]]()

        def look(meter: Meter) -> list[File]:
            with self._finder(folder, meter) as find:
                for stem in stems:
                    if stem not in found:
                        found[stem] = sorted(find(stem), key=lambda file: file.part)
                        retries.progressed()
                    if found[stem] and first_only:
                        break
            return [file for stem in stems for file in found.get(stem, ())]

        return retries.run(look)

    def download(self, file: File, target: Partial, on_wait: OnWait) -> None:
        """Downloads the rest of the file into `target`."""
        if file.size > MOST_BYTES:
            raise TransferError(transfer.TOO_LONG)
        retries, furthest = Retries(on_wait, reached=True), 0

        def copy(meter: Meter) -> None:
            nonlocal furthest
            with closing(self._chunks(file, partial(resume, meter), meter)) as chunks:
                for chunk in chunks:
                    meter.count(len(chunk))
                    with meter.unless_abandoned():
                        if target.held + len(chunk) > file.size:
                            target.remove()
                            # A server may accept an offset and send the whole file all the same.
                            raise _CannotResumeError if target.resumable else TransferError(transfer.TOO_LONG)
                        target.add(chunk)
                        if target.held > furthest:
                            furthest = target.held
                            retries.progressed()
            if target.held < file.size:
                raise TransferError(transfer.CUT_OFF)

        def resume(meter: Meter, size: int, modified: str) -> int:
            nonlocal furthest
            meter.step()
            with meter.unless_abandoned():
                if size != file.size:
                    target.remove()
                    raise ChangedError(
                        text("{name} keeps changing on the server", "{name} está mudando no servidor", name=file.name)
                    )
                start = target.resume(modified)
                # Getting the same bytes once more, from a server that only starts over, is no progress.
                furthest = start or furthest
                return start

        def copy_or_start_over(meter: Meter) -> None:
            try:
                copy(meter)
            except _CannotResumeError:
                target.resumable = False
                copy(meter)

        with closing(target):
            retries.run(copy_or_start_over)

    @abstractmethod
    @contextmanager
    def _finder(self, folder: str, meter: Meter) -> Iterator[Callable[[str], list[File]]]:
        """Gives a function from a stem to its files."""

    @abstractmethod
    def _chunks(self, file: File, resume: _Resume, meter: Meter) -> Generator[bytes, None, None]: ...


def _finder_of(names: Sequence[str], folder: str, size_of: Callable[[str], int]) -> Callable[[str], list[File]]:
    by_stem: dict[str, dict[str, str]] = {}
    for name in names:
        if match := _NAME.fullmatch(name.upper()):
            by_stem.setdefault(match[1], {})[match[2]] = name
    return lambda stem: [File(folder, name, size_of(name)) for name in by_stem.get(stem, {}).values()]


class _Folder(Server):
    @contextmanager
    def _finder(self, folder: str, meter: Meter) -> Iterator[Callable[[str], list[File]]]:
        root = transfer.local_folder(self.origin)
        if not root.is_dir():
            raise TransferError.saying("there is no such folder", "a pasta não existe")
        path = root / folder
        with self._reading():
            yield _finder_of(
                os.listdir(path) if path.is_dir() else [], folder, lambda name: (path / name).stat().st_size
            )

    def _chunks(self, file: File, resume: _Resume, meter: Meter) -> Generator[bytes, None, None]:
        with self._reading(), (transfer.local_folder(self.origin) / file.folder / file.name).open("rb") as source:
            found = os.fstat(source.fileno())
            source.seek(resume(found.st_size, str(found.st_mtime_ns)))
            yield from iter(partial(source.read, 16 * _CHUNK), b"")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Reports an unreadable path as a failure that is not worth retrying."""
        try:
            yield
        except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
            raise TransferError.saying(
                "{path} cannot be read", "não foi possível ler {path}", path=error.filename
            ) from error


class _Client(ftplib.FTP):
    """Has a short timeout for connecting, and a long one for every reply, the greeting included."""

    def __init__(self, meter: Meter) -> None:
        super().__init__(timeout=min(_CONNECT_SECONDS, meter.timeout), encoding="latin-1")
        self._meter = meter

    def getresp(self) -> str:
        assert self.sock
        if self.sock not in self._meter.sockets:
            self._meter.sockets.append(self.sock)
            self.timeout = self._meter.timeout
            self.sock.settimeout(self.timeout)
        self._meter.count(0)
        return super().getresp()


class _Ftp(Server):
    """A connection for each task, since a server drops one that waits while a file is read."""

    def __init__(self, origin: str) -> None:
        super().__init__(origin)
        self._names: dict[str, list[str]] = {}
        """By folder. A listing is long, so a cut after it does not ask for it again."""

    @contextmanager
    def _session(self, folder: str, meter: Meter) -> Iterator[ftplib.FTP]:
        url = urlsplit(self.origin)
        if not url.hostname:
            raise ValueError(self.origin)
        with closing(_Client(meter)) as ftp:
            try:
                ftp.connect(url.hostname, url.port or ftplib.FTP_PORT)
                ftp.login(unquote(url.username or ""), unquote(url.password or ""))
                ftp.cwd(f"{unquote(url.path)}/{folder}")
                ftp.voidcmd("TYPE I")
                meter.step()
                yield ftp
            except ftplib.error_temp as error:
                code = str(error)[:3]
                raise TransferError(transfer.CUT_OFF) if code == "426" else BusyError(_busy(f"FTP {code}")) from error
            except ftplib.error_perm as error:
                code = str(error)[:3]
                raise TransferError(_ABSENT if code == "550" else transfer.refusal(code, "FTP")) from error
            except OSError as error:
                if ftp.sock is None:
                    raise TransferError(transfer.UNREACHABLE) from error
                raise

    @contextmanager
    def _finder(self, folder: str, meter: Meter) -> Iterator[Callable[[str], list[File]]]:
        names: list[str] = []

        def listed(line: str) -> None:
            meter.count(len(line) + 1)
            if meter.size > _MOST_LISTING_BYTES:
                raise TransferError(transfer.TOO_LONG)
            names.append(line.strip().rpartition("/")[2])

        def size_of(name: str) -> int:
            meter.step()
            return ftp.size(name) or 0

        with self._session(folder, meter) as ftp:
            if folder not in self._names:
                ftp.retrlines("NLST", listed)
                self._names[folder] = names
                ftp.voidcmd("TYPE I")
            yield _finder_of(self._names[folder], folder, size_of)

    def _chunks(self, file: File, resume: _Resume, meter: Meter) -> Generator[bytes, None, None]:
        with self._session(file.folder, meter) as ftp:
            try:
                modified = ftp.voidcmd(f"MDTM {file.name}")[4:]
            except ftplib.error_perm:
                modified = ""
            start = resume(ftp.size(file.name) or 0, modified)
            if start == file.size:
                return
            try:
                stream = ftp.transfercmd(f"RETR {file.name}", start or None)
            except ftplib.error_perm as error:
                # Some servers refuse REST itself, and others the RETR that follows it.
                if start and not str(error).startswith("550"):
                    raise _CannotResumeError from error
                raise
            # The size and the file's own layout show whether it is whole, so the closing reply is not awaited.
            with stream:
                meter.sockets.append(stream)
                yield from iter(partial(stream.recv, _CHUNK), b"")


def _busy(code: str) -> Text:
    return text("the server is busy ({code})", "o servidor está ocupado ({code})", code=code)


class _Web(Server):
    """A web server need not list its folders, so each name is asked for."""

    def _get(self, folder: str, name: str, meter: Meter, start: int = 0) -> requests.Response:
        headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})
        timeouts = min(_CONNECT_SECONDS, meter.timeout), meter.timeout
        try:
            response = requests.get(f"{self.origin}/{folder}/{name}", stream=True, timeout=timeouts, headers=headers)
        except requests.ConnectTimeout as error:
            raise TransferError(transfer.UNREACHABLE) from error
        if response.status_code in _BUSY_STATUSES:
            response.close()
            raise BusyError(_busy(f"HTTP {response.status_code}"), transfer.retry_after(response))
        return response

    @contextmanager
    def _finder(self, folder: str, meter: Meter) -> Iterator[Callable[[str], list[File]]]:
        def named(name: str) -> list[File]:
            with self._get(folder, name, meter) as response:
                meter.step()
                if response.status_code == 404:
                    return []
                return [File(folder, name, _size(response))]

        def find(stem: str) -> list[File]:
            found, misses = named(f"{stem}.dbc"), 0
            # Going on past one missing letter shows a month that lacks a part.
            for letter in string.ascii_lowercase if folder == PRODUCTION_FOLDER else "":
                found += (part := named(f"{stem}{letter}.dbc"))
                if (misses := misses + (not part)) == 2:
                    break
            return found

        yield find

    def _chunks(self, file: File, resume: _Resume, meter: Meter) -> Generator[bytes, None, None]:
        with self._get(file.folder, file.name, meter) as whole:
            start = resume(_size(whole), _modified(whole))
            if not start:
                yield from iter(partial(whole.raw.read1, _CHUNK), b"")
        if 0 < start < file.size:
            with self._get(file.folder, file.name, meter, start) as rest:
                wanted = 206, f"bytes {start}-{file.size - 1}/{file.size}", _modified(whole)
                if (rest.status_code, rest.headers.get("Content-Range"), _modified(rest)) != wanted:
                    raise _CannotResumeError
                yield from iter(partial(rest.raw.read1, _CHUNK), b"")


def _size(response: requests.Response) -> int:
    if response.status_code != 200:
        raise TransferError(transfer.refusal(response.status_code))
    if not (size := response.headers.get("Content-Length", "")).isdecimal():
        raise TransferError.saying("the server gives no sizes", "o servidor não informa os tamanhos")
    return int(size)


def _modified(response: requests.Response) -> str:
    return response.headers.get("Last-Modified") or response.headers.get("ETag", "")
