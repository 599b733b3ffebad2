"""All that an instance is made from: a selection or the manager's own table, her distances, and her edits."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from pam_core.model.instance import City, Instance, Source
from pam_core.sources.files import Edits, apply_edits, read_distances
from pam_core.sources.roads.estimate import estimate_km, estimate_source
from pam_core.sources.roads.osrm import cached_roads
from pam_core.sources.selection import RATES, Selection, build_instance, demand_from
from pam_core.text import Text, joined, listing, text


@dataclass(frozen=True)
class OwnCities:
    """A whole cities table, which stands in for the selection's cities."""

    file_name: str
    cities: tuple[City, ...]
    rates: tuple[float, float, float]
    """In force when it was read: demand that came from them follows later changes of rate."""


@dataclass(frozen=True)
class OwnDistances:
    """Kept as uploaded, since another selection needs other pairs from it."""

    file_name: str
    content: bytes
    decimal: Literal[",", "."] | None = None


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

    @property
    def built_in(self) -> bool:
        return not (self.own_cities or self.own_distances or self.routed or self.edits)

    def without_edits(self) -> "Inputs":
        return replace(self, edits={}, edit_files=())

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


def base_instance(inputs: Inputs) -> Instance:
    """The instance before edits."""
    if inputs.own_cities:
        instance = _own_instance(inputs.own_cities, inputs.selection, estimate=inputs.own_distances is None)
    else:
        instance = build_instance(inputs.selection)
    if any(city.women for city in instance.cities):
        instance = replace(instance, sources=(*instance.sources, _rates_source(inputs.selection.rates)))
    if inputs.own_distances:
        return _with_distances(instance, inputs.own_distances)
    return cached_roads(instance) if inputs.routed else instance


def edited_instance(base: Instance, inputs: Inputs) -> Instance:
    edited = apply_edits(base, inputs.edits, inputs.selection.rates)
    if edited is base:
        return base
    counted = sum("units" in inputs.edits.get(city.id, {}) for city in base.cities)
    # Once the manager has given every city's units, the built-in count and its caveats no longer apply.
    sources = [source for source in base.sources if source.topic != "units" or counted < len(base.cities)]
    description = text(
        "Figures entered by the user for {count} of the cities{files}.",
        "Valores informados pelo usuário para {count} das cidades{files}.",
        count=sum(city.id in inputs.edits for city in base.cities),
        files=text(" ({names})", " ({names})", names=listing(inputs.edit_files)) if inputs.edit_files else "",
    )
    return replace(edited, sources=(*sources, Source("edits", description)))


def _own_instance(own: OwnCities, selection: Selection, *, estimate: bool) -> Instance:
    cities = tuple(
        replace(city, demand=demand_from(city.women, selection.rates))
        if city.women and city.demand == demand_from(city.women, own.rates)
        else city
        for city in own.cities
    )
    origin = _from_file("places", Text("Cities and demand", "Cidades e demanda"), own.file_name)
    if not estimate:
        return Instance(cities, np.zeros((len(cities),) * 2), name=own.file_name, sources=(origin,))
    km = estimate_km(cities, selection.detour)
    sources = (origin, estimate_source(selection.detour))
    return Instance(cities, km, estimated=np.ones(km.shape, bool), name=own.file_name, sources=sources)


def _with_distances(instance: Instance, own: OwnDistances) -> Instance:
    distances = read_distances(own.content, own.file_name, instance.cities, decimal=own.decimal)
    origin = _from_file("distances", Text("Distances", "Distâncias"), own.file_name)
    sources = (
        *(source for source in instance.sources if source.topic != "distances"),
        replace(origin, caveat=joined(distances.notes) if distances.notes else None),
    )
    return replace(instance, km=distances.km, minutes=distances.minutes, estimated=None, sources=sources)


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
            origin="INCA 2009" if rates == RATES else Text("the user's rates", "taxas do usuário"),
        ),
    )


def _from_file(topic: str, what: Text, file_name: str) -> Source:
    return Source(
        topic, text("{what}: the user's file {name}.", "{what}: arquivo {name}, do usuário.", what=what, name=file_name)
    )
