"""The page of the questions that a Plan answers."""

from typing import Any

import streamlit as st

from pam_core.model import City, StopReason
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.question import compares_with_today, today_scenario
from pam_core.report import words
from pam_core.report.outcome import Outcome
from pam_core.report.plans.report import PlanReport
from pam_core.report.today.balance import balance_of
from pam_core.report.today.sentences import limit_words
from pam_core.running.jobs import Task
from pam_core.text import Text, joined
from pam_ui.controls.edges import edge_controls
from pam_ui.controls.rules import ROLES, set_role
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import bullets, caption, notice, paragraph, show_figures
from pam_ui.state import server
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views import charts, sections
from pam_ui.views.controller import ANSWER, QuestionPage
from pam_ui.views.defending.panel import DefencePanel
from pam_ui.views.map import show_drawing, show_map
from pam_ui.views.real_exams import real_exams_view, screened_layer
from pam_ui.views.to_trucks import offer_for_plan


class PlanPage(QuestionPage[PlanReport]):
    """Its side job solves today's network, to compare the plan with."""

    def tasks(self) -> dict[str, Task]:
        tasks, scenario = self.search_task(), self.request.scenario
        if compares_with_today(self.instance, scenario):
            tasks["today"] = server.plan_task(self.instance, today_scenario(scenario))
        return tasks

    def follows(self, name: str) -> bool:
        # On a blank map today's network is only for the report, so the page does not wait for it.
        return name == ANSWER or self.request.scenario.keep_existing

    def report_fields(self, results: dict[str, Any]) -> dict[str, Any]:
        today = results.get("today")
        return {"today": today} if today and today.stop_reason != StopReason.RUNNING else {}

    def show_summary(self) -> None:
        show_plan_summary(self.report)

    def show(self, *, map_only: bool = False) -> None:
        """`map_only` ends at the map and the figures beside it."""
        workspace, report, found = self.workspace, self.report, self.answer.found
        defence = DefencePanel(workspace, self.instance, self.answer, report.baseline.plan if report.baseline else None)
        text_column, map_column = self.show_columns()
        with text_column:
            defence.show_warning()
            if found and (cautions := report.cautions):
                paragraph(joined(cautions), "small")
            if found and not report.is_today:
                show_figures(report.figures)
            sections.show_estimates(workspace, report)
        with map_column:
            with st.container():
                other = screened_layer(workspace, report.screened) if report.screened else None
            clickable = workspace.question.places_units
            clicked = (
                show_drawing(other, "plan", height=560) if other else show_map(report, "plan", clickable=clickable)
            )
            with st.container():
                if workspace.question.places_units:
                    _city_actions(workspace, clicked)
        if map_only:
            return
        # After the map, which should not wait for the trips to the outside to be measured.
        with text_column:
            if self.finished:
                edge_controls(workspace, report.outcome)
            if self.finished and found:
                offer_for_plan(workspace, report.outcome)
        if found:
            progress.let_the_first_map_draw()
            self._show_details(defence.show(clicked, map_column))

    def _show_details(self, defence: PlanDefence) -> None:
        with st.container(horizontal=True):
            self.show_downloads(defence=defence)
            label = say("Keep to compare", "Guardar para comparar")
            widgets.button(label, self._keep, icon=":material/bookmark_add:")
        if not self.answer.scenario.keep_existing or self.report.is_today:
            sections.show_findings(self.report.findings)
        elif findings := self.report.findings:
            # Most are facts of today's network. The warnings on the purchases stand beside the map.
            with st.expander(say("Who is left out, and other notes", "Quem fica de fora, e outras notas")):
                bullets(findings)
        sections.show_tables(self.report)
        real_exams_view(self.workspace, self.report.outcome)
        for column, chart in zip(st.columns(2), (charts.trips_chart, charts.load_chart), strict=True):
            with column:
                chart(self.report.outcome)
        sections.show_assumptions(self.report)

    def _keep(self) -> None:
        self.workspace.keep_to_compare(Outcome(self.instance, self.answer.as_stopped()))
        st.toast(say("Kept. Find it on the Compare page.", "Guardado. Ele está na página Comparar."))


def show_plan_summary(report: PlanReport) -> None:
    scenario = report.answer.scenario
    paragraph(report.headline, "answer")
    if scenario.keep_existing and (gain := report.gain):
        notice("info", gain, report.actions or [Text("Nothing to buy or move.", "Nada a comprar nem a remanejar.")])
    elif actions := report.actions:
        notice("info", say("What to do:", "O que fazer:"), actions)
    if report.is_today:
        show_figures(report.figures)
        if report.screened:
            paragraph(report.screened.origin, "small")
        notice("info", limit_words(balance_of(report.outcome.members), words.radius(scenario)))
    sections.show_proof(report)


def _city_actions(workspace: Workspace, city: City | None) -> None:
    if city is None:
        caption(
            "Point at a city for its figures. Click it to ask why it has no unit, to make it a host, or to bar it.",
            "Aponte para uma cidade para ver seus números. Clique nela para saber por que não tem mamógrafo, "
            "torná-la sede ou proibi-la.",
        )
        return
    rules = workspace.current_rules
    roles = {"free": say("PAM decides", "O PAM decide")} | {role: said(label) for role, label in ROLES.items()}
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.text(city.name)
        widgets.segmented_control(
            "role",
            say("Role of the city", "Papel da cidade"),
            roles,
            "pinned" if city.id in rules.pinned else "barred" if city.id in rules.barred else "free",
            lambda role: set_role(workspace, city.id, pinned=role == "pinned", barred=role == "barred"),
            label_visibility="collapsed",
        )
