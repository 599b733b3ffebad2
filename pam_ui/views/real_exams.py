"""Each city's real coverage, and the trips really made beside the plan's."""

import streamlit as st

from pam_core.report.exports.spreadsheets import workbook_file
from pam_core.report.outcome import Outcome
from pam_core.report.real_exams.figures import RealExams
from pam_core.report.real_exams.layers import real_drawing
from pam_core.report.real_exams.tables import real_tables
from pam_core.sources.datasus import saved
from pam_ui.controls.datasus import chosen_state, exams_from_datasus
from pam_ui.parts import widgets
from pam_ui.parts.display import bullets, caption, paragraph, show_table
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace
from pam_ui.views.map import show_drawing


def real_exams_view(workspace: Workspace, outcome: Outcome) -> None:
    if (state := chosen_state(workspace)) is None:
        return
    title = say("Real coverage and real trips (DATASUS)", "Cobertura real e viagens reais (DATASUS)")
    # Drawn only while open: a second map would slow every change of the plan.
    section = st.expander(title, key="real-exams", on_change="rerun")
    if not section.open:
        return
    with section:
        caption(
            "DATASUS's monthly files say where each woman lives and where she had her exam.",
            "Os arquivos mensais do DATASUS dizem onde cada mulher mora e onde fez o exame.",
        )
        with st.container():
            year = exams_from_datasus(state)
        if production := saved.production(state, year):
            _show(RealExams(production, outcome, workspace.inputs.selection.detour), workspace)


def _show(real: RealExams, workspace: Workspace) -> None:
    language = workspace.language
    tables = real_tables(real, language)
    paragraph(real.headline)
    show_table(tables["real_and_planned"])
    show_drawing(real_drawing(real), "real-exams", height=440)
    listed = [tables["real_coverage"], tables["real_trips"]]
    for tab, table in zip(st.tabs([table.title for table in listed]), listed, strict=True):
        with tab:
            show_table(table)
    bullets(real.notes)
    widgets.download(
        say("Real exams (Excel)", "Exames reais (Excel)"),
        lambda: workbook_file(list(tables.values()), language),
        say("pam-real-exams.xlsx", "pam-exames-reais.xlsx"),
    )
