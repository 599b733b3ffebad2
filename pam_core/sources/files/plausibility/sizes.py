"""Figures against the size of the city: women against the population, units against it and the national count.

The limits are wide, so that a census of 2010, a count of SUS units alone, or a plan to double the units all pass.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from pam_core.sources.files.cities.fields import BANDS, EXAMS, FIELDS, titles_by_field
from pam_core.sources.files.cities.known_figures import Known
from pam_core.sources.files.doubts import KEEP, Answers, Doubt
from pam_core.sources.files.plausibility.subject import HALVE
from pam_core.sources.files.tables.table import Row, Table
from pam_core.text import Text, listing, text

_PEOPLE = Text("the population is {size}", "a população é de {size}")
_ESTIMATE = Text("the estimate for 2024 is {size}", "a estimativa para 2024 é de {size}")
_UNITS = Text("the national count, private units included, is {size}", "a contagem nacional, com os privados, é {size}")
_NO_CITY = Text("no city in Brazil has {size}", "nenhuma cidade do Brasil chega a {size}")
_CORRECT = Text(
    "Most likely it is the wrong column, or a slip in typing. Correct it and try again.",
    "O mais provável é que seja a coluna errada ou um erro de digitação. Corrija e tente de novo.",
)
_MOST_UNITS = 1_000
_BAND_SHARES = {"women_40_49": 0.075, "women_50_69": 0.11, "women_70_74": 0.018}
# Of the known figure: for the file as a whole, and for one city.
_LIMITS = {"women": ((0.2, 1.6), (0.1, 3.0)), "population": ((0.45, 1.8), (0.1, 5.0))}
_SMALL = 100


@dataclass(frozen=True)
class _Figure:
    row: Row
    value: float
    size: float
    """What it is compared with."""
    is_off: bool


@dataclass(frozen=True)
class _Finding:
    figures: list[_Figure]
    against: Text
    is_off: bool = False
    """True if the total is implausible."""

    @property
    def totals(self) -> tuple[float, float]:
        return sum(figure.value for figure in self.figures), sum(figure.size for figure in self.figures)


def with_sizes_settled(
    table: Table, fields: Mapping[str, str], known: Mapping[str, Known], near: Collection[str], answers: Answers
) -> Table:
    """One city's figure is asked about only if the city is among `near`."""
    stated = titles_by_field(fields).get("population", [])
    for field, titles in sorted(titles_by_field(fields).items(), key=lambda pair: (pair[0] != "population", pair[0])):
        rows = list(_given(table, titles, known, stated if field != "population" else []))
        finding = _finding(field, rows)
        if not (finding and (doubt := _doubt(field, finding, near))):
            continue
        # One answer serves every band of women, as long as it is a reading of each.
        if doubt.key in answers.raised and answers.given.get(doubt.key) not in doubt.readings:
            doubt = replace(doubt, key=field)
        answer = answers.settle(doubt)
        if answer == "halve":
            titles = [title for title, meaning in fields.items() if meaning in BANDS]
        table = _corrected(table, titles, finding, answer)
    return table


Given = tuple[Row, float, Known]


def _given(table: Table, titles: list[str], known: Mapping[str, Known], population: list[str]) -> Iterator[Given]:
    for row in table.rows:
        facts = known[row.id]
        if facts.population is None and population and (people := row.total(population)):
            facts = replace(facts, population=round(people))
        if (total := row.total(titles)) is not None:
            yield row, total, facts


def _finding(field: str, rows: list[Given]) -> _Finding | None:
    if field == "units":
        return _units(rows)
    if field in (*BANDS, "population"):
        sized = [(row, value, size) for row, value, facts in rows if (size := facts.people(field)) and facts.count]
        if sized or field == "population":
            return _people(sized, _ESTIMATE, *_LIMITS["women" if field in BANDS else field])
        return _below_population(rows, 5 * _BAND_SHARES[field], 1)
    if field == "demand":
        return _demand([(row, value, facts) for row, value, facts in rows if facts.count])
    if field in (*EXAMS, "private_plans"):
        return _below_population(rows, 1, 1 if field in EXAMS else 100)
    return None


def _people(
    sized: list[tuple[Row, float, int]], against: Text, whole: tuple[float, float], each: tuple[float, float]
) -> _Finding:
    """Compares each figure, and their total, with the known sizes. A zero is never doubted."""
    figures = [
        _Figure(row, value, size, abs(value - size) > _SMALL and not each[0] * size <= value <= each[1] * size)
        for row, value, size in sized
        if value
    ]
    finding = _Finding(figures, against)
    total, size = finding.totals
    return replace(finding, is_off=abs(total - size) > _SMALL and not whole[0] * size <= total <= whole[1] * size)


def _below_population(rows: list[Given], whole: float, each: float) -> _Finding:
    sized = [(row, value, facts.population) for row, value, facts in rows if facts.population]
    return _people(sized, _PEOPLE, (0, whole), (0, each))


def _demand(rows: list[Given]) -> _Finding:
    """Demand is the manager's to set, so only what is another figure altogether is asked about."""
    finding = _below_population(rows, 5, 10)
    total, people = finding.totals
    is_population = len(finding.figures) > 2 and all(0.7 < one.value / one.size < 1.3 for one in finding.figures)
    lost_thousands = total < people / 2000 and any(round(one.value, 1) != one.value for one in finding.figures)
    return replace(finding, is_off=finding.is_off or is_population or lost_thousands)


def _units(rows: list[Given]) -> _Finding:
    """Brazil has a unit for 31,000 people, and its best-equipped small towns one for 2,000."""
    if not any(facts.count for _, _, facts in rows):
        return _Finding([_Figure(row, value, _MOST_UNITS, value > _MOST_UNITS) for row, value, _ in rows], _NO_CITY)
    figures, people = [], 0
    for row, value, facts in rows:
        if facts.count:
            room = facts.population / 4_000 if facts.population else 3 * facts.count.units + 10
            figures.append(_Figure(row, value, facts.count.units, value > 6 + max(room, 2 * facts.count.units)))
            people += facts.population or 0
    finding = _Finding(figures, _UNITS)
    total, national = finding.totals
    return replace(finding, is_off=total > max(3 * national + 15, people / 10_000, 2 * len(figures)))


def _doubt(field: str, finding: _Finding, near: Collection[str]) -> Doubt | None:
    off = [figure for figure in finding.figures if figure.is_off and figure.row.id in near]
    if not (finding.is_off or off):
        return None
    total, size = finding.totals
    if finding.is_off and len(finding.figures) > 1:
        parts = [_compared(Text("in all", "ao todo"), total, finding.against, size)]
    else:
        parts = [_compared(one.row.name, one.value, finding.against, one.size) for one in off or finding.figures]
    cause = text(
        "“{field}” is hard to believe: {parts}.",
        "“{field}” tem números difíceis de acreditar: {parts}.",
        field=FIELDS[field],
        parts=listing(parts, 4),
    )
    readings = {}
    if field == "units":
        if finding.is_off and finding.against is _UNITS and 3 * size < total < 20 * size:
            readings["twelfth"] = Text("They add up 12 months: divide by 12", "Somam 12 meses: dividir por 12")
    elif any(map(_lacks_thousands, finding.figures if finding.is_off else off)):
        readings["thousands"] = Text(
            "They are in thousands: multiply the small ones by 1,000",
            "Estão em milhares: multiplicar os pequenos por 1.000",
        )
    elif field in BANDS and finding.is_off and finding.against is _ESTIMATE and size < total < 2.6 * size:
        readings = dict(HALVE)
    likely = next(iter(readings), None)
    return Doubt("women" if field in BANDS else field, cause, readings | KEEP, likely, None if likely else _CORRECT)


def _compared(place: Text | str, value: float, against: Text, size: float) -> Text:
    known = text(against.en, against.pt, size=size)
    return text("{place}, {value} ({known})", "{place}, {value} ({known})", place=place, value=value, known=known)


def _lacks_thousands(figure: _Figure) -> bool:
    return figure.size / 50_000 < figure.value < figure.size / 300 and figure.value < 20_000


def _corrected(table: Table, titles: list[str], finding: _Finding, answer: str) -> Table:
    if answer == "thousands":
        return table.scaled(titles, 1000, {one.row.id for one in finding.figures if _lacks_thousands(one)})
    factor = {"halve": 1 / 2, "twelfth": 1 / 12}.get(answer)
    return table.scaled(titles, factor) if factor else table
