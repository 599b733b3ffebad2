"""Builds an instance from the options that the loaders and the commands share, downloading what they need."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

import pandas as pd

from pam_core.errors import DownloadError, InputError
from pam_core.model import Instance, Scenario
from pam_core.questions.question import today
from pam_core.sources import files
from pam_core.sources.datasus import residents, saved
from pam_core.sources.files.cells import naming
from pam_core.sources.public import downloads
from pam_core.sources.public.bundled import is_brazil
from pam_core.sources.public.cache import OnProgress
from pam_core.sources.public.indicators import PRIVATE_PLANS
from pam_core.sources.public.manifest import NATIONAL, manifest
from pam_core.sources.roads.osrm import measure_roads
from pam_core.sources.selection import CASES, Selection, match_regions, members
from pam_core.studies import own_files
from pam_core.studies.disk import PathLike, read_file
from pam_core.studies.frames import FrameFile, distance_frame
from pam_core.studies.inputs import Inputs, OwnDistances, base_instance, inputs_and_base, re_estimated, tracked_instance
from pam_core.studies.outside import find_crossings
from pam_core.studies.own_regions import chosen_ids, own_regions, with_only, with_region_column, with_regions
from pam_core.studies.study import Study
from pam_core.text import listing, text

TableLike: TypeAlias = PathLike | pd.DataFrame
_NOTICES = logging.getLogger("pam_core.notices")


@dataclass(frozen=True, kw_only=True)
class Options:
    """One of `case`, `state`, `cities` and `study`, and the changes to it. `load_state` documents them."""

    case: str | None = None
    state: str | None = None
    cities: TableLike | None = None
    study: Study | None = None
    regions: Iterable[str] = ()
    add: Iterable[str] = ()
    drop: Iterable[str] = ()
    units_outside: bool | Scenario = False
    neighbours: bool = False
    sus_units_only: bool = False
    cnes: str | None = None
    sia: int | str | None = None
    year: int | None = None
    rates: Sequence[float] | None = None
    without_private_plans: bool = False
    roads: bool = True
    detour: float | None = None
    osrm: bool = False
    distances: Any = None
    columns: TableLike | Sequence[TableLike] = ()
    use: Mapping[str, str | Sequence[str]] | Sequence[str] | None = None
    """A mapping, or the command line's FIELD=TITLE items."""
    corrections: Mapping[str, Mapping[str, Any]] | None = None
    decimal: Literal[",", "."] | None = None
    sheet: str | None = None
    answers: Mapping[str, str] | None = None
    osrm_times: bool = True
    """With `osrm`, also ask for the times of the trips that have road km already."""
    name: str = "cities"
    """The name of `cities`, where that is a DataFrame."""


def build(options: Options, on_progress: OnProgress | None = None) -> Instance:
    """Notes on the user's tables go to the logger `pam_core.notices`."""
    builder = _Builder(options, on_progress)
    try:
        return builder.instance()
    except InputError as error:
        frame = next((each for name, each in builder.frames.items() if error.message.en.startswith(f"{name}: ")), None)
        if frame is None or isinstance(error, files.Unanswered):
            raise
        raise InputError(frame.reworded(error.message), map(frame.reworded, error.details)) from None


class _Columns(NamedTuple):
    table: files.Table
    fields: dict[str, str]
    answers: files.Answers


class _Builder:
    def __init__(self, options: Options, on_progress: OnProgress | None) -> None:
        self.options, self.on_progress = options, on_progress
        self.frames: dict[str, FrameFile] = {}
        """The DataFrames read so far, by the name that messages give them."""
        self.notify = cache(_NOTICES.log)
        """Logs each notice once, since `units_outside` reads the columns twice."""

    def instance(self) -> Instance:
        options = self.options
        inputs = options.study.inputs if options.study else Inputs(self._starting_selection())
        inputs = replace(inputs, selection=_adjusted(inputs.selection, options))
        if options.without_private_plans and not PRIVATE_PLANS.is_cached():
            PRIVATE_PLANS.fetch(self.on_progress)
        answers = files.Answers(options.answers)
        own = None if options.cities is None else self._table(options.cities, options.name, None, answers)
        tables = self._columns(None if own else inputs.home_state)
        chosen = _chosen(options.use or (), [*filter(None, [own]), *(table for table, _ in tables)])
        if own:
            taken = {title for table, _ in tables for title in table.titles}
            picked = {title: field for title, field in chosen.items() if title not in taken}
            with naming(own.name):
                fields = files.fields_of_cities(own, answers, picked)
            inputs = self._noted(own_files.with_cities(inputs, own, fields, answers), own.name)
        columns = [_Columns(table, _fields(table, chosen, answers), answers) for table, answers in tables]
        if regions := _listed(options.regions):
            inputs = _in_regions(inputs, regions, columns, options)
        instance = self._finished(inputs, columns)
        if not options.units_outside:
            return instance
        rules = options.units_outside if isinstance(options.units_outside, Scenario) else None
        crossings = find_crossings(instance, today(instance, rules), inputs_and_base(instance)[0])
        wider = replace(inputs.selection, added=(*inputs.selection.added, *(each.host.id for each in crossings)))
        return self._finished(replace(inputs, selection=wider), columns) if crossings else instance

    def _starting_selection(self) -> Selection:
        case, state = self.options.case, self.options.state
        if case is not None:
            return CASES[case].selection
        if state is None:
            return Selection()
        try:
            if downloads.download_size([state]) and self.options.roads:
                downloads.fetch([state], self.on_progress)
            elif not self.options.roads:
                downloads.fetch_files([manifest()[key] for key in NATIONAL], self.on_progress)
        except DownloadError as error:
            command = f"pam data fetch --state {state}"
            retry = text("To retry: {command}", "Para tentar de novo: {command}", command=command)
            raise DownloadError(error.message, [*error.details, retry]) from error
        return Selection(state=state, regions=match_regions(state, []))

    def _finished(self, inputs: Inputs, columns: list[_Columns]) -> Instance:
        """Gives the chosen cities their distances, and then the user's figures."""
        options, study = self.options, self.options.study
        if options.distances is not None:
            distances = self._distances(inputs)
            imported, base, _ = own_files.with_distances(inputs, distances, files.Answers(options.answers))
            # The file's notes reach every report as a caveat of its source.
            inputs = self._noted(replace(imported, notes=()), distances.file_name)
        elif study and inputs.without_edits() == study.inputs.without_edits():
            base = study.base
        else:
            base = base_instance(inputs)
        if options.osrm:
            inputs, base = replace(inputs, routed=True), measure_roads(base, self.on_progress, times=options.osrm_times)
        earlier = inputs.edits
        for at, (table, fields, answers) in enumerate(columns):
            counts = set(fields.values()) & {"units", "done"}
            beside = [earlier.table for earlier in columns[:at] if counts.intersection(earlier.fields.values())]
            imported = own_files.with_columns(inputs, base, table, fields, answers, beside)
            inputs = self._noted(imported, table.name, logging.WARNING)
        if options.corrections:
            typed = {str(city_id): dict(edit) for city_id, edit in options.corrections.items()}
            inputs = own_files.with_typed(inputs, base, typed, files.Answers(options.answers))
        return tracked_instance(re_estimated(base, earlier, inputs), inputs)

    def _file(self, source: TableLike, name: str) -> tuple[bytes, str, Literal[",", "."] | None]:
        """Returns the content, the name and the decimal mark. `name` is for a DataFrame, which has none."""
        if isinstance(source, str | os.PathLike):
            return *read_file(source), self.options.decimal
        if not isinstance(source, pd.DataFrame):
            wrong = (
                "{name}: give a path or a DataFrame, not {kind}.",
                "{name}: use um caminho ou um DataFrame, e não {kind}.",
            )
            raise InputError.saying(*wrong, name=name, kind=type(source).__name__)
        self.frames[name] = FrameFile(source)
        return self.frames[name].content, name, "."

    def _table(self, source: TableLike, name: str, state: str | None, answers: files.Answers) -> files.Table:
        content, name, decimal = self._file(source, name)
        return files.read_table(content, name, decimal=decimal, state=state, sheet=self.options.sheet, answers=answers)

    def _distances(self, inputs: Inputs) -> OwnDistances:
        source = self.options.distances
        if not isinstance(source, str | os.PathLike):
            own = inputs.own_cities
            source = distance_frame(source, [city.id for city in own.cities] if own else members(inputs.selection))
        content, name, decimal = self._file(source, "distances")
        return OwnDistances(name, content, decimal)

    def _columns(self, state: str | None) -> list[tuple[files.Table, files.Answers]]:
        given, read = self.options.columns, []
        for at, source in enumerate(given if isinstance(given, list | tuple) else [given], 1):
            answers = files.Answers(self.options.answers)
            read.append((self._table(source, f"columns {at}", state, answers), answers))
        return read

    def _noted(self, imported: own_files.Imported, name: str, level: int = logging.INFO) -> Inputs:
        """`level` is that of the summary. The notes are warnings."""
        frame = self.frames.get(name)
        for sentence in imported.summary:
            self.notify(level, text("{name}: {sentence}", "{name}: {sentence}", name=name, sentence=sentence))
        for note in imported.notes:
            self.notify(logging.WARNING, frame.reworded(note) if frame else note)
        return imported.inputs


def _listed(items: object) -> list[str]:
    """One item stands for a list of it, and an IBGE code may come as an integer."""
    return [str(item) for item in (items if isinstance(items, Iterable) and not isinstance(items, str) else [items])]


def _adjusted(selection: Selection, options: Options) -> Selection:
    if selection.state and options.year not in (None, selection.year):
        raise InputError.saying("States have the population of 2024 only.", "Os estados só têm a população de 2024.")
    changes: dict[str, Any] = {
        "added": _listed(options.add) or None,
        "dropped": _listed(options.drop) or None,
        "neighbours": options.neighbours or None,
        "sus_units_only": options.sus_units_only or None,
        "private_plans_proxy": options.without_private_plans or None,
        "cnes_month": options.cnes and saved.month_meant(selection.state, options.cnes),
        "sia": options.sia,
        "roads": None if options.roads is True else options.roads,
        "year": options.year,
        "rates": options.rates,
        "detour": options.detour,
    }
    adjusted = replace(selection, **{name: value for name, value in changes.items() if value is not None})
    if adjusted.sia != selection.sia and not is_brazil(adjusted.state):
        residents.check_choice(adjusted.state or "MG", adjusted.sia)
    return adjusted


def _in_regions(inputs: Inputs, regions: list[str], columns: list[_Columns], options: Options) -> Inputs:
    for table, fields, _ in columns:
        for title in (title for title, field in fields.items() if field == "region"):
            inputs = with_region_column(inputs, table, title)
    if inputs.own_cities:
        return with_regions(inputs, regions)
    if not own_regions(inputs):
        selection = inputs.selection
        return replace(inputs, selection=replace(selection, regions=match_regions(selection.state, regions)))
    ids = chosen_ids(with_regions(inputs, regions))
    return with_only(inputs, ids.union(_listed(options.add)).difference(_listed(options.drop)))


def _fields(table: files.Table, chosen: dict[str, str], answers: files.Answers) -> dict[str, str]:
    with naming(table.name):
        named = {title: field for title, field in chosen.items() if title in table.titles}
        if fields := named or files.guess_fields(table, answers):
            return fields
        raise InputError(
            text(
                "say which column to take with --use FIELD=TITLE, or `use` in Python. The titles are {titles}.",
                "indique a coluna com --use CAMPO=TÍTULO, ou `use` em Python. Os títulos são {titles}.",
                titles=listing(table.titles, most=30),
            ),
            files.passed_over(table, ()),
        )


def _chosen(use: Mapping[str, str | Sequence[str]] | Sequence[str], tables: list[files.Table]) -> dict[str, str]:
    """The field of each title that the user named."""
    if isinstance(use, Mapping):
        use = [f"{field}={title}" for field, titles in use.items() for title in _listed(titles)]
    chosen = {}
    for item in use:
        field, _, title = item.partition("=")
        titles = [title for table in tables for title in (table.titles if field == "region" else table.columns)]
        if field not in (*files.FIELDS, *files.COORDINATES) or title not in titles:
            raise InputError.saying(
                "--use {use}: write FIELD=TITLE. Fields: {fields}. Titles in the files: {titles}.",
                "--use {use}: escreva CAMPO=TÍTULO. Campos: {fields}. Títulos nos arquivos: {titles}.",
                use=item,
                fields=listing(files.FIELDS, most=30),
                titles=listing(titles, most=30),
            )
        chosen[title] = field
    return chosen
