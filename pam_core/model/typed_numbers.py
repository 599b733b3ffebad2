"""Numbers as people type them, with Brazilian or English marks: 1.500,5 or 1,500.5."""

import re
from decimal import Decimal

from pam_core.errors import InputError
from pam_core.text import Language, Text

Readings = dict[Language, Decimal]

_MARKS: dict[Language, tuple[str, str]] = {"pt": (".", ","), "en": (",", ".")}


def readings_of(written: str) -> Readings:
    """Returns its value in each language in which it is a valid number."""
    readings = {}
    for language, (group, mark) in _MARKS.items():
        grouped = rf"[1-9]\d{{0,2}}([{group}]\d{{3}})+([{mark}]\d+)?"
        plain = rf"(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d{{1,3}})?"
        if re.fullmatch(rf"[+-]?({grouped}|{plain})", written.strip()):
            readings[language] = Decimal(written.replace(group, "").replace(mark, "."))
    return readings


def is_ambiguous(readings: Readings) -> bool:
    """True for a number like 1.500 or 1,500: one separator, three digits after it, and no leading zero."""
    return len(set(readings.values())) > 1


def value_of(readings: Readings, written: str, label: Text, language: Language | None = None) -> Decimal:
    """Returns the value. An ambiguous number is read in `language`, and is refused without one."""
    if not is_ambiguous(readings):
        return next(iter(readings.values()))
    if language:
        return readings[language]
    small, large = sorted(readings.values(), key=abs)
    raise InputError.saying(
        "{label}: “{value}” can be read in two ways. Write {large} or {en}.",
        "{label}: “{value}” pode ser lido de dois modos. Escreva {large} ou {pt}.",
        label=label,
        value=written[:40],
        large=str(large),
        en=unambiguous(float(small)),
        pt=unambiguous(float(small)).replace(".", ","),
    )


def unambiguous(value: float) -> str:
    """Writes the number so that it has only one reading: 12.345 becomes 12.3450."""
    written = str(value).removesuffix(".0")
    return written + "0" * is_ambiguous(readings_of(written))
