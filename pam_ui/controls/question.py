"""The menu of questions, the controls of each question's own settings, and the paper's cases."""

from dataclasses import replace
from functools import partial
from typing import Literal

import streamlit as st

from pam_core.model import Instance, Settings
from pam_core.questions.menu import place, questions
from pam_core.report import words
from pam_core.sources.selection import CASES
from pam_ui.controls.settings import setting_control, settings_of
from pam_ui.parts import widgets
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace


def question_control(workspace: Workspace) -> None:
    widgets.selectbox(
        "question",
        say("Your question", "Sua pergunta"),
        {key: said(question.title) for key, question in questions().items()},
        workspace.question.key,
        lambda key: workspace.set_question(questions()[key]),
        filter_mode=None,
    )


def choice_controls(workspace: Workspace, instance: Instance, group: str, *, columns: int = 1) -> None:
    """Draws the current question's settings of one `group`, in rows of `columns`."""
    question, choices = workspace.question, workspace.request(instance).choices
    shown = [each.name for each in settings_of(choices, group) if question.offers(each.name, choices)]
    across = min(columns, len(shown))
    for index, name in enumerate(shown):
        if index % across == 0:
            align: Literal["bottom", "top"] = "bottom" if group == "main" else "top"
            row = st.columns(across, vertical_alignment=align) if across > 1 else [st.container()]
        with row[index % across]:
            choice_control(workspace, instance, question.choices, name)


def choice_control(workspace: Workspace, instance: Instance, kind: type[Settings], name: str) -> None:
    """Draws the setting `name` of the choices whose class is `kind`."""
    on_change = widgets.setter(partial(workspace.choose, kind), name)
    scenario = workspace.scenario_for(instance)
    shown = scenario if name in workspace.question.fixed_rules else workspace.chosen(kind)
    setting_control(shown.declared()[name], shown, on_change, instance, scenario)


def case_options() -> dict[str, str]:
    """The label of each of the paper's cases, by its name."""
    label = "{name}: {regions} regions, {units} × {capacity}", "{name}: {regions} regiões, {units} × {capacity}"
    return {
        name: say(
            *label,
            name=name,
            regions=len(case.selection.regions),
            units=words.units(case.units),
            capacity=case.capacity,
        )
        for name, case in CASES.items()
    }


def preset_control(workspace: Workspace) -> None:
    scenario, inputs = workspace.current_rules, workspace.inputs
    if inputs.own_cities or inputs.selection.state:
        return
    usual = CASES["m1"].selection
    places = replace(inputs.selection, detour=usual.detour, sus_units_only=False, unit_count=usual.unit_count)
    chosen = (places, workspace.chosen(place.PlaceChoices).units, scenario.capacity)
    matching = [name for name, case in CASES.items() if (case.selection, case.units, case.capacity) == chosen]
    widgets.selectbox(
        "preset",
        say("Cases of the paper", "Casos do artigo"),
        case_options(),
        matching[0] if matching and workspace.question is place.QUESTION else None,
        lambda name: workspace.open_case(name) if name else None,
        placeholder=say("Open a case", "Abrir um caso"),
    )
