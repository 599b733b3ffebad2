"""Flags that follow from declared settings, and those that name a command's output."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Collection
from pathlib import Path
from typing import Any

from pam_core.model.kinds import OneOf, Several, Switch
from pam_core.model.settings import Setting, Settings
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
    explained = f"{summary}. {declared.help.en}" if declared.help else summary
    group.add_argument(declared.flag, dest=_dest(declared), help=explained.replace("%", "%%"), **options | more)


def _dest(declared: Setting) -> str:
    """After the flag, since two sets of settings may both have a field of one name."""
    return f"setting{declared.flag}"


def given(arguments: Namespace, kind: type[Settings]) -> dict[str, Any]:
    """The fields whose flags were given, read and checked."""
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
    """What to type to make these changes."""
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


def output_flags(command: ArgumentParser) -> Any:
    """Returns the group, for a command's own formats."""
    group = command.add_argument_group("output")
    add = group.add_argument
    add("--json", action="store_true", help="print the plan as JSON")
    add("--map", type=Path, metavar="OUT.html")
    add("--table", type=table_path, metavar="OUT.csv|OUT.xlsx")
    add("--report", type=Path, metavar="OUT.html", help="for printing on A4")
    add("--save", type=Path, metavar="OUT.json", help="the study, to open later with --study")
    return group


def table_path(value: str) -> Path:
    if Path(value).suffix.lower() not in (".csv", ".xlsx"):
        raise ArgumentTypeError(f"{value} must end in .csv or .xlsx")
    return Path(value)
