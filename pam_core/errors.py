"""Errors whose message is meant for the user."""

from collections.abc import Iterable
from typing import Self

from pam_core.text import Language, Text, text


class PamError(Exception):
    """Names a cause in both languages; `details` lists each place it occurs."""

    def __init__(self, message: Text, details: Iterable[Text] = ()) -> None:
        self.message = message
        self.details = tuple(details)
        super().__init__(message, self.details)

    @classmethod
    def saying(cls, en: str, pt: str, /, **values: object) -> Self:
        """The error with this sentence, whose gaps are filled as by `text`."""
        return cls(text(en, pt, **values))

    def lines(self, language: Language) -> list[str]:
        return [part(language) for part in (self.message, *self.details)]

    def __str__(self) -> str:
        return "\n".join(self.lines("en"))


class InputError(PamError, ValueError):
    """A file, a number or a combination of rules that the user can correct."""


class BadFileError(InputError):
    """A data file cannot be used. The message is only the cause, for the caller to put in a sentence."""


class DownloadError(PamError):
    """Data could not be fetched; the cache is as it was."""


class SolverError(PamError):
    """An engine is missing or broke before it found anything."""

    failures: tuple[Text, ...] = ()
    """The failures that its message repeats, which were each reported as they happened."""


def check_types(**arguments: tuple[object, type]) -> None:
    """Refuses, by name, an argument of a public function that is not of its type. Each is (value, type)."""
    for name, (value, expected) in arguments.items():
        if not isinstance(value, expected):
            raise InputError.saying(
                "The argument {name} must be of type {expected}, not {given}.",
                "O argumento {name} deve ser do tipo {expected}, e não {given}.",
                name=name,
                expected=expected.__name__,
                given=type(value).__name__,
            )
