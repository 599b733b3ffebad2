"""The report on a budget's plan. Its first page holds all that a decision needs."""

import threading
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from pam_core.model import City, Investment
from pam_core.questions.budget.outlook import BudgetCurve, Outlook, budget_curve, price_of_target, rule_costs, today_of
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.of_budget import SolvedBudget
from pam_core.questions.menu.budget import QUESTION
from pam_core.report import words
from pam_core.report.base import MAP, REPORT, WORKBOOK, AnswerReport, Download, made_from
from pam_core.report.budget import sentences, tables, tradeoffs
from pam_core.report.budget.assumptions import parameters, prices, sources
from pam_core.report.budget.cautions import findings, warnings
from pam_core.report.budget.chart import TITLE, Chart, chart_of, chart_picture, chart_table
from pam_core.report.budget.layers import budget_drawing
from pam_core.report.budget.outcome import BudgetOutcome
from pam_core.report.defending.sections import defence_tables, summary, with_defence
from pam_core.report.document import Document, Printed, Section
from pam_core.report.exports.spreadsheets import about_table
from pam_core.report.plans.report import CHECKED
from pam_core.report.plans.sentences import estimate_notice
from pam_core.report.tables import Table, make_table
from pam_core.report.today.anomalies import anomalies, impossible_words
from pam_core.text import Text

RESTS_ON = Text("What it rests on", "Em que o plano se apoia")
_STARTING_POINT = Text(
    "The plan starts from the exams that SUS billed in each city. The bills do not say where the women live, so "
    "today's coverage is the most that those exams could serve within the travel limit. The need is a planning figure, "
    "and trips run from one city's seat to another's.",
    "O plano parte dos exames que o SUS faturou em cada cidade. O faturamento não diz onde as mulheres moram, e por "
    "isso a cobertura de hoje é o máximo que esses exames poderiam atender dentro do limite de viagem. A necessidade é "
    "um valor de planejamento, e as viagens vão do centro de uma cidade ao de outra.",
)


class BudgetReport(AnswerReport[Investment]):
    main_table = "actions"
    outcome = made_from(BudgetOutcome, "instance", "answer")
    headline = made_from(sentences.headline, "outcome")
    actions = made_from(sentences.what_to_do, "outcome")
    figures = made_from(sentences.figures, "outcome")
    proof = made_from(sentences.proof, "outcome")
    ties = made_from(sentences.ties, "answer")
    estimates = made_from(lambda outcome: estimate_notice(outcome.as_plan), "outcome")
    cautions = made_from(warnings, "outcome")
    findings = made_from(findings, "outcome")
    assumptions = made_from(parameters, "outcome")
    sources = made_from(sources, "outcome")
    drawing = made_from(budget_drawing, "outcome")

    @property
    def _outlook(self) -> Outlook:
        return self.outlook or Outlook()

    @property
    def _defence(self) -> PlanDefence:
        return self.defence or PlanDefence(SolvedBudget(self.instance, self.answer))

    def with_comparisons(self, outputs: Collection[str], stop: threading.Event) -> Self:
        instance, plan, curve = self.instance, self.answer, self._outlook.curve
        if not plan.found:
            return self
        if ("curve" in outputs or "report" in outputs) and not curve.top:
            curve = budget_curve(instance, plan.scenario, plan.budget, stop=stop)
        elif ("xlsx" in outputs or "tables" in outputs) and not curve.today:
            curve = BudgetCurve(today_of(instance, plan.scenario, plan.budget, stop))
        outlook = self.outlook or Outlook(
            curve, rule_costs(instance, plan, stop), price_of_target(instance, plan.scenario, plan.budget, stop)
        )
        return replace(self, outlook=replace(outlook, curve=curve))

    @property
    def rule_costs(self) -> list[Text]:
        """What each rule in force costs in exams."""
        return [tradeoffs.rule_cost_words(self.outcome, each) for each in self._outlook.rule_costs]

    @property
    def target_cost(self) -> Text | None:
        """What the target coverage would cost, if one is set."""
        target = self._outlook.target
        return tradeoffs.target_words(target, self.outcome) if target else None

    @cached_property
    def chart(self) -> Chart | None:
        """Coverage against budget, once the curve has two points."""
        return chart_of(self.outcome, self._outlook.curve)

    def tables(self) -> dict[str, Table]:
        outcome, language = self.outcome, self.language
        return {
            "actions": tables.actions(outcome, language),
            "totals": tables.by_kind(outcome, language),
            "regions": tables.by_region(outcome, self._outlook.curve.today, language),
            "cities": tables.by_city(outcome, language),
            "rules": tradeoffs.rules_table(outcome, self._outlook.rule_costs, language),
            **({"curve": chart_table(self.chart, language)} if self.chart else {}),
        }

    def page_tables(self) -> list[Table]:
        listed = self.tables()
        return [*tables.actions_by_kind(self.outcome, self.language), listed["regions"], listed["cities"]]

    def city_figures(self, city: City) -> dict[str, Any]:
        plan = self.answer
        bought = {name: getattr(plan, name).get(city.id, 0) for name in ("new_units", "extra_exams", "truck_exams")}
        centavos = sum(action.centavos for action in self.outcome.actions if action.city.id == city.id)
        return {"units": city.units + bought["new_units"], **bought, "cost": centavos / 100}

    def printed(self) -> Iterator[Printed]:
        yield from (self.headline, *self.actions, self.proof, self.ties, self.estimates)
        yield from (*self.rule_costs, self.target_cost, *self.cautions, *summary(self._defence), *self.findings)
        curve = [chart_table(self.chart, self.language)] if self.chart else []
        for table in (*tables.actions_by_kind(self.outcome, self.language), *curve):
            yield from ("", table.title, table)

    def notes(self) -> Sequence[Text | None]:
        return self.cautions

    def to_json(self) -> dict[str, Any]:
        target, points = self._outlook.target, self._outlook.curve.points
        return super().to_json() | {
            "actions": [
                {"kind": each.kind.value, "city": each.city.id, "units": each.units, "exams": each.exams}
                | {"gained": each.gained, "cost": each.reais, "use": each.use}
                for each in self.outcome.actions
            ],
            "exams_without": {each.rule: each.without.exams for each in self._outlook.rule_costs},
            "target": target
            and {"coverage": target.coverage, "budget": target.plan and target.plan.budget.amount}
            | {"bound": None if target.impossible else target.at_least},
            "curve": [{"budget": each.budget.amount, "exams": each.exams, "cost": each.cost} for each in points],
        }

    def document(self) -> Document:
        doubtful = impossible_words(anomalies(self.instance, self.answer.scenario))
        rests_on = [*prices(self.outcome), *self.cautions, *self.rule_costs, doubtful]
        plain = self._document(
            QUESTION.title,
            first_page=[Section(RESTS_ON, bullets=list(filter(None, rests_on)))],
            sections=list(self._sections()),
            caveats=[self.proof, self.ties, CHECKED, self.estimates, _STARTING_POINT],
        )
        return with_defence(plain, self._defence, self.language)

    def _sections(self) -> Iterator[Section]:
        curve = self._outlook.curve
        told = list(filter(None, [tradeoffs.top_words(curve, self.outcome), self.target_cost]))
        if self.chart:
            yield Section(TITLE, [*told, tradeoffs.curve_note(curve)], picture=chart_picture(self.chart, self.language))
        elif told:
            yield Section(TITLE, told)
        for table in (*tables.actions_by_kind(self.outcome, self.language), self.tables()["regions"]):
            yield Section(words.verbatim(table.title), table=table)

    def sheets(self) -> list[Table]:
        document, language, title = self.document(), self.language, Text("Worth noting", "Pontos de atenção")
        notes = [*document.first_page[0].bullets, *document.findings, *document.caveats, self.target_cost]
        return [
            *(table for key, table in self.tables().items() if key != "rules"),  # The notes give the rules' costs.
            *defence_tables(self._defence, language),
            make_table(language, title, [title], [[note] for note in notes if note]),
            about_table(document, language),
        ]

    def all_downloads(self) -> list[Download]:
        actions = Download("csv", Text("The list (CSV)", "A lista (CSV)"), Text("pam-list.csv", "pam-lista.csv"))
        return [REPORT, MAP, WORKBOOK, actions]
