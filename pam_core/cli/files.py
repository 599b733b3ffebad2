"""`pam read` and `pam template`."""

from argparse import Namespace
from typing import Literal

from pam_core.cli.console import Console
from pam_core.cli.gathering import gather
from pam_core.sources.files import read_table, template
from pam_core.studies.loading import read_file
from pam_core.text import Text, text


def read(arguments: Namespace, console: Console) -> int:
    content, name = read_file(arguments.file)
    table = read_table(content, name, decimal=arguments.decimal, state=arguments.state, sheet=arguments.sheet)
    language = console.language
    if arguments.json:
        console.json(table.to_dict(language))
        return 0

    def shown(value: float | None) -> str:
        return "..." if value is None else f"{value:.12g}".replace(".", "," if language == "pt" else ".")

    header = ["id", Text("name", "nome")(language), *table.columns]
    console.table(
        [header, *([row.id, row.name, *(shown(row.values[title]) for title in table.columns)] for row in table.rows)]
    )
    console.say()
    console.say(
        text(
            "Rows read: {rows}. Lines skipped: {skipped}.",
            "Linhas lidas: {rows}. Linhas ignoradas: {skipped}.",
            rows=len(table.rows),
            skipped=len(table.skipped),
        )
    )
    for message in (*(line.message for line in table.skipped), *table.notes):
        console.say(message)
    return 0


def write_template(arguments: Namespace, console: Console) -> int:
    kind: Literal["csv", "xlsx"] = "csv" if arguments.out.suffix.lower() == ".csv" else "xlsx"
    console.write(arguments.out, template(gather(arguments, console).instance.cities, console.language, kind))
    return 0
