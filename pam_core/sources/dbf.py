"""dBase tables, plain (.dbf) or packed as DATASUS publishes them (.dbc), read in blocks of bounded size.

DBF libraries build an object per record, and a month of São Paulo has millions; these are NumPy rows of bytes.
"""

import errno
import os
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import BadFileError, InputError
from pam_core.text import Text, listing

Records = NDArray[np.void]
OnShare = Callable[[float], None]

BLOCK_BYTES = 16_000_000
_LONGEST_HEADER = 65_535
_UNPACK = "import sys, datasus_dbc; datasus_dbc.decompress(*sys.argv[1:])"
_DAMAGED = Text("it is damaged or cut short", "está danificado ou incompleto")


@dataclass(frozen=True)
class Header:
    count: int
    start: int
    record: np.dtype[np.void]

    @property
    def size(self) -> int:
        """The bytes of the whole table, unpacked."""
        return self.start + self.count * self.record.itemsize

    def require(self, fields: Sequence[str], kind: Text) -> None:
        if missing := [field for field in fields if field not in (self.record.names or ())]:
            raise BadFileError.saying(
                "it is not laid out as {kind}: it lacks the fields {names}",
                "não tem o formato de {kind}: faltam os campos {names}",
                kind=kind,
                names=listing(missing),
            )


def read_header(content: bytes) -> Header:
    """Both kinds of file open with the same header. DATASUS ends some with 0x00 instead of 0x0D."""
    count, start, width = struct.unpack_from("<IHH", content.ljust(12, b"\0"), 4)
    fields = [("deleted", np.uint8, (1,))]
    for offset in range(32, min(start, len(content)) - 31, 32):
        # A field's type is a letter. Without that test, a short text in UTF-16 can pass for a header.
        if content[offset] in (0x00, 0x0D) or not content[offset + 11 : offset + 12].isalpha():
            break
        name = content[offset : offset + 11].split(b"\0")[0].decode("latin-1").strip().upper()
        fields.append((name, np.uint8, (content[offset + 16],)))
    names = {name for name, _, _ in fields}
    if not 1 < len(names) == len(fields) or "" in names or sum(shape[0] for _, _, shape in fields) != width:
        raise BadFileError.saying("it is not a DBC or DBF file", "não é um arquivo DBC nem DBF")
    return Header(count, start, np.dtype(fields))


def header_of(path: Path) -> Header:
    with path.open("rb") as file:
        return read_header(file.read(_LONGEST_HEADER))


def is_dbf(content: bytes) -> bool:
    """True for a .dbf and for a .dbc, whatever its name."""
    try:
        read_header(content)
    except BadFileError:
        return False
    return True


def records_of(content: bytes) -> Records:
    """A whole plain table."""
    header = read_header(content)
    return _live(np.frombuffer(content, header.record, header.count, header.start))


def blocks(path: Path, most_bytes: int, on_share: OnShare = lambda share: None) -> Iterator[Records]:
    """The records of a file of either kind. A packed one is unpacked beside itself, and that copy is then deleted."""
    header = header_of(path)
    if header.size > most_bytes:
        raise BadFileError.saying(
            "it would unpack to over {most} MB",
            "teria mais de {most} MB depois de descompactado",
            most=most_bytes // 1_000_000,
        )
    with _plain(path, header, lambda share: on_share(0.8 * share)) as plain, plain.open("rb") as file:
        if not header.size <= plain.stat().st_size < header.size + max(header.record.itemsize, 2):
            raise BadFileError(_DAMAGED)
        file.seek(header.start)
        step = BLOCK_BYTES // header.record.itemsize
        for done in range(0, header.count, step):
            on_share(0.8 + 0.2 * done / header.count)
            records = np.fromfile(file, header.record, min(step, header.count - done))
            # Nothing checks a packed stream, but damage to it soon shifts the records off their first byte.
            if not np.isin(records["deleted"], (ord(" "), ord("*"))).all():
                raise BadFileError(_DAMAGED)
            yield _live(records)


def _live(records: Records) -> Records:
    deleted = records["deleted"][:, 0] == ord("*")
    return records[~deleted] if deleted.any() else records


def require_unpacker() -> None:
    if find_spec("datasus_dbc") is None:
        raise InputError.saying(
            "Reading DATASUS files needs Python 3.11 or 3.12. Start PAM with “uv run pam app”, which uses 3.11.",
            "Ler arquivos do DATASUS exige Python 3.11 ou 3.12. Abra o PAM com “uv run pam app”, que usa o 3.11.",
        )


@contextmanager
def _plain(path: Path, header: Header, on_share: OnShare) -> Iterator[Path]:
    with path.open("rb") as file:
        file.seek(header.start + 4)
        opening = file.read(2)
    # After a checksum, a packed stream gives its mode and its dictionary's size: bytes that no record holds.
    if len(opening) < 2 or opening[0] > 1 or opening[1] not in (4, 5, 6):
        yield path
        return
    require_unpacker()
    if shutil.disk_usage(path.parent).free < header.size:
        raise OSError(errno.ENOSPC, f"{os.strerror(errno.ENOSPC)}: {header.size // 1_000_000 + 1} MB")
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as folder:
        plain = Path(folder, "table.dbf")
        _unpack(path, plain, header.size, on_share)
        yield plain


def _unpack(packed: Path, plain: Path, size: int, on_share: OnShare) -> None:
    """In a process of its own, since the library can be neither watched nor stopped, and would halt every page."""
    plain.touch()
    command = [sys.executable, "-P", "-c", _UNPACK, str(packed), str(plain)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and (written := plain.stat().st_size) <= size + _LONGEST_HEADER:
                on_share(min(written / size, 1.0))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
        finally:
            process.kill()
    if process.returncode:
        raise BadFileError(_DAMAGED)


def whole_numbers(characters: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The number in each row of digits, which spaces may pad on either side; -1 where a row holds anything else."""
    values = np.zeros(len(characters), np.int64)
    sound, ended = np.ones(len(characters), bool), np.zeros(len(characters), bool)
    for column in characters.T:
        is_digit = (column >= ord("0")) & (column <= ord("9"))
        # Some programs save a count as 2.000.
        ended |= column == ord(".")
        sound &= np.where(is_digit, ~ended | (column == ord("0")), np.isin(column, (0, ord(" "), ord("."))))
        values = np.where(is_digit & ~ended, np.minimum(values, 10**15) * 10 + column - ord("0"), values)
    return np.where(sound, values, -1)
