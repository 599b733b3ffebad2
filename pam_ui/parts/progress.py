"""Follows jobs from a page: shows their progress and failures, and reruns the page as results arrive."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from pam_core.model import Plan
from pam_core.running.jobs import Job
from pam_core.running.workers import pause_notice
from pam_core.text import Text, joined
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph, show_error
from pam_ui.state import server
from pam_ui.state.session import said, say

# An easy plan arrives within this time, and the page is then drawn just once.
_BRIEF_WAIT_SECONDS = 0.7
_POLL_SECONDS, _QUEUED_POLL_SECONDS = 0.3, 1.5
# Redrawing faster than this would make the map flicker and the controls lag.
_REDRAW_SECONDS = 2.0
# On two cores, a redraw of a large state takes the processor from side jobs for over a second.
_SIDE_POLL_SECONDS, _SIDE_REDRAW_SECONDS = 0.8, 15.0
_FIRST_MAP_SECONDS = 0.8


class Progress(NamedTuple):
    """What an analysis publishes until it has a result."""

    share: float
    step: Text


@dataclass(frozen=True)
class Snapshot:
    """A job as one run of the page shows it. The job itself goes on changing in another thread."""

    job: Job
    finished: bool
    result: Any


def snapshot(job: Job) -> Snapshot:
    # Read in this order, a finished job never shows a partial result.
    return Snapshot(job, job.finished.is_set(), job.result)


def wait_briefly(job: Job) -> Snapshot:
    job.finished.wait(0.1 if job.started is None else max(0.0, _BRIEF_WAIT_SECONDS - job.seconds))
    return snapshot(job)


def let_the_first_map_draw() -> None:
    """Pauses once in each tab. Tables and charts load megabytes of script, which would hold up its first map."""
    if not st.session_state.get("has-drawn-a-map"):
        st.session_state["has-drawn-a-map"] = True
        time.sleep(_FIRST_MAP_SECONDS)


def show_failures(*jobs: Job) -> None:
    """Shows the errors that ended these jobs, and then any other failures on the way, each once."""
    errors = {job.error.message: job.error for job in jobs if job.error}
    shown = set(errors)
    for error in errors.values():
        show_error(error)
        shown.update(getattr(error, "failures", ()))
    others = dict.fromkeys(each for job in jobs for each in job.failures if each not in shown)
    if others and joined(others) not in shown:
        notice("error", joined(others))


def follow(
    drawn: Sequence[Snapshot],
    on_stop: Callable[[], None] | None = None,
    *,
    keeps_result: bool = True,
    side: bool = False,
) -> None:
    """Shows a status line, and reruns the page when a job has moved on from its snapshot in `drawn`.

    With `on_stop` there is a stop button. If stopping `keeps_result`, it is disabled until the first job has one.
    The partial results of `side` jobs are drawn seldom.
    """
    drawn_at, jobs = time.monotonic(), [each.job for each in drawn]
    queued = all(job.started is None for job in jobs)
    poll_seconds, redraw = (_SIDE_POLL_SECONDS, _SIDE_REDRAW_SECONDS) if side else (_POLL_SECONDS, _REDRAW_SECONDS)

    @st.fragment(run_every=_QUEUED_POLL_SECONDS if queued else poll_seconds)
    def poll() -> None:
        for shown in drawn:
            now = snapshot(shown.job)
            due = not (side or _is_showable(shown.result)) or time.monotonic() - drawn_at > redraw
            if now.finished != shown.finished or (due and _progress_of(now.result) != _progress_of(shown.result)):
                st.rerun()
        running = next((job for job in jobs if not job.finished.is_set()), jobs[0])
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/hourglass_top: {_status(running)}", width="content")
            if isinstance(latest := running.result, Progress):
                st.progress(min(latest.share, 1.0), width=160)
                paragraph(latest.step, "small")

    with st.container(horizontal=True, vertical_alignment="center"):
        # Outside the fragment, where a click could be lost to the next redraw.
        if on_stop and keeps_result:
            label = say("Stop and keep this", "Parar e ficar com este")
            widgets.button(label, on_stop, disabled=not _is_showable(drawn[0].result), key="stop")
        elif on_stop:
            widgets.button(say("Stop", "Parar"), on_stop, key="stop-analysis")
        poll()


def _is_showable(result: object) -> bool:
    return getattr(result, "found", result is not None)


def _progress_of(result: object) -> Hashable:
    """A value that changes when the page has something new to show."""
    if isinstance(result, Plan):
        return (result.objective, result.total_travel, round(result.gap or 0, 3)) if result.found else None
    return None if result is None or isinstance(result, Progress) else getattr(result, "progress", id(result))


def _status(job: Job) -> str:
    if note := pause_notice():
        return said(note)
    if place := server.queue().place(job):
        return say(
            "The server is busy. Your place in the queue: {place}.",
            "O servidor está ocupado. Sua posição na fila: {place}.",
            place=place,
        )
    if getattr(job.result, "found", False):
        return say(
            "Looking for a better plan: {seconds} s of at most {limit} s.",
            "Procurando um plano melhor: {seconds} s de no máximo {limit} s.",
            seconds=round(job.seconds),
            limit=job.result.scenario.time_limit,
        )
    return say("Working it out: {seconds} s.", "Calculando: {seconds} s.", seconds=round(job.seconds))
