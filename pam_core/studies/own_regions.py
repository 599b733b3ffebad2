"""The user's own regions. Each is an edit of its cities' region, and choosing some rewrites the selection."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from pam_core.errors import InputError
from pam_core.sources import files
from pam_core.sources.files.vocabulary.places import gazetteer
from pam_core.sources.great_circle import roughly_km
from pam_core.sources.public.bundled import is_brazil, municipalities
from pam_core.sources.public.cache import MissingDataError
from pam_core.sources.public.regions import region_by_city
from pam_core.sources.selection import match_regions, members
from pam_core.studies.inputs import Inputs
from pam_core.text import Text, fold, listing

Regions = dict[str, list[str]]
"""The ids of each region's cities."""

_CONSORTIUM_KM = 400
_BORDER_KM = 50


def own_regions(inputs: Inputs) -> Regions:
    """The user's regions and what is left of the built-in ones, or nothing if the user has given none."""
    drawn = {city_id: edit["region"] for city_id, edit in inputs.edits.items() if "region" in edit}
    if own := inputs.own_cities:
        return _grouped({city.id: name for city in own.cities if (name := drawn.get(city.id, city.region))})
    state, places = inputs.home_state, gazetteer().by_code
    at_home = {
        city_id: name for city_id, name in drawn.items() if city_id in places and state in (None, places[city_id].uf)
    }
    if not at_home:
        return {}
    regions = _grouped(region_by_city(inputs.selection.state) | at_home)
    abroad: dict[tuple[str, str], list[str]] = defaultdict(list)
    for city_id in sorted((drawn.keys() & places.keys()) - at_home.keys()):
        abroad[drawn[city_id], places[city_id].uf].append(city_id)
    listed = Counter(places[city_id].uf for ids in abroad.values() for city_id in ids)
    sizes = municipalities()["uf"].value_counts()
    for (name, uf), ids in abroad.items():
        # A consortium may cross the border, but in a table of whole states several have a region called Norte.
        reach = _BORDER_KM if 2 * listed[uf] > sizes[uf] else _CONSORTIUM_KM
        if _are_within(reach, ids, [city_id for city_id in regions.get(name, ()) if city_id in at_home]):
            regions[name] += ids
    return regions


def _grouped(region_of: Mapping[str, str]) -> Regions:
    regions = defaultdict(list)
    for city_id, name in region_of.items():
        regions[name].append(city_id)
    return {name: regions[name] for name in sorted(regions, key=fold)}


def _are_within(km: float, some: list[str], others: list[str]) -> bool:
    places = gazetteer().by_code
    pairs = ((places[one], places[other]) for one in some for other in others)
    return any(roughly_km(one.lat, one.lon, other.lat, other.lon) < km for one, other in pairs)


def chosen_ids(inputs: Inputs) -> set[str]:
    if own := inputs.own_cities:
        return {city.id for city in own.cities}.difference(own.left_out)
    return set(members(inputs.selection))


def with_regions(inputs: Inputs, names: Iterable[str]) -> Inputs:
    """Selects exactly the cities of these regions, named as a user types them. Built-in macro-regions count too."""
    regions = own_regions(inputs)
    return with_only(inputs, {city_id for name in names for city_id in _cities_named(inputs, regions, name)})


def _cities_named(inputs: Inputs, regions: Regions, name: str) -> list[str]:
    alike = [region for region in regions if fold(region) == fold(name) != ""]
    if name in regions or len(alike) == 1:
        return regions[name if name in regions else alike[0]]
    with suppress(InputError):
        built_in = () if inputs.own_cities else match_regions(inputs.selection.state, [name])
        if len(built_in) > 1 or (built_in and is_brazil(inputs.selection.state)):
            return [city_id for city_id, region in region_by_city(inputs.selection.state).items() if region in built_in]
        if built_in and built_in[0] in regions:
            return regions[built_in[0]]
    names = listing(regions, 30) if regions else Text("they have no column of regions", "falta a coluna de regiões")
    raise InputError.saying(
        "“{name}” is none of the regions in your files: {names}.",
        "“{name}” não é nenhuma das regiões dos seus arquivos: {names}.",
        name=name[:80],
        names=names,
    )


def with_only(inputs: Inputs, ids: Collection[str]) -> Inputs:
    """Selects exactly these cities, as built-in regions with cities added and dropped, which other code expects."""
    if own := inputs.own_cities:
        left_out = tuple(city.id for city in own.cities if city.id not in ids)
        return replace(inputs, own_cities=replace(own, left_out=left_out))
    built_in = region_by_city(inputs.selection.state)
    sizes, taken = Counter(built_in.values()), Counter(built_in.get(city_id) for city_id in ids)
    regions = tuple(region for region, size in sizes.items() if 2 * taken[region] > size)
    inside = {city_id for city_id, region in built_in.items() if region in regions}
    added, dropped = tuple(set(ids) - inside), tuple(inside - set(ids))
    return replace(inputs, selection=replace(inputs.selection, regions=regions, added=added, dropped=dropped))


def respelled(inputs: Inputs, table: files.Table, fields: Mapping[str, str]) -> files.Table:
    """Gives each region one spelling: "NORTE" and "Norte" are the same, and so is a built-in "Norte"."""
    title = next((title for title, field in fields.items() if field == "region"), None)
    if title is None:
        return table
    names = [edit["region"] for edit in inputs.edits.values() if "region" in edit]
    with suppress(MissingDataError):
        names += own_regions(inputs) if inputs.own_cities else region_by_city(inputs.selection.state).values()
    spelling = {fold(name): name for name in set(names)}
    rows = [
        replace(row, texts=row.texts | {title: spelling.setdefault(fold(name) or name, name)})
        if (name := row.text(title))
        else row
        for row in table.rows
    ]
    return replace(table, rows=tuple(rows))


def with_region_column(inputs: Inputs, table: files.Table, title: str) -> Inputs:
    """Uses only a table's column of regions, which must be known before any region can be chosen."""
    fields = {title: "region"}
    table = respelled(inputs, table, fields)
    if inputs.own_cities:
        return inputs.with_edits(files.edits_from(table, fields, inputs.own_cities.cities)[0])
    return inputs.with_edits(files.edits_beyond(table, fields, ()))
