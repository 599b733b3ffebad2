"""`pam template`: writes the chosen cities as a table to edit."""

from argparse import Namespace
from typing import Literal

from pam_core.cli.console import Console
from pam_core.cli.gathering import gather
from pam_core.cli.output import write
from pam_core.sources.files import template


def run(arguments: Namespace, console: Console) -> int:
    kind: Literal["csv", "xlsx"] = "csv" if arguments.out.suffix.lower() == ".csv" else "xlsx"
    write(arguments.out, template(gather(arguments, console).instance.members, console.language, kind), console)
    return 0
