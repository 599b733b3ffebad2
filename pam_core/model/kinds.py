"""The kinds of value that a setting can hold: how each is checked, read from text, saved and put in words."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from numbers import Integral
from typing import Any

import numpy as np

from pam_core.errors import InputError
from pam_core.model.instance import MAX_COUNT, Instance, is_within
from pam_core.model.money import read_reais, reais
from pam_core.model.typed_numbers import is_ambiguous, readings_of, value_of
from pam_core.text import Language, Text, alphabetical, counted, joined, listing, percent, text

SEPARATOR = "|"


class Kind:
    placeholder = "VALUE"
    """Stands for the value in `pam --help`."""

    @property
    def accepts(self) -> str:
        """The Python values that it takes, for `help()`. That is the first line of the kind's docstring."""
        return (self.__doc__ or "").partition("\n")[0].rstrip(".")

    def validate(self, value: Any, label: Text) -> Any:
        """Returns the value in its stored form, or raises an InputError that quotes it."""
        raise NotImplementedError

    def read(self, written: str, label: Text, language: Language | None = None) -> Any:
        """Reads a flag, an address or a text field. The writer's `language`, if known, says what 1.500 means."""
        return self.validate(written, label)

    def plain(self, value: Any) -> Any:
        """Returns the value for JSON. `validate` reads it back."""
        return value

    def in_words(self, value: Any, instance: Instance) -> Text:
        return text("{value}", "{value}", value=value)


def refusal(label: Text, expected: Text, value: object) -> InputError:
    return InputError.saying(
        "{label} must be {expected}, not {value}.",
        "{label}: use {expected}, e não {value}.",
        label=label,
        expected=expected,
        value=str(value)[:80] or "“”",
    )


@dataclass(frozen=True)
class Number(Kind):
    """A number."""

    least: float
    most: float
    whole: bool = False
    step: float | None = None
    slider: tuple[int, int] | None = None
    """The usual range, where the page shows a slider."""
    presets: tuple[int, ...] = ()
    """Offered as buttons, beside "Other"."""
    placeholder = "N"

    def validate(self, value: Any, label: Text) -> float:
        return self._checked(value, label, value)

    def read(self, written: str, label: Text, language: Language | None = None) -> float:
        readings = readings_of(written)
        if is_ambiguous(readings):
            small, large = sorted(readings.values(), key=abs)
            if self.whole and (small % 1 or (language and readings[language] == large)):
                return self._checked(float(large), label, written)
            # Nobody sets a limit of 776,386 km, and released programs give 776.386.
            if not self.whole and (abs(large) > self.most or (abs(large) > 100_000 and large % 10)):
                return self._checked(float(small), label, written)
        # A count never shrinks by the language. Otherwise 5.000 in an address, read as English, would become 5.
        value = float(value_of(readings, written, label, None if self.whole else language)) if readings else None
        return self._checked(value, label, written)

    def _checked(self, value: Any, label: Text, given: object) -> float:
        if not is_within(value, self.least, self.most, whole=self.whole):
            expected = text(
                "a whole number from {least} to {most}" if self.whole else "a number from {least} to {most}",
                "um número inteiro de {least} a {most}" if self.whole else "um número de {least} a {most}",
                least=self.least,
                most=self.most,
            )
            raise refusal(label, expected, given)
        return int(value) if self.whole else float(value)


@dataclass(frozen=True)
class UnitCount(Number):
    """A number of mammography units."""

    whole: bool = True
    fitted_slider: bool = False
    """The page shows a slider whose end follows the cities' need."""

    def in_words(self, value: int, instance: Instance) -> Text:
        return counted(value, Text("unit", "mamógrafo"), Text("units", "mamógrafos"))


@dataclass(frozen=True)
class Share(Number):
    """A share, where 1 is 100%."""

    least: float = 0
    most: float = 1
    placeholder = "SHARE"

    def in_words(self, value: float, instance: Instance) -> Text:
        return percent(value, 0 if round(100 * value, 6).is_integer() else 1)


@dataclass(frozen=True)
class Money(Number):
    """Reais, as a number or a text such as "1,5 milhão"."""

    least: float = 0
    most: float = 10**12
    placeholder = "REAIS"

    def validate(self, value: Any, label: Text) -> float:
        return self.read(value, label) if isinstance(value, str) else super().validate(value, label)

    def read(self, written: str, label: Text, language: Language | None = None) -> float:
        amount = read_reais(written, label, language)
        return super().validate(int(amount) if amount.is_integer() else amount, label)

    def in_words(self, value: float, instance: Instance) -> Text:
        return reais(value)


class Switch(Kind):
    """True or False."""

    def validate(self, value: Any, label: Text) -> bool:
        if not (value is None or isinstance(value, bool | np.bool_) or is_within(value, 0, 1, whole=True)):
            raise refusal(label, Text("True or False", "True ou False"), repr(value))
        return bool(value)

    def read(self, written: str, label: Text, language: Language | None = None) -> bool:
        if written not in ("true", "false"):
            raise refusal(label, Text("true or false", "true ou false"), written)
        return written == "true"

    def in_words(self, value: bool, instance: Instance) -> Text:
        return Text("yes", "sim") if value else Text("no", "não")


@dataclass(frozen=True)
class OneOf(Kind):
    options: Mapping[Any, Text] = field(hash=False)
    """Strings, or the members of a StrEnum, in the page's order. Their words may have a {radius} gap."""

    @property
    def accepts(self) -> str:
        return " or ".join(f'"{option}"' for option in self.options)

    def validate(self, value: Any, label: Text) -> Any:
        for option in self.options:
            if str(value) == option:
                return option
        raise refusal(label, text("one of {options}", "uma das opções {options}", options=listing(self.options)), value)

    def plain(self, value: Any) -> str:
        return value.value if isinstance(value, StrEnum) else str(value)

    def in_words(self, value: Any, instance: Instance) -> Text:
        return self.options[value]


class Day(Kind):
    """A date, or a text such as "2027-03-01"."""

    placeholder = "YYYY-MM-DD"

    def validate(self, value: Any, label: Text) -> date:
        value = value.date() if isinstance(value, datetime) else value
        brazilian = re.fullmatch(r"(\d\d?)/(\d\d?)/(\d{4})", str(value))
        try:
            day = date(*map(int, brazilian.groups()[::-1])) if brazilian else date.fromisoformat(str(value))
        except ValueError:
            raise refusal(label, Text("a date such as 2027-03-01", "uma data como 01/03/2027"), value) from None
        if not 2000 <= day.year <= 2099:
            raise refusal(label, Text("a date from 2000 to 2099", "uma data de 2000 a 2099"), value)
        return day

    def plain(self, value: date) -> str:
        return value.isoformat()

    def in_words(self, value: date, instance: Instance) -> Text:
        return Text(value.isoformat(), f"{value:%d/%m/%Y}")


class Several(Kind):
    """A collection. Its flag is repeated, once for each item."""

    def read(self, written: str, label: Text, language: Language | None = None) -> Any:
        return self.validate([item for item in written.split(SEPARATOR) if item], label)

    def among(self, value: Any, ids: Container[str]) -> Any:
        """Returns the value without what it says of cities outside `ids`."""
        return value


def _city_id(value: object, label: Text) -> str:
    """Accepts a text, or an integer such as an IBGE code."""
    if isinstance(value, bool) or not isinstance(value, str | Integral) or value == "":
        raise refusal(label, Text("a city's id", "o código de uma cidade"), value)
    return str(value)


def read_count(value: object, most: int, label: Text) -> int:
    kind = Number(0, most, whole=True)
    return int(kind.read(value, label) if isinstance(value, str) else kind.validate(value, label))


def as_list(value: Any) -> Iterable[Any]:
    """Wraps a single item in a list."""
    return value if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]


def _city_rows(value: Any, counts: int, most: int, label: Text, expected: Text) -> Iterator[tuple[Any, tuple]]:
    """Yields each item as it was given, and as (id, count, ...). It may be a list, or a text with colons."""
    for item in as_list(value):
        parts = item.rsplit(":", counts) if isinstance(item, str) else item
        if not isinstance(parts, list | tuple) or len(parts) != 1 + counts:
            raise refusal(label, expected, item)
        yield item, (_city_id(parts[0], label), *(read_count(part, most, label) for part in parts[1:]))


def range_in_words(least: int, most: int | None) -> Text:
    if most is None:
        return text("at least {least}", "no mínimo {least}", least=least)
    wording = ("{least}", "{least}") if least == most else ("{least} to {most}", "de {least} a {most}")
    return text(*wording, least=least, most=most)


class Cities(Several):
    """A list of city ids."""

    placeholder = "ID"

    def validate(self, value: Any, label: Text) -> frozenset[str]:
        if isinstance(value, bytes) or not isinstance(value, Iterable):
            raise refusal(label, Text("a list of cities", "uma lista de cidades"), value)
        return frozenset(_city_id(item, label) for item in ([value] if isinstance(value, str) else value))

    def plain(self, value: frozenset[str]) -> list[str]:
        return sorted(value)

    def in_words(self, value: frozenset[str], instance: Instance) -> Text:
        names = [instance.city(city_id).name for city_id in value if city_id in instance.position]
        names.sort(key=alphabetical)
        return listing(names, most=20)

    def among(self, value: frozenset[str], ids: Container[str]) -> frozenset[str]:
        return frozenset(city_id for city_id in value if city_id in ids)


@dataclass(frozen=True)
class CityCounts(Several):
    """{id: count}, or a list of (id, count) or of "ID:COUNT"."""

    most: int = MAX_COUNT
    placeholder = "ID:COUNT"

    def validate(self, value: Any, label: Text) -> tuple[tuple[str, int], ...]:
        counts: dict[str, int] = {}
        expected = Text("a city's id and a count, as ID:2", "cidade e quantidade, como ID:2")
        items = value.items() if isinstance(value, Mapping) else value
        for _, (city_id, count) in _city_rows(items, 1, self.most, label, expected):
            counts[city_id] = counts.get(city_id, 0) + count
        return tuple(sorted(counts.items()))

    def plain(self, value: tuple[tuple[str, int], ...]) -> list[str]:
        return [f"{city_id}:{count}" for city_id, count in value]

    def in_words(self, value: tuple[tuple[str, int], ...], instance: Instance) -> Text:
        named = [(instance.city(key).name if key in instance.position else key, count) for key, count in value]
        return listing((text("{name} ({n})", "{name} ({n})", name=name, n=count) for name, count in named), most=20)


@dataclass(frozen=True)
class CityRanges(Several):
    """{id: (least, most)}, or a list of (id, least, most) or of "ID:LEAST:MOST"."""

    most: int
    placeholder = "ID:LEAST:MOST"

    def validate(self, value: Any, label: Text) -> frozenset[tuple[str, int, int]]:
        ranges: dict[str, tuple[str, int, int]] = {}
        expected = Text("ID:LEAST:MOST, once for each city", "ID:MÍNIMO:MÁXIMO, uma vez por cidade")
        if isinstance(value, Mapping):
            value = [(key, *ends) if isinstance(ends, list | tuple) else (key, ends) for key, ends in value.items()]
        for item, (city_id, least, most) in _city_rows(value, 2, self.most, label, expected):
            if least > most or ranges.setdefault(city_id, (city_id, least, most)) != (city_id, least, most):
                raise refusal(label, expected, item)
        return frozenset(ranges.values())

    def plain(self, value: frozenset[tuple[str, int, int]]) -> list[str]:
        return [f"{city_id}:{least}:{most}" for city_id, least, most in sorted(value)]

    def in_words(self, value: frozenset[tuple[str, int, int]], instance: Instance) -> Text:
        def told(name: str, least: int, most: int) -> Text:
            is_open = least < most == self.most
            return joined([Text(name, name), range_in_words(least, None if is_open else most)], ": ")

        named = [(instance.city(key).name, least, most) for key, least, most in value if key in instance.position]
        return listing((told(*each) for each in sorted(named, key=lambda each: alphabetical(each[0]))), most=20)

    def among(self, value: frozenset[tuple[str, int, int]], ids: Container[str]) -> frozenset[tuple[str, int, int]]:
        return frozenset(each for each in value if each[0] in ids)
