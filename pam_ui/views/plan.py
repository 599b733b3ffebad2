"""One question's plan: solved or held, told, mapped, tabled and offered for download."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pam_core.model.instance import City, Instance
from pam_core.model.plan import Plan, Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.questions.defending.of_plan import PlanProposal
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.question import compares_with_today, today_scenario
from pam_core.report import assumptions
from pam_core.report.maps.leaflet import backdrop_of
from pam_core.report.plans.document import all_findings, all_tables, cautions
from pam_core.report.plans.outcome import Outcome
from pam_core.report.today.wording import DID, WHERE_BILLED
from pam_core.running.jobs import Job
from pam_core.text import joined, text
from pam_ui.controls.edges import edge_controls
from pam_ui.controls.rules import set_role
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import bullets, notice, paragraph, show_table
from pam_ui.state import server
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views import answer, charts
from pam_ui.views.defending.panel import Defending
from pam_ui.views.exports import export_buttons
from pam_ui.views.map import show_map
from pam_ui.views.real_exams import real_exams_view
from pam_ui.views.to_trucks import offer_for_plan


def plan_view(workspace: Workspace, instance: Instance, *, map_only: bool = False) -> None:
    """`map_only` ends at the map and the figures beside it."""
    scenario = workspace.scenario_for(instance)
    job, today_job = _jobs(workspace, instance, scenario)
    followed = [job, today_job] if today_job and scenario.keep_existing else [job]
    drawn = [progress.snapshot(each) for each in followed]
    finished, plan = drawn[0]
    outcome = Outcome(instance, plan or Plan(scenario=scenario, status=Status.UNKNOWN))
    today = _finished_outcome(instance, *drawn[1]) if len(drawn) > 1 else None
    defending = _defending(workspace, outcome, today)

    # The map keeps its frame, and so its view, only while the same number of elements stands before it.
    told, mapped = st.columns([3, 5])
    with told:
        with st.container():
            progress.show_failures(job, today_job)
            if outcome.plan.found:
                answer.show_answer(outcome, today)
            elif finished and not job.error:
                answer.show_no_plan(workspace, outcome)
        with st.container():
            if not all(done for done, _ in drawn):
                progress.follow(followed, drawn, None if finished else partial(_stop, workspace, instance, job))
            elif _may_improve(outcome.plan) and not job.error:
                widgets.button(say("Search further", "Procurar mais"), partial(_resume, workspace, outcome))
        if defending:
            defending.warning()
            answer.show_particulars(outcome, today)
        answer.show_estimates(workspace, outcome)
    with mapped:
        clicked = show_map(outcome, "plan", height=560, clickable=workspace.question.places_units)
        with st.container():
            if workspace.question.places_units:
                _city_actions(workspace, clicked)
    if map_only:
        return
    # After the map, which should not wait for the trips to the outside to be measured.
    with told:
        if finished:
            edge_controls(workspace, outcome)
        if finished and outcome.plan.found:
            offer_for_plan(workspace, outcome)
    if defending:
        progress.let_the_first_map_draw()
        export_buttons(workspace, outcome, today_job, defending.panel(clicked, mapped))
        _details(workspace, outcome, today)


def _jobs(workspace: Workspace, instance: Instance, scenario: Scenario) -> tuple[Job, Job | None]:
    held = workspace.held_plan(instance, scenario)
    tasks = [] if held else [server.plan_task(instance, scenario, workspace.resumed_plan(instance, scenario))]
    today = [server.plan_task(instance, today_scenario(scenario))] if compares_with_today(instance, scenario) else []
    jobs = server.want(*tasks, *today)
    backdrop_of(instance.cities)
    # On a blank map today's network is only for the report, so the page does not wait for it.
    for awaited in jobs if scenario.keep_existing else jobs[: len(tasks)]:
        progress.wait_briefly(awaited)
    return Job.done(held) if held else jobs[0], jobs[-1] if today else None


def _defending(workspace: Workspace, outcome: Outcome, today: Outcome | None) -> Defending | None:
    if not outcome.plan.found:
        return None
    instance = outcome.instance
    before = PlanProposal(instance, today.plan) if today else None

    def adopt(other: Proposal) -> None:
        assert isinstance(other.result, Plan), "a plan's rivals are plans"
        workspace.hold(instance, other.result)

    return Defending(workspace, PlanProposal(instance, outcome.plan), before, adopt)


def _finished_outcome(instance: Instance, finished: bool, plan: Plan | None) -> Outcome | None:
    return Outcome(instance, plan) if finished and plan and plan.found and not plan.is_spoiled else None


def _may_improve(plan: Plan) -> bool:
    return plan.status in (Status.FEASIBLE, Status.UNKNOWN)


def _stop(workspace: Workspace, instance: Instance, job: Job) -> None:
    """The job itself ends when nobody wants it; another tab may be waiting for the same plan."""
    plan: Plan = job.result
    stopped = replace(plan, stop_reason=StopReason.STOPPED) if plan.stop_reason == StopReason.RUNNING else plan
    workspace.held = Outcome(instance, stopped)


def _resume(workspace: Workspace, outcome: Outcome) -> None:
    workspace.held, workspace.resume_from = None, outcome
    # The same seed would retrace the same search.
    workspace.set_rules(seed=(workspace.current_rules.seed + 1) % 2**31)


def _city_actions(workspace: Workspace, city: City | None) -> None:
    if city is None:
        paragraph(
            say(
                "Point at a city for its figures. Click it to ask why it has no unit, to make it a host, or to bar it.",
                "Aponte para uma cidade para ver seus números. Clique nela para saber por que não tem mamógrafo, "
                "torná-la sede ou proibi-la.",
            ),
            "small",
        )
        return
    rules = workspace.current_rules
    roles = {
        "free": say("PAM decides", "O PAM decide"),
        "pinned": say("Must host", "Sede obrigatória"),
        "barred": say("Must not host", "Sede proibida"),
    }
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        st.text(city.name)
        widgets.segmented_control(
            "role",
            say("Role of the city", "Papel da cidade"),
            list(roles),
            "pinned" if city.id in rules.pinned else "barred" if city.id in rules.barred else "free",
            lambda role: set_role(workspace, city.id, pinned=role == "pinned", barred=role == "barred"),
            format_func=roles.get,
            label_visibility="collapsed",
        )


def _details(workspace: Workspace, outcome: Outcome, today: Outcome | None) -> None:
    instance, plan = outcome.instance, outcome.plan
    told = cautions(outcome, today)
    if findings := [each for each in all_findings(outcome, today, workspace.inputs) if each not in told]:
        notice("warning", say("Worth noting:", "Pontos de atenção:"), findings)
    listed = all_tables(outcome, workspace.language, today)
    titles = [table.title for table in listed]
    # Only the open table is formatted: all of a state's would hold up every click.
    for tab, table in zip(st.tabs(titles, key=f"tables-{'-'.join(titles)}", on_change="rerun"), listed, strict=True):
        if not tab.open:
            continue
        with tab:
            show_table(table)
            if said(DID) in table.columns:
                paragraph(WHERE_BILLED, "small")
    real_exams_view(workspace, outcome)
    trips, load = st.columns(2)
    with trips:
        charts.trips_chart(outcome)
    with load:
        charts.load_chart(outcome)
    with st.expander(say("Assumptions and sources", "Premissas e fontes")):
        bullets(
            text("{label}: {value}", "{label}: {value}", label=item.label, value=item.value)
            for item in assumptions.parameters(instance, plan)
        )
        paragraph(joined(assumptions.sources(instance, plan, against_today=today is not None)), "small")
