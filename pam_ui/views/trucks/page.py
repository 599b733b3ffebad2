"""The trucks' calendar: solved or held, told and mapped."""

from collections import Counter
from dataclasses import replace
from functools import partial

import streamlit as st

from pam_core.errors import PamError
from pam_core.model.calendar import Calendar, Demand
from pam_core.model.fleet import Fleet, Origin
from pam_core.model.instance import Instance
from pam_core.model.plan import Plan, Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.questions.menu.trucks import QUESTION
from pam_core.questions.trucks.demand import installed_scenario, left_today, starts_from_installed
from pam_core.report.maps.drawing import Drawing
from pam_core.report.trucks import sentences
from pam_core.report.trucks.itinerary import Itinerary
from pam_core.report.trucks.layers import route_drawing
from pam_core.running.jobs import Job, Task
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import notice, paragraph, show_figures
from pam_ui.state import server
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace
from pam_ui.views.map import show_drawing
from pam_ui.views.trucks.details import show_details
from pam_ui.views.trucks.fleet_controls import fleet_controls

_RESUMED = "trucks-resumed"


def show(workspace: Workspace, instance: Instance) -> None:
    scenario, fleet = workspace.scenario_for(instance), workspace.chosen(Fleet)
    fleet_controls(workspace, instance)
    job, today_job = _jobs(workspace, instance, scenario, fleet)
    finished, result = drawn = progress.snapshot(job)
    if job is today_job and finished and not job.error:
        st.rerun()
    itinerary = Itinerary(instance, replace(result, fleet=fleet)) if isinstance(result, Calendar) else None

    # The map keeps its frame, and so its view, only while the same number of elements stands before it.
    told, mapped = st.columns([3, 5])
    with told:
        with st.container():
            progress.show_failures(today_job, job)
        if itinerary and not job.error and (finished or itinerary.calendar.found):
            _show_answer(itinerary)
        with st.container():
            if not finished:
                progress.follow([job], [drawn], None if job is today_job else partial(_stop, workspace, instance, job))
            _buttons(workspace, itinerary.calendar if itinerary and finished else None)
    with mapped:
        show_drawing(route_drawing(itinerary) if itinerary else Drawing(instance.cities), "trucks", height=560)
    if itinerary and itinerary.calendar.found and itinerary.calendar.demand.total:
        today: Plan | None = today_job.result if today_job and today_job.finished.is_set() else None
        show_details(workspace, itinerary, today, finished=finished)


def _jobs(workspace: Workspace, instance: Instance, scenario: Scenario, fleet: Fleet) -> tuple[Job, Job | None]:
    """The job to follow, and the one for today's network, whose plan the trucks wait for."""
    held, demand, today_job = workspace.held_answer(instance), None, None
    first = [server.plan_task(instance, installed_scenario(scenario))] if starts_from_installed(instance, fleet) else []
    if first:
        (today_job,) = server.want(*first, topic="trucks-today")
        progress.wait_briefly(today_job)
    if held or (today_job and (today_job.error or not today_job.finished.is_set())):
        server.want()
        return Job.done(held) if held or not today_job else today_job, today_job
    try:
        demand = left_today(instance, today_job.result) if today_job else None
    except PamError as error:
        return replace(Job.done(None), error=error), today_job
    (job,) = server.want(_task(instance, scenario, fleet, demand))
    progress.wait_briefly(job)
    return job, today_job


def _task(instance: Instance, scenario: Scenario, fleet: Fleet, demand: Demand | None) -> Task:
    capped = replace(scenario, time_limit=min(scenario.time_limit, server.time_cap()))
    fingerprint, start = st.session_state.get(_RESUMED, (None, None))
    if fingerprint != instance.fingerprint or not start.answers(replace(capped, seed=start.scenario.seed), fleet):
        start = None
    asked = replace(fleet, start=None), demand and tuple(demand.exams.items())
    return Task(
        ("trucks", instance.fingerprint, capped, asked, start and start.seconds),
        lambda publish, stop: QUESTION.run(
            instance, capped, fleet, demand=demand, on_plan=publish, stop=stop, start=start
        ),
    )


def _show_answer(itinerary: Itinerary) -> None:
    calendar = itinerary.calendar
    if not calendar.found:
        notice("error" if calendar.status == Status.INFEASIBLE else "warning", sentences.no_calendar(calendar))
        return
    paragraph(sentences.headline(calendar), "answer")
    paragraph(sentences.origin(calendar), "small")
    if calendar.routes:
        show_figures(sentences.figures(itinerary))
        notice("success" if calendar.status == Status.OPTIMAL else "info", sentences.proof(calendar))
    if estimates := sentences.estimates(itinerary):
        notice("warning", estimates)


def _buttons(workspace: Workspace, calendar: Calendar | None) -> None:
    with st.container(horizontal=True):
        if calendar and calendar.status in (Status.FEASIBLE, Status.UNKNOWN):
            widgets.button(say("Search further", "Procurar mais"), partial(_resume, workspace, calendar))
        if calendar and calendar.fleet.fewest_trucks and calendar.routes:
            bases = Counter(route.base for route in calendar.routes)
            adopt = partial(workspace.choose, Fleet, fewest_trucks=False, bases=bases)
            widgets.button(say("Edit these bases", "Editar estas bases"), adopt)
        if workspace.chosen(Fleet).origin != Origin.TODAY:
            back = partial(workspace.choose, Fleet, origin=Origin.TODAY, demand=(), stop_anywhere=False)
            widgets.button(say("Start from today's network instead", "Partir da rede de hoje"), back)


def _stop(workspace: Workspace, instance: Instance, job: Job) -> None:
    """The job itself ends when nobody wants it; another tab may be waiting for the same calendar."""
    calendar: Calendar = job.result
    if calendar.stop_reason == StopReason.RUNNING:
        calendar = replace(calendar, stop_reason=StopReason.STOPPED)
    workspace.hold_answer(instance, calendar)


def _resume(workspace: Workspace, calendar: Calendar) -> None:
    st.session_state[_RESUMED] = workspace.instance().fingerprint, calendar
    workspace.release_answer()
    # The same seed would retrace the same search.
    workspace.set_rules(seed=(workspace.current_rules.seed + 1) % 2**31)
