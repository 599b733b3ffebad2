"""A setting is declared once, as a field. Its checks, flag, address key, control, help and report line follow."""

from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from functools import cache, partial
from inspect import cleandoc
from typing import Any, ClassVar, Self

from pam_core.model.instance import City, Instance
from pam_core.model.kinds import Kind
from pam_core.text import Text, text


@dataclass(frozen=True)
class Rule:
    """Marks a setting as a constraint, which a diagnosis may blame and offer to drop. Its default turns it off."""

    name: Text
    admits: Callable[[Any, City], bool] | None = None
    """For a rule on who may host: given its value, whether the city may receive units. Every model applies it."""
    has_room: Callable[[Any, City, int], bool] | None = None
    """For a cap on units: given its value, whether a city with so many units may get another. It only explains."""
    reads: tuple[str, Text] | None = None
    """A field of City that the rule needs every city to have, and that field's name in a sentence."""
    forces_spending: bool = False


@dataclass(frozen=True)
class Setting:
    default: Any
    kind: Kind
    label: Text
    group: str | None = None
    """The group of controls that shows it on the page; None for no control."""
    empty: Text | None = None
    """What it means to leave it empty."""
    help: Text | None = None
    told: Text | None = None
    """Its line among a report's assumptions, with a {value} gap, where it differs from the default."""
    source: Text | None = None
    """Where the default comes from, or that it is our assumption."""
    suggested: Any = None
    """What a recommended plan takes on the page, where that is not the default. `source` stands for it too."""
    flag: str | None = ""
    """By default the field's name with hyphens; None for no flag."""
    flag_sets: Any = None
    """The value that the flag alone sets, as --minutes does."""
    needs: Callable[[Instance], bool] | None = None
    """Whether the cities have the data for it."""
    when: Callable[[Any], bool] | None = None
    """Whether it has any effect, given the other settings."""
    in_measure: bool = False
    """It is a length in the scenario's measure, which its control names."""
    per_area: bool = False
    """Goes back to its default when the cities change."""
    display_only: bool = False
    """No search reads it, so changing it keeps the answer."""
    rule: Rule | None = None
    supported_by: tuple[str, ...] = ()
    """For a Scenario: the questions with a model of their own that apply it. The others refuse all but its default."""
    name: str = ""
    """The field's name, which is also its key in addresses and studies."""

    @property
    def optional(self) -> bool:
        return self.default is None

    def is_users(self, value: Any) -> bool:
        """Whether the value is her own, and not one that `source` stands for."""
        return bool(value != self.default and (value is None or value != self.suggested))

    def validate(self, value: Any) -> Any:
        return None if value is None and self.optional else self.kind.validate(value, self.label)

    def plain(self, value: Any) -> Any:
        return None if value is None else self.kind.plain(value)

    def in_words(self, value: Any, instance: Instance) -> Text:
        return (self.empty or Text("–", "–")) if value is None else self.kind.in_words(value, instance)


def setting(default: Any, kind: Kind, label: Text, **more: Any) -> Any:
    """Declares a dataclass field. `more` are the other fields of Setting."""
    return field(default=default, metadata={"setting": Setting(default, kind, label, **more)})


common_setting = partial(setting, supported_by=("budget", "trucks"))
"""Declares a setting of a Scenario that every question applies."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A frozen set of settings. Every field of a subclass is made by `setting`."""

    key: ClassVar[str] = ""
    """Names the set in addresses and studies, and the field of an answer that holds it."""

    def __init_subclass__(cls) -> None:
        # The dataclass decorator runs next, and keeps a __repr__ only if the subclass itself has it.
        cls.__repr__ = Settings.__repr__  # type: ignore[method-assign]
        entries = getattr(cls, "__dataclass_fields__", {}) | dict(vars(cls))
        own = {name: it.metadata["setting"] for name, it in entries.items() if isinstance(it, Field) and it.metadata}
        cls.__doc__ = "\n".join([cleandoc(cls.__doc__ or ""), "\nParameters\n----------", *map(_help, own.items())])

    def __repr__(self) -> str:
        declared, values = self.declared(), self.to_dict()
        changed = (f"{name}={values[name]!r}" for name in declared if getattr(self, name) != declared[name].default)
        return f"{type(self).__name__}({', '.join(changed)})"

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.validate(getattr(self, name)))

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting]:
        named = {}
        for entry in fields(cls):
            declared: Setting = entry.metadata["setting"]
            flag = "--" + entry.name.replace("_", "-") if declared.flag == "" else declared.flag
            named[entry.name] = replace(declared, name=entry.name, flag=flag)
        return named

    def to_dict(self) -> dict[str, Any]:
        """Returns plain values for JSON. Calling the class with them gives these settings again."""
        return {name: declared.plain(getattr(self, name)) for name, declared in self.declared().items()}

    def departures(self, instance: Instance) -> list[Text]:
        """Returns the `told` line of each setting that differs from its default."""
        return [
            text(declared.told.en, declared.told.pt, value=declared.in_words(getattr(self, name), instance))
            for name, declared in self.declared().items()
            if declared.told and getattr(self, name) != declared.default and (not declared.when or declared.when(self))
        ]

    def reset(self, which: Callable[[Setting], bool]) -> Self:
        """Returns a copy with the chosen settings back at their defaults."""
        return replace(self, **{name: each.default for name, each in self.declared().items() if which(each)})


def _help(entry: tuple[str, Setting]) -> str:
    name, declared = entry
    notes = (declared.label, declared.help, declared.source and text("Source: {it}", "Fonte: {it}", it=declared.source))
    sentences = " ".join(note.en if note.en[-1] in ".?" else f"{note.en}." for note in notes if note)
    return f"{name} : {declared.kind.accepts}, default {declared.plain(declared.default)!r}\n    {sentences}"
