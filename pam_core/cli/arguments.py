"""Builds the parser. Commands and flags are public: add freely, rename nothing."""

from argparse import ArgumentParser
from collections.abc import Collection
from importlib import import_module
from importlib.metadata import version

from pam_core.cli.console import language_flag

COMMANDS = {
    "app": "open the dashboard",
    "atlas": "write a static site with plans for every state, macro-region and health region",
    "curve": "coverage and trips at each number of units",
    "data": "download data, or list what is here",
    "defend": "put a council's questions to a saved plan",
    "invest": "divide a yearly budget between exams, new units, trucks and transport",
    "read": "show a user's table as understood",
    "route": "a year's calendar for trucks, to serve what the fixed units leave",
    "solve": "find a plan",
    "template": "write the chosen cities as a table to edit",
}
"""Each has a function of its name in command_flags.py, and a module of its name in commands/."""


def parser(wanted: Collection[str] = COMMANDS) -> ArgumentParser:
    """Only the wanted commands get their flags, so that `pam --help` loads no library."""
    root = ArgumentParser(prog="pam", description="Plan where mammography units should stand.", allow_abbrev=False)
    root.add_argument("--version", action="version", version=f"pam {version('pam-planner')}")
    subparsers = root.add_subparsers(required=True, dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name in wanted:
            language_flag(command)
            getattr(import_module("pam_core.cli.command_flags"), name)(command)
    return root
