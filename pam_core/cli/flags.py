"""Makes flags from declared settings, and reads them back."""

from argparse import Namespace
from collections.abc import Collection
from typing import Any

from pam_core.model import Settings
from pam_core.model.kinds import OneOf, Several, Switch
from pam_core.model.settings import Setting
from pam_core.model.typed_numbers import unambiguous
from pam_core.text import Text, joined, text


def setting_flags(group: Any, kind: type[Settings], without: Collection[str] = ()) -> None:
    for declared in kind.declared().values():
        if declared.name not in without:
            setting_flag(group, declared)


def setting_flag(group: Any, declared: Setting, **more: Any) -> None:
    if declared.flag is None:
        return
    kind, summary = declared.kind, declared.label.en
    options: dict[str, Any] = {"metavar": kind.placeholder}
    if declared.flag_sets is not None:
        options, summary = {"action": "store_const", "const": declared.flag_sets}, f"{summary} {declared.flag_sets}"
    elif isinstance(kind, Switch):
        options = {"action": "store_const", "const": "false" if declared.default else "true"}
    elif isinstance(kind, Several):
        options["action"], summary = "append", f"{summary}; repeatable"
    else:
        options = {"choices": list(map(str, kind.options))} if isinstance(kind, OneOf) else options
        summary += "" if declared.default is None else f" (default: {declared.default})".replace(".0)", ")")
    explained = f"{summary}. {declared.help.en}".replace("?.", "?") if declared.help else summary
    group.add_argument(declared.flag, dest=_dest(declared), help=explained.replace("%", "%%"), **options | more)


def _dest(declared: Setting) -> str:
    """It is named after the flag, since two sets of settings may both have a field of one name."""
    return f"setting{declared.flag}"


def given(arguments: Namespace, kind: type[Settings]) -> dict[str, Any]:
    """Returns the fields whose flags were given, read and checked."""
    values = {}
    for name, declared in kind.declared().items():
        written = getattr(arguments, _dest(declared), None)
        label = flag_label(declared.label, declared.flag)
        if isinstance(written, list):
            values[name] = declared.kind.validate(written, label)
        elif written is not None:
            values[name] = declared.kind.read(str(written), label)
    return values


def flag_label(label: Text, flag: str | None) -> Text:
    return text("{label} ({flag})", "{label} ({flag})", label=label, flag=flag)


def as_flags(kind: type[Settings], changes: dict[str, Any]) -> Text:
    """Returns the flags to type to make these changes."""
    parts = []
    for name, value in changes.items():
        declared = kind.declared()[name]
        flag, plain = declared.flag, declared.plain(declared.validate(value))
        sets = (not declared.default) if isinstance(declared.kind, Switch) else declared.flag_sets
        if sets is not None and plain == sets:
            parts.append(text("{flag}", "{flag}", flag=flag))
        elif (not plain and plain != 0) or sets is not None:
            parts.append(text("without {flag}", "sem {flag}", flag=flag))
        else:
            items = plain if isinstance(plain, list) else [unambiguous(plain) if isinstance(plain, float) else plain]
            parts += [text("{flag} {item}", "{flag} {item}", flag=flag, item=str(item)) for item in items]
    return joined(parts)
