"""A whole table of cities."""

from collections.abc import Iterator, Mapping

from pam_core.errors import InputError
from pam_core.model import City
from pam_core.sources.files.cells import naming, quoted
from pam_core.sources.files.cities.fields import COORDINATES, FIELDS
from pam_core.sources.files.cities.figures import FieldReader, Rates, lacking_bands, to_correct, with_figures
from pam_core.sources.files.cities.guessing import guess_fields, passed_over
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.tables.identity import is_total
from pam_core.sources.files.tables.table import Row, Table, messages_of
from pam_core.sources.files.vocabulary.places import gazetteer
from pam_core.sources.selection import RATES
from pam_core.text import Text, listing, text

_BLANK = City("-", "", 0)
_MISSING = Text("the number is missing. Write it.", "falta o número. Escreva-o.")


def fields_of_cities(table: Table, answers: Answers, picked: Mapping[str, str] = {}) -> dict[str, str]:
    """The field or coordinate of each column: those `picked`, and what the other titles say.

    Of two columns of demand, neither is preferred.
    """
    named = {title: role for title, role in table.roles.items() if role in ("demand", *COORDINATES)}
    found = guess_fields(table, answers, picked) | {title: named[title] for title in named if title not in table.parts}
    unpicked = {title: field for title, field in found.items() if field not in ("private_plans", *picked.values())}
    return unpicked | dict(picked)


def cities_from(
    table: Table, rates: Rates = RATES, chosen: Mapping[str, str] | None = None
) -> tuple[tuple[City, ...], tuple[Text, ...]]:
    """The cities, and notes that include the table's own. Any line that cannot be used is an error."""
    chosen = fields_of_cities(table, Answers()) if chosen is None else chosen
    with naming(table.name):
        reader = FieldReader(table, chosen)
        if not _gives_demand(reader.titles, rates):
            raise InputError(
                text(
                    "There is no column of demand. Choose one (--use demand=TITLE), or add the columns “women 40-49” "
                    "and “women 50-69”. The columns are {titles}.",
                    "Falta a coluna de demanda. Escolha uma (--use demand=TÍTULO), ou inclua as colunas “mulheres "
                    "40-49” e “mulheres 50-69”. As colunas são {titles}.",
                    titles=listing(map(quoted, table.titles)),
                ),
                passed_over(table, reader.titles),
            )
        cities = tuple(_city(row, reader, rates) for row in table.rows)
        if problems := messages_of(table.lost) + reader.problems:
            raise to_correct(problems)
    return cities, (*reader.notes({city.id for city in cities}), *_doubts(cities, reader))


def _gives_demand(fields: Mapping[str, object], rates: Rates) -> bool:
    return "demand" in fields or (any(rates) and not lacking_bands(_BLANK, fields, rates))


def _city(row: Row, reader: FieldReader, rates: Rates) -> City:
    found = reader.read(row)
    missing = list(COORDINATES.keys() - found) if COORDINATES.keys() & found else []
    if not _gives_demand(found, rates):
        missing.insert(0, "demand" if "demand" in reader.titles else lacking_bands(_BLANK, found, rates)[0])
    for field in missing:
        empty = (title for title in reader.titles.get(field, ()) if row.values[title] is None)
        reader.complain(row, next(empty, field), _MISSING)
    seat = gazetteer().by_code.get(row.id)
    at_seat = {"lat": seat.lat, "lon": seat.lon} if seat and seat.id == row.id else {}
    return _BLANK if reader.problems else with_figures(City(row.id, row.name, 0), at_seat | found, rates)


def _doubts(cities: tuple[City, ...], reader: FieldReader) -> Iterator[Text]:
    rows = reader.table.rows
    for field, meaning in (("units", "0"), ("candidate", Text("yes", "sim"))):
        if field in reader.titles and (names := [row.name for row in rows if row.total(reader.titles[field]) is None]):
            told = (
                "“{field}” is empty for {names}, and was taken as {it}.",
                "“{field}” está vazia para {names}, e valeu {it}.",
            )
            yield text(*told, field=FIELDS[field], names=listing(names), it=meaning)
    if is_total(cities[-1].name) and cities[-1].demand == sum(city.demand for city in cities[:-1]):
        yield text(
            "Line {line} looks like a total, but has its own id and was read as a city.",
            "A linha {line} parece um total, mas tem código próprio e foi lida como cidade.",
            line=str(rows[-1].line),
        )
