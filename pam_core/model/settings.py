"""A setting is declared once, as a field. Its checks, flag, address key, control and line in a report follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, ClassVar, Self, cast

from pam_core.model.instance import Instance
from pam_core.model.kinds import Kind, Several
from pam_core.text import Text, text


@dataclass(frozen=True)
class Setting:
    default: Any
    kind: Kind
    label: Text
    group: str | None = None
    """Which controls it stands with on the page; None for no control."""
    optional: bool = False
    """None is allowed. So it is wherever None is the default."""
    empty: Text | None = None
    """What it means to leave it empty."""
    help: Text | None = None
    told: Text | None = None
    """Its line among a report's assumptions, with a {value} gap, where it differs from the default."""
    source: Text | None = None
    """Where the default comes from, or that it is our assumption."""
    flag: str | None = ""
    """Its name with hyphens, unless given; None for no flag."""
    flag_sets: Any = None
    """The value that the flag alone sets, as --minutes does."""
    needs: Callable[[Instance], bool] | None = None
    """Whether the cities have the data for it."""
    when: Callable[[Any], bool] | None = None
    """Whether it matters, given the settings beside it."""
    in_measure: bool = False
    """It is a length in the scenario's measure, which its control names."""
    per_area: bool = False
    """Goes back to its default when the cities change."""
    name: str = ""
    """The field's, which is also its key in addresses and studies."""

    def validate(self, value: Any) -> Any:
        return None if value is None and self.optional else self.kind.validate(value, self.label)

    def plain(self, value: Any) -> Any:
        return None if value is None else self.kind.plain(value)

    def in_words(self, value: Any, instance: Instance) -> Text:
        if value is None:
            return self.empty or Text("–", "–")
        return self.kind.in_words(value, instance)


def setting(default: Any, kind: Kind, label: Text, **more: Any) -> Any:
    """A dataclass field; `more` are the other fields of Setting."""
    return field(default=default, metadata={"setting": Setting(default, kind, label, **more)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A frozen set of settings. Every field of a subclass is made by `setting`."""

    key: ClassVar[str] = ""
    """Names the set in addresses and studies."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.validate(getattr(self, name)))

    @classmethod
    def declared(cls) -> Mapping[str, Setting]:
        return _declared(cast(Any, cls))

    def to_dict(self) -> dict[str, Any]:
        """JSON-ready; calling the class with these values reads it back."""
        return {name: declared.plain(getattr(self, name)) for name, declared in self.declared().items()}

    def departures(self, instance: Instance) -> list[Text]:
        """The `told` line of each setting that differs from its default."""
        return [
            text(declared.told.en, declared.told.pt, value=declared.in_words(getattr(self, name), instance))
            for name, declared in self.declared().items()
            if declared.told and getattr(self, name) != declared.default and (not declared.when or declared.when(self))
        ]

    def among(self, instance: Instance) -> Self:
        """Without what it says of other cities; a setting left with none is back at its default."""
        changes = {}
        for name, declared in self.declared().items():
            if isinstance(declared.kind, Several) and (value := getattr(self, name)) is not None:
                changes[name] = declared.kind.among(value, instance.position) or declared.default
        return replace(self, **changes)

    def reset(self, which: Callable[[Setting], bool]) -> Self:
        """With those settings back at their defaults."""
        return replace(self, **{name: each.default for name, each in self.declared().items() if which(each)})


@cache
def _declared(owner: type[Settings]) -> dict[str, Setting]:
    named = {}
    for entry in fields(owner):
        declared: Setting = entry.metadata["setting"]
        flag = "--" + entry.name.replace("_", "-") if declared.flag == "" else declared.flag
        optional = declared.optional or declared.default is None
        named[entry.name] = replace(declared, name=entry.name, flag=flag, optional=optional)
    return named
