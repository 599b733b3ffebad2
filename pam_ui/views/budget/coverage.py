"""The chart of coverage against budget, and the cost of a target coverage."""

from functools import partial
from typing import Any

import streamlit as st

from pam_core.model import Budget
from pam_core.model.money import reais
from pam_core.questions.budget.outlook import Outlook
from pam_core.report.budget import tradeoffs
from pam_core.report.budget.chart import THIS_PLAN, TITLE, Chart, chart_of, chart_table
from pam_core.report.budget.outcome import BudgetOutcome
from pam_core.report.tables import covered_percent
from pam_core.text import joined
from pam_ui.controls.question import choice_controls
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph, show_table
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.charts import on_pick, quantity, show_chart


def show_coverage(workspace: Workspace, outcome: BudgetOutcome, outlook: Outlook) -> None:
    chart_column, text_column = st.columns([5, 3])
    with chart_column:
        st.markdown(f"**{said(TITLE)}**")
        if chart := chart_of(outcome, outlook.curve):
            pick = on_pick("budget-chart", lambda point: workspace.choose(Budget, amount=point["amount"]))
            show_chart(_rows(chart), _spec(chart), said(TITLE), **pick)
            hint = say("Click a point to use its budget.", "Clique em um ponto para usar o orçamento dele.")
            paragraph(f"{hint} {said(tradeoffs.curve_note(outlook.curve))}", "small")
            with st.expander(say("The chart's figures", "Os números do gráfico")):
                show_table(chart_table(chart, workspace.language))
    with text_column:
        choice_controls(workspace, outcome.instance, "target")
        if target := outlook.target:
            paragraph(tradeoffs.target_words(target, outcome))
            if target.plan and target.plan.budget.amount != outcome.plan.budget.amount:
                adopt = partial(workspace.choose, Budget, amount=target.plan.budget.amount)
                widgets.button(say("Use this budget", "Usar este orçamento"), adopt, key="use-target")
        paragraph(joined(filter(None, [tradeoffs.top_words(outlook.curve, outcome)])))


def _rows(chart: Chart) -> list[dict[str, Any]]:
    return [
        {
            "amount": point.amount,
            "across": point.amount / chart.unit[0],
            "budget": said(reais(point.amount)),
            "coverage": covered_percent(point.exams, chart.need),
            "is_chosen": point.is_users,
            "rank": rank,
            "kind": said(name),
            "share": 100 * exams[index] / chart.need,
        }
        for rank, (name, _, exams) in enumerate(chart.layers)
        for index, point in enumerate(chart.points)
    ]


def _spec(chart: Chart) -> dict[str, Any]:
    names, colours, _ = zip(*chart.layers, strict=True)
    across = quantity("across", said(chart.unit[1]), scale={"nice": False})
    coverage = say("Coverage (%)", "Cobertura (%)")
    up = quantity("coverage", coverage, scale={"domain": [0, 100]})
    scale = {"domain": [said(name) for name in names], "range": list(colours)}
    legend = {"orient": "bottom", "labelLimit": 260, "columns": 2}
    kinds = {"field": "kind", "title": None, "scale": scale, "legend": legend}
    budget = {"field": "budget", "title": say("Budget", "Orçamento")}
    at_chosen = {"transform": [{"filter": "datum.is_chosen && !datum.rank"}], "encoding": {"x": across}}
    layers = [
        {
            "mark": {"type": "area", "opacity": 0.85},
            "encoding": {"x": across, "y": up | {"field": "share"}, "color": kinds, "order": {"field": "rank"}},
        },
        at_chosen | {"mark": {"type": "rule", "strokeDash": [5, 4]}},
        at_chosen | {"mark": {"type": "text", "text": said(THIS_PLAN), "y": -10}},
        {
            "transform": [{"filter": "!datum.rank"}],
            "params": [{"name": "pick", "select": {"type": "point", "fields": ["amount"], "toggle": False}}],
            "mark": {"type": "point", "size": 70, "fill": "white", "color": "black", "opacity": 1, "cursor": "pointer"},
            "encoding": {"x": across, "y": up, "tooltip": [budget, quantity("coverage", coverage, format=",.1f")]},
        },
    ]
    return {"height": 360, "layer": layers}
