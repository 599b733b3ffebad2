"""From the flags that choose cities and distances to an instance."""

from argparse import Namespace
from dataclasses import dataclass, replace

from pam_core.cli.console import Console
from pam_core.errors import DownloadError, InputError
from pam_core.model.instance import Instance
from pam_core.model.plan import Plan
from pam_core.sources import files
from pam_core.sources.public import downloads
from pam_core.sources.roads.osrm import measure_roads
from pam_core.sources.selection import CASES, Selection, match_regions
from pam_core.studies.inputs import Inputs, OwnCities, OwnDistances, base_instance, edited_instance
from pam_core.studies.loading import read_file
from pam_core.studies.study import MAX_STUDY_BYTES, read_study
from pam_core.text import listing, text

_SELECTION_FLAGS = {"added": "add", "dropped": "drop"} | {
    name: name for name in ("year", "rates", "detour", "sus_units_only")
}


@dataclass(frozen=True)
class Gathered:
    inputs: Inputs
    base: Instance
    instance: Instance
    saved_plan: Plan | None
    """A study's plan, which may belong to other inputs if flags changed them."""
    as_saved: bool


def gather(arguments: Namespace, console: Console) -> Gathered:
    study = read_study(*read_file(arguments.study, MAX_STUDY_BYTES)) if arguments.study else None
    inputs = study.inputs if study else Inputs(_starting_selection(arguments, console))
    inputs = replace(inputs, selection=_adjusted(inputs.selection, arguments))
    if arguments.cities:
        table = _read(arguments.cities, arguments, None)
        cities, notes = files.cities_from(table, inputs.selection.rates)
        for note in notes:
            console.note(note)
        inputs = replace(inputs, own_cities=OwnCities(table.name, cities, inputs.selection.rates))
    if arguments.distances:
        content, name = read_file(arguments.distances)
        inputs = replace(inputs, own_distances=OwnDistances(name, content, arguments.decimal))
    base = study.base if study and inputs == study.inputs else base_instance(inputs)
    if arguments.osrm:
        inputs, base = replace(inputs, routed=True), measure_roads(base, console.progress)
    inputs = _with_columns(inputs, base, arguments, console)
    as_saved = study is not None and inputs == study.inputs
    return Gathered(inputs, base, edited_instance(base, inputs), study.plan if study else None, as_saved)


def _starting_selection(arguments: Namespace, console: Console) -> Selection:
    if arguments.case:
        return CASES[arguments.case].selection
    if arguments.cities:
        if arguments.region or arguments.add or arguments.drop:
            raise InputError(
                text(
                    "--region, --add and --drop choose among the built-in cities, so they do not go with --cities.",
                    "--region, --add e --drop escolhem entre as cidades do programa, e não valem com --cities.",
                )
            )
        return Selection()
    if not downloads.is_cached(arguments.state):
        try:
            downloads.fetch([arguments.state], console.progress)
        except DownloadError as error:
            retry = text(
                "To retry: {command}",
                "Para tentar de novo: {command}",
                command=f"pam data fetch --state {arguments.state}",
            )
            raise DownloadError(error.message, [*error.details, retry]) from error
    return Selection(state=arguments.state, regions=match_regions(arguments.state, []))


def _adjusted(selection: Selection, arguments: Namespace) -> Selection:
    changes = {
        name: value for name, flag in _SELECTION_FLAGS.items() if (value := getattr(arguments, flag)) is not None
    }
    if selection.state and changes.get("year", selection.year) != selection.year:
        raise InputError(text("States have the population of 2024 only.", "Os estados só têm a população de 2024."))
    if arguments.region:
        changes["regions"] = match_regions(selection.state, arguments.region)
    return replace(selection, **changes)


def _read(path: str, arguments: Namespace, state: str | None) -> files.Table:
    return files.read_table(*read_file(path), decimal=arguments.decimal, state=state, sheet=arguments.sheet)


def _with_columns(inputs: Inputs, base: Instance, arguments: Namespace, console: Console) -> Inputs:
    state = None if inputs.own_cities else inputs.selection.state or "MG"
    tables = [_read(path, arguments, state) for path in arguments.columns or ()]
    chosen = dict(_choice(use, tables) for use in arguments.use or ())
    for table in tables:
        fields = {title: field for title, field in chosen.items() if title in table.columns} or files.guess_fields(
            table
        )
        if not fields:
            raise InputError(
                text(
                    "{name}: say which column to take with --use FIELD=TITLE. The titles are {titles}.",
                    "{name}: indique a coluna com --use CAMPO=TÍTULO. Os títulos são {titles}.",
                    name=table.name,
                    titles=listing(table.columns, most=30),
                )
            )
        edits, notes = files.edits_from(table, fields, edited_instance(base, inputs).cities)
        for title, field in fields.items():
            console.note(f"{table.name}: {title} → {files.FIELDS[field](console.language)}")
        for note in notes:
            console.note(note)
        inputs = inputs.with_edits(edits, table.name)
    return inputs


def _choice(use: str, tables: list[files.Table]) -> tuple[str, str]:
    field, _, title = use.partition("=")
    titles = [title for table in tables for title in table.columns]
    if field not in files.FIELDS or title not in titles:
        raise InputError(
            text(
                "--use {use}: write FIELD=TITLE. Fields: {fields}. Titles in the --columns files: {titles}.",
                "--use {use}: escreva CAMPO=TÍTULO. Campos: {fields}. Títulos nos arquivos de --columns: {titles}.",
                use=use,
                fields=listing(files.FIELDS),
                titles=listing(titles, most=30),
            )
        )
    return title, field
