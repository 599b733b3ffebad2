"""Writes a workspace into the page's URL, and reads it back.

Only what differs is written: the selection and the rules from the opening page's, and the choices from their class's
defaults. So an address keeps its answer when the page starts a question on other choices.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, get_type_hints

import streamlit as st

from pam_core.errors import InputError, PamError
from pam_core.model import Scenario, Settings
from pam_core.model.kinds import SEPARATOR
from pam_core.model.typed_numbers import readings_of
from pam_core.questions.menu import opening_choices, place, questions, saved_choices, today
from pam_core.questions.question import ChoicesT, Question
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import is_cached
from pam_core.sources.selection import CASES, Selection, match_regions
from pam_core.studies.inputs import Inputs
from pam_core.studies.study import VERSION_1_SELECTION
from pam_core.text import LANGUAGES, Language, text
from pam_ui.state.workspace import OPENING_SCENARIO, OPENING_SELECTION, Workspace

VERSION = "3"
_OPENING_SELECTIONS = {
    "1": CASES["m1"].selection.to_dict() | VERSION_1_SELECTION,
    **dict.fromkeys(("2", VERSION), OPENING_SELECTION.to_dict()),
}
_EVERY_UNIT = {"sus_units_only": False}
_SELECTION_TYPES = {name: str(hint) for name, hint in get_type_hints(Selection).items()}


def encode(
    selection: Selection,
    scenario: Scenario,
    question: Question | None = None,
    choices: Iterable[Settings] = (),
    *,
    whole_state: bool = False,
) -> dict[str, str]:
    opening = _OPENING_SELECTIONS[VERSION] | ({"regions": None} if selection.state else {})
    choices = tuple(choices)
    if question and any(question.counts_every_unit(each) for each in choices if isinstance(each, question.choices)):
        opening |= _EVERY_UNIT
    parameters = _differences(selection.to_dict(), opening)
    parameters |= _differences(scenario.to_dict(), OPENING_SCENARIO.to_dict())
    if whole_state:
        del parameters["regions"]
    if question and not question.is_asked_by(scenario):
        parameters["question"] = question.key
    for each in choices:
        if each.key:
            parameters |= _differences(each.to_dict(), type(each)().to_dict(), f"{each.key}.")
    return {"v": VERSION, **parameters} if parameters else {}


def _differences(values: dict[str, Any], usual: dict[str, Any], prefix: str = "") -> dict[str, str]:
    return {prefix + name: _written(value) for name, value in values.items() if value != usual[name]}


def _written(value: object) -> str:
    if isinstance(value, list):
        return SEPARATOR.join(map(_written, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)


def _settings_in(parameters: Mapping[str, str], usual: ChoicesT, prefix: str = "") -> ChoicesT:
    changes = {
        name: None if not written and declared.optional else declared.kind.read(written, declared.label, "en")
        for name, declared in usual.declared().items()
        if (written := parameters.get(prefix + name)) is not None
    }
    return replace(usual, **changes)


def _selection_in(parameters: Mapping[str, str], opening: dict[str, Any]) -> Selection:
    values = opening | {name: _read(name, parameters[name]) for name in opening if name in parameters}
    if values["state"] and "regions" not in parameters:
        values["regions"] = []
    return Selection.from_dict(values)


def _read(name: str, written: str) -> object:
    if _SELECTION_TYPES[name].startswith("tuple"):
        return [_scalar(name, item) for item in written.split(SEPARATOR) if item]
    return _scalar(name, written) if written else None


def _scalar(name: str, written: str) -> object:
    if "str" in _SELECTION_TYPES[name]:
        return written
    try:
        if "bool" in _SELECTION_TYPES[name]:
            return {"true": True, "false": False}[written]
        readings = readings_of(written)
        return float(readings["en" if "en" in readings else "pt"])
    except KeyError:
        raise InputError.saying(
            "{name} cannot be “{value}”.", "{name} não pode ser “{value}”.", name=name, value=written[:40]
        ) from None


def _browser_language(locale: str | None) -> Language:
    return "pt" if (locale or "pt").lower().startswith("pt") else "en"


def workspace_from(parameters: Any, locale: str | None) -> Workspace:
    """The workspace that the URL's `parameters` describe. A bad link gives the opening page, with an error."""
    language = parameters["lang"] if parameters.get("lang") in LANGUAGES else _browser_language(locale)
    try:
        return _opened(parameters, language)
    except InputError as error:
        why = text("This link could not be used. {why}", "Não foi possível usar este link. {why}", why=error.message)
        return Workspace(language, error=InputError(why))


def _opened(parameters: Mapping[str, str], language: Language) -> Workspace:
    version = parameters.get("v", VERSION)
    if version not in _OPENING_SELECTIONS:
        raise InputError.saying("It was made by a newer PAM.", "Ele foi feito por um PAM mais novo.")
    question = questions().get(parameters.get("question", ""))
    asked: Question = question or place.QUESTION
    choices = {
        kind: _settings_in(parameters, kind() if kind is asked.choices else opening_choices(kind), f"{key}.")
        for key, kind in saved_choices().items()
    }
    every_unit = asked.counts_every_unit(choices.get(asked.choices))
    selection = _selection_in(parameters, _OPENING_SELECTIONS[version] | (_EVERY_UNIT if every_unit else {}))
    if selection.state and selection.state not in STATES:
        raise InputError.saying(
            "This page plans one state at a time. See the Brazil page.",
            "Esta página planeja um estado por vez. Veja a página Brasil.",
        )
    whole_state = version != "1" and selection.state is not None and "regions" not in parameters
    workspace = Workspace(language, Inputs(selection), asked, choices=choices, awaits_regions=whole_state)
    scenario = _settings_in(parameters, OPENING_SCENARIO)
    if "v" not in parameters and selection.state and "units" not in parameters:
        # Typed, not copied from the page: the opening page's units were not meant.
        scenario = replace(scenario, units=None)
        if whole_state and not parameters.keys() & scenario.declared().keys():
            question = question or today.QUESTION
    if question and question.gives_plan and not question.is_asked_by(scenario):
        workspace.current_rules, workspace.question = scenario.reset(lambda rule: rule.group is None), question
        stand_ins = question.choices.declared().keys() & set(question.fixed_rules)
        workspace.choose(question.choices, **{name: getattr(scenario, name) for name in stand_ins})
    else:
        workspace.set_scenario(scenario, question)
    return workspace


def update_address(workspace: Workspace) -> None:
    """Writes the URL. With uploaded or typed data it holds no choices, since it would restore a different plan."""
    parameters = address_of(workspace) if workspace.inputs.built_in else {}
    if workspace.language != _browser_language(st.context.locale):
        parameters["lang"] = workspace.language
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)


def address_of(workspace: Workspace) -> dict[str, str]:
    try:
        scenario = workspace.pending_scenario or workspace.scenario_for(workspace.instance())
    except PamError:
        scenario = workspace.current_rules
    selection = workspace.inputs.selection
    state = selection.state
    has_every_region = state and is_cached(state) and set(selection.regions) == set(match_regions(state, []))
    whole = has_every_region or (state and workspace.awaits_regions)
    return encode(selection, scenario, workspace.question, workspace.choices_in_use(), whole_state=bool(whole))
