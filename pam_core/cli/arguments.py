"""Builds the parser from the modules of commands/. Commands and flags are public: add freely, rename nothing."""

import pkgutil
from argparse import ArgumentParser, ArgumentTypeError
from importlib import import_module
from importlib.metadata import version
from typing import Any

from pam_core.cli import commands
from pam_core.cli.console import system_language
from pam_core.cli.flags import table_path
from pam_core.cli.instance_flags import instance_flags, reading_flags
from pam_core.text import LANGUAGES


def parser(wanted: str | None = None) -> ArgumentParser:
    """Only the wanted command is imported, if there is one of that name, which keeps the small ones quick."""
    root = ArgumentParser(prog="pam", description="Plan where mammography units should stand.", allow_abbrev=False)
    root.add_argument("--version", action="version", version=f"pam {version('pam-planner')}")
    subparsers = root.add_subparsers(required=True, metavar="COMMAND")
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        module = import_module(f"{commands.__name__}.{name}")
        module.add_flags(add_command(subparsers, name, module.SUMMARY, module.run))
    _others(subparsers)
    return root


def add_command(subparsers: Any, name: str, summary: str, run: Any) -> ArgumentParser:
    command: ArgumentParser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    command.add_argument("--lang", choices=LANGUAGES, default=system_language(), help="default: the system's")
    command.set_defaults(run=run)
    return command


def _legacy(subparsers: Any, name: str, summary: str, run: tuple[str, str]) -> ArgumentParser:
    if name in subparsers.choices:
        return ArgumentParser()
    return add_command(
        subparsers, name, summary, lambda *a: getattr(import_module(f"pam_core.cli.{run[0]}"), run[1])(*a)
    )


def _others(commands: Any) -> None:
    app = _legacy(commands, "app", "open the dashboard", ("app", "serve"))
    app.add_argument("--port", type=_port, metavar="N", help="default: $PORT, or the first free one from 8501")
    app.add_argument("--host", default="localhost", help="address to listen on (default: localhost)")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser window")

    read = _legacy(commands, "read", "show a user's table as understood", ("files", "read"))
    read.add_argument("file", metavar="FILE")
    read.add_argument("--state", metavar="UF", help="settles names that several states share")
    read.add_argument("--json", action="store_true", help="print the rows as JSON")
    reading_flags(read)

    template = _legacy(commands, "template", "write the chosen cities as a table to edit", ("files", "write_template"))
    template.add_argument("out", type=table_path, metavar="OUT.csv|OUT.xlsx")
    instance_flags(template)

    if "data" in commands.choices:
        return
    data = commands.add_parser("data", help="download data, or list what is here").add_subparsers(required=True)
    fetch = _legacy(data, "fetch", "download population, regions and roads", ("data", "fetch_command"))
    fetch.add_argument("--state", action="append", metavar="UF", help="repeatable, or 'all' (default: MG)")
    _legacy(data, "status", "list the data sets and whether each is here", ("data", "status_command"))


def _port(value: str) -> int:
    if not value.isdecimal() or not 0 < int(value) < 65536:
        raise ArgumentTypeError("use a number from 1 to 65535")
    return int(value)
