"""Describes the public surface of whichever PAM is imported. `python -m tests.released.surface` prints it."""

import argparse
import contextlib
import dataclasses
import enum
import inspect
import io
import json
import tempfile
from pathlib import Path

import pam_core
from pam_core.cli import main
from pam_core.cli.arguments import parser

_CITIES = "id,name,demand,lat,lon\na,Alfa,3000,-20,-44\nb,Beta,1500,-20,-43.9\n"
_RUNS = {
    "solve": "solve --cities {} --units 1",
    "solve with no plan": "solve --cities {} --units 1 --capacity 4000",
    "curve": "curve --cities {} --time-limit 5",
    "read": "read {}",
}


def _parameters(function):
    def default(value):
        return "required" if value is inspect.Parameter.empty else repr(value)

    described = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = "by name" if each.kind == each.KEYWORD_ONLY else f"at {place}"
        described.append(f"{each.name} {where}: {default(each.default)}")
    return described


def _members(thing):
    if isinstance(thing, enum.EnumMeta):
        return [f"{member.name} = {member.value}" for member in thing]
    if not inspect.isclass(thing):
        return _parameters(thing)
    described = [f"is {base.__name__}" for base in thing.__mro__[1:]] + _parameters(thing)
    described += [f".{each.name}" for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    for name, member in inspect.getmembers(thing):
        if not name.startswith("_"):
            described.append(f".{name}")
            if inspect.isfunction(member) or inspect.ismethod(member):
                described += [f".{name}({parameter})" for parameter in _parameters(member)]
    return list(dict.fromkeys(described))


def names():
    return {name: _members(getattr(pam_core, name)) for name in pam_core.__all__}


def flags(command=None, title="pam"):
    command, described = command or parser(), {title: []}
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                described |= flags(inner, f"{title} {name}")
            continue
        for flag in action.option_strings or ["positional"]:
            described[title].append(f"{flag} takes {1 if action.nargs is None else action.nargs}")
            described[title] += [f"{flag} {choice}" for choice in action.choices or ()]
            described[title] += [f"{flag} repeats"] if isinstance(action, argparse._AppendAction) else []
        if action.required:
            described[title].append(f"{(action.option_strings or ['positional'])[0]}: required")
    return described


def _keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, f"{path}[]")}
    if not isinstance(value, dict) or path.endswith(("units", "values", "changes")):
        return {path}
    return {key for name, inner in value.items() for key in _keys(inner, f"{path}.{name}")}


def json_keys():
    described = {}
    with tempfile.TemporaryDirectory() as folder:
        for title, words in _RUNS.items():
            cities = Path(folder, "cities.csv")
            cities.write_text(_CITIES + ("Total,,4500,,\n" if title == "read" else ""))
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                main([*(word.format(cities) for word in words.split()), "--json"])
            described[title] = sorted(_keys(json.loads(printed.getvalue())))
    return described


PARTS = {"names": names, "flags": flags, "json_keys": json_keys}

if __name__ == "__main__":
    print(json.dumps({title: describe() for title, describe in PARTS.items()}, indent=1))
