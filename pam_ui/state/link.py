"""The page's URL as a scenario on built-in data. Only what differs from the opening page is written."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pam_core.errors import InputError, PamError
from pam_core.model.scenario import Scenario
from pam_core.questions.asking import Question
from pam_core.sources.selection import Selection
from pam_core.studies.inputs import Inputs
from pam_core.text import LANGUAGES, Language, text
from pam_ui.state.workspace import OPENING, OPENING_SCENARIO, Workspace

VERSION = "1"
_SELECTION = OPENING.selection.to_dict()
_SCENARIO = OPENING_SCENARIO.to_dict()
_LISTS = {"regions", "added", "dropped", "rates", "allowed_hosts", "pinned", "barred"}
_WORDS = {
    "state",
    "regions",
    "added",
    "dropped",
    "allowed_hosts",
    "pinned",
    "barred",
    "formulation",
    "measure",
    "solver",
}
_SEPARATOR = "|"


def encode(selection: Selection, scenario: Scenario, question: Question) -> dict[str, str]:
    opening = _SELECTION | _SCENARIO
    values = selection.to_dict() | scenario.to_dict()
    parameters = {name: _written(value) for name, value in values.items() if value != opening[name]}
    if question == Question.CURVE:
        parameters["question"] = question.value
    return {"v": VERSION, **parameters} if parameters else {}


def decode(parameters: Mapping[str, str]) -> tuple[Selection, Scenario]:
    if parameters.get("v", VERSION) != VERSION:
        raise InputError(text("It was made by a newer PAM.", "Ele foi feito por um PAM mais novo."))

    def over(opening: dict[str, Any]) -> dict[str, Any]:
        return opening | {name: _read(name, parameters[name]) for name in opening if name in parameters}

    selection = over(_SELECTION)
    if selection["state"] and "regions" not in parameters:
        selection["regions"] = []
    return Selection.from_dict(selection), Scenario(**over(_SCENARIO))


def _written(value: object) -> str:
    if isinstance(value, list):
        return _SEPARATOR.join(map(_written, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value).removesuffix(".0")


def _read(name: str, written: str) -> object:
    if name in _LISTS:
        return [_scalar(name, item) for item in written.split(_SEPARATOR) if item]
    return _scalar(name, written) if written else None


def _scalar(name: str, written: str) -> object:
    if name in _WORDS:
        return written
    is_switch = isinstance((_SELECTION | _SCENARIO)[name], bool)
    try:
        return {"true": True, "false": False}[written] if is_switch else float(written)
    except (KeyError, ValueError):
        raise InputError(
            text("{name} cannot be “{value}”.", "{name} não pode ser “{value}”.", name=name, value=written[:40])
        ) from None


def _language(chosen: str | None, locale: str | None) -> Language:
    for language in LANGUAGES:
        if chosen == language:
            return language
    return "pt" if (locale or "pt").lower().startswith("pt") else "en"


def workspace_from(parameters: Any, locale: str | None) -> Workspace:
    """A link that cannot be used opens the usual first page, and says why."""
    workspace = Workspace(_language(parameters.get("lang"), locale))
    try:
        selection, scenario = decode(parameters)
    except InputError as error:
        workspace.mishap = InputError(
            text("This link could not be used. {why}", "Não foi possível usar este link. {why}", why=error.message)
        )
        return workspace
    workspace.inputs = Inputs(selection)
    workspace.ask(scenario)
    if parameters.get("question") == Question.CURVE:
        workspace.question = Question.CURVE
    return workspace


def publish(workspace: Workspace) -> None:
    """With the manager's own data in use the URL holds nothing, since it would restore a different plan."""
    parameters = {}
    if workspace.inputs.built_in:
        try:
            scenario = workspace.arriving or workspace.asked(workspace.instance())
        except PamError:
            scenario = workspace.blank
        parameters = encode(workspace.inputs.selection, scenario, workspace.question)
    if workspace.language != _language(None, st.context.locale):
        parameters["lang"] = workspace.language
    if parameters != st.query_params.to_dict():
        st.query_params.from_dict(parameters)
