"""Distances against the straight line, and times against a road's speed: which unit they are in, if they are trips."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pam_core.model import City
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.distances.columns import Stated
from pam_core.sources.files.doubts import AS_WRITTEN, KEEP, Answers, Doubt
from pam_core.sources.files.vocabulary.measures import UNITS, measure_in_heading
from pam_core.sources.files.vocabulary.places import gazetteer
from pam_core.sources.great_circle import roughly_km
from pam_core.text import Text, fold, percent, text

Matrix = NDArray[np.float64]

_SAMPLED_TRIPS = 20_000
_SHORTEST_TELLING_KM = 2
_FAR_APART_KM = 20
_TYPICAL_DETOUR = 1.4
# Road ÷ straight line, and km/h. A reading must be usual to be proposed, and only has to be possible to be left alone.
_USUAL = {"distance": (0.9, 5.0), "time": (12.0, 120.0)}
_POSSIBLE = {"distance": (0.6, 10.0), "time": (2.5, 160.0)}
_POSSIBLE_DETOUR_OFF_THE_MAP = (0.05, 50.0)
# With no coordinates: the longest typical trip, in km and in minutes.
_LONGEST = {"distance": 5_000, "time": 1_440}
_PLAIN = {"distance": "km", "time": "minutes", "cost": "km"}
_KEYS = {"distance": "distance", "time": "time", "cost": "numbers"}
_WRONG_FILE = Text(
    "Most likely this is the wrong file or column. Send the distances or the times between the cities.",
    "O mais provável é que seja o arquivo ou a coluna errada. Envie as distâncias ou os tempos entre as cidades.",
)


class TripCheck:
    def __init__(self, cities: Sequence[City], file_name: str, answers: Answers) -> None:
        self.cities, self.file_name, self.answers = cities, file_name, answers
        self.notes: list[Text] = []

    def converted(self, given: dict[str, Matrix], stated: dict[str, Stated], *, says_flows: bool) -> dict[str, Matrix]:
        """The numbers by kind, in km and minutes. `says_flows` if the file's headings or totals suggest counts."""
        first = next(kind for kind in ("distance", "cost", "time") if kind in given)
        self._ask_about_flows(given[first], says_flows=says_flows)
        found: dict[str, Matrix] = {}
        for kind in sorted(given):
            key = self._unit(kind, given[kind], stated[kind], found.get("distance"))
            unit = UNITS[key]
            found[unit.kind] = given[kind] if unit.times == unit.over else given[kind] * unit.times / unit.over
            if unit.times != unit.over:
                converted = text(
                    "{what} was read in {unit}, and converted to {plain}.",
                    "{what} foi lida em {unit} e convertida para {plain}.",
                    what=_what(stated[kind]),
                    unit=unit.name,
                    plain=UNITS[_PLAIN[unit.kind]].name,
                )
                self.notes.append(converted)
            if unit.kind == "distance" and _KEYS[kind] not in self.answers.raised:
                self._compare_with_straight_line(found["distance"])
        return found

    def drop_false_zeros(self, values: Matrix) -> None:
        """Some programs write 0 for a trip that they do not give, as in the empty half of a triangular table."""
        zeros = values == 0
        np.fill_diagonal(zeros, False)
        homes, sites = np.nonzero(zeros)
        if not len(homes):
            return
        is_half = len(homes) > 2 and (values[sites, homes] > 0).all() and not ((values > 0) & (values.T > 0)).any()
        apart = int((roughly_km(*self._seats[homes].T, *self._seats[sites].T) > _FAR_APART_KM).sum())
        cause = text(
            "The file has 0 for trips between cities that are far apart ({count}).",
            "O arquivo traz 0 para viagens entre cidades distantes ({count}).",
            count=apart,
        )
        readings = {"missing": Text("A 0 is a trip that is not given", "O 0 é uma viagem não informada")} | KEEP
        doubt = Doubt("zeros", cause, readings, "missing")
        if is_half or (apart and self._on_the_map and self.answers.settle(doubt) == "missing"):
            values[zeros] = np.nan

    @cached_property
    def _seats(self) -> NDArray[np.float64]:
        known = gazetteer().by_code
        places = [city if city.lat is not None else known.get(city.id, city) for city in self.cities]
        return np.array([(place.lat, place.lon) for place in places], dtype=float)

    @cached_property
    def _on_the_map(self) -> bool:
        """Places of the user's own may have coordinates that only serve to draw them."""
        return 2 * sum(city.id in gazetteer().by_code for city in self.cities) > len(self.cities)

    def _sample(self, values: Matrix) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        pairs = np.flatnonzero((values > 0) & np.isfinite(values))
        homes, sites = np.divmod(pairs[:: 1 + len(pairs) // _SAMPLED_TRIPS], len(values))
        return homes[homes != sites], sites[homes != sites]

    def _beside_km(self, values: Matrix, km: Matrix | None = None) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Some of the numbers, each with its trip's `km`, or else its straight line."""
        homes, sites = self._sample(values)
        lengths = roughly_km(*self._seats[homes].T, *self._seats[sites].T) if km is None else km[homes, sites]
        telling = np.isfinite(lengths) & (lengths > _SHORTEST_TELLING_KM)
        return values[homes, sites][telling], lengths[telling]

    def _ask_about_flows(self, values: Matrix, *, says_flows: bool) -> None:
        homes, sites = self._sample(values)
        there, back, own = values[homes, sites], values[sites, homes], values.diagonal()
        both_ways = (back > 0) & np.isfinite(back)
        there_and_back = there[both_ways] / back[both_ways]
        own = own[np.isfinite(own)]
        if says_flows:
            sign = Text(
                "its heading or its totals are those of a count", "o cabeçalho ou os totais são de uma contagem"
            )
        elif len(own) > 1 and len(there) and np.median(own) > np.median(there):
            sign = Text(
                "the numbers from each city to itself are the largest",
                "os números de cada cidade para ela mesma são os maiores",
            )
        elif self._on_the_map and len(there_and_back) > 5 and np.median(abs(np.log2(there_and_back))) > 1:
            sign = Text("the way there and the way back differ widely", "a ida e a volta são muito diferentes")
        else:
            return
        cause = text(
            "These do not look like distances, but like people or exams going from city to city: {sign}.",
            "Isto não parece uma tabela de distâncias, e sim de pessoas ou exames de uma cidade para outra: {sign}.",
            sign=sign,
        )
        self.answers.settle(Doubt("flows", cause, KEEP, remedy=_WRONG_FILE))

    def _unit(self, kind: str, values: Matrix, stated: Stated, km: Matrix | None) -> str:
        """What the file states stands unless it cannot be. Where it states nothing, the one unit that fits is taken."""
        options = [key for key, unit in UNITS.items() if kind in ("cost", unit.kind)]
        default = stated.unit or stated.customary or _PLAIN[kind]
        numbers, lengths = self._beside_km(values, km)
        if len(numbers):
            per_km = float(np.median(numbers / lengths))
            signs = {key: _sign(key, per_km, by_road=km is not None) for key in options}
            usual = [key for key in options if _within(signs[key], _USUAL[UNITS[key].kind])]
            is_off_the_map = kind != "time" and not (self._on_the_map and len(numbers) > 2)
            limits = _POSSIBLE_DETOUR_OFF_THE_MAP if is_off_the_map else _POSSIBLE[UNITS[default].kind]
            objection = None if _within(signs[default], limits) else _objection(stated, default, signs[default])
        else:
            usual, objection = self._by_size_alone(values, stated, default)
        doubted = kind == "cost" and (bool(stated.title) or self._is_named_for_times())
        if self._is_named_for_times():
            usual.sort(key=lambda key: UNITS[key].kind != "time")
        unsaid = text("{what} does not say what it measures.", "{what} não diz o que mede.", what=_what(stated))
        likely = next(iter(usual), None)
        doubt = Doubt(
            _KEYS[kind],
            unsaid if doubted or not objection else objection,
            {key: text("They are {unit}", "São {unit}", unit=UNITS[key].name) for key in options},
            likely,
            _WRONG_FILE if objection and not likely else None,
        )
        if not doubted and not self.answers.to(doubt):
            if not objection:
                self.answers.offered += [doubt] if kind == "cost" else []
                return default
            if likely and len(numbers) and not stated.unit and (kind != "cost" or likely == "metres"):
                return likely
        answer = self.answers.settle(doubt)
        return default if answer == AS_WRITTEN else answer

    def _is_named_for_times(self) -> bool:
        named = measure_in_heading(fold(self.file_name))
        return named is not None and named.kind == "time"

    def _by_size_alone(self, values: Matrix, stated: Stated, default: str) -> tuple[list[str], Text | None]:
        numbers, kind = values[self._sample(values)], UNITS[default].kind
        if stated.unit or stated.customary or not len(numbers) or np.median(numbers) <= _LONGEST[kind]:
            return [], None
        objection = text(
            "{what} is too large for {unit}: a typical trip has {size}.",
            "{what} tem números grandes demais para {unit}: uma viagem típica tem {size}.",
            what=_what(stated),
            unit=UNITS[default].name,
            size=round(float(np.median(numbers))),
        )
        return ["metres" if kind == "distance" else "seconds"], objection

    def _compare_with_straight_line(self, km: Matrix) -> None:
        numbers, straight = self._beside_km(km)
        detours = numbers / straight
        if not self._on_the_map or len(detours) < 3:
            return
        if len(detours) >= 10 and (short := float(np.mean(detours < 0.7))) >= 0.2:
            cause = text(
                "{share} of the distances are far shorter than the straight line between the cities, which no road is.",
                "{share} das distâncias são bem menores que a linha reta entre as cidades, o que nenhuma estrada é.",
                share=percent(short),
            )
            remedy = Text(
                "Most likely the cities' labels are out of order. Check them and send the file again.",
                "O mais provável é que os nomes ou códigos estejam fora de ordem. Confira-os e envie de novo.",
            )
            self.answers.settle(Doubt("too-short", cause, KEEP, remedy=remedy))
        elif np.median(detours) < 1.05:
            self.notes.append(
                Text(
                    "The distances are about those of the straight line. Roads are longer, so access is overstated.",
                    "As distâncias são quase as da linha reta. Por estrada são maiores: o acesso é superestimado.",
                )
            )


def _sign(key: str, per_km: float, *, by_road: bool) -> float:
    """The typical detour of distances read in this unit, or the typical speed of times."""
    unit = UNITS[key]
    converted = max(per_km * unit.times / unit.over, 1e-12)
    return converted if unit.kind == "distance" else 60 * (1 if by_road else _TYPICAL_DETOUR) / converted


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _what(stated: Stated) -> Text:
    if stated.title:
        return text("The column {title}", "A coluna {title}", title=quoted(stated.title))
    return Text("The table", "A tabela")


def _objection(stated: Stated, key: str, sign: float) -> Text:
    shown = round(sign) if sign > 10 else sign if sign >= 0.01 else Text("under 0.01", "menos de 0,01")
    names = {"what": _what(stated), "unit": UNITS[key].name, "sign": shown}
    if UNITS[key].kind == "time":
        return text(
            "{what}, read in {unit}, gives a typical speed of {sign} km/h.",
            "{what}, lida em {unit}, dá uma velocidade típica de {sign} km/h.",
            **names,
        )
    return text(
        "{what}, read in {unit}, gives distances of {sign} times the straight line between the cities.",
        "{what}, lida em {unit}, dá distâncias de {sign} vezes a linha reta entre as cidades.",
        **names,
    )
