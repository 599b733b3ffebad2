"""The parts of the data page: a summary of the loaded data, the templates, and the opener of saved studies."""

from functools import partial

import streamlit as st

from pam_core.errors import InputError
from pam_core.model import Instance
from pam_core.report import words
from pam_core.sources.files import template
from pam_core.studies.study import read_study
from pam_core.text import Text, text
from pam_ui.controls.area import offer_real_distances
from pam_ui.navigation import PLAN_PAGE
from pam_ui.parts import widgets
from pam_ui.parts.display import alert, bullets, notice, paragraph, show_error
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace


def loaded_data(workspace: Workspace, instance: Instance) -> None:
    paragraph(
        text(
            "{name}. {cities}; {exams} needed a year; {units} installed.",
            "{name}. {cities}; demanda de {exams} por ano; {units} na rede.",
            name=instance.name,
            cities=words.cities(len(instance.members)),
            exams=words.exams(sum(city.demand for city in instance.members)),
            units=words.units(instance.member_units),
        ),
        "answer",
    )
    bullets(source.description for source in instance.sources)
    if caveats := [source.caveat for source in instance.sources if source.caveat]:
        notice("warning", Text("Bear in mind:", "Tenha em conta:"), caveats)
    with st.container(horizontal=True):
        if instance.has_estimates or instance.minutes is None:
            offer_real_distances(workspace, instance)


def template_buttons(workspace: Workspace, instance: Instance) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(say("A template with the chosen cities:", "Modelo com as cidades escolhidas:"), width="content")
        stem = say("pam-template", "pam-modelo")
        widgets.download("Excel", partial(template, instance.members, workspace.language, "xlsx"), f"{stem}.xlsx")
        widgets.download("CSV", partial(template, instance.members, workspace.language, "csv"), f"{stem}.csv")


def study_opener(workspace: Workspace) -> None:
    upload = st.file_uploader(
        say("Study file (.json)", "Arquivo do estudo (.json)"), key=widgets.versioned_key("study")
    )
    if upload is None:
        return
    try:
        study = read_study(upload.getvalue(), upload.name)
    except InputError as error:
        show_error(error)
        return
    holds = "This study holds: {name} · {cities}", "Este estudo contém: {name} · {cities}"
    alert("info", *holds, name=study.base.name, cities=words.cities(len(study.base.members)))
    label = say("Open it in place of my current choices", "Abrir no lugar das minhas escolhas atuais")
    if widgets.clicked(label, type="primary"):
        workspace.open_study(study)
        widgets.versioned_key("study", renew=True)
        st.switch_page(PLAN_PAGE)
