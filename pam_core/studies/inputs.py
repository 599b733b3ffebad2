"""All that an instance is made from: a selection or the user's own table, with any own distances and edits."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from pam_core.model import City, Instance, Source
from pam_core.model.instance import check_cities
from pam_core.sources.datasus.saved import stamp as datasus_stamp
from pam_core.sources.files import Answers, Distances, Edits, apply_edits, read_distances
from pam_core.sources.public.bundled import is_brazil
from pam_core.sources.public.downloads import cache_stamp
from pam_core.sources.roads.estimate import estimate_km, estimate_source
from pam_core.sources.roads.osrm import cached_roads
from pam_core.sources.selection import EVERY_TWO_YEARS, RATES, Selection, build_instance, demand_from
from pam_core.studies.whole_state import bearing_on_estimate, with_estimates
from pam_core.text import Text, joined, listing, text

TOPICS = {"units": "units", "done": "exams", "resident_exams": "screening", "region": "regions"}
"""The fields that have a built-in Source of their own, with its topic."""
_RATES_ORIGINS = {
    RATES: Text("INCA 2009", "INCA 2009"),
    EVERY_TWO_YEARS: Text(
        "every two years from 50 to 74, taken as 50% a year", "a cada dois anos dos 50 aos 74, tomado como 50% ao ano"
    ),
}


@dataclass(frozen=True)
class OwnCities:
    """A whole cities table, which stands in for the selection's cities."""

    file_name: str
    cities: tuple[City, ...]
    rates: tuple[float, float, float]
    """The rates in force when the table was read. Demand that came from them follows later changes of rate."""
    left_out: tuple[str, ...] = ()
    """The ids outside the chosen regions."""


@dataclass(frozen=True)
class OwnDistances:
    """A distances file, kept as uploaded, since another selection needs other pairs from it."""

    file_name: str
    content: bytes
    decimal: Literal[",", "."] | None = None
    answers: dict[str, str] = field(default_factory=dict)
    """The user's answers when the file was first read. Nothing is asked again."""


@dataclass(frozen=True)
class Inputs:
    selection: Selection
    own_cities: OwnCities | None = None
    own_distances: OwnDistances | None = None
    routed: bool = False
    """Estimates are replaced by the routes already fetched from the operator's OSRM server."""
    edits: Edits = field(default_factory=dict)
    edit_files: tuple[str, ...] = ()
    """The uploads that edits came from."""
    origins: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By field, or "cities" for a whole table: a Source as JSON, with the user's answers about the file."""

    @property
    def home_state(self) -> str | None:
        """The state meant by a city name that exists in several states."""
        return None if self.own_cities or is_brazil(self.selection.state) else self.selection.state or "MG"

    @property
    def built_in(self) -> bool:
        return not (self.own_cities or self.own_distances or self.routed or self.edits)

    def without_edits(self) -> "Inputs":
        origins = {name: origin for name, origin in self.origins.items() if name == "cities"}
        return replace(self, edits={}, edit_files=(), origins=origins)

    def with_origin(self, name: str, source: Source | None) -> "Inputs":
        others = {other: origin for other, origin in self.origins.items() if other != name}
        return replace(self, origins=others | ({name: asdict(source)} if source else {}))

    def with_edits(self, edits: Edits, file_name: str | None = None) -> "Inputs":
        merged = dict(self.edits)
        for city_id, edit in edits.items():
            earlier = dict(merged.get(city_id, {}))
            # New counts of women must not be overridden by a demand typed earlier.
            if any(name.startswith("women") for name in edit):
                earlier.pop("demand", None)
            merged[city_id] = earlier | edit
        files = (*self.edit_files, file_name) if file_name else self.edit_files
        return replace(self, edits=merged, edit_files=tuple(dict.fromkeys(files)))


def source_from(saved: dict[str, Any]) -> Source:
    """Reads a Source that was written with `asdict`."""
    return Source(saved["topic"], Text(**saved["description"]), saved["caveat"] and Text(**saved["caveat"]))


# Kept beside the instances, so that a changed copy does not inherit the inputs and workers are not sent them.
_MADE_FROM: WeakKeyDictionary[Instance, tuple[Inputs, Instance | None]] = WeakKeyDictionary()


def tracked_instance(base: Instance, inputs: Inputs) -> Instance:
    """Returns the edited instance, and remembers what it was made from for `inputs_and_base`."""
    instance = edited_instance(base, inputs)
    # An entry that referred to its own key would never be freed.
    _MADE_FROM[instance] = inputs, None if instance is base else base
    return instance


def inputs_and_base(instance: Instance) -> tuple[Inputs, Instance]:
    """What a loader made the instance from. One that was built by hand counts as the user's own table."""
    inputs, base = _MADE_FROM.get(instance, (None, None))
    return inputs or Inputs(Selection(), OwnCities(instance.name, instance.cities, RATES)), base or instance


def data_stamp() -> Hashable:
    """Changes with any download, since `base_instance` uses whatever is on the computer."""
    return cache_stamp(), datasus_stamp()


def base_instance(inputs: Inputs) -> Instance:
    """The instance before edits. The user's files were accepted earlier, so nothing is asked."""
    given = inputs.own_distances.answers if inputs.own_distances else {}
    return base_and_trips(inputs, Answers(given, asking=False))[0]


def base_and_trips(inputs: Inputs, answers: Answers) -> tuple[Instance, Distances | None]:
    if inputs.own_cities:
        instance = _own_instance(inputs.own_cities, inputs.selection, estimate=inputs.own_distances is None)
        if "cities" in inputs.origins:
            instance = replace(instance, sources=(*instance.sources, source_from(inputs.origins["cities"])))
    else:
        # The user's own distances stop at the border.
        selection = replace(inputs.selection, neighbours=False) if inputs.own_distances else inputs.selection
        instance = with_estimates(build_instance(selection), selection, inputs.edits)
    if any(city.women for city in instance.cities):
        instance = replace(instance, sources=(*instance.sources, _rates_source(inputs.selection.rates)))
    if own := inputs.own_distances:
        trips = read_distances(own.content, own.file_name, instance.cities, decimal=own.decimal, answers=answers)
        return _with_distances(instance, own.file_name, trips, answers.record), trips
    return cached_roads(instance) if inputs.routed else instance, None


def re_estimated(base: Instance, earlier: Edits, inputs: Inputs) -> Instance:
    """A base holds the estimate of who is screened for the edits that it was built with, here the `earlier` ones."""
    if inputs.own_cities or bearing_on_estimate(earlier) == bearing_on_estimate(inputs.edits):
        return base
    return with_estimates(base, inputs.selection, inputs.edits)


def edited_instance(base: Instance, inputs: Inputs) -> Instance:
    edited = apply_edits(base, inputs.edits, inputs.selection.rates)
    if edited is base:
        return base
    counts = Counter(name for city in base.members for name in inputs.edits.get(city.id, ()))
    # Once the user has given a figure for every city, the built-in source and its caveats no longer apply.
    replaced = {topic for name, topic in TOPICS.items() if counts[name] == len(base.members)}
    sources = [source for source in base.sources if source.topic not in replaced]
    sources += [source_from(origin) for name, origin in inputs.origins.items() if counts[name]]
    description = text(
        "Figures entered by the user for {count} of the cities{files}.",
        "Valores informados pelo usuário para {count} das cidades{files}.",
        count=sum(city.id in inputs.edits for city in base.members),
        files=text(" ({names})", " ({names})", names=listing(inputs.edit_files)) if inputs.edit_files else "",
    )
    name = _named_by_own_regions(edited, inputs) if counts["region"] == len(base.members) else base.name
    return replace(edited, name=name, sources=(*sources, Source("edits", description)))


def _named_by_own_regions(instance: Instance, inputs: Inputs) -> str:
    """Names a part of a state after the user's regions, and not after the built-in ones."""
    state, is_part, _ = instance.name.partition(": ")
    if inputs.own_cities or not is_part:
        return instance.name
    names = sorted({str(city.region) for city in instance.members})
    return f"{state}: {', '.join(names[:4])}" + (f" +{len(names) - 4}" if len(names) > 4 else "")


def _own_instance(own: OwnCities, selection: Selection, *, estimate: bool) -> Instance:
    left_out = set(own.left_out)
    cities = tuple(
        replace(city, demand=demand_from(city.women, selection.rates))
        if city.women and city.demand == demand_from(city.women, own.rates)
        else city
        for city in own.cities
        if city.id not in left_out
    )
    check_cities(cities)
    origin = _from_file("places", Text("Cities and demand", "Cidades e demanda"), own.file_name)
    if not estimate:
        return Instance(cities, np.zeros((len(cities),) * 2), name=own.file_name, sources=(origin,))
    km = estimate_km(cities, selection.detour)
    sources = (origin, estimate_source(selection.detour))
    return Instance(cities, km, estimated=np.ones(km.shape, bool), name=own.file_name, sources=sources)


def _with_distances(instance: Instance, file_name: str, trips: Distances, answered: list[Text]) -> Instance:
    origin = _from_file("distances", Text("Distances", "Distâncias"), file_name)
    if caveats := [*answered, *trips.notes]:
        origin = replace(origin, caveat=joined(caveats))
    sources = (*(source for source in instance.sources if source.topic != "distances"), origin)
    return replace(
        instance, km=trips.km, minutes=trips.minutes, estimated=None, sources=sources, times_only=trips.times_only
    )


def _rates_source(rates: tuple[float, float, float]) -> Source:
    forties, fifties, seventies = (100 * rate for rate in rates)
    return Source(
        "population",
        text(
            "Demand, where it comes from counts of women: {a}% of those aged 40–49, {b}% of 50–69 and {c}% of 70–74 "
            "({origin}).",
            "Demanda, quando vem do número de mulheres: {a}% das de 40 a 49 anos, {b}% das de 50 a 69 e {c}% das de "
            "70 a 74 ({origin}).",
            a=forties,
            b=fifties,
            c=seventies,
            origin=_RATES_ORIGINS.get(rates, Text("the user's rates", "taxas do usuário")),
        ),
    )


def _from_file(topic: str, what: Text, file_name: str) -> Source:
    return Source(
        topic, text("{what}: the user's file {name}.", "{what}: arquivo {name}, do usuário.", what=what, name=file_name)
    )
