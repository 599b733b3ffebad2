"""The data in use, the manager's own files, and saved studies."""

import streamlit as st

from pam_core.report.data_sets import data_set_table
from pam_ui.controls import area
from pam_ui.controls.uploads import upload_panel
from pam_ui.navigation import PLAN_PAGE, open_page
from pam_ui.parts import widgets
from pam_ui.parts.display import show_table
from pam_ui.state.session import say
from pam_ui.views import data as data_view

workspace = open_page()
with st.sidebar:
    area.area_controls(workspace)
area.phone_hint()
with st.container():
    instance = area.load_instance(workspace)

st.subheader(say("Upload your own file", "Enviar um arquivo seu"), anchor=False)
with st.container():
    upload_panel(workspace, instance)
with st.container():
    if not workspace.inputs.built_in:
        label = say("See the plan with my data", "Ver o plano com meus dados")
        st.page_link(PLAN_PAGE, label=label, icon=":material/map:")
    if workspace.inputs.own_distances:
        label = say("Stop using my distances", "Deixar de usar minhas distâncias")
        widgets.button(label, lambda: workspace.set_inputs(own_distances=None))
    if instance:
        data_view.template_buttons(workspace, instance)
        st.subheader(say("In use now", "Em uso agora"), anchor=False)
        data_view.loaded_data(workspace, instance)

st.subheader(say("Open a saved study", "Abrir um estudo salvo"), anchor=False)
data_view.study_opener(workspace)

table = data_set_table(workspace.language)
st.subheader(table.title, anchor=False)
show_table(table)
