"""The page of the trucks question."""

from collections import Counter
from functools import partial

import streamlit as st

from pam_core.model import Answer, Calendar, Fleet, Instance
from pam_core.model.fleet import Origin
from pam_core.questions.question import installed_scenario
from pam_core.questions.trucks.demand import left_today, starts_from_installed
from pam_core.report.trucks.report import CalendarReport
from pam_core.running.jobs import Task
from pam_ui.parts import widgets
from pam_ui.parts.display import bullets, paragraph, show_figures
from pam_ui.state import server
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace
from pam_ui.views import sections
from pam_ui.views.controller import QuestionPage
from pam_ui.views.map import show_map
from pam_ui.views.trucks.details import calendar_fairness, year_chart
from pam_ui.views.trucks.fleet_controls import assumption_controls, fleet_controls


def show(workspace: Workspace, instance: Instance) -> None:
    fleet_controls(workspace, instance)
    TrucksPage(workspace, instance).show()


class TrucksPage(QuestionPage[CalendarReport]):
    """Its side job solves today's network. The search waits for it, since the trucks serve what it leaves."""

    def tasks(self) -> dict[str, Task]:
        if not starts_from_installed(self.instance, self.workspace.chosen(Fleet)):
            return self.search_task()
        today = server.plan_task(self.instance, installed_scenario(self.request.scenario))
        job = self.finished_job(today)
        if self.held or not job or job.error:
            return {"today": today}
        return {**self.search_task(demand=left_today(self.instance, job.result)), "today": today}

    def shown_answer(self, result: Calendar | None) -> Answer:
        """The search ignores the start date, which only moves the same routes along."""
        return super().shown_answer(result and result.amended(fleet=self.workspace.chosen(Fleet)))

    def show(self) -> None:
        report = self.report
        _, map_column = self.show_columns()
        with map_column:
            show_map(report, "trucks")
        # The controls keep what is being typed only while as many elements stand before them.
        with st.container():
            if self.answer.found and self.answer.demand.total:
                self._show_calendar()
        with st.container(border=True):
            st.markdown(f"**{say('Assumptions', 'Premissas')}**")
            if self.answer.found and report.starting_point:
                paragraph(report.starting_point)
            assumption_controls(self.workspace, self.instance)
            if self.answer.found:
                sections.show_assumptions(report, None, say("Rules and sources", "Regras e fontes"))

    def _show_calendar(self) -> None:
        report, downloads, today = self.report, st.container(horizontal=True), self.drawn.get("today")
        (bullets if self.answer.fleet.recommended else sections.show_findings)(report.findings)
        year_chart(report.itinerary)
        sections.show_tables(report)
        fairness = None
        if self.finished and self.answer.routes:
            fairness = calendar_fairness(report, today.result if today and today.finished else None)
        with downloads:
            self.show_downloads(fairness=fairness)

    def show_summary(self) -> None:
        paragraph(self.report.headline, "answer")
        if self.answer.demand.total:
            paragraph(self.report.origin, "small")
        if self.answer.routes:
            show_figures(self.report.figures)
            sections.show_proof(self.report)
        sections.show_estimates(self.workspace, self.report, always_warn=not self.answer.fleet.recommended)

    def show_buttons(self) -> None:
        fleet, choose = self.workspace.chosen(Fleet), partial(self.workspace.choose, Fleet)
        if self.finished and self.answer.found and fleet.fewest_trucks and self.answer.routes:
            adopt = partial(choose, fewest_trucks=False, bases=Counter(route.base for route in self.answer.routes))
            widgets.button(say("Edit these bases", "Editar estas bases"), adopt)
        if fleet.origin != Origin.TODAY:
            back = partial(choose, origin=Origin.TODAY, demand=(), stops=(), transport_radius=None, stop_anywhere=False)
            widgets.button(say("Start from today's network instead", "Partir da rede de hoje"), back)
