"""Single columns, or single cells, laid over the chosen cities."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pam_core.errors import InputError
from pam_core.model import City, Instance
from pam_core.model.instance import MAX_COUNT, is_within
from pam_core.sources.files.cells import naming
from pam_core.sources.files.cities.fields import BANDS, EXAMS, FIELDS, FRACTIONS
from pam_core.sources.files.cities.figures import (
    FieldReader,
    Rates,
    lacking_bands,
    number_wanted,
    to_correct,
    with_figures,
)
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.tables.table import Row, Table
from pam_core.sources.files.vocabulary.places import gazetteer, match_cities
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES
from pam_core.text import Text, listing, text

Edits = dict[str, dict[str, Any]]
"""New values by city id and field, ready for JSON. None clears a figure that a city may lack."""

_MAY_BE_CLEARED = ("capacity", "population", "done", "resident_exams", "sus_share")
_LONGEST_REGION = 200
_FATES = {
    True: Text("which now have none", "que passam a ter zero"),
    False: Text("which keep their value", "que mantêm seu valor"),
}
_ZEROS = Text(
    " TabNet leaves out rows of zeros unless “Exibir linhas zeradas” is ticked.",
    " O TabNet omite as linhas de zeros se “Exibir linhas zeradas” não estiver marcado.",
)


def edits_from(
    table: Table,
    fields: Mapping[str, str],
    cities: Sequence[City],
    *,
    whole: Collection[str] = (),
    zeroed: Mapping[str, Collection[str]] = {},
) -> tuple[Edits, tuple[Text, ...]]:
    """`fields` maps column titles to keys of FIELDS. The notes include the table's own, and its lost lines.

    `whole` are the fields that the table gives for the whole selection, even with no row in it. `zeroed` has, by city,
    the fields that become 0 where it gives no number.
    """
    with naming(table.name):
        if not fields or not FIELDS.keys() >= set(fields.values()):
            raise InputError.saying("Choose at least one column to use.", "Escolha ao menos uma coluna para usar.")
        reader = FieldReader(table, fields)
        rows = _rows_by_city(table, cities)
        states = {city.id[:2] for city in cities if city.id in gazetteer().by_code}
        # A state's units or regions say something of its other cities too.
        speaks_of_all = set(reader.titles) <= {*whole, "region"} and any(row.id[:2] in states for row in table.rows)
        if not (rows or speaks_of_all):
            raise InputError.saying(
                "None of its cities ({theirs}) is among those chosen ({ours}). Check the file and the regions.",
                "Nenhuma de suas cidades ({theirs}) está entre as escolhidas ({ours}). Confira o arquivo e a seleção.",
                theirs=listing((row.name for row in table.rows), 3),
                ours=listing((city.name for city in cities), 3),
            )
        found = {city: reader.read(rows[city.id]) for city in cities if city.id in rows}
        if reader.problems:
            raise to_correct(reader.problems)
    edits = {city.id: _edit(city, values) for city, values in found.items() if values}
    notes = list(reader.notes({row.id for row in rows.values()}))
    unplaced = [row.id for row in table.rows if row.id in NEW_MUNICIPALITIES and row.id not in rows]
    notes += [NEW_MUNICIPALITIES[city_id].note for city_id in unplaced if city_id[:2] in states]
    for field in reader.titles:
        lacking = [city for city in cities if field not in found.get(city, ())]
        for is_zeroed, fate in _FATES.items():
            if names := [city.name for city in lacking if (field in zeroed.get(city.id, ())) == is_zeroed]:
                notes.append(
                    text(
                        "Cities with nothing for “{field}”, {fate} ({count}): {names}.{hint}",
                        "Cidades sem nada para “{field}”, {fate} ({count}): {names}.{hint}",
                        field=FIELDS[field],
                        fate=fate,
                        count=len(names),
                        names=listing(names),
                        hint=_ZEROS if table.about.period and field in EXAMS and not is_zeroed else "",
                    )
                )
    return edits, tuple(notes)


def edits_beyond(table: Table, fields: Mapping[str, str], cities: Sequence[City]) -> Edits:
    """For the table's other municipalities, which a later selection may take in. Empty if any has a faulty number."""
    chosen = {city.id for city in cities}
    others = [City(row.id, row.name, 0) for row in table.rows if row.id in gazetteer().by_code and row.id not in chosen]
    try:
        return edits_from(table, fields, others)[0] if others else {}
    except InputError:
        return {}


def _rows_by_city(table: Table, cities: Sequence[City]) -> dict[str, Row]:
    matches = match_cities([row.id for row in table.rows], cities)
    # The user's own cities may bear the names of municipalities.
    unmatched = [city for city in cities if city.id not in gazetteer().by_code and city.id not in matches]
    by_name = match_cities([row.name for row in table.rows], unmatched) if unmatched else {}
    rows = {cities[found[0]].id: row for row in table.rows if len(found := matches[row.id]) == 1}
    namesakes: dict[str, list[Row]] = {}
    for row in table.rows:
        if not matches[row.id] and row.id in gazetteer().by_code and len(found := by_name.get(row.name, [])) == 1:
            namesakes.setdefault(unmatched[found[0]].id, []).append(row)
    return {city_id: found[0] for city_id, found in namesakes.items() if len(found) == 1} | rows


def _edit(city: City, values: dict[str, Any]) -> dict[str, Any]:
    edit = {field: bool(value) if field == "candidate" else value for field, value in values.items()}
    # In a template where only the women were changed, the old demand must not override them.
    changed = city.women and any(values.get(band, old) != old for band, old in zip(BANDS, city.women, strict=True))
    if changed and values.get("demand") == city.demand:
        del edit["demand"]
    return edit


def apply_edits(instance: Instance, edits: Mapping[str, Mapping[str, Any]], rates: Rates) -> Instance:
    """Ids outside the instance are ignored, and so are its neighbours."""
    if not isinstance(edits, Mapping) or not all(isinstance(edit, Mapping) for edit in edits.values()):
        raise InputError.saying("The edits must list fields by city.", "As alterações devem listar campos por cidade.")
    edited = [city for city in instance.members if edits.get(city.id)]
    problems = [
        text("{place}: {problem}", "{place}: {problem}", place=f"{city.name} ({city.id})", problem=problem)
        for city in edited
        for problem in _problems(city, edits[city.id], rates)
    ]
    if problems:
        refused = Text("Some changes cannot be used.", "Algumas alterações não podem ser usadas.")
        raise InputError(refused, briefly(problems))
    changed = {city.id: with_figures(city, edits[city.id], rates) for city in edited}
    return (
        replace(instance, cities=tuple(changed.get(city.id, city) for city in instance.cities)) if edited else instance
    )


def _problems(city: City, edit: Mapping[str, Any], rates: Rates) -> Iterator[Text]:
    for field, value in edit.items():
        most = FRACTIONS.get(field, MAX_COUNT)
        if field not in FIELDS or field == "private_plans":
            yield text("there is no field “{field}”.", "não existe o campo “{field}”.", field=field)
            continue
        if field == "candidate":
            fits, wanted = value in (True, False), Text("yes or no", "sim ou não")
        elif field == "region":
            fits = isinstance(value, str) and 0 < len(value.strip()) <= _LONGEST_REGION
            wanted = Text("a short name", "um nome curto")
        else:
            fits = is_within(value, 0, most, whole=field not in FRACTIONS) or (
                value is None and field in _MAY_BE_CLEARED
            )
            wanted = number_wanted(field)
        if not fits:
            told = "“{field}” must be {it}, not {value}.", "“{field}” deve ser {it}, e não {value}."
            yield text(*told, field=FIELDS[field], it=wanted, value=str(value)[:40])
    if "demand" not in edit and not BANDS.keys().isdisjoint(edit) and (lacking := lacking_bands(city, edit, rates)):
        told = "to work out the demand, also give {fields}.", "para calcular a demanda, informe também {fields}."
        yield text(*told, fields=listing(FIELDS[band] for band in lacking))
