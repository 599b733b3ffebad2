"""Vega-Lite charts: what they all share, and the two charts of a plan."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import streamlit as st

from pam_core.report import words
from pam_core.report.outcome import Outcome
from pam_ui.parts import widgets
from pam_ui.state.session import current, say

INK = "#3d4652"
ACCENT = "#9c2763"
_MOST_HOSTS = 60
_COUNT = {"format": ",.0f"}
_COUNT_AXIS = {"axis": _COUNT | {"tickCount": 5}}


def show_chart(rows: list[dict[str, Any]], spec: dict[str, Any], title: str, **more: Any) -> None:
    """Draws a Vega-Lite chart, with numbers written in the page's language."""
    decimal, thousands = (",", ".") if current().language == "pt" else (".", ",")
    locale = {"number": {"decimal": decimal, "thousands": thousands, "grouping": [3], "currency": ["", ""]}}
    st.vega_lite_chart(rows, spec | {"config": {"locale": locale}}, alt=title, **more)


def on_pick(key: str, action: Callable[[dict[str, Any]], object]) -> dict[str, Any]:
    """The options of a chart with a selection named "pick". `action` gets the fields of the point clicked."""

    def pick() -> None:
        for picked in st.session_state[key]["selection"]["pick"][:1]:
            action(picked)

    return {"key": key, "on_select": widgets.callback(pick)}


def quantity(field: str, title: str | None, **more: Any) -> dict[str, Any]:
    """A channel that shows a number."""
    return {"field": field, "type": "quantitative", "title": title, **more}


def trips_chart(outcome: Outcome) -> None:
    scenario = outcome.plan.scenario
    symbol = words.measure_symbol(scenario.measure)
    step = 10 * max(1, math.ceil((outcome.totals.longest_trip or 0) / 120))
    women: Counter[int] = Counter()
    for trip in outcome.plan.assignments:
        women[0 if trip.city == trip.site else max(1, math.ceil(trip.distance / step))] += trip.exams
    at_home = say("own city", "própria cidade")
    rows = [
        {"trip": f"{(band - 1) * step}–{band * step} {symbol}" if band else at_home, "women": women[band]}
        for band in range(max(women, default=0) + 1)
    ]
    estimated = any(trip.estimated for trip in outcome.plan.assignments)
    title = say("Women by length of trip", "Mulheres por tamanho da viagem")
    st.markdown(f"**{title}**" + (say(" (estimated distances)", " (distâncias estimadas)") if estimated else ""))
    across = quantity("women", say("Women a year", "Mulheres por ano"))
    down = {"field": "trip", "type": "nominal", "title": say("Trip", "Viagem")}
    spec = {
        "height": {"step": 28},
        "mark": {"type": "bar", "color": INK},
        "encoding": {
            "x": across | _COUNT_AXIS,
            "y": down | {"sort": None, "title": None, "axis": {"minExtent": 95}},
            "tooltip": [down, across | _COUNT],
        },
    }
    show_chart(rows, spec, title)


def load_chart(outcome: Outcome) -> None:
    hosts = outcome.hosts
    namesakes = Counter(host.city.name for host in hosts)
    rows = [
        {
            "host": host.city.name + (f" ({host.city.id})" if namesakes[host.city.name] > 1 else ""),
            "load": host.load,
            "capacity": host.capacity,
        }
        for host in hosts[:_MOST_HOSTS]
    ]
    title = say("Load (dark) and capacity (light) of each host", "Carga (escuro) e capacidade (claro) de cada sede")
    busiest = say(" (the {most} busiest)", " (as {most} maiores)", most=_MOST_HOSTS) if len(hosts) > len(rows) else ""
    st.markdown(f"**{title}**{busiest}")
    load = quantity("load", say("Exams a year", "Exames por ano"))
    capacity = quantity("capacity", say("Capacity", "Capacidade"))
    host = {"field": "host", "type": "nominal", "title": say("Host", "Sede")}
    spec = {
        "height": {"step": 18},
        "encoding": {
            "y": host | {"sort": None, "title": None, "axis": {"labelLimit": 160, "labelOverlap": False}},
            "tooltip": [host, load | _COUNT, capacity | _COUNT],
        },
        "layer": [
            {
                "mark": {"type": "bar", "color": "#d8dde3"},
                "encoding": {"x": load | _COUNT_AXIS | {"field": "capacity"}},
            },
            {"mark": {"type": "bar", "color": INK}, "encoding": {"x": load | _COUNT_AXIS}},
        ],
    }
    show_chart(rows, spec, title)
