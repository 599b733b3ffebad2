"""The first page: a question, and its answer on a map."""

import streamlit as st

from pam_core.questions.asking import Question
from pam_ui.controls import area
from pam_ui.controls import question as controls
from pam_ui.controls.city_editor import city_editor
from pam_ui.controls.installed import installed_units
from pam_ui.controls.rules import rule_controls
from pam_ui.navigation import open_page
from pam_ui.state import server
from pam_ui.state.session import say
from pam_ui.views.curve import curve_view
from pam_ui.views.plan import plan_view

workspace = open_page()
with st.sidebar:
    area.area_controls(workspace)
question, amounts = st.columns(2, gap="medium", vertical_alignment="bottom")
with st.container():
    instance = area.load_instance(workspace)
with question:
    area.phone_hint()
    controls.question_control(workspace)

if instance is None:
    server.want()
else:
    with amounts:
        controls.amount_controls(workspace, instance)
    with st.sidebar:
        controls.assumption_controls(workspace, instance)
        with st.expander(say("Rules", "Regras")):
            rule_controls(workspace, instance)
        with st.expander(say("Advanced", "Avançado")):
            controls.advanced_controls(workspace)
        controls.preset_control(workspace)
    with st.container():
        answerable = not workspace.starts_from_today or installed_units(workspace, instance)
    with st.container():
        if not answerable:
            server.want()
        elif workspace.question == Question.CURVE:
            curve_view(workspace, instance)
        else:
            plan_view(workspace, instance)
    with st.expander(say("Correct the cities' figures", "Corrigir os dados das cidades")):
        city_editor(workspace, instance)
