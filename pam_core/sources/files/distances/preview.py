"""A distances file shown as a Table: a row per origin and a column per destination."""

import numpy as np

from pam_core.model import City
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.numerals import Decimal
from pam_core.sources.files.decoding.sheet import NoTable, Sheet
from pam_core.sources.files.distances.layouts import Trips, list_trips
from pam_core.sources.files.distances.matrices import distances_of
from pam_core.sources.files.distances.plausible_trips import TripCheck
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.tables.table import Row, Table
from pam_core.sources.files.vocabulary.places import gazetteer
from pam_core.sources.files.vocabulary.titles import JOIN


def trip_table(opened: Sheet, name: str, decimal: Decimal | None, answers: Answers) -> Table:
    trips = list_trips(opened, answers)
    lines = _first_lines(trips)
    if not lines:
        raise NoTable.saying("There are no trips below the header.", "Não há viagens abaixo do cabeçalho.")
    limits.check(len(lines) ** 2, limits.MAX_TABLE_CELLS, limits.CELLS)
    cities = list(lines)
    found = distances_of(trips, opened, decimal, TripCheck(cities, name, answers))
    columns, matrix = [city.id for city in cities], found.km
    if found.times_only:
        columns = [f"{column}{JOIN}min" for column in columns]
    elif found.minutes is not None:
        columns = [f"{column}{JOIN}{unit}" for unit in ("km", "min") for column in columns]
        matrix = np.hstack([found.km, found.minutes])
    cells = matrix.astype(object)
    cells[np.isinf(matrix)] = None
    rows = tuple(
        Row(lines[city], city.id, city.name, dict(zip(columns, row, strict=True)))
        for city, row in zip(cities, cells.tolist(), strict=True)
    )
    return Table(name, tuple(columns), rows, notes=found.notes, sheets=opened.sheets)


def _first_lines(trips: Trips) -> dict[City, int]:
    """Every city that the file gives a trip for, with the line where it first comes."""
    never = np.iinfo(np.int32).max
    first = np.full(len(trips.positions), never, np.int32)
    for batch in trips.batches:
        numbers = batch.measures[trips.main][1]
        given = ~np.isnan(numbers.values)
        for labels in (batch.homes, batch.sites):
            np.minimum.at(first, labels[given], batch.lines[given])
    lines: dict[City, int] = {}
    for line, label in sorted(zip(first.tolist(), trips.labels, strict=True), key=lambda pair: pair[0]):
        if label and line != never:
            place = gazetteer().by_code.get(label)
            lines.setdefault(City(place.id, place.name, 0) if place else City(label, label, 0), line)
    return lines
