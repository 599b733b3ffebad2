"""The analyses that one tab has asked for: the one under way in the server's queue, and the results so far."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pam_core.errors import PamError
from pam_core.questions.defending.time_budget import Progress, TimeBudget
from pam_core.report.document import Section
from pam_core.running.jobs import Job, Task
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import bullets, paragraph, show_table
from pam_ui.state import server
from pam_ui.state.session import say

_TOPIC = "defence"
_POLL_SECONDS = 0.4
# Enough to go back from an adopted plan and find its analyses still there.
_DESKS_KEPT = 4


@dataclass(frozen=True)
class _Request:
    name: Hashable
    place: str
    task: Task


@dataclass
class Desk:
    """For one plan. A `place` is a part of the page, which shows the progress of what was asked for there."""

    subject: Hashable
    seconds: float
    results: dict[Any, Any] = field(default_factory=dict)
    _request: _Request | None = None
    _last: tuple[str, Job] | None = None
    """The place and the job of the analysis that ended last, for what failed in it."""

    def button(
        self, label: str, place: str, name: Hashable, work: Callable[[TimeBudget], object], **options: Any
    ) -> None:
        """Asks for the analysis, in place of any that is under way."""
        seconds = min(self.seconds, server.time_cap())
        # A result holds its instance, which is too large for the cache that all tabs share.
        task = Task((self.subject, name), lambda publish, stop: work(TimeBudget(seconds, stop, publish)), False)

        def ask() -> None:
            self._request, self._last = _Request(name, place, task), None

        busy = self._request is not None and self._request.name == name
        widgets.button(label, ask, key=f"ask-{place}-{name}", disabled=busy, **options)

    def follow(self, place: str) -> None:
        """Takes the result if it has come, and else shows the progress. Call it before reading `results`."""
        with st.container():
            if self._request and self._request.place == place:
                self._follow(self._request)
            if self._last and self._last[0] == place:
                progress.show_failures(self._last[1])

    def _follow(self, request: _Request) -> None:
        try:
            (job,) = server.want(request.task, topic=_TOPIC)
        except PamError as error:
            self._request, self._last = None, (request.place, Job(None, error=error))
            return
        progress.wait_briefly(job)
        if not job.finished.is_set():
            with st.container(horizontal=True, vertical_alignment="center"):
                widgets.button(say("Stop", "Parar"), self.cancel, key="stop-analysis")
                _poll(job)
            return
        self._last = request.place, job
        if not job.error:
            self.results[request.name] = job.result
        self.cancel()

    def cancel(self) -> None:
        self._request = None
        server.want(topic=_TOPIC)


def desk_for(subject: Hashable, seconds: float) -> Desk:
    """Turning to another plan stops what was under way for the last."""
    desks: list[Desk] = st.session_state.setdefault("desks", [])
    if not desks or desks[-1].subject != subject:
        if desks:
            desks[-1].cancel()
        desk = next((each for each in desks if each.subject == subject), Desk(subject, seconds))
        desks[:] = [*(each for each in desks if each is not desk), desk][-_DESKS_KEPT:]
    desks[-1].seconds = seconds
    return desks[-1]


def _poll(job: Job) -> None:
    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        finished, latest = progress.snapshot(job)
        if finished:
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":material/hourglass_top: {progress.status(job)}", width="content")
            if isinstance(latest, Progress):
                st.progress(min(latest.share, 1.0), width=160)
                paragraph(latest.step, "small")

    poll()


def show_section(section: Section) -> None:
    """Without its title. The first paragraph is the finding, and the rest say how it was reached."""
    for index, words in enumerate(section.paragraphs):
        paragraph(words, "small" if index else "plain")
    bullets(section.bullets)
    if section.table and section.table.rows:
        show_table(section.table)
