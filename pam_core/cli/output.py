"""Prints a report's lines and tables, and writes its files."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from pam_core.cli.console import Console
from pam_core.model import Instance, Scenario
from pam_core.report.tables import Table, written
from pam_core.studies.disk import cannot_write, write_file
from pam_core.text import Text, text


def check_paths(arguments: Namespace) -> None:
    """Call it before the solve, so that a slip in a path does not cost a minute's search."""
    for path in (value for value in vars(arguments).values() if isinstance(value, Path)):
        if not path.parent.is_dir():
            raise cannot_write(path, Text("the folder does not exist", "a pasta não existe"))
        if path.is_dir():
            raise cannot_write(path, Text("it is a folder", "é uma pasta"))


def write(path: Path, content: bytes, console: Console) -> None:
    write_file(path, content)
    console.note(text("Wrote {path}", "Arquivo gravado: {path}", path=path))


def show(parts: Iterable[Text | str | Table | None], console: Console) -> None:
    for part in parts:
        if isinstance(part, Table):
            console.table([part.columns, *([written(cell, console.language) for cell in row] for row in part.rows)])
        elif part is not None:
            console.say(part)


def note_caveats(instance: Instance, scenario: Scenario, console: Console) -> None:
    for source in instance.sources:
        if source.caveat and (scenario.keep_existing or source.topic not in ("units", "exams")):
            console.note(source.caveat)
