"""Runs a plan's analyses as jobs, one at a time, and keeps their results in the tab."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pam_core.errors import PamError
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.report.document import Section
from pam_core.running.jobs import Job, Task
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import bullets, paragraph, show_table
from pam_ui.state import server

_TOPIC = "defence"
# Enough to go back from an adopted plan and find its analyses still there.
_PLANS_KEPT = 4


@dataclass(frozen=True)
class _Pending:
    name: Hashable
    place: str
    task: Task


@dataclass
class Analyses:
    """The analyses of the plan that `subject` identifies. A `place` is the part of the page where one was started."""

    subject: Hashable
    seconds: float
    results: dict[Any, Any] = field(default_factory=dict)
    _pending: _Pending | None = None
    _last: tuple[str, Job] | None = None
    """The place and the job of the analysis that ended last, for what failed in it."""

    def button(
        self, label: str, place: str, name: Hashable, work: Callable[[TimeBudget], object], **options: Any
    ) -> None:
        """Draws a button that starts `work`, in place of any running analysis. Its result is kept under `name`."""
        seconds = min(self.seconds, server.time_cap())

        def run(publish: Callable[[object], None], stop: threading.Event) -> object:
            return work(TimeBudget(seconds, stop, lambda share, step: publish(progress.Progress(share, step))))

        # A result holds its instance, which is too large for the cache that all tabs share.
        task = Task((self.subject, name), run, False)

        def ask() -> None:
            self._pending, self._last = _Pending(name, place, task), None

        busy = self._pending is not None and self._pending.name == name
        widgets.button(label, ask, key=f"ask-{place}-{name}", disabled=busy, **options)

    def follow(self, place: str) -> None:
        """Takes the result if it has come, and else shows the progress. Call it before reading `results`."""
        with st.container():
            if self._pending and self._pending.place == place:
                self._follow(self._pending)
            if self._last and self._last[0] == place:
                progress.show_failures(self._last[1])

    def _follow(self, pending: _Pending) -> None:
        try:
            (job,) = server.want(pending.task, topic=_TOPIC)
        except PamError as error:
            self._pending, self._last = None, (pending.place, Job(None, error=error))
            return
        if not (drawn := progress.wait_briefly(job)).finished:
            progress.follow([drawn], self.cancel, keeps_result=False)
            return
        self._last = pending.place, job
        if not job.error:
            self.results[pending.name] = job.result
        self.cancel()

    def cancel(self) -> None:
        self._pending = None
        server.want(topic=_TOPIC)


def analyses_of(subject: Hashable, seconds: float) -> Analyses:
    """The tab's analyses of this plan. Turning to another plan cancels the one that was running."""
    recent: list[Analyses] = st.session_state.setdefault("analyses", [])
    if not recent or recent[-1].subject != subject:
        if recent:
            recent[-1].cancel()
        known = next((each for each in recent if each.subject == subject), Analyses(subject, seconds))
        recent[:] = [*(each for each in recent if each is not known), known][-_PLANS_KEPT:]
    recent[-1].seconds = seconds
    return recent[-1]


def show_section(section: Section) -> None:
    """Draws it without its title. The first paragraph is the finding, and the rest say how it was reached."""
    for index, words in enumerate(section.paragraphs):
        paragraph(words, "small" if index else "plain")
    bullets(section.bullets)
    if section.table and section.table.rows:
        show_table(section.table)
