"""The question at the top of the page, and the assumptions in the sidebar."""

from dataclasses import replace

import streamlit as st

from pam_core.model.instance import MAX_COUNT, Instance, Measure
from pam_core.model.scenario import CAPACITY_2012, CAPACITY_2015, MAX_UNITS, Formulation, Solver
from pam_core.questions.asking import Question
from pam_core.questions.sizing import units_by_capacity
from pam_core.report import words
from pam_core.sources.selection import CASES, YEARS
from pam_core.text import number
from pam_ui.parts import widgets
from pam_ui.state import server
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

PLACING_GOALS = (
    Formulation.TRAVEL,
    Formulation.TRAVEL_SOFT,
    Formulation.DISTANCE,
    Formulation.DISTANCE_SOFT,
    Formulation.FEWEST_UNITS,
)
_EXPANDING_GOALS = (Formulation.MAX_COVERAGE, *PLACING_GOALS, Formulation.MINIMAX)
_CUSTOM = 0


def question_control(workspace: Workspace) -> None:
    def choose(question: Question) -> None:
        workspace.question, workspace.arriving = question, None

    widgets.select(
        "question",
        say("Your question", "Sua pergunta"),
        list(Question),
        workspace.question,
        choose,
        format_func=lambda question: said(words.QUESTIONS[question]),
        filter_mode=None,
    )


def amount_controls(workspace: Workspace, instance: Instance) -> None:
    """The one or two numbers that the question is about."""
    question, scenario = workspace.question, workspace.asked(instance)
    label = say("Number of units", "Número de mamógrafos")
    most = min(_slider_end(instance, units_by_capacity(instance, scenario)), MAX_UNITS)
    if question == Question.EXPAND:
        buying, moving = st.columns(2)
        with buying:
            widgets.number(
                "buy",
                say("Units to buy", "Quantos comprar"),
                0,
                MAX_UNITS,
                workspace.buy,
                lambda count: setattr(workspace, "buy", count),
                disabled=workspace.goal == Formulation.FEWEST_UNITS,
            )
        with moving:
            label = say("Most to move", "Remanejar no máximo")
            widgets.number(
                "moves", label, 0, MAX_UNITS, workspace.moves, lambda count: setattr(workspace, "moves", count)
            )
    elif question == Question.CURVE:
        widgets.toggle(
            "curve-from-today",
            say("Start from the installed units", "Partir dos mamógrafos instalados"),
            workspace.curve_from_today,
            lambda on: setattr(workspace, "curve_from_today", on),
        )
    elif question == Question.COVERAGE:
        widgets.slider(
            "scarce", label, 0, most, scenario.units or 0, lambda count: setattr(workspace, "scarce_units", count)
        )
    elif scenario.units is not None:
        widgets.slider("units", label, 0, most, scenario.units, lambda count: workspace.rule(units=count))


def _slider_end(instance: Instance, need: int) -> int:
    """Room for twice the need, and in sparse areas for a unit in most cities; rounded so that it seldom shifts."""
    return -(-max(2 * need, need + len(instance.cities) // 2) // 10) * 10


def assumption_controls(workspace: Workspace, instance: Instance) -> None:
    selection, scenario = workspace.inputs.selection, workspace.blank
    if selection.state is None and not workspace.inputs.own_cities:
        widgets.segments(
            "year",
            say("Population", "População"),
            YEARS,
            selection.year,
            lambda year: workspace.select(year=year),
            format_func={2010: say("Census 2010", "Censo 2010"), 2024: say("2024 estimate", "Estimativa 2024")}.get,
        )
    _capacity_control(workspace)
    if instance.minutes is not None:
        widgets.segments(
            "measure",
            say("Count trips in", "Medir as viagens em"),
            list(Measure),
            scenario.measure,
            lambda measure: workspace.rule(measure=measure),
            format_func={Measure.KM: "km", Measure.MINUTES: say("minutes", "minutos")}.get,
        )
    widgets.slider(
        "radius",
        say("Travel limit ({symbol})", "Limite de viagem ({symbol})", symbol=words.measure_symbol(scenario.measure)),
        5,
        200,
        scenario.radius,
        lambda radius: workspace.rule(radius=radius),
        help=say(
            "The Ministry of Health's rule is 60 km or 60 minutes.",
            "A regra do Ministério da Saúde é 60 km ou 60 minutos.",
        ),
    )
    label = say("Goal", "Objetivo")
    wording = {goal: said(words.goal(goal, scenario)) for goal in Formulation}.get
    if workspace.question == Question.PLACE:
        widgets.radio(
            "goal",
            label,
            PLACING_GOALS,
            scenario.formulation,
            lambda goal: workspace.rule(formulation=goal),
            format_func=wording,
        )
    elif workspace.question == Question.EXPAND:
        widgets.radio(
            "expanding",
            label,
            _EXPANDING_GOALS,
            workspace.goal,
            lambda goal: setattr(workspace, "goal", goal),
            format_func=wording,
        )


def _capacity_control(workspace: Workspace) -> None:
    capacity, language = workspace.blank.capacity, workspace.language
    custom = st.session_state.get("custom-capacity") == capacity or capacity not in (CAPACITY_2015, CAPACITY_2012)

    def choose(choice: int) -> None:
        st.session_state["custom-capacity"] = capacity if choice == _CUSTOM else None
        workspace.rule(capacity=choice or capacity)

    widgets.segments(
        "capacity",
        say("Exams a year per unit", "Exames por ano por mamógrafo"),
        (CAPACITY_2015, CAPACITY_2012, _CUSTOM),
        _CUSTOM if custom else capacity,
        choose,
        format_func=lambda choice: number(choice, language) if choice else say("Other", "Outro"),
        help=say(
            "5,069 is INCA's figure of 2015; 6,758 that of 2012.",
            "5.069 é o parâmetro do INCA de 2015; 6.758, o de 2012.",
        ),
    )
    if custom:
        label = say("Your capacity", "Sua capacidade")
        widgets.number(
            "own-capacity", label, 1, MAX_COUNT, capacity, lambda value: workspace.rule(capacity=value), step=100
        )


def advanced_controls(workspace: Workspace) -> None:
    selection, scenario = workspace.inputs.selection, workspace.blank
    for band, ages in enumerate(("40–49", "50–69", "70–74")):

        def set_rate(percent: float, band: int = band) -> None:
            rates = list(workspace.inputs.selection.rates)
            rates[band] = round(percent / 100, 6)
            workspace.select(rates=rates)

        widgets.number(
            f"rate-{band}",
            say("Exams a year per 100 women aged {ages}", "Exames por ano por 100 mulheres de {ages} anos", ages=ages),
            0.0,
            200.0,
            round(100 * selection.rates[band], 4),
            set_rate,
            step=1.0,
            format="%.1f",
        )
    widgets.number(
        "detour",
        say("Estimated trips: road ÷ straight line", "Viagens estimadas: estrada ÷ linha reta"),
        1.0,
        4.0,
        selection.detour,
        lambda factor: workspace.select(detour=round(factor, 4)),
        step=0.1,
    )
    widgets.segments(
        "solver",
        say("Solver", "Otimizador"),
        list(Solver),
        scenario.solver,
        lambda solver: workspace.rule(solver=solver),
        format_func={Solver.AUTO: say("Automatic", "Automático"), Solver.CBC: "CBC", Solver.HIGHS: "HiGHS"}.get,
    )
    cap = server.time_cap()
    widgets.number(
        "time-limit",
        say("Time limit (seconds, up to {cap})", "Tempo limite (segundos, até {cap})", cap=cap),
        1,
        cap,
        max(1, round(min(scenario.time_limit, cap))),
        lambda seconds: workspace.rule(time_limit=seconds),
    )
    label = say("Seed of the search", "Semente da busca")
    widgets.number("seed", label, 0, 2**31 - 1, scenario.seed, lambda seed: workspace.rule(seed=seed))


def case_label(name: str) -> str:
    case = CASES[name]
    return say(
        "{name}: {regions} regions, {units} × {capacity}",
        "{name}: {regions} regiões, {units} × {capacity}",
        name=name,
        regions=len(case.selection.regions),
        units=words.units(case.units),
        capacity=case.capacity,
    )


def preset_control(workspace: Workspace) -> None:
    scenario, inputs = workspace.blank, workspace.inputs
    if inputs.own_cities or inputs.selection.state:
        return
    chosen = (replace(inputs.selection, detour=CASES["m1"].selection.detour), scenario.units, scenario.capacity)
    matching = [name for name, case in CASES.items() if (case.selection, case.units, case.capacity) == chosen]
    widgets.select(
        "preset",
        say("Cases of the paper", "Casos do artigo"),
        list(CASES),
        matching[0] if matching and workspace.question == Question.PLACE else None,
        lambda name: workspace.open_case(name) if name else None,
        format_func=case_label,
        placeholder=say("Open a case", "Abrir um caso"),
    )
