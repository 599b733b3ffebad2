"""Single columns, or single cells, laid over the chosen cities."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pam_core.errors import InputError
from pam_core.model import City, Instance
from pam_core.model.instance import MAX_COUNT, is_within
from pam_core.sources.files.cells import naming
from pam_core.sources.files.cities.fields import BANDS, EXAMS, FIELDS, FRACTIONS
from pam_core.sources.files.cities.figures import FieldReader, to_correct
from pam_core.sources.files.cities.summary import left_out, not_used
from pam_core.sources.files.cities.whole_file import Rates
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.tables.table import Row, Table, messages_of
from pam_core.sources.files.vocabulary.places import gazetteer, match_cities
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES
from pam_core.sources.selection import demand_from
from pam_core.text import Text, listing, text

Edits = dict[str, dict[str, Any]]
"""New values by city id and field, ready for JSON. None clears a figure that a city may lack."""

_MAY_BE_CLEARED = ("capacity", "population", "done", "resident_exams", "sus_share")
_LONGEST_REGION = 200
_ZEROS = Text(
    " TabNet leaves out rows of zeros unless “Exibir linhas zeradas” is ticked.",
    " O TabNet omite as linhas de zeros se “Exibir linhas zeradas” não estiver marcado.",
)


def edits_from(
    table: Table, fields: Mapping[str, str], cities: Sequence[City], *, whole: Collection[str] = ()
) -> tuple[Edits, tuple[Text, ...]]:
    """`fields` maps column titles to keys of FIELDS. The notes include the table's own, and its lost lines.

    `whole` are the fields of which a city with no number is going to have none.
    """
    with naming(table.name):
        if not fields:
            raise InputError.saying("Choose at least one column to use.", "Escolha ao menos uma coluna para usar.")
        reader = FieldReader(table, fields)
        rows = _rows_by_city(table, cities)
        states = {city.id[:2] for city in cities if city.id in gazetteer().by_code}
        # A state's units or regions say something of its other cities too.
        speaks_of_all = set(reader.titles) <= {*whole, "region"} and any(row.id[:2] in states for row in table.rows)
        if not (rows or speaks_of_all):
            raise _none_chosen(table, cities)
        found = {city: reader.read(rows[city.id]) for city in cities if city.id in rows}
        if reader.problems:
            raise to_correct(reader.problems)
    edits = {city.id: _edit(city, values) for city, values in found.items() if values}
    notes = [*table.notes, *messages_of(table.lost), *reader.notes, *not_used(table, fields)]
    unplaced = [row.id for row in table.rows if row.id in NEW_MUNICIPALITIES and row.id not in rows]
    notes += [NEW_MUNICIPALITIES[city_id].note for city_id in unplaced if city_id[:2] in states]
    used = {row.id for row in rows.values()}
    for field, titles in reader.titles.items():
        notes += left_out(table, field, titles, used)
        if names := [city.name for city in cities if field not in found.get(city, ())]:
            notes.append(
                text(
                    "Cities with nothing for “{field}”, {fate} ({count}): {names}.{hint}",
                    "Cidades sem nada para “{field}”, {fate} ({count}): {names}.{hint}",
                    field=FIELDS[field],
                    fate=Text("which now have none", "que passam a ter zero")
                    if field in whole
                    else Text("which keep their value", "que mantêm seu valor"),
                    count=len(names),
                    names=listing(names),
                    hint=_ZEROS if table.about.period and field in EXAMS and field not in whole else "",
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


def _none_chosen(table: Table, cities: Sequence[City]) -> InputError:
    return InputError.saying(
        "None of its cities ({theirs}) is among those chosen ({ours}). Check the file and the regions.",
        "Nenhuma de suas cidades ({theirs}) está entre as escolhidas ({ours}). Confira o arquivo e a seleção.",
        theirs=listing((row.name for row in table.rows), 3),
        ours=listing((city.name for city in cities), 3),
    )


def _edit(city: City, values: dict[str, Any]) -> dict[str, Any]:
    edit = dict(values)
    if "candidate" in values:
        edit["candidate"] = bool(values["candidate"])
    # In a template where only the women were changed, the old demand must not override them.
    changed = city.women and any(values.get(band, old) != old for band, old in zip(BANDS, city.women, strict=True))
    if changed and values.get("demand") == city.demand:
        del edit["demand"]
    return edit


def apply_edits(instance: Instance, edits: Mapping[str, Mapping[str, Any]], rates: Rates) -> Instance:
    """Ids outside the instance are ignored. Women recompute the demand, unless that is edited too."""
    if not isinstance(edits, Mapping) or not all(isinstance(edit, Mapping) for edit in edits.values()):
        raise InputError.saying("The edits must list fields by city.", "As alterações devem listar campos por cidade.")
    edited = [city for city in instance.cities if edits.get(city.id)]
    if problems := [problem for city in edited for problem in _problems(city, edits[city.id], rates)]:
        raise InputError(
            Text("Some changes cannot be used.", "Algumas alterações não podem ser usadas."), briefly(problems)
        )
    if not edited:
        return instance
    changed = {city.id: _edited(city, edits[city.id], rates) for city in edited}
    return replace(instance, cities=tuple(changed.get(city.id, city) for city in instance.cities))


def _fault(field: str, value: object) -> Text | None:
    names = {"field": FIELDS.get(field, field), "value": str(value)[:40]}
    if field not in FIELDS or field == "private_plans":
        return text("there is no field “{field}”.", "não existe o campo “{field}”.", **names)
    if field == "candidate":
        is_valid = value in (True, False)
        return None if is_valid else text("“{field}” must be yes or no.", "“{field}” deve ser sim ou não.", **names)
    if field == "region":
        if isinstance(value, str) and 0 < len(value.strip()) <= _LONGEST_REGION:
            return None
        return text("“{field}” must be a short name.", "“{field}” deve ser um nome curto.", **names)
    most = FRACTIONS.get(field, MAX_COUNT)
    if (value is None and field in _MAY_BE_CLEARED) or is_within(value, 0, most, whole=field not in FRACTIONS):
        return None
    wanted = Text("a whole number, zero or more", "um número inteiro, zero ou mais")
    if field in FRACTIONS:
        wanted = text("a number from 0 to {most}", "um número de 0 a {most}", most=most)
    return text("“{field}” must be {it}, not {value}.", "“{field}” deve ser {it}, e não {value}.", it=wanted, **names)


def _lacking(city: City, edit: Mapping[str, Any], rates: Rates) -> list[str]:
    """The age bands that count toward demand and that neither the city nor the edit has."""
    return [band for band, rate in zip(BANDS, rates, strict=True) if rate and band not in edit and city.women is None]


def _problems(city: City, edit: Mapping[str, Any], rates: Rates) -> list[Text]:
    problems = [fault for field, value in edit.items() if (fault := _fault(field, value))]
    if "demand" not in edit and not BANDS.keys().isdisjoint(edit) and (lacking := _lacking(city, edit, rates)):
        problems.append(
            text(
                "to work out the demand, also give {fields}.",
                "para calcular a demanda, informe também {fields}.",
                fields=listing(FIELDS[band] for band in lacking),
            )
        )
    place = f"{city.name} ({city.id})"
    return [text("{place}: {problem}", "{place}: {problem}", place=place, problem=problem) for problem in problems]


def _edited(city: City, edit: Mapping[str, Any], rates: Rates) -> City:
    changes = {field: value for field, value in edit.items() if field not in BANDS}
    if "candidate" in changes:
        changes["candidate"] = bool(changes["candidate"])
    if not BANDS.keys().isdisjoint(edit) and not _lacking(city, edit, rates):
        before = zip(BANDS, city.women or (0, 0, 0), strict=True)
        changes["women"] = tuple(int(edit.get(band, old)) for band, old in before)
        changes.setdefault("demand", demand_from(changes["women"], rates))
    return replace(city, **changes)
