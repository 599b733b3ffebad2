"""DATASUS's FTP server, or the folder, FTP server or web server that PAM_DATASUS puts in its place."""

import ftplib
import os
import re
import string
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO
from urllib.parse import unquote, urlsplit

import requests

from pam_core.sources.public import cache, transfer
from pam_core.sources.public.transfer import Meter, TransferError
from pam_core.text import Text, text

PUBLIC_HOST = "ftp://ftp.datasus.gov.br/"
EQUIPMENT_FOLDER = "dissemin/publicos/CNES/200508_/Dados/EQ"
PRODUCTION_FOLDER = "dissemin/publicos/SIASUS/200801_/Dados"
MOST_BYTES = 2_000_000_000
MOST_BREAKS = 5
"""Times that one file is taken up again from where its connection broke."""

_MOST_LISTING_BYTES = 50_000_000
_CHUNK = 65_536
_NAME = re.compile(r"([A-Z]{4}[0-9]{4})([A-Z]?)\.DBC")

OnBytes = Callable[[int], None]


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


def server() -> "Server":
    origin = address()
    scheme = origin.partition("://")[0].lower()
    return (_Ftp if scheme == "ftp" else _Web if scheme in ("http", "https") else _Folder)(origin)


class Server(ABC):
    """Every failure of the server is a TransferError."""

    def __init__(self, origin: str) -> None:
        self.origin = origin.rstrip("/")

    def files(self, folder: str, stems: Sequence[str], *, first_only: bool = False) -> list[File]:
        """Those with the stems, in that order; with `first_only`, just those of the first stem that has any."""

        def look(meter: Meter) -> list[File]:
            found: list[File] = []
            with self._finder(folder, meter) as find:
                for stem in stems:
                    found += sorted(find(stem), key=lambda file: file.part)
                    if found and first_only:
                        break
            return found

        return transfer.watched(look)

    def download(self, file: File, target: Path, on_bytes: OnBytes) -> None:
        if file.size > MOST_BYTES:
            raise TransferError(transfer.TOO_LONG)
        for breaks in range(MOST_BREAKS + 1):
            with cache.writing(), target.open("ab") as output:
                start = output.tell()
                try:
                    copy = partial(self._copy, file, start, output)
                    transfer.watched(copy, lambda size, start=start: on_bytes(start + size))  # type: ignore[misc]
                    if output.tell() < file.size:
                        raise TransferError(transfer.CUT_OFF)
                    return
                except TransferError as error:
                    if error.message != transfer.CUT_OFF or output.tell() == start or breaks == MOST_BREAKS:
                        raise

    def _copy(self, file: File, start: int, output: BinaryIO, meter: Meter) -> None:
        with closing(self._chunks(file, start, meter)) as chunks:  # type: ignore[type-var]
            for chunk in chunks:
                meter.count(len(chunk))
                if start + meter.size > file.size:
                    raise TransferError(transfer.TOO_LONG)
                with cache.writing():
                    output.write(chunk)

    @abstractmethod
    @contextmanager
    def _finder(self, folder: str, meter: Meter) -> Iterator[Callable[[str], list[File]]]:
        """Gives a function from a stem to its files."""

    @abstractmethod
    def _chunks(self, file: File, start: int, meter: Meter) -> Iterator[bytes]: ...


def _among(names: Sequence[str], folder: str, size_of: Callable[[str], int]) -> Callable[[str], list[File]]:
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
            raise TransferError(Text("there is no such folder", "a pasta não existe"))
        path = root / folder
        yield _among(os.listdir(path) if path.is_dir() else [], folder, lambda name: (path / name).stat().st_size)

    def _chunks(self, file: File, start: int, meter: Meter) -> Iterator[bytes]:
        with (transfer.local_folder(self.origin) / file.folder / file.name).open("rb") as source:
            source.seek(start)
            yield from iter(partial(source.read, 16 * _CHUNK), b"")


class _Ftp(Server):
    """A connection for each task, since a server drops one that waits while a file is read."""

    @contextmanager
    def _session(self, folder: str, meter: Meter) -> Iterator[ftplib.FTP]:
        url = urlsplit(self.origin)
        if not url.hostname:
            raise ValueError(self.origin)
        with closing(ftplib.FTP(timeout=meter.patience, encoding="latin-1")) as ftp:
            try:
                ftp.connect(url.hostname, url.port or ftplib.FTP_PORT)
                ftp.login(unquote(url.username or ""), unquote(url.password or ""))
                ftp.cwd(f"{unquote(url.path)}/{folder}")
                ftp.voidcmd("TYPE I")
                meter.step()
                yield ftp
            except (ftplib.error_perm, ftplib.error_temp) as error:
                raise TransferError(_ftp_refusal(str(error)[:3])) from error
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
            ftp.retrlines("NLST", listed)
            ftp.voidcmd("TYPE I")
            yield _among(names, folder, size_of)

    def _chunks(self, file: File, start: int, meter: Meter) -> Iterator[bytes]:
        # The size and the file's own layout show whether it is whole, so the closing reply is not awaited.
        with self._session(file.folder, meter) as ftp, ftp.transfercmd(f"RETR {file.name}", start or None) as stream:
            yield from iter(partial(stream.recv, _CHUNK), b"")


def _ftp_refusal(code: str) -> Text:
    if code == "550":
        return Text(
            "the server lacks the folder or the file (FTP 550)", "o servidor não tem a pasta ou o arquivo (FTP 550)"
        )
    return text("the server refused (FTP {code})", "o servidor recusou o pedido (FTP {code})", code=code)


class _Web(Server):
    """A web server need not list its folders, so each name is asked for."""

    def _get(self, folder: str, name: str, meter: Meter) -> requests.Response:
        url = f"{self.origin}/{folder}/{name}"
        return requests.get(url, stream=True, timeout=meter.patience, headers={"Accept-Encoding": "identity"})

    @contextmanager
    def _finder(self, folder: str, meter: Meter) -> Iterator[Callable[[str], list[File]]]:
        def named(name: str) -> list[File]:
            with self._get(folder, name, meter) as response:
                meter.step()
                if response.status_code == 404:
                    return []
                if response.status_code != 200:
                    raise TransferError(transfer.refusal(response.status_code))
                if not (size := response.headers.get("Content-Length", "")).isdecimal():
                    raise TransferError(Text("the server gives no sizes", "o servidor não informa os tamanhos"))
                return [File(folder, name, int(size))]

        def find(stem: str) -> list[File]:
            found, misses = named(f"{stem}.dbc"), 0
            # Going on past one missing letter shows a month that lacks a part.
            for letter in string.ascii_lowercase if folder == PRODUCTION_FOLDER else "":
                found += (part := named(f"{stem}{letter}.dbc"))
                if (misses := misses + (not part)) == 2:
                    break
            return found

        yield find

    def _chunks(self, file: File, start: int, meter: Meter) -> Iterator[bytes]:
        with self._get(file.folder, file.name, meter) as response:
            if response.status_code != 200:
                raise TransferError(transfer.refusal(response.status_code))
            while chunk := response.raw.read1(_CHUNK):
                if start < len(chunk):
                    yield chunk[start:]
                else:
                    meter.step()
                start = max(0, start - len(chunk))
