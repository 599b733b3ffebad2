"""The first page: a question, and its answer on a map."""

from collections.abc import Callable
from importlib import import_module

import streamlit as st

from pam_core.model.instance import Instance
from pam_ui.controls import area, need, question, rules
from pam_ui.controls.city_editor import city_editor
from pam_ui.controls.installed import installed_units
from pam_ui.navigation import is_first_run, open_page
from pam_ui.state import server
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace
from pam_ui.views.plan import plan_view

_CONTROL_HEIGHT = 73

workspace = open_page()


def drawer(key: str, label: str, controls: Callable[[Workspace, Instance], None], instance: Instance) -> None:
    """Filled only while it is open, since the browser draws even what is folded away."""
    with (expander := st.expander(label, key=f"drawer-{key}", on_change="rerun")):
        if expander.open:
            controls(workspace, instance)


def choice_controls(instance: Instance) -> None:
    with amounts:
        question.choice_controls(workspace, instance, "main", columns=3)
    with st.sidebar:
        rules.limit_controls(workspace, instance)
        question.choice_controls(workspace, instance, "sidebar")
        need.need_controls(workspace)
        drawer("rules", say("Rules", "Regras"), rules.rule_controls, instance)
        drawer("advanced", say("Advanced", "Avançado"), rules.advanced_controls, instance)
        question.preset_control(workspace)


# A new visit gets its map a run before its controls, which would keep the browser busy for as long again.
map_first = is_first_run()
with st.sidebar:
    if map_first:
        st.space()
    else:
        area.area_controls(workspace)
asking, amounts = st.columns(2, gap="medium", vertical_alignment="bottom")
with st.container():
    instance = area.load_instance(workspace)
with asking:
    if map_first:
        st.space(_CONTROL_HEIGHT)
    else:
        area.phone_hint()
        question.question_control(workspace)

if instance is None:
    server.want()
else:
    if not map_first:
        choice_controls(instance)
    with st.container():
        counted = not workspace.starts_from_today or installed_units(workspace, instance)
    with st.container():
        if not counted and workspace.question.needs_installed:
            server.want()
        elif workspace.question.gives_plan:
            plan_view(workspace, instance, map_only=map_first)
        else:
            import_module(f"pam_ui.views.{workspace.question.key}").show(workspace, instance)
    if not map_first:
        drawer("cities", say("Correct the cities' figures", "Corrigir os dados das cidades"), city_editor, instance)
