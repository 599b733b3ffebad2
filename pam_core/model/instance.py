"""The places to plan for: cities and the trips between them."""

import hashlib
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from html import escape
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import InputError
from pam_core.text import Text, listing

if TYPE_CHECKING:
    import pandas as pd

MAX_CITIES = 6_000
MAX_COUNT = 1_000_000_000
MAX_TRIP = 1_000_000.0
MAX_WEIGHT = 1_000


class Measure(StrEnum):
    """What a trip, the radius and the objective are counted in."""

    KM = "km"
    MINUTES = "minutes"


def is_within(value: object, least: float, most: float, *, whole: bool = False) -> bool:
    """True for a real number in the range; false for NaN, booleans and anything else."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return least <= value <= most and (not whole or value == math.floor(value))  # type: ignore[operator]


@dataclass(frozen=True)
class City:
    """A place that needs exams and may host units."""

    id: str
    name: str
    demand: int
    """Exams needed a year."""
    lat: float | None = None
    lon: float | None = None
    region: str | None = None
    units: int = 0
    """Units installed today."""
    capacity: int | None = None
    """Exams a year of one unit here, where that differs from the scenario's."""
    candidate: bool = True
    """May receive units."""
    population: int | None = None
    women: tuple[int, int, int] | None = None
    """Women aged 40–49, 50–69 and 70–74, where the demand comes from them."""
    done: int | None = None
    """Exams a year that SUS bills here today, wherever the women live; None where unknown."""
    sus_share: float | None = None
    """Share of its women who depend on SUS, where that differs from the scenario's."""
    weight: float = 1.0
    """What one of its exams is worth to a budget plan, against 1 elsewhere."""
    resident_exams: int | None = None
    """Exams a year that its own women get today, wherever they are done; None where unknown."""
    estimated_exams: int | None = field(default=None, compare=False)
    """The estimate of `resident_exams` made on its whole state, if any. It is derived, so no table holds it."""
    on_road: bool | None = field(default=None, compare=False)
    """Whether a truck can reach it, as judged on its whole state, if it was. It is derived too."""
    reserved: int | None = None
    """Marks a neighbour, a host outside the area that only lends to it: the exams a year that it keeps for others."""

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError.saying("{name} has no id.", "{name} está sem código.", name=self.name)
        self._validate("demand", Text("demand", "demanda"))
        self._validate("units", Text("installed units", "mamógrafos instalados"))
        if self.capacity is not None:
            self._validate("capacity", Text("capacity", "capacidade"))
        if self.population is not None:
            self._validate("population", Text("population", "população"))
        if self.done is not None:
            self._validate("done", Text("exams done", "exames feitos"))
        if self.resident_exams is not None:
            self._validate("resident_exams", Text("exams of its own women", "exames das residentes"))
        if self.estimated_exams is not None:
            self._validate("estimated_exams", Text("estimated exams", "exames estimados"))
        if self.reserved is not None:
            self._validate("reserved", Text("reserved exams", "exames reservados"))
        if self.sus_share is not None:
            self._validate("sus_share", Text("share who depend on SUS", "parcela que depende do SUS"), 1, whole=False)
        self._validate("weight", Text("weight", "peso"), MAX_WEIGHT, whole=False)
        is_on_earth = is_within(self.lat, -90, 90) and is_within(self.lon, -180, 180)
        if (self.lat, self.lon) != (None, None) and not is_on_earth:
            raise InputError.saying(
                "{name} ({id}): latitude {lat} and longitude {lon} are not a place on Earth.",
                "{name} ({id}): latitude {lat} e longitude {lon} não são um lugar da Terra.",
                name=self.name,
                id=self.id,
                lat=str(self.lat),
                lon=str(self.lon),
            )

    @property
    def is_neighbour(self) -> bool:
        return self.reserved is not None

    def unreserved(self, output: int) -> int:
        """Returns what is left of one unit's yearly output once it has done its share of the reserved exams."""
        return max(0, output - math.ceil(self.reserved / self.units)) if self.reserved and self.units else output

    def _validate(self, name: str, label: Text, most: float = MAX_COUNT, *, whole: bool = True) -> None:
        value = getattr(self, name)
        if not is_within(value, 0, most, whole=whole):
            raise InputError.saying(
                "{name} ({id}): {label} must be a {number} from 0 to {most}, not {value}.",
                "{name} ({id}): o campo {label} deve ser um {number} de 0 a {most}, e não {value}.",
                name=self.name,
                id=self.id,
                label=label,
                number=Text("whole number", "número inteiro") if whole else Text("number", "número"),
                most=most,
                value=str(value),
            )
        object.__setattr__(self, name, int(value) if whole else float(value))


@dataclass(frozen=True)
class Source:
    """Where some of an instance's figures come from."""

    topic: str
    """One of places, regions, population, units, exams, screening, neighbours, distances and edits."""
    description: Text
    caveat: Text | None = None
    """What the reader must know before trusting it, such as that it is an estimate."""


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Cities and trips. Matrices are indexed [home, site]; infinity marks a trip that cannot be made."""

    cities: tuple[City, ...]
    km: NDArray[np.float64]
    minutes: NDArray[np.float64] | None = None
    estimated: NDArray[np.bool_] | None = None
    """True where a trip is an estimate and not a measured route."""
    name: str = ""
    sources: tuple[Source, ...] = ()
    times_only: bool = False
    """Only the minutes were given, so `km` are estimates that no plan may rest on."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "cities", tuple(self.cities))
        object.__setattr__(self, "sources", tuple(self.sources))
        check_cities(self.cities)
        object.__setattr__(self, "km", self._trip_matrix(self.km))
        if self.minutes is not None:
            object.__setattr__(self, "minutes", self._trip_matrix(self.minutes))
        if self.estimated is not None:
            object.__setattr__(self, "estimated", self._square(self.estimated, np.bool_))

    @staticmethod
    def from_frame(
        cities: "pd.DataFrame",
        distances: Any = None,
        *,
        name: str = "cities",
        detour: float | None = None,
        answers: Mapping[str, str] | None = None,
    ) -> "Instance":
        """Builds an instance from DataFrames, which are checked as files are.

        Parameters
        ----------
        cities
            The columns id, name and demand, and optionally the others of `to_frame`. A GeoDataFrame's geometry gives
            lat and lon: a point inside each shape, or the seat where the shape's id is an IBGE code.
        distances
            The columns origin, destination and km or minutes; or a square matrix of km, [home, site], labelled by id
            or else in the order of `cities`. Without it, distances are estimated from the coordinates.
        name
            What reports call the instance.
        detour, answers
            As in `load_state`.
        """
        from pam_core.studies.loading import Options, load

        return load(Options(cities=cities, distances=distances, name=name, detour=detour, answers=answers))

    def to_frame(self) -> "pd.DataFrame":
        """Returns a row per city, in the order of the matrices, with the columns that `from_frame` reads."""
        import pandas as pd

        frame = pd.DataFrame(map(vars, self.cities)).drop(columns=["women", "estimated_exams", "on_road", "reserved"])
        frame[["women_40_49", "women_50_69", "women_70_74"]] = [city.women or (None,) * 3 for city in self.cities]
        counts = ["capacity", "population", "done", "resident_exams", "women_40_49", "women_50_69", "women_70_74"]
        return frame.astype(dict.fromkeys(counts, "Int64") | dict.fromkeys(("lat", "lon", "sus_share"), "float64"))

    def _summary(self) -> dict[str, str]:
        count = len(self.cities)
        estimates = 0 if self.estimated is None else self.estimated.sum()
        share = "all" if estimates == count * (count - 1) else f"{estimates:,}"
        return {
            "cities": f"{count:,}",
            "demand": f"{sum(city.demand for city in self.cities):,}",
            "installed units": f"{self.installed_units:,}",
        } | ({"estimated trips": share} if estimates else {})

    def __repr__(self) -> str:
        figures = "; ".join(f"{label}: {value}" for label, value in self._summary().items())
        return f"<Instance {self.name!r} {figures}>"

    def _repr_html_(self) -> str:
        lines = [*self._summary().items(), *(("note", source.caveat.en) for source in self.sources if source.caveat)]
        rows = (f"<tr><th>{label}</th><td>{escape(value)}</td></tr>" for label, value in lines)
        return f"<table><caption>{escape(self.name or 'Instance')}</caption>{''.join(rows)}</table>"

    def _square(self, values: NDArray, dtype: type) -> NDArray:
        # A frozen matrix is shared, not copied: all of Brazil's takes 248 MB.
        frozen = isinstance(values, np.ndarray) and values.flags.owndata and not values.flags.writeable
        matrix: NDArray = np.array(values, dtype=dtype, order="C", copy=None if frozen else True)
        count = len(self.cities)
        if matrix.shape != (count, count):
            raise InputError.saying(
                "The distances must be a {count} × {count} table, one row and one column per city.",
                "As distâncias devem formar uma tabela {count} × {count}, com uma linha e uma coluna por cidade.",
                count=count,
            )
        if matrix.diagonal().any():
            matrix = matrix if matrix.flags.writeable else matrix.copy()
            np.fill_diagonal(matrix, 0)
        matrix.setflags(write=False)
        return matrix

    def _trip_matrix(self, values: NDArray) -> NDArray[np.float64]:
        matrix = self._square(values, np.float64)
        if matrix.min() >= 0 and matrix.max() <= MAX_TRIP:
            return matrix
        wrong = np.argwhere(~((matrix >= 0) & ((matrix <= MAX_TRIP) | np.isposinf(matrix))))
        if len(wrong):
            home, site = wrong[0]
            raise InputError.saying(
                "The trip from {home} to {site} must be a number from 0 to {most}, not {value}.",
                "A viagem de {home} a {site} deve ser um número de 0 a {most}, e não {value}.",
                home=self.cities[home].name,
                site=self.cities[site].name,
                most=MAX_TRIP,
                value=str(matrix[home, site]),
            )
        return matrix

    @cached_property
    def position(self) -> dict[str, int]:
        """Each id's row in the matrices."""
        return {city.id: row for row, city in enumerate(self.cities)}

    def city(self, city_id: str) -> City:
        return self.cities[self.position[city_id]]

    @cached_property
    def members(self) -> tuple[City, ...]:
        """The cities that are planned for, which are all but the neighbours."""
        return tuple(city for city in self.cities if not city.is_neighbour)

    @property
    def installed_units(self) -> int:
        return sum(city.units for city in self.cities)

    @property
    def member_units(self) -> int:
        """The installed units without the neighbours'."""
        return sum(city.units for city in self.members)

    @property
    def has_estimates(self) -> bool:
        return self.estimated is not None and bool(self.estimated.any())

    def trips(self, measure: Measure) -> NDArray[np.float64]:
        if measure == Measure.KM and self.times_only:
            raise InputError.saying(
                "The distances file has travel times only. Set the limit in minutes (--minutes).",
                "O arquivo de distâncias só tem tempos de viagem. Use o limite em minutos (--minutes).",
            )
        if measure == Measure.KM:
            return self.km
        if self.minutes is None:
            raise InputError.saying(
                "There are no travel times for these cities. Set the limit in km, or load distances with minutes.",
                "Não há tempos de viagem para estas cidades. Use o limite em km ou envie distâncias com minutos.",
            )
        return self.minutes

    @cached_property
    def fingerprint(self) -> str:
        """Equal for instances that give the same plans."""
        digest = hashlib.sha256(repr((self.cities, self.times_only)).encode())
        for matrix in (self.km, self.minutes, self.estimated):
            digest.update(b"-" if matrix is None else matrix.data)
        return digest.hexdigest()


def check_cities(cities: tuple[City, ...]) -> None:
    """Refuse an empty, oversized or repeated list, before any matrix is built for it."""
    if not cities:
        raise InputError.saying(
            "There are no cities. Choose at least one region.", "Não há cidades. Escolha ao menos uma região."
        )
    if len(cities) > MAX_CITIES:
        raise InputError.saying(
            "There are {count} cities; the limit is {most}.",
            "Há {count} cidades; o limite é {most}.",
            count=len(cities),
            most=MAX_CITIES,
        )
    repeated = [city_id for city_id, times in Counter(city.id for city in cities).items() if times > 1]
    if repeated:
        raise InputError.saying("Repeated id: {ids}.", "Código repetido: {ids}.", ids=listing(repeated))
