"""The files that `pam solve` writes."""

from argparse import Namespace
from pathlib import Path

from pam_core.cli.console import Console, cannot_write
from pam_core.cli.gathering import Gathered
from pam_core.model.instance import Instance
from pam_core.report import tables
from pam_core.report.exports.geojson import geojson_file
from pam_core.report.exports.spreadsheets import csv_file, xlsx_file
from pam_core.report.maps.drawing import require_coordinates
from pam_core.report.plans.outcome import Outcome
from pam_core.studies.study import Study, study_file
from pam_core.text import Text


def check_outputs(arguments: Namespace, instance: Instance) -> None:
    """Before the solve, so that a slip in a path does not cost a minute's search."""
    for path in (value for value in vars(arguments).values() if isinstance(value, Path)):
        if not path.parent.is_dir():
            raise cannot_write(path, Text("the folder does not exist", "a pasta não existe"))
        if path.is_dir():
            raise cannot_write(path, Text("it is a folder", "é uma pasta"))
    if arguments.map or getattr(arguments, "geojson", None):
        require_coordinates(instance)


def export(arguments: Namespace, gathered: Gathered, outcome: Outcome, today: Outcome | None, console: Console) -> None:
    language = console.language
    if arguments.save:
        console.write(arguments.save, study_file(Study(gathered.inputs, gathered.base, outcome.plan)))
    if not outcome.plan.found:
        return
    if arguments.table and arguments.table.suffix.lower() == ".csv":
        console.write(arguments.table, csv_file(tables.by_city(outcome, language)))
    elif arguments.table:
        console.write(arguments.table, xlsx_file(outcome, language, today))
    if arguments.geojson:
        console.write(arguments.geojson, geojson_file(outcome, language))
    if arguments.map or arguments.report:
        # Folium and GeoPandas take longer to import than an easy case takes to solve.
        from pam_core.report.exports.pages import map_file, report_file

        if arguments.map:
            console.write(arguments.map, map_file(outcome, language))
        if arguments.report:
            console.write(arguments.report, report_file(outcome, language, today, gathered.inputs))
