"""Builds the parser from the modules of commands/. Commands and flags are public: add freely, rename nothing."""

import pkgutil
from argparse import ArgumentParser
from importlib import import_module
from importlib.metadata import version
from typing import Any

from pam_core.cli import commands
from pam_core.cli.console import system_language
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
    return root


def add_command(subparsers: Any, name: str, summary: str, run: Any) -> ArgumentParser:
    command: ArgumentParser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    command.add_argument("--lang", choices=LANGUAGES, default=system_language(), help="default: the system's")
    command.set_defaults(run=run)
    return command
