"""`pam template`."""

from argparse import ArgumentParser, Namespace
from typing import Literal

from pam_core.cli.console import Console
from pam_core.cli.flags import table_path
from pam_core.cli.gathering import gather
from pam_core.cli.instance_flags import instance_flags
from pam_core.sources.files import template

SUMMARY = "write the chosen cities as a table to edit"


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("out", type=table_path, metavar="OUT.csv|OUT.xlsx")
    instance_flags(command)


def run(arguments: Namespace, console: Console) -> int:
    kind: Literal["csv", "xlsx"] = "csv" if arguments.out.suffix.lower() == ".csv" else "xlsx"
    console.write(arguments.out, template(gather(arguments, console).instance.cities, console.language, kind))
    return 0
