"""A whole table of cities."""

from collections.abc import Mapping

from pam_core.errors import InputError
from pam_core.model import City
from pam_core.sources.files.cells import naming, quoted
from pam_core.sources.files.cities.fields import BANDS, COORDINATES
from pam_core.sources.files.cities.figures import FieldReader, to_correct
from pam_core.sources.files.cities.guessing import guess_fields, passed_over
from pam_core.sources.files.cities.summary import left_out, not_used
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.tables.identity import is_total
from pam_core.sources.files.tables.table import Row, Table, messages_of
from pam_core.sources.files.vocabulary.places import gazetteer
from pam_core.sources.selection import RATES, demand_from
from pam_core.text import Text, listing, text

Rates = tuple[float, float, float]
_MISSING = Text("the number is missing. Write it, or 0 for none.", "falta o número. Escreva-o, ou 0 se não houver.")
_HALF_A_PLACE = Text(
    "the number is missing. Give both latitude and longitude, or neither.",
    "falta o número. Informe a latitude e a longitude, ou nenhuma das duas.",
)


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
    fields = {title: field for title, field in chosen.items() if field not in COORDINATES}
    axes = {field: title for title, field in reversed(list(chosen.items())) if field in COORDINATES}
    with naming(table.name):
        reader = FieldReader(table, fields)
        needed = [band for band, rate in zip(BANDS, rates, strict=True) if rate]
        if "demand" not in reader.titles and not (needed and all(band in reader.titles for band in needed)):
            raise _no_demand(table, fields)
        cities = tuple(_city(row, reader, rates, axes) for row in table.rows)
        if problems := messages_of(table.lost) + reader.problems:
            raise to_correct(problems)
    used = {row.id for row in table.rows}
    lacking = (note for field, titles in reader.titles.items() for note in left_out(table, field, titles, used))
    return cities, (*table.notes, *reader.notes, *lacking, *not_used(table, chosen), *_doubts(table, cities, reader))


def _no_demand(table: Table, fields: Mapping[str, str]) -> InputError:
    return InputError(
        text(
            "There is no column of demand. Choose one (--use demand=TITLE), or add the columns “women 40-49” and "
            "“women 50-69”. Columns with numbers: {titles}.",
            "Falta a coluna de demanda. Escolha uma (--use demand=TÍTULO), ou inclua as colunas “mulheres 40-49” e "
            "“mulheres 50-69”. Colunas com números: {titles}.",
            titles=listing(map(quoted, table.columns)) if table.columns else Text("none", "nenhuma"),
        ),
        passed_over(table, fields.values()),
    )


def _city(row: Row, reader: FieldReader, rates: Rates, axes: Mapping[str, str]) -> City:
    found = reader.read(row)
    lacking = [band for band, rate in zip(BANDS, rates, strict=True) if rate and band not in found]
    first, second, third = (found.get(band, 0) for band in BANDS)
    women = (first, second, third) if not lacking and not found.keys().isdisjoint(BANDS) else None
    demand = found.get("demand", demand_from(women, rates) if women else None)
    if demand is None:
        field = "demand" if "demand" in reader.titles else lacking[0]
        reader.complain(row, next(title for title in reader.titles[field] if row.values[title] is None), _MISSING)
    lat, lon = _coordinates(row, reader, axes.get("lat", "lat"), axes.get("lon", "lon"))
    return City(
        row.id,
        row.name,
        demand or 0,
        lat,
        lon,
        region=found.get("region"),
        units=found.get("units", 0),
        capacity=found.get("capacity"),
        candidate=bool(found.get("candidate", True)),
        population=found.get("population"),
        women=women,
        done=found.get("done"),
        resident_exams=found.get("resident_exams"),
        sus_share=found.get("sus_share"),
        weight=found.get("weight", 1.0),
    )


def _coordinates(row: Row, reader: FieldReader, lat_title: str, lon_title: str) -> tuple[float | None, float | None]:
    lat, lon = row.values.get(lat_title), row.values.get(lon_title)
    if lat is not None and lon is not None:
        return float(lat), float(lon)
    if lat is not None or lon is not None:
        reader.complain(row, lat_title if lat is None else lon_title, _HALF_A_PLACE)
    seat = gazetteer().by_code.get(row.id)
    return (seat.lat, seat.lon) if seat and seat.id == row.id else (None, None)


def _doubts(table: Table, cities: tuple[City, ...], reader: FieldReader) -> list[Text]:
    doubts = []
    for field, meaning in (("units", Text("0", "0")), ("candidate", Text("yes", "sim"))):
        for title in reader.titles.get(field, ()):
            if empty := [row.name for row in table.rows if row.values[title] is None]:
                doubts.append(
                    text(
                        "Column {title} has no value for {names}; it was taken as {meaning}.",
                        "A coluna {title} não tem valor para {names}; foi tomada como {meaning}.",
                        title=quoted(title),
                        names=listing(empty),
                        meaning=meaning,
                    )
                )
    if is_total(cities[-1].name) and cities[-1].demand == sum(city.demand for city in cities[:-1]):
        doubts.append(
            text(
                "Line {line} looks like a total, but has its own id and was read as a city.",
                "A linha {line} parece um total, mas tem código próprio e foi lida como cidade.",
                line=str(table.rows[-1].line),
            )
        )
    return doubts
