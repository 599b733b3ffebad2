"""`pam read`: shows a user's table as PAM understands it."""

from argparse import Namespace

from pam_core.cli.console import Console
from pam_core.sources.files import Answers, messages_of, read_table
from pam_core.sources.files.cities.figures import left_out
from pam_core.sources.files.decoding.limits import briefly
from pam_core.studies.disk import read_file
from pam_core.text import Text, text


def run(arguments: Namespace, console: Console) -> int:
    options = {name: getattr(arguments, name) for name in ("decimal", "state", "sheet")}
    table = read_table(*read_file(arguments.file), **options, answers=Answers(dict(arguments.answer or ())))
    language = console.language
    if arguments.json:
        console.json(table.to_dict(language))
        return 0

    def shown(value: float | None) -> str:
        return "..." if value is None else f"{value:.12g}".replace(".", "," if language == "pt" else ".")

    regions = table.titled("region") if table.columns else table.text_columns
    lines = (
        [row.id, row.name, *(row.texts.get(title, "") for title in regions), *map(shown, row.values.values())]
        for row in table.rows
    )
    console.table([["id", Text("name", "nome")(language), *regions, *table.columns], *lines])
    console.say()
    console.say(
        text(
            "Rows read: {rows}. Lines skipped: {skipped}.",
            "Linhas lidas: {rows}. Linhas ignoradas: {skipped}.",
            rows=len(table.rows),
            skipped=len(table.skipped),
        )
    )
    sums = (told for title in table.columns for told in left_out(title, table.not_counted([title])))
    for message in (*messages_of(table.skipped), *briefly(sums), *table.notes):
        console.say(message)
    return 0
