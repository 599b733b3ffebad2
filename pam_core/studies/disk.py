"""Reads and writes the user's files, with errors that name the path."""

import os
from pathlib import Path

from pam_core.errors import InputError
from pam_core.sources.files import MAX_FILE_BYTES
from pam_core.text import Text

PathLike = str | os.PathLike[str]


def read_file(path: PathLike, most_bytes: int = MAX_FILE_BYTES) -> tuple[bytes, str]:
    """Returns the content and the name. One byte past the limit is enough for a reader to refuse it."""
    try:
        with Path(path).open("rb") as file:
            return file.read(most_bytes + 1), Path(path).name
    except OSError as error:
        unread = "Cannot read {path}: {cause}.", "Não foi possível ler {path}: {cause}."
        raise InputError.saying(*unread, path=path, cause=error.strerror) from error


def write_file(path: PathLike, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise cannot_write(path, str(error.strerror)) from error


def cannot_write(path: PathLike, cause: Text | str) -> InputError:
    return InputError.saying(
        "Cannot write {path}: {cause}.", "Não foi possível gravar {path}: {cause}.", path=path, cause=cause
    )
