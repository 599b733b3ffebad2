"""How many units are worth having: three charts that fill in as the points are solved."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pam_core.model import Instance, Plan, Scenario, Status
from pam_core.questions.curve import Curve, units_curve
from pam_core.report import words
from pam_core.report.api import report_for
from pam_core.report.curve_points import CurvePoint, curve_points, curve_table, fewest_words, proof_word
from pam_core.report.exports.spreadsheets import csv_file
from pam_core.report.tables import Table, covered_percent
from pam_core.running.jobs import Job, Task
from pam_core.text import joined, number
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import caption, paragraph, show_table
from pam_ui.state import server
from pam_ui.state.session import current, said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.charts import ACCENT, INK, on_pick, quantity, show_chart
from pam_ui.views.sections import show_estimates


def show(workspace: Workspace, instance: Instance) -> None:
    request = workspace.request(instance)
    scenario, stopped = server.capped(request.scenario), workspace.held_answer(request)
    task = Task(
        replace(request, scenario=scenario).key,
        lambda publish, stop: units_curve(instance, scenario, on_curve=publish, stop=stop),
    )
    jobs = server.want() if stopped else server.want(task)
    job = jobs[0] if jobs else Job.done(stopped)
    drawn = progress.wait_briefly(job)
    curve: Curve = drawn.result or Curve()
    points = curve_points(instance, curve)
    with st.container():
        progress.show_failures(job)
        paragraph(joined(fewest_words(plan, points) for plan in curve.fewest), "answer")
        if not drawn.finished:
            st.progress(len(curve.points) / max(1, curve.expected))
            progress.follow([drawn], lambda: workspace.hold(request, job.result))
        elif stopped:
            widgets.button(say("Work out the whole curve", "Calcular a curva inteira"), workspace.restart)
        show_estimates(workspace, report_for(instance, Plan(scenario=scenario, status=Status.UNKNOWN)))
    if points:
        open_point = partial(_open, workspace, instance, curve)
        _charts(scenario, points, open_point)
        if not scenario.split_demand and any(point.served < point.demand for point in points):
            caption(
                "With too few units, fitting whole cities into them makes trips long and uneven. The rule “A city "
                "may be split between hosts” smooths the curve.",
                "Com poucos mamógrafos, encaixar cidades inteiras neles deixa as viagens longas e irregulares. A "
                "regra “Uma cidade pode ser dividida entre sedes” suaviza a curva.",
            )
        _table(curve_table(points, scenario, workspace.language, estimated=instance.has_estimates), points, open_point)


def _open(workspace: Workspace, instance: Instance, curve: Curve, capacity: int, units: int) -> None:
    plan = next(plan for plan in curve.points if (plan.scenario.capacity, plan.scenario.units) == (capacity, units))
    limit = workspace.current_rules.time_limit
    workspace.open_answer(instance, plan)
    # The point's sliver of time must not become the page's time limit.
    workspace.set_scenario(replace(plan.scenario, time_limit=limit))


def _charts(scenario: Scenario, points: list[CurvePoint], open_point: Callable[[int, int], None]) -> None:
    symbol = words.measure_symbol(scenario.measure)
    rows = [
        {
            "capacity": point.capacity,
            "series": number(point.capacity, current().language),
            "units": point.units,
            "coverage": covered_percent(point.served, point.demand),
            "mean": point.mean_trip,
            "longest": point.longest_trip,
            "proven": point.proven,
            "coverage_proven": point.coverage_proven,
            "proof": said(proof_word(point)),
            "fewest": point.fewest,
        }
        for point in points
    ]
    titles = {
        "coverage": say(
            "Exams covered within {radius} (%)", "Exames cobertos em até {radius} (%)", radius=words.radius(scenario)
        ),
        "mean": say("Mean trip of those served ({symbol})", "Viagem média das atendidas ({symbol})", symbol=symbol),
        "longest": say("Longest trip ({symbol})", "Maior viagem ({symbol})", symbol=symbol),
    }
    caption(
        "Click a point to open its plan. Filled points are proven best; hollow ones are valid plans that might be "
        "bettered. The dashed line marks the fewest units found that serve everyone.",
        "Clique em um ponto para abrir o plano. Pontos cheios são comprovadamente os melhores; os vazados são "
        "planos válidos que talvez melhorem. A linha tracejada marca o menor número achado que atende todas.",
    )

    def pick(point: dict[str, Any]) -> None:
        open_point(int(point["capacity"]), int(point["units"]))

    for column, (field, title) in zip(st.columns(3), titles.items(), strict=True):
        with column:
            st.markdown(f"**{title}**")
            show_chart(rows, _spec(field, titles), title, **on_pick(f"curve-{field}", pick))


def _spec(field: str, titles: dict[str, str]) -> dict[str, Any]:
    units = quantity("units", say("Units", "Mamógrafos"))
    per_unit = say("Exams a year per unit", "Exames por ano por mamógrafo")
    series = {"field": "series", "type": "nominal", "title": per_unit}
    across = units | {"scale": {"zero": False, "nice": False, "padding": 10}, "axis": {"format": "d", "tickMinStep": 1}}
    up = quantity(field, None, axis={"format": ",~f"})
    colour = series | {"scale": {"range": [ACCENT, INK, "#1d7f8c"]}, "legend": {"orient": "bottom"}}
    figures = [quantity(name, title, format=",.1f") for name, title in titles.items()]
    proven = "datum.coverage_proven" if field == "coverage" else "datum.proven"
    layers = [
        {
            "transform": [{"filter": "datum.fewest"}],
            "mark": {"type": "rule", "strokeDash": [5, 4]},
            "encoding": {"x": across, "stroke": colour},
        },
        {"mark": "line", "encoding": {"x": across, "y": up, "stroke": colour}},
        {
            "params": [{"name": "pick", "select": {"type": "point", "fields": ["capacity", "units"], "toggle": False}}],
            "mark": {"type": "point", "size": 90, "opacity": 1, "cursor": "pointer"},
            "encoding": {
                "x": across,
                "y": up,
                "stroke": colour,
                "fill": {"condition": colour | {"test": proven, "legend": None}, "value": "white"},
                "tooltip": [units, series, *figures, {"field": "proof", "title": say("Proven", "Comprovado")}],
            },
        },
    ]
    # Vega fits a chart to its column only once, unless told that later points may need more room.
    fit = {"type": "fit", "contains": "padding", "resize": True}
    return {"height": 360, "autosize": fit, "layer": layers}


def _table(table: Table, points: list[CurvePoint], open_point: Callable[[int, int], None]) -> None:
    label, pairs = "{units} × {capacity}", [(point.capacity, point.units) for point in points]
    widgets.selectbox(
        "point",
        say("Open the plan of a point", "Abrir o plano de um ponto"),
        {
            (capacity, units): say(label, label, units=words.units(units), capacity=capacity)
            for capacity, units in pairs
        },
        None,
        lambda point: open_point(*point) if point else None,
        placeholder=say("Choose", "Escolha"),
        width=320,
    )
    show_table(table)
    widgets.download(say("Curve (CSV)", "Curva (CSV)"), lambda: csv_file(table), say("pam-curve.csv", "pam-curva.csv"))
