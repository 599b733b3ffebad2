"""A distances file, as matrices for the chosen cities."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import InputError
from pam_core.model import City
from pam_core.model.instance import MAX_TRIP, check_cities
from pam_core.sources.files.cells import in_cell, naming, on_line, quoted
from pam_core.sources.files.cities.figures import to_correct
from pam_core.sources.files.decoding import limits
from pam_core.sources.files.decoding.numerals import Decimal, ambiguous, negative, not_a_number, only
from pam_core.sources.files.decoding.sheet import Sheet, read_sheet, unpacked
from pam_core.sources.files.distances.layouts import Batch, Trips, list_trips
from pam_core.sources.files.distances.plausible_trips import TripCheck
from pam_core.sources.files.doubts import Answers
from pam_core.sources.files.tables.identity import is_total
from pam_core.sources.files.tables.values import Style
from pam_core.sources.files.vocabulary.places import gazetteer, is_lagoon, match_cities, split_label
from pam_core.text import Text, listing, text

_OUTSIDE = -1
_MOST_UNKNOWN = 10
_UNROUTED = Text(
    "Trips listed with no number, which cannot be travelled ({count}): {names}.",
    "Viagens listadas sem número, que não podem ser feitas ({count}): {names}.",
)
_TIMES_ONLY = Text(
    "The file has travel times and no distances, so the limit is in minutes. Any km shown are estimates, at 60 km/h.",
    "O arquivo tem tempos de viagem e não tem distâncias, e por isso o limite é em minutos. Os km que aparecerem são "
    "estimativas, a 60 km/h.",
)
_TRIPS_OUTSIDE = Text(
    "Trips to or from cities outside the selection, not used: {count}.",
    "Viagens de ou para cidades fora da seleção, não usadas: {count}.",
)
_NOT_TRIPS = Text("Lines with no trip, not used: {names}.", "Linhas sem viagem, não usadas: {names}.")
_ALONE = Text(
    "Cities with no trip to any other, which can only serve themselves ({count}): {names}.",
    "Cidades sem viagem para nenhuma outra, que só podem atender a si mesmas ({count}): {names}.",
)
_NO_CITY = Text("The origin or the destination is missing.", "Falta a origem ou o destino.")


@dataclass(frozen=True, eq=False)
class Distances:
    """Indexed [home, site] in the order of the cities; infinity marks a trip that cannot be made."""

    km: NDArray[np.float64]
    minutes: NDArray[np.float64] | None
    notes: tuple[Text, ...]
    titles: tuple[str, ...]
    """Of the columns read. A matrix has none."""
    times_only: bool = False
    """Then `km` is only an estimate from the times."""


def read_distances(
    data: bytes, name: str, cities: Sequence[City], *, decimal: Decimal | None = None, answers: Answers | None = None
) -> Distances:
    """A city is 0 from itself, a pair given one way holds both ways, and a pair not given cannot be travelled."""
    check_cities(tuple(cities))
    check = TripCheck(cities, name, answers or Answers())

    def read(opened: Sheet) -> Distances:
        return distances_of(list_trips(opened, check.answers), opened, decimal, check)

    with naming(name):
        return read_sheet(unpacked(data), None, read)


def distances_of(trips: Trips, opened: Sheet, decimal: Decimal | None, check: TripCheck) -> Distances:
    reader = _Reader(trips, check.cities, Style(decimal, opened.separator))
    for batch in trips.batches:
        reader.add(batch)
    return reader.finish(opened.notes, check)


class _Reader:
    def __init__(self, trips: Trips, cities: Sequence[City], style: Style) -> None:
        self.trips, self.cities, self.style, self.labels = trips, cities, style, trips.labels
        self.problems = list(trips.problems)
        self.matches = match_cities(self.labels, cities)
        found = [self.matches[label] for label in self.labels]
        self.rows = np.array([match[0] if len(match) == 1 else _OUTSIDE for match in found], dtype=np.int64)
        self.blank = np.array([not label for label in self.labels], dtype=bool)
        self.marks = {
            role: {mark for batch in trips.batches for mark in batch.measures[role][1].marks} for role in trips.stated
        }
        self.given = {role: np.full(len(cities) ** 2, np.nan) for role in self.marks}
        self.line_of = np.zeros(len(cities) ** 2, np.int32)
        self.first_line: dict[int, int] = {}
        """Of each label that is none of the cities."""
        self.outside = 0
        self.not_trips: list[int] = []
        self.empty = [np.zeros(0, np.int64)]
        """Pairs that a list names with no number."""

    def add(self, batch: Batch) -> None:
        homes, sites = self.rows[batch.homes], self.rows[batch.sites]
        inside = (homes != _OUTSIDE) & (sites != _OUTSIDE)
        has_number = ~np.isnan(batch.measures[self.trips.main][1].values)
        self._count_outside(batch, ~inside & has_number)
        pairs = homes * len(self.cities) + sites
        if not self.trips.is_matrix:
            named = ~(self.blank[batch.homes] & self.blank[batch.sites])
            self.not_trips += batch.lines[named & ~inside & ~has_number].tolist()
            self.empty.append(pairs[inside & ~has_number & (homes != sites)])
        for role in batch.measures:
            values = self._values(batch, role, inside & (homes != sites))
            self._store(batch, role, pairs, values, inside & ~np.isnan(values))

    def _count_outside(self, batch: Batch, outside: NDArray[np.bool_]) -> None:
        nameless = outside & (self.blank[batch.homes] | self.blank[batch.sites])
        for line in np.unique(batch.lines[nameless])[: self._room()].tolist():
            self.problems.append(on_line(line, _NO_CITY))
        self.outside += int(outside.sum())
        for labels in (batch.homes[outside], batch.sites[outside]):
            for label, at in zip(*np.unique(labels, return_index=True), strict=True):
                if self.rows[label] == _OUTSIDE and label not in self.first_line:
                    self.first_line[int(label)] = int(batch.lines[outside][at])

    def _room(self) -> int:
        return max(0, limits.MAX_LISTED - len(self.problems))

    def _values(self, batch: Batch, role: str, used: NDArray[np.bool_]) -> NDArray[np.float64]:
        columns, numbers = batch.measures[role]
        values = numbers.values.copy()
        known = self.style.decimal or only(self.marks[role]) or only(set().union(*self.marks.values()))
        for mark in ",.":
            two_ways = used & (numbers.two_ways == ord(mark))
            decimal = known or self.style.for_trips(mark)
            if decimal is None and two_ways.any():
                raise ambiguous(
                    (int(batch.lines[at]), int(columns[at]), f"{values[at]:.3f}".replace(".", mark))
                    for at in np.flatnonzero(two_ways)
                )
            if decimal != mark:
                values[two_ways] = np.round(values[two_ways] * 1000)
        wrong = values < 0
        wrong[list(numbers.wrong)] = True
        for at in np.flatnonzero(wrong & used)[: self._room()].tolist():
            line = int(batch.lines[at])
            problem = not_a_number(numbers.wrong[at]) if at in numbers.wrong else negative(values[at])
            self.problems.append(on_line(line, in_cell(line, int(columns[at]), problem)))
        return values

    def _store(self, batch: Batch, role: str, pairs: NDArray, values: NDArray, used: NDArray[np.bool_]) -> None:
        """The first number given for a pair stands; a different one is a mistake."""
        pairs, values, lines = pairs[used], values[used], batch.lines[used]
        new = np.flatnonzero(np.isnan(self.given[role][pairs]))
        first = new[np.unique(pairs[new], return_index=True)[1]]
        self.given[role][pairs[first]] = values[first]
        if role == self.trips.main:
            self.line_of[pairs[first]] = lines[first]
        for at in np.flatnonzero(self.given[role][pairs] != values)[: self._room()].tolist():
            home, site = divmod(int(pairs[at]), len(self.cities))
            repeat = text(
                "The trip from {home} to {site} is repeated, with another number than on line {line}. Keep one.",
                "A viagem de {home} a {site} está repetida, com um número diferente do da linha {line}. Deixe uma.",
                home=self.cities[home].name,
                site=self.cities[site].name,
                line=str(self.line_of[pairs[at]]),
            )
            self.problems.append(on_line(int(lines[at]), repeat))

    def finish(self, notes: Sequence[Text], check: TripCheck) -> Distances:
        count = len(self.cities)
        given = {kind: values.reshape(count, count) for kind, values in self.given.items()}
        for values in given.values():
            check.drop_false_zeros(values)
        unrouted = self._close_unrouted(given[self.trips.main])
        reached = np.isfinite(_completed(given[self.trips.main])).sum(axis=1)
        alone = [city for city, trips in zip(self.cities, reached, strict=True) if trips == 1 < count]
        doubts = self._check_labels(alone)
        if self.problems:
            raise to_correct(self.problems)
        if len(alone) == count and self.outside:
            raise InputError.saying(
                "No trip is between the chosen cities. The file has ids like {theirs}; the cities have {ours}.",
                "Nenhuma viagem é entre as cidades escolhidas. O arquivo tem códigos como {theirs}; as cidades têm "
                "{ours}.",
                theirs=listing((quoted(self.labels[label]) for label in self.first_line), 3),
                ours=listing((quoted(city.id) for city in self.cities), 3),
            )
        has_totals = self.trips.is_matrix and any(is_total(self.labels[label]) for label in self.first_line)
        says_flows = self.trips.says_flows or (has_totals and self.trips.main == "cost")
        found = check.converted(given, self.trips.stated, says_flows=says_flows)
        main, times = found["distance" if "distance" in found else "time"], found.get("time")
        self._refuse_too_long(found.values())
        km, minutes = _completed(main), None
        if times is not None and not np.isnan(times).all():
            minutes = np.where(np.isinf(km), np.inf, _completed(times))
        unused = [
            (self.outside, _TRIPS_OUTSIDE, ()),
            (len(self.not_trips), _NOT_TRIPS, map(str, self.not_trips)),
            (len(unrouted), _UNROUTED, map(self._trip_name, unrouted.tolist())),
            (len(alone), _ALONE, (city.name for city in alone)),
        ]
        left_out = [text(note.en, note.pt, count=size, names=listing(names)) for size, note, names in unused if size]
        told = (*notes, *check.notes, *doubts, *left_out, *_gaps(main, km, minutes))
        titles = tuple(stated.title for stated in self.trips.stated.values() if stated.title)
        if "distance" not in found:
            return Distances(km, km, (_TIMES_ONLY, *told), titles, times_only=True)
        return Distances(km, minutes, told, titles)

    def _trip_name(self, pair: int) -> str:
        return " → ".join(self.cities[row].name for row in divmod(pair, len(self.cities)))

    def _close_unrouted(self, given: NDArray[np.float64]) -> NDArray[np.intp]:
        """A listed trip with no number has no route, unless the list is the empty half of a triangular table."""
        homes, sites = np.divmod(np.unique(np.concatenate(self.empty)), len(given))
        homes, sites = (ends[np.isnan(given[homes, sites])] for ends in (homes, sites))
        if not len(homes):
            return homes
        both_ways = np.isfinite(given) & np.isfinite(given.T)
        if both_ways.sum() == both_ways.diagonal().sum():
            homes, sites = (ends[np.isnan(given[sites, homes])] for ends in (homes, sites))
        given[homes, sites] = np.inf
        return homes * len(given) + sites

    def _refuse_too_long(self, matrices: Iterable[NDArray[np.float64]]) -> None:
        problems = [
            on_line(int(self.line_of[pair]), _too_long(matrix.flat[pair]))
            for matrix in matrices
            for pair in np.flatnonzero(np.isfinite(matrix) & (matrix > MAX_TRIP))[: limits.MAX_LISTED].tolist()
        ]
        if problems:
            raise to_correct(list(dict.fromkeys(problems)))

    def _check_labels(self, alone: list[City]) -> list[Text]:
        """Another municipality is just outside the selection. Any other label may be a typing mistake."""
        doubts: list[Text] = []
        keys = {key: city for city in self.cities for key in (city.name, city.id)}
        lonely = {key: city for city in alone for key in (city.name, city.id)}
        for position, line in sorted(self.first_line.items(), key=lambda item: item[1]):
            label, known = self.labels[position], gazetteer()
            parts = split_label(label)
            if len(self.matches[label]) > 1:
                several = text(
                    "{label} is ambiguous: it may be {ids}. Use the ids.",
                    "{label} é ambíguo: pode ser {ids}. Use os códigos.",
                    label=quoted(label),
                    ids=listing(self.cities[row].id for row in self.matches[label]),
                )
                self.problems.append(on_line(line, several))
            elif label and len(doubts) < _MOST_UNKNOWN and parts.code not in known.by_code:
                if is_lagoon(parts, "") or (not parts.code and known.named(parts.name, parts.uf)):
                    continue
                meant = _closest(label, lonely) or _closest(label, keys)
                doubts.append(on_line(line, _unknown(label, meant)))
        return doubts


def _completed(given: NDArray[np.float64]) -> NDArray[np.float64]:
    matrix = np.where(np.isnan(given), given.T, given)
    matrix[np.isnan(matrix)] = np.inf
    np.fill_diagonal(matrix, 0)
    return matrix


def _gaps(given: NDArray, km: NDArray, minutes: NDArray | None) -> list[Text]:
    """Notes on what is allowed but is often a mistake. `given` is `km` as the file had it, with NaN in its gaps."""
    diagonal = given.diagonal()
    counts = (
        (
            (np.isinf(km) & np.isnan(given) & np.isnan(given.T)).sum(),
            "Trips that the file does not give, and so cannot be made: {count}.",
            "Viagens que o arquivo não informa e que, por isso, não podem ser feitas: {count}.",
        ),
        (
            0 if minutes is None else (np.isinf(minutes) & np.isfinite(km)).sum(),
            "Trips with no time, which cannot be made under a limit in minutes: {count}.",
            "Viagens sem tempo, que não podem ser feitas com o limite em minutos: {count}.",
        ),
        (
            (np.isfinite(diagonal) & (diagonal != 0)).sum(),
            "Cities whose distance to themselves was changed to 0: {count}.",
            "Cidades cuja distância até si mesmas foi trocada por 0: {count}.",
        ),
        (
            (km == 0).sum() - len(km),
            "Trips of length 0 between different cities: {count}. If there is no road, leave the trip out.",
            "Viagens de valor 0 entre cidades diferentes: {count}. Se não há estrada, não informe a viagem.",
        ),
    )
    return [text(en, pt, count=int(count)) for count, en, pt in counts if count]


def _too_long(value: float) -> Text:
    return text(
        "{cell} is past the limit of {most} km or minutes. For a trip that cannot be made, leave the cell empty.",
        "{cell} passa do limite de {most} km ou minutos. Se a viagem não é possível, deixe a célula vazia.",
        cell=quoted(float(value)),
        most=MAX_TRIP,
    )


def _closest(label: str, cities: dict[str, City]) -> City | None:
    return next((cities[key] for key in difflib.get_close_matches(label[:60], cities, 1, 0.75)), None)


def _unknown(label: str, meant: City | None) -> Text:
    advice = Text("Check its spelling.", "Confira como está escrito.")
    if meant:
        advice = text("Did you mean {id} ({name})?", "Você quis dizer {id} ({name})?", id=meant.id, name=meant.name)
    return text(
        "{label} is none of the cities, so its trips were not used. {advice}",
        "{label} não é nenhuma das cidades, e suas viagens não foram usadas. {advice}",
        label=quoted(label),
        advice=advice,
    )
