"""The chart of each truck's year, and a calendar's breakdown by group."""

from datetime import timedelta

import altair as alt
import pandas as pd
import streamlit as st

from pam_core.model import Plan
from pam_core.questions.defending import defence
from pam_core.questions.fairness.groups import Fairness
from pam_core.questions.trucks.demand import left_by
from pam_core.report.trucks import labels
from pam_core.report.trucks.itinerary import Itinerary
from pam_core.report.trucks.layers import colour_of
from pam_core.report.trucks.report import WORKING_DAYS, CalendarReport
from pam_ui.parts.display import caption
from pam_ui.state.session import said, say
from pam_ui.views.defending.by_group import fairness_panel

_ROW_PIXELS, _DAYS_A_LETTER = 34, 3


def year_chart(itinerary: Itinerary) -> None:
    """Draws a bar for each stay, in its truck's colour on the map."""
    rows = [
        {
            "truck": said(truck.name),
            "colour": colour_of(truck),
            "first": span.first.isoformat(),
            "end": (span.last + timedelta(days=1)).isoformat(),
            "label": f"{visit.number} {visit.city.name}"[: max((span.last - span.first).days // _DAYS_A_LETTER, 2)],
            "town": visit.city.name,
            "when": said(labels.period(span)),
            "served": said(labels.served(itinerary, visit)),
        }
        for truck, visit in itinerary.visits
        if (span := visit.span)
    ]
    if not rows:
        return
    tips = {"town": say("Stop", "Parada"), "when": say("When", "Quando"), "served": say("Exams", "Exames")}
    stays = alt.Chart(pd.DataFrame(rows)).encode(
        x=alt.X(
            "first:T",
            title=None,
            scale=alt.Scale(type="utc"),
            axis=alt.Axis(format="%m/%Y", tickCount="month", grid=True),
        ),
        y=alt.Y("truck:N", title=None, sort=None),
        tooltip=[alt.Tooltip(f"{field}:N", title=title) for field, title in tips.items()],
    )
    bars = stays.mark_bar(stroke="white").encode(x2="end:T", color=alt.Color("colour:N", scale=None))
    names = stays.mark_text(align="left", dx=3, color="white", fontSize=11).encode(text="label:N")
    title = say("The year of each truck", "O ano de cada carreta")
    st.altair_chart((bars + names).properties(title=title, height=alt.Step(_ROW_PIXELS)), width="stretch")
    caption("Working days: {days}", "Dias úteis: {days}", days=WORKING_DAYS)


def calendar_fairness(report: CalendarReport, today: Plan | None) -> Fairness | None:
    """Draws the breakdown by group. It includes the plan `today` if the trucks serve what that leaves."""
    instance, calendar = report.instance, report.answer
    if not (calendar.fleet.recommended or (today and left_by(instance, today) == calendar.demand.exams)):
        caption(
            "The breakdown by group counts only the trucks' demand.",
            "A divisão por grupo conta só a demanda das carretas.",
        )
        today = None
    demand = tuple(calendar.demand.exams.items()), tuple(calendar.demand.screened.items())
    key = instance.fingerprint, calendar.scenario, demand, tuple(report.trips), today and today.assignments
    return fairness_panel(key, calendar.scenario, lambda _: defence.calendar_fairness(instance, calendar, today))
