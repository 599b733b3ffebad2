"""The page of the budget question."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pam_core.model import Budget, Instance, Investment, Status
from pam_core.questions.budget.outlook import (
    BudgetCurve,
    Outlook,
    assumption_costs,
    budget_curve,
    price_of_target,
    rule_costs,
)
from pam_core.questions.budget.rules import checked_budget
from pam_core.report.budget.council import CHECK_FIRST
from pam_core.report.budget.report import BudgetReport
from pam_core.running.jobs import Job, Task
from pam_core.sources.public.indicators import DEPRIVATION, MissingIndicatorError
from pam_core.studies.study import Study
from pam_core.text import Text, joined
from pam_ui.controls.downloading import fetch_button
from pam_ui.controls.question import choice_control, choice_controls
from pam_ui.parts import progress
from pam_ui.parts.display import alert, bullets, notice, paragraph, show_figures
from pam_ui.state import server
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views import sections
from pam_ui.views.budget.assumptions import show_assumptions
from pam_ui.views.budget.coverage import show_coverage
from pam_ui.views.controller import ANSWER, QuestionPage
from pam_ui.views.defending.panel import DefencePanel
from pam_ui.views.map import show_map
from pam_ui.views.to_trucks import offer_for_budget


def show(workspace: Workspace, instance: Instance) -> None:
    BudgetPage(workspace, instance).show()


class BudgetPage(QuestionPage[BudgetReport]):
    """Its side jobs work out the chart, the cost of the target coverage, and what each rule and assumption costs."""

    def tasks(self) -> dict[str, Task]:
        """Each side job is keyed only by what it depends on, so a new amount keeps the chart."""
        instance, chosen, scenario = self.instance, self.workspace.chosen(Budget), server.capped(self.request.scenario)
        budget = checked_budget(instance, scenario, self.held.budget if self.held else chosen)
        rules, prices = replace(scenario, seed=0), replace(budget, amount=0, target=None)
        tasks, key = self.search_task(), (instance.fingerprint, rules, prices)
        if chosen.target is not None:
            aim = replace(prices, target=chosen.target)
            tasks["target"] = Task(("target", key, aim), lambda _, stop: price_of_target(instance, rules, aim, stop))
        tasks["curve"] = Task(
            ("budgets", key),
            lambda publish, stop: budget_curve(instance, rules, prices, quick=True, on_curve=publish, stop=stop),
        )
        search = Job.done(self.held) if self.held else self.finished_job(tasks[ANSWER])
        if search and (plan := search.result) and plan.found:
            tasks["rule_costs"] = Task(
                ("rule_costs", key, scenario, budget.amount, plan.objective),
                lambda _, stop: rule_costs(instance, plan, stop),
            )
            if budget.recommended and budget.amount and self.finished_job(tasks["curve"]):
                tasks["assumption_costs"] = Task(
                    ("assumption_costs", key, scenario, budget.amount),
                    lambda publish, stop: assumption_costs(instance, plan, stop, publish),
                )
        return tasks

    def awaits(self, name: str) -> bool:
        return name == ANSWER

    def shown_answer(self, result: Investment | None) -> Investment:
        budget = self.workspace.chosen(Budget)
        return result or Investment(scenario=self.request.scenario, budget=budget, status=Status.UNKNOWN)

    def report_fields(self, results: dict[str, Any]) -> dict[str, Any]:
        curve, costs = results.get("curve") or BudgetCurve(), results.get("rule_costs") or ()
        return {"outlook": Outlook(curve, costs, results.get("target"), results.get("assumption_costs") or ())}

    def study(self) -> Study:
        budget = replace(self.answer.budget, target=self.workspace.chosen(Budget).target)
        return self.workspace.study(self.answer.as_stopped().amended(budget=budget))

    def show(self) -> None:
        workspace, report, found = self.workspace, self.report, self.answer.found
        outlook = report.outlook or Outlook()
        defence = DefencePanel(workspace, self.instance, self.answer, outlook.curve.today)
        choice_controls(workspace, self.instance, "model")
        # The map keeps its frame, and the controls what is being typed, only while as many elements stand before them.
        text_column, map_column = self.show_columns((1, 1))
        with text_column:
            sections.show_estimates(workspace, report)
        with map_column:
            clicked = show_map(report, "budget", clickable=True)
        with st.container():
            if found:
                defence.show_warning()
            if found and (cautions := [*report.cautions, *report.findings]):
                notice("warning", CHECK_FIRST, cautions)
            if found:
                bullets([*report.remarks, *report.rule_costs])
            if found and (follow_up := report.follow_up):
                st.markdown(f"**{said(follow_up.title)}**")
                figures, basis = st.columns(2, vertical_alignment="center")
                with figures:
                    show_figures(follow_up.figures)
                with basis:
                    paragraph(joined(follow_up.paragraphs), "small")
        with st.container():
            if found:
                analyses = defence.show(clicked, map_column)
                with st.container(horizontal=True):
                    self.show_downloads(defence=analyses)
                sections.show_tables(report)
                offer_for_budget(workspace, self.instance, self.answer)
        _show_choices(workspace, self.instance)
        show_coverage(workspace, report.outcome, outlook)
        with st.container():
            if self.finished and not all(each.finished for each in self.drawn.values()):
                progress.follow(list(self.drawn.values()), side=True)
        show_assumptions(workspace, report)

    def show_summary(self) -> None:
        report = self.report
        paragraph(report.headline, "answer")
        for sentence in report.limit:
            notice("info", sentence)
        if report.outcome.actions:
            notice("info", say("What to do, each year:", "O que fazer, a cada ano:"), report.actions)
        elif not self.answer.budget.amount:
            alert(
                "info", "Type a budget above to see what it buys.", "Digite um orçamento acima para ver o que ele paga."
            )
            return
        show_figures(report.figures)
        sections.show_proof(report)

    def show_failures(self) -> None:
        if not isinstance(self.error, MissingIndicatorError):
            super().show_failures()
            return
        index, label = self.error.indicator, Text("Download the index", "Baixar o índice")
        alert("info", "The priority needs the deprivation index.", "A prioridade precisa do índice de privação.")
        fetch_button(self.workspace, label, index.size, index.fetch, primary=True)


def _show_choices(workspace: Workspace, instance: Instance) -> None:
    """Draws the controls of the rules on spending."""
    spending, fairness = st.columns(2)
    with spending.expander(say("What the money may buy", "O que o dinheiro pode pagar"), key="budget-spending"):
        choice_controls(workspace, instance, "spending")
        choice_control(workspace, instance, Budget, "limits")
    with fairness.expander(say("Priority and minimum coverage", "Prioridade e cobertura mínima"), key="budget-fair"):
        choice_controls(workspace, instance, "fairness")
        if workspace.chosen(Budget).priority != 1:
            choice_control(workspace, instance, Budget, "priority_cities")
            paragraph(joined([DEPRIVATION.credit.sentence, DEPRIVATION.caveat]), "small")
