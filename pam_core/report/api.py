"""The report on an answer of any kind.

Scripts and notebooks use `Report`, which is public. The commands and the page use `report_for`, which returns the
internal `AnswerReport` of base.py. A command does this:

    report = report_for(instance, answer, language, inputs=inputs).with_comparisons({"text", "xlsx"}, stop)
    report.printed()                            # or report.to_json(), with report.notes() on standard error
    report.refusal("xlsx") or report.export("xlsx")

The page solves the comparisons in jobs of its own, and passes what it has so far:

    report = report_for(instance, answer, language, today=today, outlook=outlook, defence=defence, inputs=inputs)
    report.headline, report.drawing, report.page_tables(), report.findings, report.assumptions, report.sources
    for download in report.downloads(): ... report.export(download.kind)

`pam defend` uses `defending.report.DefenceReport`.
"""

import threading
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pam_core.errors import InputError
from pam_core.model import Answer, Calendar, Instance, Investment, Plan
from pam_core.questions.defending.defence import Defence, PlanDefence
from pam_core.report.base import AnswerReport
from pam_core.report.budget.report import BudgetReport
from pam_core.report.defending.fairness import fairness_sections
from pam_core.report.defending.report import DefenceReport
from pam_core.report.exports.frames import data_frame, geo_data_frame
from pam_core.report.plans.report import PlanReport
from pam_core.report.real_exams.figures import RealExams
from pam_core.report.real_exams.tables import real_tables
from pam_core.report.tables import Table
from pam_core.report.trucks.report import CalendarReport
from pam_core.sources.datasus import saved
from pam_core.sources.selection import Selection
from pam_core.studies.disk import PathLike, cannot_write, write_file
from pam_core.studies.inputs import inputs_and_base
from pam_core.studies.loading import OTHER_INSTANCE, check_answer, study_content
from pam_core.text import LANGUAGES, Language, Text, text

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd

_REPORTS: dict[type[Answer], type[AnswerReport[Any]]] = {
    Plan: PlanReport,
    Investment: BudgetReport,
    Calendar: CalendarReport,
}


def report_for(instance: Instance, answer: Answer, language: Language = "en", **fields: Any) -> AnswerReport[Any]:
    """The report on an answer that has passed its checker. `fields` are the optional ones of `AnswerReport`."""
    return _REPORTS[type(answer)](instance, answer, language, **fields)


class Report:
    """An answer as tables, a map and files: what the page shows and the commands write.

    Making one solves nothing, unless `curve` is set. `tables`, `str(report)` and `save` solve what they compare the
    answer with: today's network, and a budget without each of its rules.

    Parameters
    ----------
    instance
        The instance that the answer was solved for.
    answer
        A `Plan`, an `Investment`, a `Calendar` or a `Defence`.
    language
        "en" or "pt", for sentences and the titles of columns.
    curve
        For an `Investment`, also solve for other budgets, as `pam invest --curve` does.
    real_exams
        For a `Plan` of one state, a year that `pam data fetch --exams` has downloaded. `tables` then also has that
        year's real coverage and trips beside the plan's.

    Raises
    ------
    InputError
        If the answer does not pass `check_plan` for this instance, or the year of `real_exams` is not at hand.
    """

    def __init__(
        self,
        instance: Instance,
        answer: Answer | Defence,
        *,
        language: Language = "en",
        curve: bool = False,
        real_exams: int | None = None,
    ) -> None:
        defence = answer if isinstance(answer, Defence) else None
        answer = answer.result if isinstance(answer, Defence) else answer
        _check(instance, answer, language)
        if defence and defence.instance.fingerprint != instance.fingerprint:
            raise InputError(OTHER_INSTANCE)
        self._analyses = DefenceReport(defence, language) if isinstance(defence, PlanDefence) else None
        analysed = {"defence": defence} if self._analyses else {"fairness": defence and defence.fairness}
        inputs = inputs_and_base(instance)[0]
        self._report = report_for(instance, answer, language, inputs=inputs, **analysed)
        self._real = {} if real_exams is None else _real_tables(self._report, inputs.selection, real_exams)
        self._compared: dict[str, AnswerReport[Any]] = {}
        if curve:
            self._report = self._report.with_comparisons({"curve"}, threading.Event())

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The answer's tables, by keys that are the same in both languages. docs/api.md lists them."""
        self._require("csv")
        tables = self._with("tables").tables() | (self._analyses.tables() if self._analyses else {})
        if fairness := self._report.fairness:
            tables |= {it.key: it.table for it in fairness_sections(fairness, self._report.language) if it.table}
        return {key: data_frame(table) for key, table in (tables | self._real).items()}

    def to_geodataframe(self) -> "gpd.GeoDataFrame":
        """A row for each city, indexed by its id, with its seat as a point in EPSG:4326."""
        self._require("geojson")
        return geo_data_frame(self._report.city_records(), self._report.instance.cities)

    def map(self) -> "folium.Map":
        """The page's map, for a notebook to show or for more layers to be added. It needs no network."""
        from pam_core.report.maps.leaflet import standalone_map  # Slow to import.

        self._require("map")
        return standalone_map(self._report.drawing, self._report.language)

    def save(self, path: PathLike, *, map_only: bool = False) -> None:
        """Writes the file that the command would write.

        Parameters
        ----------
        path
            Its suffix decides what is written: .html the A4 report, .xlsx the workbook, .csv the main table, .geojson
            the cities and trips, .ics the trucks' dates, and .json the study, as `save_study` writes it.
        map_only
            Write the map page to an .html file, in place of the report.
        """
        others = {f".{kind}": kind for kind in (*self._report.kinds, "json") if kind not in ("map", "report")}
        kinds = {".html": "map"} if map_only else {".html": "report", **others}
        if not (kind := kinds.get(Path(path).suffix.lower())):
            cause = ("the name must end in {suffixes}", "o nome deve terminar em {suffixes}")
            raise cannot_write(path, text(*cause, suffixes=" / ".join(kinds)))
        write_file(path, self._content(kind))

    def _content(self, kind: str) -> bytes:
        if kind == "json":
            return study_content(self._report.instance, self._report.answer)
        self._require(kind)
        if kind == "xlsx" and self._analyses:
            return self._analyses.workbook()
        return (self._with(kind) if kind in ("xlsx", "report") else self._report).export(kind)

    def _require(self, kind: str) -> None:
        if refusal := self._report.refusal(kind):
            raise InputError(refusal)

    def _with(self, output: str) -> AnswerReport[Any]:
        """The report with the comparisons of a command that prints its text and writes this output."""
        if output not in self._compared:
            start = self._report if output == "text" else self._with("text")
            self._compared[output] = start.with_comparisons({output}, threading.Event())
        return self._compared[output]

    def __str__(self) -> str:
        """The sentences that the command prints, without its tables."""
        report = self._report
        if not report.answer.found:
            return report.no_plan_reason(report.language)
        parts = (self._analyses or self._with("text")).printed()
        return "\n".join(part(report.language) for part in parts if isinstance(part, Text))

    def __repr__(self) -> str:
        report = self._report
        return f"<Report {(report.headline if report.answer.found else report.no_plan_reason)(report.language)}>"

    def _repr_html_(self) -> str:
        from pam_core.report.exports.pages import render  # Slow to import.

        if not self._report.answer.found:
            return f"<p>{escape(str(self))}</p>"
        return render("summary", self._report.document(), self._report.language)


def _real_tables(report: AnswerReport[Any], selection: Selection, year: int) -> dict[str, Table]:
    production = saved.production(selection.state or "", year)
    if not (production and isinstance(report, PlanReport) and report.answer.found):
        raise InputError.saying(
            "real_exams needs a Plan of one state, and that year's exams: pam data fetch --state UF --exams {year}",
            "real_exams exige um Plan de um estado e os exames do ano: pam data fetch --state UF --exams {year}",
            year=str(year),
        )
    return real_tables(RealExams(production, report.outcome, selection.detour), report.language)


def _check(instance: Instance, answer: Any, language: Language) -> None:
    if not isinstance(instance, Instance) or type(answer) not in _REPORTS:
        raise InputError.saying(
            "A report takes an Instance and then a Plan, an Investment, a Calendar or a Defence, not {a} and {b}.",
            "Um relatório recebe uma Instance e depois um Plan, Investment, Calendar ou Defence, e não {a} e {b}.",
            a=type(instance).__name__,
            b=type(answer).__name__,
        )
    if language not in LANGUAGES:
        raise InputError.saying('The language must be "en" or "pt".', 'O idioma deve ser "en" ou "pt".')
    check_answer(instance, answer)
