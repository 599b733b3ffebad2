"""The first page: a question, and its answer on a map."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec

import streamlit as st

from pam_core.model import Instance
from pam_ui.controls import area, need, question, rules
from pam_ui.controls.city_editor import city_editor
from pam_ui.controls.installed import installed_units
from pam_ui.navigation import is_first_run, open_page
from pam_ui.state import server
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace
from pam_ui.views.controller import QuestionPage
from pam_ui.views.plan import PlanPage

_CONTROL_HEIGHT = 73

workspace = open_page()
# The map keeps its frame only while it keeps its place, so every run lays out the same containers.
question_column, choices_column = st.columns(2, gap="medium", vertical_alignment="bottom")
loading_box, installed_box, answer_box = st.container(), st.container(), st.container()


def lazy_expander(key: str, label: str, controls: Callable[[Workspace, Instance], None], instance: Instance) -> None:
    """Filled only while it is open, since the browser draws even what is folded away."""
    with (expander := st.expander(label, key=f"expander-{key}", on_change="rerun")):
        if expander.open:
            controls(workspace, instance)


def show_controls(instance: Instance) -> None:
    with choices_column:
        question.choice_controls(workspace, instance, "main", columns=3)
    with st.sidebar:
        rules.limit_controls(workspace, instance)
        question.choice_controls(workspace, instance, "sidebar")
        need.need_controls(workspace)
        lazy_expander("rules", say("Rules", "Regras"), rules.rule_controls, instance)
        lazy_expander("advanced", say("Advanced", "Avançado"), rules.advanced_controls, instance)
        question.preset_control(workspace)


def show_answer(instance: Instance) -> None:
    view = f"pam_ui.views.{workspace.question.key}"
    if workspace.question.gives_plan:
        PlanPage(workspace, instance).show()
    elif find_spec(view):
        import_module(view).show(workspace, instance)
    else:
        QuestionPage(workspace, instance).show()


def show_page() -> None:
    with st.sidebar:
        area.area_controls(workspace)
    with loading_box:
        instance = area.load_instance(workspace)
    with question_column:
        area.phone_hint()
        question.question_control(workspace)
    if instance is None:
        server.want()
        return
    show_controls(instance)
    with installed_box:
        counted = not workspace.starts_from_today or installed_units(workspace, instance)
    with answer_box:
        if counted or not workspace.question.needs_installed:
            show_answer(instance)
        else:
            server.want()
    lazy_expander("cities", say("Correct the cities' figures", "Corrigir os dados das cidades"), city_editor, instance)


if is_first_run():
    # A new visit gets its map a run before its controls, which would keep the browser busy for as long again.
    st.sidebar.space()
    question_column.space(_CONTROL_HEIGHT)
    with answer_box:
        PlanPage(workspace, workspace.instance()).show(map_only=True)
else:
    show_page()
