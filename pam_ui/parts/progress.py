"""A solve in progress: its place in the queue, its time, and the page redrawn as results arrive."""

import time
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import streamlit as st

from pam_core.model.plan import Plan
from pam_core.running.jobs import Job
from pam_core.running.workers import pause_notice
from pam_core.text import joined
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, show_error
from pam_ui.state import server
from pam_ui.state.session import said, say

# An easy plan arrives within this time, and the page is then drawn just once.
_BRIEF_WAIT_SECONDS = 0.7
_POLL_SECONDS, _QUEUED_POLL_SECONDS = 0.3, 1.5
# Redrawing faster than this would make the map flicker and the controls lag.
_REDRAW_SECONDS = 2.0
_FIRST_MAP_SECONDS = 0.8


def wait_briefly(job: Job) -> None:
    job.finished.wait(0.1 if job.started is None else max(0.0, _BRIEF_WAIT_SECONDS - job.seconds))


def let_the_first_map_draw() -> None:
    """Tables and charts bring megabytes of script, which the browser would run before it draws a tab's first map."""
    if not st.session_state.get("has-drawn-a-map"):
        st.session_state["has-drawn-a-map"] = True
        time.sleep(_FIRST_MAP_SECONDS)


def snapshot(job: Job) -> tuple[bool, Any]:
    """Whether it is finished, then its result: in that order, a finished job never shows a partial result."""
    return job.finished.is_set(), job.result


def show_failures(*jobs: Job | None) -> None:
    """What ended these jobs, and what failed on the way to their results."""
    errors = {job.error.message: job.error for job in jobs if job and job.error}
    for error in errors.values():
        show_error(error)
    told = " ".join(message.en for message in errors)
    if failures := dict.fromkeys(each for job in jobs if job for each in job.failures if each.en not in told):
        notice("error", joined(failures))


def follow(jobs: Sequence[Job], drawn: Sequence[tuple[bool, Any]], on_stop: Callable[[], None] | None = None) -> None:
    """`drawn` holds the snapshot of each job that the page shows now."""
    drawn_at = time.monotonic()
    queued = all(job.started is None for job in jobs)

    @st.fragment(run_every=_QUEUED_POLL_SECONDS if queued else _POLL_SECONDS)
    def poll() -> None:
        for job, (was_finished, shown) in zip(jobs, drawn, strict=True):
            finished, result = snapshot(job)
            due = not _is_showable(shown) or time.monotonic() - drawn_at > _REDRAW_SECONDS
            if finished != was_finished or (due and _progress_of(result) != _progress_of(shown)):
                st.rerun()
        running = next((job for job in jobs if not job.finished.is_set()), jobs[0])
        st.markdown(f":material/hourglass_top: {status(running)}", width="content")

    with st.container(horizontal=True, vertical_alignment="center"):
        # Outside the fragment, where a click could be lost to the next redraw.
        if on_stop:
            label = say("Stop and keep this", "Parar e ficar com este")
            widgets.button(label, on_stop, disabled=not _is_showable(drawn[0][1]), key="stop")
        poll()


def _is_showable(result: object) -> bool:
    return getattr(result, "found", result is not None)


def _progress_of(result: object) -> Hashable:
    if isinstance(result, Plan):
        return (result.objective, result.total_travel, round(result.gap or 0, 3)) if result.found else None
    return None if result is None else getattr(result, "progress", id(result))


def status(job: Job) -> str:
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
