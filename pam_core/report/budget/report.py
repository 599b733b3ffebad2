"""The report on a budget's plan. Its first page holds all that a decision needs."""

import threading
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from pam_core.model import City, Investment
from pam_core.model.spending import PURCHASES
from pam_core.questions.budget.outlook import (
    BudgetCurve,
    Outlook,
    assumption_costs,
    budget_curve,
    price_of_target,
    rule_costs,
    today_of,
)
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.of_budget import SolvedBudget
from pam_core.questions.menu.budget import QUESTION
from pam_core.report import words
from pam_core.report.base import MAP, REPORT, WORKBOOK, AnswerReport, Download, made_from
from pam_core.report.budget import sentences, tables, tradeoffs
from pam_core.report.budget.assumptions import parameters, premises, prices, sources, starting_point, upfront_price
from pam_core.report.budget.cautions import estimated_distances, findings, needless_purchases, warnings
from pam_core.report.budget.chart import TITLE, Chart, chart_of, chart_picture, chart_table
from pam_core.report.budget.council import CHECK_FIRST, RESTS_ON, council_page
from pam_core.report.budget.follow_up import expected, follow_up
from pam_core.report.budget.layers import budget_drawing
from pam_core.report.budget.leftovers import leftovers
from pam_core.report.budget.outcome import BudgetOutcome
from pam_core.report.defending.sections import defence_tables, summary, with_defence
from pam_core.report.defending.underuse import use_warnings
from pam_core.report.document import Document, Printed, Section
from pam_core.report.exports.spreadsheets import about_table
from pam_core.report.outcome import Outcome
from pam_core.report.plans.report import CHECKED
from pam_core.report.tables import Table, make_table
from pam_core.report.today.anomalies import anomalies, impossible_words
from pam_core.text import Text, joined

_PLANNING_FIGURES = Text(
    "The need is a planning figure, and trips run from one city's seat to another's.",
    "A necessidade é um valor de planejamento, e as viagens vão do centro de uma cidade ao de outra.",
)


class BudgetReport(AnswerReport[Investment]):
    main_table = "actions"
    outcome = made_from(BudgetOutcome, "instance", "answer")
    headline = made_from(sentences.headline, "outcome")
    actions = made_from(sentences.what_to_do, "outcome")
    figures = made_from(sentences.figures, "outcome")
    proof = made_from(sentences.proof, "outcome")
    ties = made_from(sentences.ties, "answer")
    remarks = made_from(lambda outcome: [*upfront_price(outcome), *leftovers(outcome)], "outcome")
    """Plain statements that follow the actions."""
    follow_up = made_from(lambda outcome: follow_up(outcome.gain), "outcome")
    estimates = made_from(estimated_distances, "outcome")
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
        elif ("xlsx" in outputs or "tables" in outputs) and not self._before:
            curve = BudgetCurve(today_of(instance, plan.scenario, plan.budget, stop))
        outlook = self.outlook or Outlook(
            curve, rule_costs(instance, plan, stop), price_of_target(instance, plan.scenario, plan.budget, stop)
        )
        if ("report" in outputs or "xlsx" in outputs) and not outlook.assumption_costs:
            outlook = replace(outlook, assumption_costs=assumption_costs(instance, plan, stop))
        return replace(self, outlook=replace(outlook, curve=curve))

    @property
    def _before(self) -> Outcome | None:
        return self.outcome.before(self._outlook.curve.today)

    @property
    def limit(self) -> list[Text]:
        """The sentence that marks a theoretical limit as one; none for a recommended plan."""
        return [] if self.answer.budget.recommended else [sentences.THEORETICAL]

    @property
    def effects(self) -> dict[str, Text]:
        """What the plan would gain without each assumption, by the name of its setting."""
        return {each.rule: tradeoffs.effect_words(self.outcome, each) for each in self._outlook.assumption_costs}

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
            "regions": tables.by_region(outcome, self._before, language),
            **tables.by_city(outcome, language),
            "rules": tradeoffs.rules_table(outcome, self._outlook.rule_costs, language),
            **({"curve": chart_table(self.chart, language)} if self.chart else {}),
        }

    def page_tables(self) -> list[Table]:
        by_place = (table for key, table in self.tables().items() if key in ("regions", "cities", "trips"))
        return [*tables.actions_by_kind(self.outcome, self.language), *(table for table in by_place if table.rows)]

    def city_figures(self, city: City) -> dict[str, Any]:
        there = self.outcome.as_plan.cities[city.id]
        figures: dict[str, Any] = {kind.value: self.answer.bought(kind).get(city.id, 0) for kind in PURCHASES}
        if self.answer.budget.recommended:
            figures |= {"served": there.served, "exams_today": there.kept, "added_exams": there.assigned}
            figures |= {"today_estimated": city.resident_exams is None}
        centavos = sum(action.centavos for action in self.outcome.actions if action.city.id == city.id)
        return {"units": there.units, **figures, "cost": centavos / 100}

    def _warnings(self) -> list[Text]:
        if self.answer.budget.recommended and any(needless_purchases(self.outcome)):
            return self.cautions  # Little-used units would be the same fault, told twice.
        defence = self._defence
        return [*self.cautions, *use_warnings(defence.answer, defence.today, defence.choices.least_use)]

    def _analyses(self) -> list[Text]:
        """The defence's summary, less what it says of any plan, which this report words itself."""
        defence = self._defence
        routine = summary(PlanDefence(defence.answer, today=defence.today, choices=defence.choices))
        return [point for point in summary(defence) if point not in routine]

    def _follow_up_lines(self) -> list[Text]:
        if not (section := self.follow_up):
            return []
        figures = joined((words.neutral("{a}: {b}", a=it.label, b=it.value) for it in section.figures), "; ")
        return [joined([section.title, figures, *section.paragraphs], ". ")]

    def printed(self) -> Iterator[Printed]:
        yield from (self.headline, *self.limit, *self.actions, *self.remarks, *self._follow_up_lines())
        yield from (self.proof, self.ties, self.estimates, None if self.limit else starting_point(self.outcome))
        yield from (*self.rule_costs, self.target_cost, *self._warnings(), *self._analyses(), *self.findings)
        curve = [chart_table(self.chart, self.language)] if self.chart else []
        for table in (*tables.actions_by_kind(self.outcome, self.language), *curve):
            yield from ("", table.title, table)

    def notes(self) -> Sequence[Text | None]:
        return [*(self.limit or [starting_point(self.outcome)]), *self.remarks, *self.cautions]

    def to_json(self) -> dict[str, Any]:
        target, points = self._outlook.target, self._outlook.curve.points
        return super().to_json() | {
            "actions": [
                {"kind": each.kind.value, "city": each.city.id, "units": each.units, "exams": each.exams}
                | {"gained": each.gained, "cost": each.reais, "use": each.use}
                for each in self.outcome.actions
            ],
            "estimated_follow_up": expected(self.outcome.gain) if self.answer.found else None,
            "exams_without": {each.rule: each.without.exams for each in self._outlook.rule_costs},
            "target": target
            and {"coverage": target.coverage, "budget": target.plan and target.plan.budget.amount}
            | {"bound": None if target.impossible else target.at_least},
            "curve": [{"budget": each.budget.amount, "exams": each.exams, "cost": each.cost} for each in points],
        }

    def map_document(self) -> Document:
        """All but the sections of the A4 report."""
        return self._document(
            QUESTION.title,
            answer=self.limit,
            assumptions=[*premises(self.outcome, self.effects), *self.assumptions],
            caveats=[self.proof, self.ties, CHECKED, self.estimates, _PLANNING_FIGURES],
        )

    def council_notes(self) -> list[Section]:
        doubtful = impossible_words(anomalies(self.instance, self.answer.scenario))
        rests_on = [self.estimates, *self.rule_costs, starting_point(self.outcome), *prices(self.outcome)]
        return [
            Section(CHECK_FIRST, bullets=list(filter(None, [*self._warnings(), doubtful])), style="warning"),
            Section(Text("Before you decide", "Antes de decidir"), bullets=[*self.remarks, *self._analyses()]),
            Section(RESTS_ON, bullets=list(filter(None, rests_on))),
        ]

    def document(self) -> Document:
        plain = replace(self.map_document(), estimates=None, sections=list(self._sections()))
        whole = with_defence(plain, self._defence, self.language)
        opening = [*self.limit, *self.actions, self.proof]
        sheet, later = council_page(self.outcome, self._before, opening, self.council_notes(), self.language)
        return replace(whole, first_page=sheet, second_page=later)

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
        language, title = self.language, Text("Worth noting", "Pontos de atenção")
        document = replace(self.map_document(), sections=list(self._sections()))
        notes = [*(note for section in self.council_notes() for note in section.bullets), *self._follow_up_lines()]
        notes += filter(None, [*document.findings, *document.caveats, self.target_cost])
        return [
            *(table for key, table in self.tables().items() if key != "rules"),  # The notes give the rules' costs.
            *defence_tables(self._defence, language),
            make_table(language, title, [title], [[note] for note in dict.fromkeys(notes)]),
            about_table(with_defence(document, self._defence, language), language),
        ]

    def all_downloads(self) -> list[Download]:
        actions = Download("csv", Text("The list (CSV)", "A lista (CSV)"), Text("pam-list.csv", "pam-lista.csv"))
        return [REPORT, MAP, WORKBOOK, actions]
