"""Describes the public surface of whichever PAM is imported. `python -m tests.released.surface` prints it."""

import argparse
import contextlib
import dataclasses
import enum
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import pam_core
from pam_core.cli import main
from pam_core.cli.arguments import parser

_TABLES = {
    "cities": "id,name,demand,lat,lon\na,Alfa,3000,-20,-44\nb,Beta,1500,-20,-43.9\n",
    "totalled": "id,name,demand,lat,lon,region\na,Alfa,3000,-20,-44,West\nb,Beta,1500,-20,-43.9,West\nTotal,,4500,,,\n",
    "network": "id,name,demand,lat,lon,units,done\na,Alfa,3000,-20,-44,1,1000\nb,Beta,1500,-20,-43.9,0,0\n"
    "c,Gama,900,-20,-43,0,0\nd,Delta,800,-20,-42,0,0\n",
}
# Between them, they fill every list and every optional part of each command's JSON.
_RUNS = {
    "solve": "solve --cities {cities} --units 1",
    "solve with no plan": "solve --cities {cities} --units 1 --capacity 4000",
    "curve": "curve --cities {cities} --time-limit 5",
    "read": "read {totalled}",
    "invest": "invest --cities {network} --budget 600000 --least-coverage 0.5 --target-coverage 0.8 --curve",
    "invest with no plan": "invest --cities {network} --budget 1000 --least-coverage 0.5",
    "route": "route --cities {network} --base a:1 --max-leg 200",
    "solve and save": "solve --cities {network} --keep-existing --units 2 --formulation max-coverage --save {study}",
    "defend": "defend --study {study} --why-not d --alternatives --tolerance 0.5",
}
# Their keys are the user's: ids, column titles or names of settings.
_MAPPINGS = ("units", "values", "changes", "extra_exams", "truck_exams", "serves", ".demand.exams")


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
    # The name of an internal base class is no promise; what it offers is, and follows below.
    bases = [base for base in thing.__mro__[1:] if base.__module__ == "builtins" or base.__name__ in pam_core.__all__]
    described = [f"is {base.__name__}" for base in bases] + _parameters(thing)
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
        return {key for item in value for key in _keys(item, f"{path}[]")} | {path}
    if not isinstance(value, dict) or path.endswith(_MAPPINGS):
        return {path}
    return {key for name, inner in value.items() for key in _keys(inner, f"{path}.{name}")} | {path}


def json_keys():
    described = {}
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder, name) for name in (*_TABLES, "study")}
        for name, content in _TABLES.items():
            paths[name].write_text(content)
        for title, words in _RUNS.items():
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                main([*(word.format(**paths) for word in words.split()), "--json"])
            described[title] = sorted(_keys(json.loads(printed.getvalue())) - {""})
    return described


def environment():
    """The variables that the docs name and the product reads."""
    root = Path(pam_core.__file__).parents[1]

    def found(pattern, *globs):
        paths = [path for glob in globs for path in root.glob(glob)]
        return {name for path in paths for name in re.findall(pattern, path.read_text(encoding="utf-8"))}

    documented = found(r"\b(PAM_[A-Z_]+|PORT)\b", "README.md", "docs/*.md")
    read = found(r'"([A-Z_]+)"', "pam_core/**/*.py", "pam_ui/**/*.py")
    # Its one value, "spawn", asks for the only kind of worker that there is now.
    return {"variables": sorted(documented & read | {"PAM_WORKERS"})}


PARTS = {"names": names, "flags": flags, "json_keys": json_keys, "environment": environment}

if __name__ == "__main__":
    print(json.dumps({title: describe() for title, describe in PARTS.items()}, indent=1))
