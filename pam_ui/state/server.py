"""What all the tabs of one server share: the queue of solves and the operator's limits."""

import logging
import os
import threading
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pam_core.model import Answer, Instance, Scenario
from pam_core.running.cores import usable_cores
from pam_core.running.jobs import Job, JobQueue, Task
from pam_core.solving.api import preload_solver
from pam_ui.state.request import Request

_FIRST_PAGE_SECONDS = 3.0


def _setting(name: str, default: int) -> int:
    written = os.environ.get(name, "").strip()
    if written.isdecimal() and int(written) > 0:
        return int(written)
    if written:
        logging.getLogger(__name__).warning("%s must be a whole number above 0; using %s", name, default)
    return default


def time_cap() -> int:
    return _setting("PAM_MAX_SECONDS", 3600)


def _is_open(owner: str) -> bool:
    return not runtime.exists() or runtime.get_instance().is_active_session(owner.partition("/")[0])


@st.cache_resource(show_spinner=False)
def queue() -> JobQueue:
    # Loading the compiled code takes a core, which the first page needs more.
    later = threading.Timer(_FIRST_PAGE_SECONDS, preload_solver)
    later.daemon = True
    later.start()
    return JobQueue(
        # A solve takes two cores, but a second slot keeps an easy plan from waiting behind a hard one.
        slots=_setting("PAM_SOLVE_SLOTS", max(2, usable_cores() // 2)),
        most_waiting=_setting("PAM_QUEUE_LENGTH", 30),
        cache_size=_setting("PAM_CACHED_PLANS", 128),
        is_present=_is_open,
    )


def want(*tasks: Task, topic: str = "") -> list[Job]:
    """The jobs for these tasks, started if need be. The tab's other jobs under the same `topic` are cancelled."""
    context = get_script_run_ctx()
    return queue().want(f"{context.session_id if context else ''}/{topic}", tasks)


def capped(scenario: Scenario) -> Scenario:
    """The scenario, with a time limit no longer than the server allows."""
    return replace(scenario, time_limit=min(scenario.time_limit, time_cap()))


def answer_task(request: Request, start: Answer | None = None, **options: Any) -> Task:
    """The search for the request's answer. `start` and the `options` go to `Question.run`, and into the cache key."""
    request = replace(request, scenario=capped(request.scenario))
    run = partial(request.question.run, request.instance, request.scenario, request.search_choices, **options)
    key = request.key, start and (start.objective, start.seconds), repr(options)
    return Task(key, lambda publish, stop: run(on_plan=publish, stop=stop, start=start))


def plan_task(instance: Instance, scenario: Scenario) -> Task:
    return answer_task(Request.for_plan(instance, scenario))
