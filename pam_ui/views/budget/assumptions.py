"""A budget's prices and assumptions in one place, each with its evidence and with the plan without it."""

import streamlit as st

from pam_core.model import Budget
from pam_core.report.budget.assumptions import THEORETICAL_LIMIT, TITLE, starting_point
from pam_core.report.budget.report import BudgetReport
from pam_core.text import joined
from pam_ui.controls.question import choice_control
from pam_ui.controls.settings import settings_of
from pam_ui.navigation import DATA_PAGE
from pam_ui.parts.display import notice, paragraph
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views import sections

_ACROSS = {"prices": 5, "assumptions": 4}


def show_assumptions(workspace: Workspace, report: BudgetReport) -> None:
    budget, found = workspace.chosen(Budget), report.answer.found
    effects = report.effects if found else {}
    with st.container(border=True):
        st.markdown(f"**{said(TITLE)}**")
        with st.container():
            paragraph(starting_point(report.outcome))
            if budget.recommended and report.outcome.today_is_estimated:
                st.page_link(DATA_PAGE, label=say("Upload a file", "Enviar um arquivo"), icon=":material/upload:")
        for group, across in _ACROSS.items():
            for index, declared in enumerate(settings_of(budget, group)):
                if index % across == 0:
                    row = st.columns(across)
                with row[index % across]:
                    choice_control(workspace, report.instance, Budget, declared.name)
                    if effect := effects.get(declared.name):
                        paragraph(effect)
        if limit := effects.get("recommended"):
            notice("info", joined([THEORETICAL_LIMIT, limit], ". "))
        if found:
            sections.show_assumptions(report, report.ties, say("Rules and sources", "Regras e fontes"))
