"""Turns the user's files and typed figures into Inputs. The page, the commands and the API all come through here.

Each function raises Unanswered where something implausible has no answer yet, and then nothing was used.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import InputError
from pam_core.model import City, Instance, Scenario, Source
from pam_core.model.instance import is_within
from pam_core.model.screening import screened_today
from pam_core.sources import files
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.doubts import AND
from pam_core.sources.files.plausibility.subject import LISTED
from pam_core.sources.files.vocabulary.headings import PLACES
from pam_core.sources.public.bundled import municipalities
from pam_core.sources.public.regions import region_by_city
from pam_core.studies.changes import figures_changed, trips_changed
from pam_core.studies.inputs import (
    TOPICS,
    Inputs,
    OwnCities,
    OwnDistances,
    base_and_trips,
    base_instance,
    edited_instance,
    re_estimated,
)
from pam_core.studies.own_regions import respelled
from pam_core.text import Text, joined, listing, text

_COUNTED_NATIONALLY = ("units", "done")
_ALWAYS_IN_A_TEMPLATE = ("units", "done", "resident_exams", "sus_share", "region")
_SISCAN = Text(
    "Coverage will look too low where providers do not use SISCAN.",
    "A cobertura parecerá baixa demais onde houver prestadores que não usam o SISCAN.",
)
_KEPT_FOR_LATER = Text(
    "The figures of the file's other cities are kept, for when you add their regions.",
    "Os valores das outras cidades do arquivo ficam guardados, para quando você incluir as regiões delas.",
)


@dataclass(frozen=True)
class Imported:
    """The inputs after a file was used, and what to tell the user about it."""

    inputs: Inputs
    summary: tuple[Text, ...]
    """What was taken as what, and what it changes."""
    notes: tuple[Text, ...]


def with_cities(
    inputs: Inputs, table: files.Table, chosen: Mapping[str, str], answers: files.Answers, before: Sequence[City] = ()
) -> Imported:
    """Uses a whole table of cities, in place of all the user's earlier files and edits, and of the cities `before`.

    `chosen` has the field, or the coordinate, of each column to use.
    """
    fields = {title: field for title, field in chosen.items() if field in files.FIELDS}
    table = files.checked(table, fields, (), answers)
    selection = inputs.selection
    cities, notes = files.cities_from(table, selection.rates, chosen)
    imported = Inputs(selection, OwnCities(table.name, cities, selection.rates))
    if answers.record:
        asked = text("Questions about {name}.", "Perguntas sobre {name}.", name=table.name)
        imported = imported.with_origin("cities", Source("places", asked, joined(answers.record)))
    count = text("Cities: {count}.", "Cidades: {count}.", count=len(cities))
    return Imported(imported, (count, *figures_changed(fields, before, cities)), notes)


def with_distances(
    inputs: Inputs, distances: OwnDistances, answers: files.Answers
) -> tuple[Imported, Instance, files.Distances]:
    """Returns the inputs with the answers that the file needed, their base instance, and the file as read."""
    base, trips = base_and_trips(replace(inputs, own_distances=distances), answers)
    assert trips is not None
    needed = {key: AND.join(answers.to(doubt)) for key, doubt in answers.raised.items()}
    changed = replace(inputs, own_distances=replace(distances, answers=needed))
    return Imported(changed, tuple(trips_changed(trips, base.cities, _earlier_km(inputs))), trips.notes), base, trips


def _earlier_km(inputs: Inputs) -> NDArray[np.float64] | None:
    """None for the user's own cities with no coordinates."""
    with suppress(InputError):
        return base_instance(inputs).km
    return None


def with_columns(
    inputs: Inputs,
    base: Instance,
    table: files.Table,
    fields: Mapping[str, str],
    answers: files.Answers,
    beside: Sequence[files.Table] = (),
) -> Imported:
    """A column of units or of exams done replaces the national count, in the area that the file speaks of.

    `beside` are tables given at the same time. The counts of their cities are not reset to zero.
    """
    before = edited_instance(base, inputs)
    cities = before.cities
    fields = _without_untouched(table, fields, cities)
    table = files.checked(respelled(inputs, table, fields), fields, cities, answers)
    as_chosen = {title: "sus_share" if field == "private_plans" else field for title, field in fields.items()}
    table, fields = files.as_sus_share(table, fields, cities)
    whole = [field for field in _COUNTED_NATIONALLY if field in fields.values() and not inputs.own_cities]
    area = _area_of(table, answers, inputs, base) if whole else set()
    unlisted = _without_exams(table) if "resident_exams" in fields.values() else {}
    spared = {row.id for other in beside for row in other.rows}
    zeros = {
        city_id: {field: 0 for field in whole if city_id not in spared or field not in inputs.edits.get(city_id, {})}
        for city_id in sorted(area)
    }
    for city_id, edit in unlisted.items():
        zeros.setdefault(city_id, {}).update(edit)
    of_all = [*whole] if area >= base.position.keys() and not beside else []
    of_all += ["resident_exams"] if unlisted.keys() & base.position else []
    edits, notes = files.edits_from(table, fields, cities, whole=of_all, zeroed=zeros)
    beyond = {} if inputs.own_cities else files.edits_beyond(table, fields, cities)
    changed = inputs.with_edits(zeros).with_edits(beyond | edits, table.name)
    for field in files.titles_by_field(fields):
        changed = changed.with_origin(field, _origin(table, fields, field, answers))
    notes += tuple(filter(None, [table.origin.caveat if table.origin else None, _KEPT_FOR_LATER if beyond else None]))
    notes += (_SISCAN,) if table.about.says("siscan") else ()
    if "resident_exams" in fields.values():
        after = edited_instance(re_estimated(base, inputs.edits, changed), changed)
        changes = figures_changed(as_chosen, _with_screened(before), _with_screened(after))
    else:
        changes = figures_changed(as_chosen, cities, edited_instance(base, changed).cities)
    count = text(
        "Figures for {count} of the {all} chosen cities.",
        "Valores para {count} das {all} cidades escolhidas.",
        count=len(edits),
        all=len(cities),
    )
    return Imported(changed, (count, *changes), notes)


def _with_screened(instance: Instance) -> list[City]:
    """The exams of a city's women are most often an estimate, which is what a file's figure replaces."""
    exams = screened_today(instance, Scenario()).exams
    return [replace(city, resident_exams=exams[city.id]) for city in instance.cities]


def _area_of(table: files.Table, answers: files.Answers, inputs: Inputs, base: Instance) -> set[str]:
    """Where a city with no line has none: in the states of the file and the selection, or in the regions filtered."""
    listed, ids = {row.id for row in table.rows}, municipalities().index
    doubt = answers.raised.get("heading")
    if not table.about.filters(PLACES) and not (doubt and answers.to(doubt) == [LISTED]):
        states = {city_id[:2] for city_id in (*listed, *base.position) if city_id in ids}
        return {city_id for city_id in ids if city_id[:2] in states}
    is_of_regions = len(table.about.filters(PLACES)) == len(table.about.filters(".*regia?o de sau?de")) > 0
    region_of = region_by_city(inputs.selection.state) if is_of_regions else {}
    regions = {region_of[city_id] for city_id in listed & region_of.keys()}
    return (listed & set(ids)) | {city_id for city_id, region in region_of.items() if region in regions}


def _without_untouched(table: files.Table, fields: Mapping[str, str], cities: Sequence[City]) -> dict[str, str]:
    """Leaves out the columns that a template brings back unchanged, so that they keep their built-in source."""
    by_id = {city.id: city for city in cities}

    def is_untouched(title: str, field: str) -> bool:
        cells = ((row, row.texts.get(title) or row.values.get(title)) for row in table.rows)
        return all(row.id in by_id and getattr(by_id[row.id], field) == cell for row, cell in cells)

    return {
        title: field
        for title, field in fields.items()
        if not ("demand" in fields.values() and field in _ALWAYS_IN_A_TEMPLATE and is_untouched(title, field))
    }


def _without_exams(table: files.Table) -> files.Edits:
    """TabNet omits rows of zeros. So where it lists most of a state, with no filter of place, the rest had none."""
    if table.lost or not table.by_residence or table.about.filters(PLACES):
        return {}
    ids = municipalities().index
    listed, size = Counter(row.id[:2] for row in table.rows if row.id in ids), Counter(city_id[:2] for city_id in ids)
    absent = set(ids).difference(row.id for row in table.rows)
    return {city_id: {"resident_exams": 0} for city_id in sorted(absent) if 2 * listed[city_id[:2]] > size[city_id[:2]]}


def _origin(table: files.Table, fields: Mapping[str, str], field: str, answers: files.Answers) -> Source | None:
    if table.origin and field in ("units", "sus_share"):
        return replace(table.origin, caveat=joined([*filter(None, [table.origin.caveat]), *answers.record]))
    # The answers are told once, beside the first figure.
    record = answers.record if field == next(iter(fields.values())) else []
    if field not in TOPICS and not record:
        return None
    titles = [title for title, meaning in fields.items() if meaning == field]
    description = text(
        "{field}: the user's file {name}, {titles}{period}.",
        "{field}: arquivo {name}, do usuário, {titles}{period}.",
        field=files.FIELDS[field],
        name=table.name,
        titles=listing(map(quoted, titles), 4),
        period=f" ({table.about.period})" if table.about.period and "," not in table.about.period else "",
    )
    return Source(TOPICS.get(field, "edits"), description, joined(record) if record else None)


def with_typed(inputs: Inputs, base: Instance, typed: files.Edits, answers: files.Answers) -> Inputs:
    """Uses figures typed for single cities, which change no other city."""
    if unknown := [city_id for city_id in typed if city_id not in base.position]:
        raise InputError.saying(
            "No city here has the id {ids}.", "Não há cidade de código {ids}.", ids=listing(unknown)
        )
    edited_instance(base, inputs.with_edits(typed))  # It refuses an impossible figure before any is questioned.
    instance = edited_instance(base, inputs)
    typed = {city_id: dict(edit) for city_id, edit in typed.items()}
    for field in dict.fromkeys(field for edit in typed.values() for field in edit):
        rows = tuple(
            files.Row(line, city_id, instance.city(city_id).name, {field: edit[field]})
            for line, (city_id, edit) in enumerate(typed.items(), 1)
            if is_within(edit.get(field), 0, float("inf"))
        )
        table = files.Table("", (field,), rows, roles={field: field})
        for row in files.checked(table, {field: field}, instance.cities, answers).rows:
            typed[row.id][field] = row.values[field]
    return inputs.with_edits(typed)
