"""From the flags that choose cities and distances to an instance."""

from argparse import Namespace
from dataclasses import dataclass, replace
from typing import NamedTuple

from pam_core.cli.console import Console
from pam_core.cli.flags import flag_label, given
from pam_core.errors import DownloadError, InputError
from pam_core.model.instance import Instance, Measure
from pam_core.model.kinds import Number
from pam_core.model.plan import Plan
from pam_core.model.scenario import Scenario
from pam_core.sources import files
from pam_core.sources.datasus import saved
from pam_core.sources.public import downloads
from pam_core.sources.roads.estimate import MAX_DETOUR
from pam_core.sources.roads.osrm import measure_roads
from pam_core.sources.selection import CASES, EVERY_TWO_YEARS, Selection, fetch_needed, match_regions
from pam_core.studies import own_files
from pam_core.studies.inputs import Inputs, OwnDistances, base_instance, edited_instance
from pam_core.studies.loading import read_file
from pam_core.studies.own_regions import chosen_ids, own_regions, with_drawn, with_only, with_regions
from pam_core.studies.study import MAX_STUDY_BYTES, read_study
from pam_core.text import Text, listing, text

_SELECTION_FLAGS = {"added": "add", "dropped": "drop"} | {
    name: name for name in ("sus_units_only", "private_plans_proxy")
}


@dataclass(frozen=True)
class Gathered:
    inputs: Inputs
    base: Instance
    instance: Instance
    saved_plan: Plan | None
    """A study's plan, which may belong to other inputs if flags changed them."""
    as_saved: bool


class _Columns(NamedTuple):
    table: files.Table
    fields: dict[str, str]
    answers: files.Answers


def gather(arguments: Namespace, console: Console) -> Gathered:
    study = read_study(*read_file(arguments.study, MAX_STUDY_BYTES)) if arguments.study else None
    inputs = study.inputs if study else Inputs(_starting_selection(arguments, console))
    inputs = replace(inputs, selection=_adjusted(inputs.selection, arguments))
    if not study and (unused := saved.unused_count(inputs.selection.state, inputs.selection.cnes_month)):
        console.note(unused)
    if arguments.private_plans_proxy:
        fetch_needed(inputs.selection, console.progress)
    if arguments.cities:
        answers = _answers(arguments)
        taken = own_files.with_cities(inputs, _read(arguments.cities, arguments, None, answers), answers)
        for note in taken.notes:
            console.note(note)
        inputs = taken.inputs
    columns = _columns(inputs, arguments)
    if arguments.region:
        inputs = _in_regions(inputs, columns, arguments)
    if arguments.distances:
        content, name = read_file(arguments.distances)
        distances = OwnDistances(name, content, arguments.decimal)
        inputs, base, _ = own_files.with_distances(inputs, distances, _answers(arguments))
    elif study and inputs.without_edits() == study.inputs.without_edits():
        base = study.base
    else:
        base = base_instance(inputs)
    if arguments.osrm:
        times = given(arguments, Scenario).get("measure") == Measure.MINUTES
        inputs, base = replace(inputs, routed=True), measure_roads(base, console.progress, times=times)
    inputs = _with_columns(inputs, base, columns, console)
    as_saved = study is not None and inputs == study.inputs
    return Gathered(inputs, base, edited_instance(base, inputs), study.plan if study else None, as_saved)


def _starting_selection(arguments: Namespace, console: Console) -> Selection:
    if arguments.case:
        return CASES[arguments.case].selection
    if arguments.cities:
        if arguments.add or arguments.drop:
            raise InputError(
                text(
                    "--add and --drop choose among the built-in cities, so they do not go with --cities.",
                    "--add e --drop escolhem entre as cidades do programa, e não valem com --cities.",
                )
            )
        if arguments.private_plans_proxy:
            raise InputError(
                text(
                    "--without-private-plans is for the built-in cities. With --cities, add a column sus_share.",
                    "--without-private-plans vale para as cidades do programa. Com --cities, use a coluna sus_share.",
                )
            )
        return Selection()
    if downloads.download_size([arguments.state]):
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
    if arguments.year:
        changes["year"] = int(arguments.year)
    if arguments.rates:
        label = flag_label(Text("Exams a year per woman", "Exames por ano por mulher"), "--rates")
        changes["rates"] = [Number(0, 2).read(rate, label) for rate in arguments.rates]
    if arguments.detour is not None:
        label = flag_label(Text("The detour factor", "Fator de desvio"), "--detour")
        changes["detour"] = Number(1, MAX_DETOUR).read(arguments.detour, label)
    if selection.state and changes.get("year", selection.year) != selection.year:
        raise InputError(text("States have the population of 2024 only.", "Os estados só têm a população de 2024."))
    if arguments.cnes:
        changes["cnes_month"] = saved.month_meant(selection.state, arguments.cnes)
    if arguments.every_two_years:
        changes["rates"] = EVERY_TWO_YEARS
    return replace(selection, **changes)


def _in_regions(inputs: Inputs, columns: list[_Columns], arguments: Namespace) -> Inputs:
    for table, fields, _ in columns:
        for title in (title for title, field in fields.items() if field == "region"):
            inputs = with_drawn(inputs, table, title)
    if inputs.own_cities:
        return with_regions(inputs, arguments.region)
    if not own_regions(inputs):
        selection = inputs.selection
        return replace(inputs, selection=replace(selection, regions=match_regions(selection.state, arguments.region)))
    ids = chosen_ids(with_regions(inputs, arguments.region))
    return with_only(inputs, ids.union(arguments.add or ()).difference(arguments.drop or ()))


def _answers(arguments: Namespace) -> files.Answers:
    return files.Answers(dict(arguments.answer or ()))


def _read(path: str, arguments: Namespace, state: str | None, answers: files.Answers) -> files.Table:
    options = {"decimal": arguments.decimal, "state": state, "sheet": arguments.sheet}
    return files.read_table(*read_file(path), **options, answers=answers)


def _columns(inputs: Inputs, arguments: Namespace) -> list[_Columns]:
    state = inputs.home_state
    answers = [_answers(arguments) for _ in arguments.columns or ()]
    tables = [_read(path, arguments, state, own) for path, own in zip(arguments.columns or (), answers, strict=True)]
    chosen = dict(_choice(use, tables) for use in arguments.use or ())
    return [_Columns(table, _fields(table, chosen), own) for table, own in zip(tables, answers, strict=True)]


def _fields(table: files.Table, chosen: dict[str, str]) -> dict[str, str]:
    named = {title: field for title, field in chosen.items() if title in (*table.columns, *table.text_columns)}
    if fields := named or files.guess_fields(table):
        return fields
    raise InputError(
        text(
            "{name}: say which column to take with --use FIELD=TITLE. The titles are {titles}.",
            "{name}: indique a coluna com --use CAMPO=TÍTULO. Os títulos são {titles}.",
            name=table.name,
            titles=listing(table.columns or table.text_columns, most=30),
        ),
        files.passed_over(table, ()),
    )


def _with_columns(inputs: Inputs, base: Instance, columns: list[_Columns], console: Console) -> Inputs:
    for at, (table, fields, answers) in enumerate(columns):
        counts = set(fields.values()) & {"units", "done"}
        beside = [earlier.table for earlier in columns[:at] if counts.intersection(earlier.fields.values())]
        taken = own_files.with_columns(inputs, base, table, fields, answers, beside)
        for title, field in fields.items():
            console.note(f"{table.name}: {title} → {files.FIELDS[field](console.language)}")
        for note in taken.notes:
            console.note(note)
        inputs = taken.inputs
    return inputs


def _choice(use: str, tables: list[files.Table]) -> tuple[str, str]:
    field, _, title = use.partition("=")
    titles = [title for table in tables for title in (table.text_columns if field == "region" else table.columns)]
    if field not in files.FIELDS or title not in titles:
        raise InputError(
            text(
                "--use {use}: write FIELD=TITLE. Fields: {fields}. Titles in the --columns files: {titles}.",
                "--use {use}: escreva CAMPO=TÍTULO. Campos: {fields}. Títulos nos arquivos de --columns: {titles}.",
                use=use,
                fields=listing(files.FIELDS, most=30),
                titles=listing(titles, most=30),
            )
        )
    return title, field
