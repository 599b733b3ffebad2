"""Each file is made when it is asked for, from the plan on the screen."""

from dataclasses import replace

import streamlit as st

from pam_core.model.budget import Budget
from pam_core.questions.defending.defence import Defence
from pam_core.report.budget import lists
from pam_core.report.budget.document import budget_document, budget_workbook
from pam_core.report.budget.ledger import Ledger
from pam_core.report.document import Document
from pam_core.report.exports.pages import map_page, report_page
from pam_core.report.exports.spreadsheets import csv_file
from pam_core.report.maps.drawing import can_be_mapped
from pam_core.studies.study import study_file
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace
from pam_ui.views.budget.work import Work, as_stopped
from pam_ui.views.exports import XLSX, download


def show_downloads(workspace: Workspace, shown: Ledger, work: Work, defence: Defence) -> None:
    plan, language = as_stopped(shown.plan), workspace.language
    ledger = Ledger(shown.instance, plan)
    study = workspace.study(replace(plan, budget=replace(plan.budget, target=workspace.chosen(Budget).target)))

    def document() -> Document:
        return budget_document(ledger, work.patient_outlook(), defence, language)

    with st.container(horizontal=True):
        label, name = say("Report (A4)", "Relatório (A4)"), say("pam-report.html", "pam-relatorio.html")
        download(label, lambda: report_page(document(), language), name, "text/html", primary=True)
        if can_be_mapped(ledger.instance.cities):
            label, name = say("Map (HTML)", "Mapa (HTML)"), say("pam-map.html", "pam-mapa.html")
            download(label, lambda: map_page(document(), language), name, "text/html")
        label, name = say("Tables (Excel)", "Tabelas (Excel)"), say("pam-tables.xlsx", "pam-tabelas.xlsx")
        download(label, lambda: budget_workbook(ledger, work.patient_outlook(), defence, language), name, XLSX)
        label, name = say("The list (CSV)", "A lista (CSV)"), say("pam-list.csv", "pam-lista.csv")
        download(label, lambda: csv_file(lists.actions(ledger, language)), name, "text/csv")
        label, name = say("Save study", "Salvar estudo"), say("pam-study.json", "pam-estudo.json")
        download(label, lambda: study_file(study), name, "application/json")
