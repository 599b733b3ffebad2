"""Sentences in both languages, each with its own number format."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

Language = Literal["pt", "en"]
LANGUAGES: tuple[Language, ...] = ("pt", "en")
_SWAP_SEPARATORS = str.maketrans(",.", ".,")
_NOT_A_WORD = re.compile(r"[\W_]+")
_ACCENTS = re.compile("[\u0300-\u036f\ufffd]")


@dataclass(frozen=True)
class Text:
    """One finished sentence in English and Portuguese. Always plain text: whoever shows it escapes it."""

    en: str
    pt: str

    def __call__(self, language: Language) -> str:
        return self.pt if language == "pt" else self.en

    def __str__(self) -> str:
        return self.en


def number(value: float, language: Language, decimals: int | None = None) -> str:
    """1,234.5 or 1.234,5. Without `decimals`, up to two are shown and trailing zeros are not."""
    if decimals is not None:
        written = f"{value:,.{decimals}f}"
    elif isinstance(value, Integral):
        written = f"{int(value):,}"
    else:
        written = f"{value:,.2f}".rstrip("0").rstrip(".")
    return written.translate(_SWAP_SEPARATORS) if language == "pt" else written


def text(en: str, pt: str, /, **values: object) -> Text:
    """Fill the `{name}` gaps of both sentences. Pass years, codes and line numbers as strings."""
    if not values:
        return Text(en, pt)

    def fill(template: str, language: Language) -> str:
        return template.format_map({name: _written(value, language) for name, value in values.items()})

    return Text(fill(en, "en"), fill(pt, "pt"))


def _written(value: object, language: Language) -> str:
    if isinstance(value, Text):
        return value(language)
    if isinstance(value, Real):
        return number(value, language)  # type: ignore[arg-type]
    return str(value)


def percent(share: float, decimals: int = 0) -> Text:
    return Text(f"{number(100 * share, 'en', decimals)}%", f"{number(100 * share, 'pt', decimals)}%")


def counted(count: int, one: Text, many: Text) -> Text:
    """'1 unit', '3 units'."""
    return text("{count} {noun}", "{count} {noun}", count=count, noun=one if count == 1 else many)


def joined(parts: Iterable[Text], separator: str = " ") -> Text:
    listed = list(parts)
    return Text(separator.join(part.en for part in listed), separator.join(part.pt for part in listed))


def listing(names: Iterable[str | Text], most: int = 8) -> Text:
    """'A, B and C', or the first few 'and 12 more'."""
    parts = [name if isinstance(name, Text) else Text(name, name) for name in names]
    if len(parts) > most:
        parts = [*parts[:most], text("{count} more", "mais {count}", count=len(parts) - most)]
    if len(parts) < 2:
        return joined(parts)
    return text("{first} and {last}", "{first} e {last}", first=joined(parts[:-1], ", "), last=parts[-1])


def alphabetical(name: str) -> str:
    """Sort key that puts Água before Barra."""
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().casefold()


def fold(value: str) -> str:
    """Lower-case words with no accents or punctuation. A letter that a wrong encoding destroyed is left out."""
    return _NOT_A_WORD.sub(" ", _ACCENTS.sub("", unicodedata.normalize("NFKD", value)).lower()).strip()
