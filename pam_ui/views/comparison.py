"""Two plans side by side: the paper's cases, the current plan, today's network, or plans that were kept."""

from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from pam_core.errors import PamError
from pam_core.model import Formulation, Instance, Plan, Scenario
from pam_core.model.scenario import CAPACITY_2012, CAPACITY_2015, MAX_UNITS
from pam_core.questions.menu import place, question_of
from pam_core.questions.question import today_scenario
from pam_core.report import words
from pam_core.report.outcome import Outcome
from pam_core.report.plans import tables
from pam_core.report.plans.report import PlanReport
from pam_core.running.jobs import Job
from pam_core.sources.public.downloads import cache_stamp
from pam_core.sources.selection import CASES, Selection, build_instance
from pam_core.text import number
from pam_ui.controls.question import case_options
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import alert, notice, paragraph, show_table
from pam_ui.state import server
from pam_ui.state.request import Request
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.map import show_map
from pam_ui.views.plan import show_plan_summary
from pam_ui.views.sections import show_estimates

_CURRENT, _TODAY = "current", "today"
_GOALS = (*place.PLACING_GOALS, Formulation.MAX_COVERAGE, Formulation.MINIMAX)


@dataclass
class Side:
    source: str | int
    """The name of a case, "current", "today", or the number of a kept plan."""
    changes: dict[str, object]


def comparison(workspace: Workspace) -> None:
    opening = {"A": Side("m1", {"formulation": Formulation.DISTANCE}), "B": Side("m1", {})}
    sides: dict[str, Side] = st.session_state.setdefault("sides", opening)
    requests, held = {}, {}
    for column, (letter, side) in zip(st.columns(2, gap="medium"), sides.items(), strict=True):
        with column:
            requests[letter], held[letter] = _side_controls(workspace, letter, side)
    tasks = [server.answer_task(each, workspace.start_for(each)) for key, each in requests.items() if not held[key]]
    solving = iter(server.want(*tasks))
    jobs = {letter: Job.done(plan) if plan else next(solving) for letter, plan in held.items()}
    for job in jobs.values():
        progress.wait_briefly(job)
    drawn = {letter: progress.snapshot(job) for letter, job in jobs.items()}
    reports = {
        letter: PlanReport(requests[letter].instance, each.result, workspace.language)
        for letter, each in drawn.items()
        if each.result
    }
    found = [report for report in reports.values() if report.answer.found]
    with st.container():
        if not all(each.finished for each in drawn.values()):
            progress.follow(list(drawn.values()))
        if estimated := next((report for report in found if report.instance.has_estimates), None):
            show_estimates(workspace, estimated)
    for column, letter in zip(st.columns(2, gap="medium"), sides, strict=True):
        with column:
            _show_side(letter, drawn[letter], reports.get(letter))
    if len(found) == 2:
        _differences(workspace, *(report.outcome for report in found))


@st.cache_resource(max_entries=4, show_spinner=False)
def _case_instance(selection: Selection, stamp: str) -> Instance:
    return build_instance(selection)


def _sources(workspace: Workspace) -> dict[str | int, str]:
    labels: dict[str | int, str] = {}
    with suppress(PamError):
        instance = workspace.instance()
        if workspace.question.gives_plan and workspace.question.places_units:
            labels[_CURRENT] = say("My current plan", "Meu plano atual")
        if instance.installed_units:
            labels[_TODAY] = say("Today's network", "A rede de hoje")
    for slot, outcome in workspace.kept_plans.items():
        labels[slot] = say(
            "Kept {place}: {question} {units}, {area}",
            "Guardado {place}: {question} {units}, {area}",
            place=slot,
            question=question_of(outcome.plan.scenario).title,
            units=words.units(outcome.totals.units),
            area=outcome.instance.name,
        )
    return labels | case_options()


def _side_controls(workspace: Workspace, letter: str, side: Side) -> tuple[Request, Plan | None]:
    """Draws the controls of one side. Returns its request, and its plan if that needs no search."""

    def choose(source: str | int) -> None:
        side.source, side.changes = source, {}

    sources = _sources(workspace)
    if side.source not in sources:
        choose("m1")
    label = say("Plan {letter}", "Plano {letter}", letter=letter)
    widgets.selectbox(f"source-{letter}", label, sources, side.source, choose)
    if isinstance(side.source, int):
        kept = workspace.kept_plans[side.source]
        return Request.for_plan(kept.instance, kept.plan.scenario), kept.plan
    if side.source in CASES:
        case = CASES[side.source]
        instance = _case_instance(case.selection, cache_stamp())
        scenario = Scenario(units=case.units, capacity=case.capacity, time_limit=workspace.current_rules.time_limit)
    else:
        instance = workspace.instance()
        scenario = workspace.scenario_for(instance)
    if side.source == _TODAY:
        return Request.for_plan(instance, today_scenario(scenario)), None
    scenario = replace(scenario, **side.changes)  # type: ignore[arg-type]
    if scenario.units is None and scenario.formulation != Formulation.FEWEST_UNITS:
        usual = workspace.fitted_choices(place.QUESTION, instance).units or 0
        scenario = replace(scenario, units=max(usual, instance.installed_units * scenario.keep_existing))
    _variation_controls(letter, side, scenario, workspace)
    request = Request.for_plan(instance, scenario)
    return request, workspace.held_answer(request)


def _variation_controls(letter: str, side: Side, scenario: Scenario, workspace: Workspace) -> None:
    widgets.selectbox(
        f"goal-{letter}",
        say("Goal of {letter}", "Objetivo de {letter}", letter=letter),
        {goal: said(words.goal(goal, scenario)) for goal in _GOALS},
        scenario.formulation,
        lambda goal: side.changes.update(formulation=goal),
    )
    with st.container(horizontal=True):
        widgets.number_input(
            f"units-{letter}",
            say("Units in {letter}", "Mamógrafos em {letter}", letter=letter),
            0,
            MAX_UNITS,
            scenario.units or 0,
            lambda units: side.changes.update(units=units),
            disabled=scenario.formulation == Formulation.FEWEST_UNITS,
        )
        widgets.segmented_control(
            f"capacity-{letter}",
            say("Exams a year in {letter}", "Exames por ano em {letter}", letter=letter),
            {
                each: number(each, workspace.language)
                for each in sorted({CAPACITY_2015, CAPACITY_2012, scenario.capacity})
            },
            scenario.capacity,
            lambda capacity: side.changes.update(capacity=capacity),
        )


def _show_side(letter: str, drawn: progress.Snapshot, report: PlanReport | None) -> None:
    with st.container():
        progress.show_failures(drawn.job)
    if report and report.answer.found:
        scenario = report.answer.scenario
        paragraph(f"{letter} · {said(words.goal(scenario.formulation, scenario))}", "small")
        show_map(report, letter, height=480)
        show_plan_summary(report)
    elif report and drawn.finished and not drawn.job.error:
        notice("warning", report.no_plan_reason)


def _differences(workspace: Workspace, left: Outcome, right: Outcome) -> None:
    table = tables.role_changes(left, right, workspace.language)
    st.subheader(f"{table.title}: {len(table.rows)}", anchor=False)
    if left.cities.keys() != right.cities.keys():
        alert(
            "warning",
            "The two plans cover different cities. Only those in both are compared: {count}.",
            "Os dois planos cobrem cidades diferentes. Só se comparam as que estão em ambos: {count}.",
            count=len(left.cities.keys() & right.cities.keys()),
        )
    if table.rows:
        show_table(table)
