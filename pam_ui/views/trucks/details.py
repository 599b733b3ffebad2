"""What stands under the routes: the downloads, the year at a glance, the tables and the assumptions."""

from dataclasses import replace
from datetime import timedelta
from functools import partial

import altair as alt
import pandas as pd
import streamlit as st

from pam_core.model.instance import Instance
from pam_core.model.plan import Assignment, Plan, Status, StopReason
from pam_core.questions.fairness.groups import Fairness
from pam_core.questions.trucks.demand import left_by
from pam_core.report.document import Document
from pam_core.report.exports.pages import map_page, report_page
from pam_core.report.exports.spreadsheets import csv_file
from pam_core.report.maps.drawing import can_be_mapped
from pam_core.report.trucks import document, phrases, schedules, sentences
from pam_core.report.trucks.ical import has_events, ical_file
from pam_core.report.trucks.itinerary import Basis, Itinerary
from pam_core.report.trucks.layers import colour_of
from pam_core.studies.study import study_file
from pam_core.text import joined, text
from pam_ui.parts.display import bullets, notice, paragraph, show_table
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.defending.by_group import fairness_panel
from pam_ui.views.exports import XLSX, download

_ROW_PIXELS, _DAYS_A_LETTER = 34, 3


def show_details(workspace: Workspace, itinerary: Itinerary, today: Plan | None, *, finished: bool) -> None:
    language, buttons = workspace.language, st.container(horizontal=True)
    if findings := sentences.findings(itinerary):
        notice("warning", say("Worth noting:", "Pontos de atenção:"), findings)
    _year_chart(itinerary)
    makers = schedules.by_truck, schedules.brief_by_town, schedules.fleet, schedules.still_unserved
    tables = [table for make in makers if (table := make(itinerary, language)).rows]
    for tab, table in zip(st.tabs([table.title for table in tables]), tables, strict=True):
        with tab:
            show_table(table)
    fairness = _fairness(itinerary, today) if finished and itinerary.trucks else None
    with st.expander(say("Assumptions and sources", "Premissas e fontes")):
        bullets(text("{a}: {b}", "{a}: {b}", a=item.label, b=item.value) for item in document.parameters(itinerary))
        paragraph(joined(document.sources(itinerary)), "small")
    with buttons:
        _downloads(workspace, itinerary, fairness)


def _downloads(workspace: Workspace, itinerary: Itinerary, fairness: Fairness | None) -> None:
    language, calendar = workspace.language, itinerary.calendar
    if calendar.stop_reason == StopReason.RUNNING:
        itinerary = replace(itinerary, calendar=replace(calendar, stop_reason=StopReason.STOPPED))
    study, stem = workspace.study(itinerary.calendar), say("pam-trucks", "pam-carretas")

    def made() -> Document:
        return document.calendar_document(itinerary, language, fairness)

    label = say("Calendar (Excel)", "Calendário (Excel)")
    download(
        label, lambda: document.calendar_workbook(itinerary, language, fairness), f"{stem}.xlsx", XLSX, primary=True
    )
    busy = list(filter(has_events, itinerary.trucks))
    if busy:
        label = say("Calendar (iCalendar)", "Calendário (iCalendar)")
        download(label, lambda: ical_file(itinerary, language), f"{stem}.ics", "text/calendar", primary=True)
    if can_be_mapped(itinerary.instance.cities):
        label, name = say("Map (HTML)", "Mapa (HTML)"), say("pam-trucks-map.html", "pam-carretas-mapa.html")
        download(label, lambda: map_page(made(), language), name, "text/html")
    label, name = say("Report (A4)", "Relatório (A4)"), say("pam-trucks-report.html", "pam-carretas-relatorio.html")
    download(label, lambda: report_page(made(), language), name, "text/html")
    label, name = say("Save study", "Salvar estudo"), say("pam-study.json", "pam-estudo.json")
    download(label, lambda: study_file(study), name, "application/json")
    with st.popover(say("Other formats", "Outros formatos")):
        label = say("By town (CSV)", "Por cidade (CSV)")
        download(label, lambda: csv_file(schedules.by_town(itinerary, language)), f"{stem}.csv", "text/csv")
        for truck in busy:
            label, name = f"{said(truck.name)} (iCalendar)", f"{stem}-{truck.number}.ics"
            download(label, partial(ical_file, itinerary, language, truck), name, "text/calendar")


def _year_chart(itinerary: Itinerary) -> None:
    """A bar for each stay, in its truck's colour on the map."""
    rows = [
        {
            "truck": said(truck.name),
            "colour": colour_of(truck),
            "first": span.first.isoformat(),
            "end": (span.last + timedelta(days=1)).isoformat(),
            "label": f"{visit.number} {visit.city.name}"[: max((span.last - span.first).days // _DAYS_A_LETTER, 2)],
            "town": visit.city.name,
            "when": said(phrases.period(span)),
            "served": said(phrases.served(itinerary, visit)),
        }
        for truck, visit in itinerary.visits
        if (span := visit.span)
    ]
    if not rows:
        return
    tips = {"town": say("Stop", "Parada"), "when": say("When", "Quando"), "served": say("Exams", "Exames")}
    stays = alt.Chart(pd.DataFrame(rows)).encode(
        x=alt.X(
            "first:T", title=None, scale=alt.Scale(type="utc"), axis=alt.Axis(format="%m/%Y", tickCount=12, grid=True)
        ),
        y=alt.Y("truck:N", title=None, sort=None),
        tooltip=[alt.Tooltip(f"{field}:N", title=title) for field, title in tips.items()],
    )
    bars = stays.mark_bar(stroke="white").encode(x2="end:T", color=alt.Color("colour:N", scale=None))
    names = stays.mark_text(align="left", dx=3, color="white", fontSize=11).encode(text="label:N")
    title = say("The year of each truck", "O ano de cada carreta")
    st.altair_chart((bars + names).properties(title=title, height=alt.Step(_ROW_PIXELS)), width="stretch")
    paragraph(text("Working days: {days}", "Dias úteis: {days}", days=document.WORKING_DAYS), "small")


def _fairness(itinerary: Itinerary, today: Plan | None) -> Fairness | None:
    """With today's network where the trucks add to it; otherwise of the trucks' own demand alone."""
    instance, calendar = itinerary.instance, itinerary.calendar
    trips = [
        Assignment(town, site, exams, itinerary.trip(town, site), itinerary.basis(town, site) != Basis.GIVEN)
        for site, serves in ((visit.city.id, visit.stop.serves) for _, visit in itinerary.visits)
        for town, exams in serves.items()
    ]
    proven = calendar.status == Status.OPTIMAL
    if today and left_by(instance, today) == calendar.demand.exams:
        return fairness_panel(
            instance, calendar.scenario, [*today.assignments, *trips], today.assignments, proven=proven
        )
    paragraph(
        say(
            "The breakdown by group counts only the trucks' demand.",
            "A divisão por grupo conta só a demanda das carretas.",
        ),
        "small",
    )
    return fairness_panel(_with_need(instance, calendar.demand.exams), calendar.scenario, trips, None, proven=proven)


def _with_need(instance: Instance, exams: dict[str, int]) -> Instance:
    cities = tuple(replace(city, demand=exams.get(city.id, 0), sus_share=1.0) for city in instance.cities)
    return replace(instance, cities=cities)
