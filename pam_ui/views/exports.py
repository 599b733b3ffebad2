"""Download buttons. Each file is made when it is asked for, from the plan on the screen, with no new solve."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from pam_core.model.plan import StopReason
from pam_core.questions.defending.defence import Defence
from pam_core.report import tables
from pam_core.report.api import report_for
from pam_core.report.exports.pages import map_file, report_file
from pam_core.report.exports.spreadsheets import csv_file, xlsx_file
from pam_core.report.plans.outcome import Outcome
from pam_core.running.jobs import Job
from pam_core.studies.study import study_file
from pam_ui.parts import widgets
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TODAY_PATIENCE_SECONDS = 20


def download(label: str, make: Callable[[], bytes], file_name: str, mime: str, *, primary: bool = False) -> None:
    st.download_button(
        label,
        make,
        file_name,
        mime,
        key=f"download-{file_name}",
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


def export_buttons(workspace: Workspace, outcome: Outcome, today_job: Job | None, defence: Defence | None) -> None:
    language, instance, plan = workspace.language, outcome.instance, outcome.plan
    if plan.stop_reason == StopReason.RUNNING:
        plan = replace(plan, stop_reason=StopReason.STOPPED)
    study = workspace.study(plan)

    def today() -> Outcome | None:
        if today_job is None:
            return None
        today_job.finished.wait(_TODAY_PATIENCE_SECONDS)
        result = today_job.result
        return Outcome(instance, result) if result and result.found and not result.is_spoiled else None

    def keep() -> None:
        workspace.keep_to_compare(Outcome(instance, plan))
        st.toast(say("Kept. Find it on the Compare page.", "Guardado. Ele está na página Comparar."))

    placed = all(city.lat is not None for city in instance.cities)
    with st.container(horizontal=True):
        if placed:
            label, name = say("Map (HTML)", "Mapa (HTML)"), say("pam-map.html", "pam-mapa.html")
            download(label, lambda: map_file(outcome, language), name, "text/html", primary=True)
        label, name = say("Report (A4)", "Relatório (A4)"), say("pam-report.html", "pam-relatorio.html")
        download(
            label,
            lambda: report_file(outcome, language, today(), study.inputs, defence),
            name,
            "text/html",
            primary=True,
        )
        label, name = say("Tables (Excel)", "Tabelas (Excel)"), say("pam-tables.xlsx", "pam-tabelas.xlsx")
        download(label, lambda: xlsx_file(outcome, language, today(), defence), name, XLSX)
        label, name = say("Save study", "Salvar estudo"), say("pam-study.json", "pam-estudo.json")
        download(label, lambda: study_file(study), name, "application/json")
        with st.popover(say("Other formats", "Outros formatos")):
            label, name = say("By city (CSV)", "Por cidade (CSV)"), say("pam-cities.csv", "pam-cidades.csv")
            download(label, lambda: csv_file(tables.by_city(outcome, language)), name, "text/csv")
            label, name = say("By host (CSV)", "Por sede (CSV)"), say("pam-hosts.csv", "pam-sedes.csv")
            download(label, lambda: csv_file(tables.by_host(outcome, language)), name, "text/csv")
            if placed:
                download("GeoJSON", lambda: report_for(outcome.instance, outcome.plan, language).export("geojson"), "pam.geojson", "application/geo+json")
        # A callback runs first. The end of this run is never reached if she goes straight to the Compare page.
        widgets.button(say("Keep to compare", "Guardar para comparar"), keep, icon=":material/bookmark_add:")
