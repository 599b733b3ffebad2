"""The report on a plan of fixed units."""

import threading
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from pam_core.model import City, Plan, Status
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.of_plan import SolvedPlan
from pam_core.questions.menu import question_of
from pam_core.questions.question import compares_with_today, is_today, today_scenario
from pam_core.report import words
from pam_core.report.assumptions import objective_words, parameters, sources
from pam_core.report.base import MAP, REPORT, WORKBOOK, AnswerReport, Download, made_from
from pam_core.report.defending.sections import defence_tables, with_defence
from pam_core.report.document import Document, Figure, Printed, Section
from pam_core.report.exports.spreadsheets import about_table, csv_file
from pam_core.report.headings import CAPACITY, CODE, SERVED
from pam_core.report.outcome import Outcome
from pam_core.report.plans import changes, sentences, tables
from pam_core.report.plans.first_page import with_first_page
from pam_core.report.plans.layers import plan_drawing
from pam_core.report.tables import Table
from pam_core.report.today import sentences as of_today
from pam_core.report.today.anomalies import Anomaly, anomalies, anomalies_table, impossible_words
from pam_core.report.today.screening import Screened
from pam_core.solving.api import solve
from pam_core.studies.outside import find_crossings
from pam_core.text import Text, text

CHECKED = Text(
    "A separate checker recomputed every rule and the objective of this plan.",
    "Um verificador independente recalculou todas as regras e o objetivo deste plano.",
)
_PLANNING_FIGURES = Text(
    "Demand and capacity are planning figures, not counts of exams done. Trips run from one city's seat to "
    "another's, so a woman served in her own city counts as no trip.",
    "Demanda e capacidade são valores de planejamento, e não contagens de exames feitos. As viagens vão do centro de "
    "uma cidade ao de outra; quem é atendida na própria cidade conta como viagem zero.",
)


class PlanReport(AnswerReport[Plan]):
    main_table = "cities"
    outcome = made_from(Outcome, "instance", "answer")
    headline = made_from(sentences.headline, "outcome")
    actions = made_from(changes.action_words, "outcome")
    gain = made_from(changes.gain_words, "baseline", "outcome")
    proof = made_from(sentences.proof_and_ending, "answer")
    cautions = made_from(sentences.cautions, "outcome", "baseline")
    findings = cached_property(lambda self: self._findings(with_cautions=False))
    assumptions = made_from(parameters, "instance", "answer")
    sources = made_from(sources, "outcome", "baseline")
    estimates = made_from(sentences.estimate_notice, "outcome")
    drawing = made_from(plan_drawing, "outcome", "screened")

    @cached_property
    def screened(self) -> Screened | None:
        """Who is screened today. Only today's network shows it, and only where something is known."""
        screened = Screened(self.instance, self.answer.scenario) if self.is_today else None
        return screened if screened and screened.cities else None

    @cached_property
    def figures(self) -> list[Figure]:  # type: ignore[override]
        screened = self.screened
        return [*sentences.figures(self.outcome), *([screened.figure(screened.cities)] if screened else [])]

    @cached_property
    def baseline(self) -> Outcome | None:
        """Today's network, if it is given and its search did not fail."""
        today = self.today
        return Outcome(self.instance, today) if today and today.found and not today.is_spoiled else None

    @property
    def is_today(self) -> bool:
        """Whether the plan is itself today's network."""
        return is_today(self.answer.scenario)

    def with_comparisons(self, outputs: Collection[str], stop: threading.Event) -> Self:
        scenario = self.answer.scenario
        shown = "report" in outputs or "tables" in outputs or ("text" in outputs and scenario.keep_existing)
        if self.today or not (shown and self.answer.found and compares_with_today(self.instance, scenario)):
            return self
        return replace(self, today=solve(self.instance, today_scenario(scenario), stop=stop))

    @property
    def progress(self) -> Text | None:
        return sentences.proof(self.answer) if self.answer.found else None

    @property
    def _after_headline(self) -> list[Text]:
        return of_today.today_words(self.outcome) if self.is_today else list(filter(None, [self.gain]))

    def _findings(self, *, with_cautions: bool) -> list[Text]:
        impossible = impossible_words(self._anomalies) if self.answer.scenario.keep_existing else None
        outside = find_crossings(self.instance, self.answer, self.inputs) if self.inputs else []
        found = [impossible, *(self.cautions if with_cautions else ()), *sentences.findings(self.outcome)]
        return list(filter(None, [*found, of_today.crossing_words(outside, self.outcome) if outside else None]))

    @cached_property
    def _anomalies(self) -> list[Anomaly]:
        return anomalies(self.instance, self.answer.scenario, self.inputs.edits if self.inputs else None)

    def tables(self) -> dict[str, Table]:
        outcome, baseline, language = self.outcome, self.baseline, self.language
        listed = {"balance": of_today.balance_table(outcome, language)} if self.is_today else {}
        if self.screened:
            listed["screened"] = self.screened.table(language)
        if baseline and self.answer.scenario.keep_existing:
            listed["changes"] = tables.gains_and_losses(baseline, outcome, language)
        return listed | {
            "unserved": tables.shortfalls(outcome, language),
            "hosts": tables.by_host(outcome, language),
            "cities": tables.by_city(outcome, language),
            "regions": tables.by_region(outcome, language, baseline),
        }

    def city_figures(self, city: City) -> dict[str, Any]:
        there = self.outcome.cities[city.id]
        figures = {"units": there.units, "load": there.load, "capacity": there.capacity}
        if screened := self.screened:
            figures["resident_exams"] = screened.exams[city.id]
            figures["resident_exams_estimated"] = city.id in screened.estimated
        return figures

    def printed(self) -> Iterator[Printed]:
        plan, language = self.answer, self.language
        yield from (self.headline, *self._after_headline, *self.actions)
        yield from (sentences.proof(plan), words.ENDINGS.get(plan.stop_reason), objective_words(plan))
        yield from (self.estimates, *self._findings(with_cautions=True), "")
        if self.is_today:
            yield from (of_today.balance_table(self.outcome, language), of_today.WHERE_BILLED, "")
        if screened := self.screened:
            yield from (screened.sentence(screened.cities), screened.origin, "")
        yield tables.by_host(self.outcome, language).without(SERVED(language))

    def to_json(self) -> dict[str, Any]:
        if not (screened := self.screened):
            return super().to_json()
        exams = {city.id: screened.exams[city.id] for city in screened.cities}
        estimated = [city_id for city_id in exams if city_id in screened.estimated]
        return super().to_json() | {"resident_exams": exams, "resident_exams_estimated": estimated}

    def document(self) -> Document:
        document = with_first_page(self._plain_document(), self.outcome, self._defence, self.language)
        document = with_defence(document, self._defence, self.language)
        if not document.first_page:
            return document
        # The cautions move from among the findings to the end of the first page.
        *earlier, last = document.first_page
        last = replace(last, bullets=[*self.cautions, *last.bullets])
        return replace(document, first_page=[*earlier, last], findings=self.findings)

    def map_document(self) -> Document:
        return replace(self, today=None, inputs=None)._plain_document()

    def _plain_document(self) -> Document:
        """The document without the first page and the analyses."""
        language, listed, baseline = self.language, self.tables(), self.baseline
        listed["hosts"] = listed["hosts"].without(CODE(language), CAPACITY(language))
        keys = ["unserved", "hosts"] if self.is_today else ["regions", "changes", "unserved", "hosts"]
        shown, sections = [listed[key] for key in keys if key in listed], []
        network = self.outcome if self.is_today else baseline
        if network and self.answer.scenario.keep_existing:
            title = Text("Today: need, could do and did", "Hoje: o necessário, o possível e o feito")
            billed = [of_today.WHERE_BILLED] if any(city.done is not None for city in self.instance.cities) else []
            sections.append(Section(title, billed, table=of_today.balance_table(network, language)))
            shown.append(anomalies_table(self._anomalies, language))
        if self.screened:
            sections.append(self.screened.section(language))
        doubt = None
        if baseline and baseline.plan.status != Status.OPTIMAL:
            doubt = text("Today's network: {proof}", "Rede de hoje: {proof}", proof=sentences.proof(baseline.plan))
        return self._document(
            question_of(self.answer.scenario).title,
            answer=self._after_headline,
            findings=self._findings(with_cautions=True),
            sections=sections,
            tables=shown,
            caveats=[sentences.proof(self.answer), doubt, CHECKED, self.estimates, _PLANNING_FIGURES],
            sources=[*self.sources, *([self.screened.origin] if self.screened and self.screened.estimated else [])],
        )

    @property
    def _defence(self) -> PlanDefence:
        defence = self.defence or PlanDefence(SolvedPlan(self.instance, self.answer))
        return replace(defence, today=SolvedPlan(self.instance, self.baseline.plan)) if self.baseline else defence

    def sheets(self) -> list[Table]:
        about = about_table(replace(self, inputs=None)._plain_document(), self.language)
        return [*self.page_tables(), *defence_tables(self._defence, self.language), about]

    def all_downloads(self) -> list[Download]:
        by_city, by_host = Text("By city (CSV)", "Por cidade (CSV)"), Text("By host (CSV)", "Por sede (CSV)")
        return [
            MAP._replace(primary=True),
            REPORT,
            WORKBOOK,
            Download("csv", by_city, Text("pam-cities.csv", "pam-cidades.csv"), rare=True),
            Download("hosts", by_host, Text("pam-hosts.csv", "pam-sedes.csv"), rare=True),
            Download("geojson", words.verbatim("GeoJSON"), words.verbatim("pam.geojson"), rare=True),
        ]

    def _file(self, kind: str) -> bytes:
        return csv_file(tables.by_host(self.outcome, self.language)) if kind == "hosts" else super()._file(kind)
