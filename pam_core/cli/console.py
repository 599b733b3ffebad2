"""Answers go to standard output; progress, notes and errors to standard error."""

import contextlib
import errno
import json
import locale
import logging
import os
import re
import signal
import sys
import threading
from argparse import ArgumentParser
from collections.abc import Iterator
from typing import TextIO

from pam_core.errors import PamError
from pam_core.text import LANGUAGES, Language, Text, text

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


def language_flag(command: ArgumentParser) -> None:
    command.add_argument("--lang", choices=LANGUAGES, default=system_language(), help="default: the system's")


def _print(line: str, stream: TextIO) -> None:
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second for a closed pipe.
            raise
        # The reader, such as `head`, has had enough. The command goes on, since it may have files to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class Console:
    def __init__(self, language: Language) -> None:
        self.language = language
        self._last_step: Text | None = None

    @contextlib.contextmanager
    def showing_notices(self) -> Iterator[None]:
        """Prints what the library has to tell the user in the middle of its work."""

        def show(record: logging.LogRecord) -> bool:
            self.note(record.msg if isinstance(record.msg, Text) else record.getMessage())
            return False  # No handler prints it again.

        notices = logging.getLogger("pam_core.notices")
        level = notices.level
        notices.setLevel(logging.INFO)
        notices.addFilter(show)
        try:
            yield
        finally:
            notices.removeFilter(show)
            notices.setLevel(level)

    def _line(self, words: Text | str) -> str:
        return _CONTROL_CHARACTERS.sub("", words if isinstance(words, str) else words(self.language))

    def say(self, words: Text | str = "") -> None:
        _print(self._line(words), sys.stdout)

    def json(self, value: object) -> None:
        _print(json.dumps(value, allow_nan=False), sys.stdout)

    def table(self, rows: list[list[str]]) -> None:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            self.say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())

    def note(self, words: Text | str) -> None:
        _print(self._line(words), sys.stderr)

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


@contextlib.contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """Makes Ctrl-C set the event, so that a search ends with its best answer so far."""
    stop = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)
