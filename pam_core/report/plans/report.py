"""The report on a plan of fixed units."""

import threading
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from pam_core.model.instance import City
from pam_core.model.plan import Assignment, Plan, Status
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.of_plan import SolvedPlan
from pam_core.questions.menu import question_of
from pam_core.questions.question import compares_with_today, is_today, today_scenario
from pam_core.report import assumptions, words
from pam_core.report.base import MAP, REPORT, WORKBOOK, AnswerReport, Download
from pam_core.report.defending.sections import defence_tables, with_defence
from pam_core.report.document import Document, Figure, Printed, Section
from pam_core.report.exports.spreadsheets import about_table, csv_file
from pam_core.report.maps.drawing import Drawing
from pam_core.report.outcome import Outcome
from pam_core.report.plans import changes, sentences, tables
from pam_core.report.plans.cautions import purchase_cautions
from pam_core.report.plans.first_page import with_first_page
from pam_core.report.plans.layers import plan_drawing
from pam_core.report.tables import CAPACITY, CODE, SERVED, Table
from pam_core.report.today.anomalies import Anomaly, anomalies, anomalies_table, impossible_words
from pam_core.report.today.sentences import (
    WHERE_BILLED,
    balance_table,
    crossing_words,
    output_caution,
    today_figures,
    today_words,
)
from pam_core.solving.api import solve
from pam_core.studies.outside import find_crossings
from pam_core.text import Text, joined, text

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

    @cached_property
    def outcome(self) -> Outcome:
        return Outcome(self.instance, self.answer)

    @cached_property
    def baseline(self) -> Outcome | None:
        """Today's network, if it is given and fit to compare with."""
        today = self.today
        return Outcome(self.instance, today) if today and today.found and not today.is_spoiled else None

    @property
    def is_today(self) -> bool:
        """Whether the plan is itself today's network."""
        return is_today(self.answer.scenario)

    @property
    def _keeps_existing(self) -> bool:
        return self.answer.scenario.keep_existing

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
    def headline(self) -> Text:
        return sentences.headline(self.outcome)

    @property
    def gain(self) -> Text | None:
        """What the plan gains against today's network."""
        return changes.gain_words(self.baseline, self.outcome) if self.baseline else None

    @property
    def _after_headline(self) -> list[Text]:
        return today_words(self.outcome) if self.is_today else list(filter(None, [self.gain]))

    @property
    def actions(self) -> list[Text]:
        return changes.action_words(self.outcome)

    @property
    def figures(self) -> list[Figure]:
        return today_figures(self.outcome) if self.is_today else sentences.figures(self.outcome)

    @property
    def proof(self) -> Text:
        return joined(filter(None, [sentences.proof(self.answer), words.ENDINGS.get(self.answer.stop_reason)]))

    @property
    def estimates(self) -> Text | None:
        return sentences.estimate_notice(self.outcome)

    @property
    def cautions(self) -> list[Text]:
        if self.is_today or not self._keeps_existing:
            return []
        output = output_caution(self.baseline) if self.baseline else None
        return list(filter(None, [output, *purchase_cautions(self.outcome)]))

    @property
    def findings(self) -> list[Text]:
        return self._findings(with_cautions=False)

    def _findings(self, *, with_cautions: bool) -> list[Text]:
        impossible = impossible_words(self._anomalies) if self._keeps_existing else None
        outside = find_crossings(self.instance, self.answer, self.inputs) if self.inputs else []
        found = [impossible, *(self.cautions if with_cautions else ()), *sentences.findings(self.outcome)]
        return list(filter(None, [*found, crossing_words(outside, self.outcome) if outside else None]))

    @cached_property
    def _anomalies(self) -> list[Anomaly]:
        return anomalies(self.instance, self.answer.scenario, self.inputs.edits if self.inputs else None)

    @property
    def assumptions(self) -> list[Figure]:
        return assumptions.parameters(self.instance, self.answer)

    @property
    def sources(self) -> list[Text]:
        return assumptions.sources(self.instance, self.answer, against_today=self.baseline is not None)

    def tables(self) -> dict[str, Table]:
        outcome, baseline, language = self.outcome, self.baseline, self.language
        listed = {"balance": balance_table(outcome, language)} if self.is_today else {}
        if baseline and self._keeps_existing:
            listed["changes"] = tables.gains_and_losses(baseline, outcome, language)
        return listed | {
            "unserved": tables.shortfalls(outcome, language),
            "hosts": tables.by_host(outcome, language),
            "cities": tables.by_city(outcome, language),
            "regions": tables.by_region(outcome, language, baseline),
        }

    @cached_property
    def drawing(self) -> Drawing:
        return plan_drawing(self.outcome)

    @property
    def trips(self) -> Sequence[Assignment]:
        return self.answer.assignments

    def city_figures(self, city: City) -> dict[str, Any]:
        there = self.outcome.cities[city.id]
        return {"units": there.units, "load": there.load, "capacity": there.capacity}

    def printed(self) -> Iterator[Printed]:
        plan, language = self.answer, self.language
        yield from (self.headline, *self._after_headline, *self.actions)
        yield from (sentences.proof(plan), words.ENDINGS.get(plan.stop_reason), assumptions.objective_words(plan))
        yield from (self.estimates, *self._findings(with_cautions=True), "")
        if self.is_today:
            yield from (balance_table(self.outcome, language), WHERE_BILLED, "")
        yield tables.by_host(self.outcome, language).without(SERVED(language))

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
        if network := self.outcome if self.is_today else baseline if self._keeps_existing else None:
            title = Text("Today: need, could do and did", "Hoje: o necessário, o possível e o feito")
            billed = [WHERE_BILLED] if any(city.done is not None for city in self.instance.cities) else []
            sections.append(Section(title, billed, table=balance_table(network, language)))
            shown.append(anomalies_table(self._anomalies, language))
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
