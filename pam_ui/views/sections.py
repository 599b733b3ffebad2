"""The sections of a page that are drawn alike from the report on any answer."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from pam_core.model import Status, StopReason
from pam_core.report.base import AnswerReport
from pam_core.report.today.sentences import DID, WHERE_BILLED
from pam_core.text import Text, joined, text
from pam_ui.controls.area import offer_real_distances
from pam_ui.parts.display import bullets, notice, paragraph, show_table
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

_FEW_ESTIMATES = 0.1


def show_proof(report: AnswerReport) -> None:
    if report.answer.stop_reason == StopReason.RUNNING:
        # The status line under it says that the search goes on.
        report = replace(report, answer=report.answer.amended(stop_reason=StopReason.FINISHED))
    notice("success" if report.answer.status == Status.OPTIMAL else "info", report.proof)


def show_estimates(workspace: Workspace, report: AnswerReport, *, always_warn: bool = False) -> None:
    """Says which distances are estimates, and offers real ones. A few estimated trips get only a small note."""
    with st.container():
        if estimates := report.estimates:
            if always_warn or _rests_on_estimates(report):
                notice("warning", estimates)
            else:
                paragraph(estimates, "small")
            offer_real_distances(workspace, report.instance)


def _rests_on_estimates(report: AnswerReport) -> bool:
    estimated = report.instance.estimated
    trips = [trip.estimated for trip in report.trips if trip.city != trip.site] if report.answer.found else []
    return estimated is not None and (bool(estimated.mean() >= 0.5) or sum(trips) > _FEW_ESTIMATES * len(trips))


def show_findings(findings: Sequence[Text]) -> None:
    if findings:
        notice("warning", say("Worth noting:", "Pontos de atenção:"), findings)


def show_tables(report: AnswerReport) -> None:
    tables = report.page_tables()
    titles = [table.title for table in tables]
    # The key changes with the titles, so that other tables open on the first again.
    for tab, table in zip(st.tabs(titles, key=f"tables-{'-'.join(titles)}", on_change="rerun"), tables, strict=True):
        # Only the open table is formatted: all of a state's would hold up every click.
        if tab.open:
            with tab:
                show_table(table)
                if said(DID) in table.columns:
                    paragraph(WHERE_BILLED, "small")


def show_assumptions(report: AnswerReport, opening: Text | None = None, title: str = "") -> None:
    with st.expander(title or say("Assumptions and sources", "Premissas e fontes")):
        if opening:
            paragraph(opening)
        bullets(text("{a}: {b}", "{a}: {b}", a=item.label, b=item.value) for item in report.assumptions)
        paragraph(joined(report.sources), "small")
