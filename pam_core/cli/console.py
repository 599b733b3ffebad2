"""Answers go to standard output; progress, notes and errors to standard error."""

import contextlib
import json
import locale
import logging
import os
import re
import sys
from pathlib import Path

from pam_core.errors import InputError, PamError
from pam_core.text import Language, Text, text

BAD_INPUT = 2
NO_PLAN = 3
# A name in a user's file must not be able to steer the terminal.
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def system_language() -> Language:
    setting = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if not setting:
        with contextlib.suppress(ValueError):
            setting = locale.getlocale()[0] or ""  # Windows sets none of those, and says "Portuguese_Brazil".
    return "pt" if setting.lower().startswith(("pt", "portug")) else "en"


class _Notices(logging.Handler):
    """What the library has to tell the user in the middle of its work."""

    def __init__(self, console: "Console") -> None:
        super().__init__()
        self._console = console

    def emit(self, record: logging.LogRecord) -> None:
        self._console.note(record.msg if isinstance(record.msg, Text) else record.getMessage())


class Console:
    def __init__(self, language: Language) -> None:
        self.language = language
        self._last_step: Text | None = None
        logging.getLogger("pam_core.notices").handlers = [_Notices(self)]

    def _line(self, words: Text | str) -> str:
        return _CONTROL_CHARACTERS.sub("", words if isinstance(words, str) else words(self.language))

    def say(self, words: Text | str = "") -> None:
        print(self._line(words))

    def json(self, value: object) -> None:
        print(json.dumps(value, allow_nan=False))

    def table(self, rows: list[list[str]]) -> None:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            self.say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())

    def note(self, words: Text | str) -> None:
        print(self._line(words), file=sys.stderr, flush=True)

    def progress(self, share: float, step: Text) -> None:
        if step != self._last_step:
            self._last_step = step
            self.note(f"[{share:4.0%}] {step(self.language)}")

    def warn(self, words: Text) -> None:
        self.note(text("Warning: {words}", "Aviso: {words}", words=words))

    def fail(self, error: PamError) -> None:
        self.note(text("Error: {message}", "Erro: {message}", message=error.message))
        for detail in error.details:
            self.note(f"  {detail(self.language)}")

    def write(self, path: Path, content: bytes) -> None:
        try:
            path.write_bytes(content)
        except OSError as error:
            raise cannot_write(path, str(error.strerror)) from error
        self.note(text("Wrote {path}", "Arquivo gravado: {path}", path=path))


def cannot_write(path: Path, cause: Text | str) -> InputError:
    return InputError(
        text("Cannot write {path}: {cause}.", "Não foi possível gravar {path}: {cause}.", path=path, cause=cause)
    )
