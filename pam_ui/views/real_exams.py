"""Who is screened today on the map, and SIA's real exams and trips beside the plan's."""

from functools import partial

import streamlit as st

from pam_core.report.exports.spreadsheets import workbook_file
from pam_core.report.maps.drawing import Drawing
from pam_core.report.outcome import Outcome
from pam_core.report.real_exams.figures import RealExams
from pam_core.report.real_exams.layers import with_real_trips
from pam_core.report.real_exams.tables import real_tables
from pam_core.report.today.screening import SCREENED, Screened
from pam_core.sources.datasus import residents, saved
from pam_ui.controls.datasus import chosen_state, exams_from_datasus
from pam_ui.parts import widgets
from pam_ui.parts.display import bullets, caption, paragraph, show_table
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

_LAYER = "shows-screened"


def screened_layer(workspace: Workspace, screened: Screened) -> Drawing | None:
    """Offers the two maps of today's network. Returns the one of who is screened, if that is chosen."""
    maps = {False: say("What the units could do", "O que os mamógrafos poderiam fazer"), True: said(SCREENED)}
    is_chosen, label = st.session_state.get(_LAYER, False), say("The map shows", "O mapa mostra")
    choose = partial(st.session_state.__setitem__, _LAYER)
    widgets.segmented_control("map-layer", label, maps, is_chosen, choose, label_visibility="collapsed")
    if not is_chosen:
        return None
    state = chosen_state(workspace)
    production = state and residents.production_in_use(state, workspace.inputs.selection.sia)
    return with_real_trips(screened.drawing, production) if production else screened.drawing


def real_exams_view(workspace: Workspace, outcome: Outcome) -> None:
    if (state := chosen_state(workspace)) is None:
        return
    title = say("Real coverage and real trips (DATASUS)", "Cobertura real e viagens reais (DATASUS)")
    # Drawn only while open: its tables would slow every change of the plan.
    section = st.expander(title, key="real-exams", on_change="rerun")
    if not section.open:
        return
    with section:
        caption(
            "DATASUS's monthly files say where each woman lives and where she had her exam.",
            "Os arquivos mensais do DATASUS dizem onde cada mulher mora e onde fez o exame.",
        )
        with st.container():
            year = exams_from_datasus(workspace, state)
        if production := saved.production(state, year):
            _show(RealExams(production, outcome, workspace.inputs.selection.detour), workspace)


def _show(real: RealExams, workspace: Workspace) -> None:
    language = workspace.language
    tables = real_tables(real, language)
    paragraph(real.headline)
    show_table(tables["real_and_planned"])
    show_table(tables["real_trips"])
    bullets(real.notes)
    widgets.download(
        say("Real exams (Excel)", "Exames reais (Excel)"),
        lambda: workbook_file(list(tables.values()), language),
        say("pam-real-exams.xlsx", "pam-exames-reais.xlsx"),
    )
