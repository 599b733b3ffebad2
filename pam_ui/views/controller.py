"""The page controller of every question that has one answer, which is all but the curve.

It starts the search as a job, follows it, stops it, searches further, applies fixes and offers the downloads.
`QuestionPage` alone gives a plain page from a question's report. A subclass adds its own jobs and layout.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pam_core.errors import PamError
from pam_core.model import Answer, Fix, Instance, Plan, Status
from pam_core.report.api import report_for
from pam_core.report.base import AnswerReport
from pam_core.report.maps.leaflet import backdrop_of
from pam_core.running.jobs import Job, QueueFullError, Task
from pam_core.studies.study import Study, study_file
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import notice, paragraph, show_figures
from pam_ui.state import server
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views import sections
from pam_ui.views.map import show_map

ReportT = TypeVar("ReportT", bound=AnswerReport[Any])
ANSWER = "answer"
"""The name of the job that searches for the answer. The others are side jobs."""
_LAST_JOBS = "question-jobs"
_DOWNLOAD_WAIT_SECONDS = 20


class QuestionPage(Generic[ReportT]):
    """One run of the page for the workspace's question. Making it starts the jobs, and `show` draws it."""

    def __init__(self, workspace: Workspace, instance: Instance) -> None:
        self.workspace, self.instance, self.request = workspace, instance, workspace.request(instance)
        self.held: Any = workspace.held_answer(self.request)
        self.jobs: dict[str, Job] = {}
        self.drawn: dict[str, progress.Snapshot] = {}
        """The followed jobs, as this run shows them."""
        self.error: PamError | None = None
        """Why the search was refused, or why it failed."""
        self._start_jobs()
        search = self.drawn.get(ANSWER)
        self.finished = bool(search and search.finished)
        self.error = self.error or (search.job.error if search and search.finished else None)
        self.answer = self.shown_answer(search.result if search else None)
        fields = self.report_fields({name: each.result for name, each in self.drawn.items()})
        report = report_for(instance, self.answer, workspace.language, inputs=workspace.inputs, **fields)
        self.report = cast(ReportT, report)

    # What a subclass may change

    def tasks(self) -> dict[str, Task]:
        """The jobs to run now, by name and most urgent first. It is called again when some have finished."""
        return self.search_task()

    def follows(self, name: str) -> bool:
        """Whether the page shows the results of this job. Otherwise they are only for the downloads."""
        return True

    def awaits(self, name: str) -> bool:
        """Whether the answer is incomplete without this job, so that its progress stands beside the answer."""
        return self.follows(name)

    def shown_answer(self, result: Any) -> Any:
        """The answer to draw for the search's result, which is None until there is one."""
        return result or Plan(scenario=self.request.scenario, status=Status.UNKNOWN)

    def report_fields(self, results: dict[str, Any]) -> dict[str, Any]:
        """Optional fields of the report, made from the jobs' results so far."""
        return {}

    def study(self) -> Study:
        return self.workspace.study(self.answer.as_stopped())

    def show(self) -> None:
        text_column, map_column = self.show_columns()
        with text_column:
            sections.show_estimates(self.workspace, self.report)
        with map_column:
            show_map(self.report, self.request.kind)
        if self.answer.found:
            with st.container(horizontal=True):
                self.show_downloads()
            sections.show_findings([*self.report.cautions, *self.report.findings])
            sections.show_tables(self.report)
            sections.show_assumptions(self.report)

    def show_summary(self) -> None:
        """Draws an answer that has a plan, beside the map."""
        paragraph(self.report.headline, "answer")
        if actions := self.report.actions:
            notice("info", say("What to do:", "O que fazer:"), actions)
        show_figures(self.report.figures)
        sections.show_proof(self.report)

    def show_failures(self) -> None:
        progress.show_failures(*self.jobs.values(), Job(None, error=self.error))

    # Jobs

    def search_task(self, **options: Any) -> dict[str, Task]:
        """The task of the search, or none while an answer is held. The `options` go to `Question.run`."""
        if self.held:
            return {}
        return {ANSWER: server.answer_task(self.request, self.workspace.start_for(self.request), **options)}

    def finished_job(self, task: Task) -> Job | None:
        """This tab's job for the task, if it has finished. With it, `tasks` can make one job wait for another."""
        job: Job | None = st.session_state.get(_LAST_JOBS, {}).get(task.key)
        return job if job and job.finished.is_set() and not job.stop.is_set() else None

    def _start_jobs(self) -> None:
        try:
            tasks = self.tasks()
            self._want(tasks)
            while (later := self.tasks()).keys() - tasks.keys():
                self._want(tasks := later)
        except PamError as error:
            self.error = error
            # The jobs that a full queue has already accepted go on.
            if not isinstance(error, QueueFullError):
                self._want({})

    def _want(self, tasks: dict[str, Task]) -> None:
        jobs = dict(zip(tasks, server.want(*tasks.values()), strict=True))
        st.session_state[_LAST_JOBS] = {job.key: job for job in jobs.values()}
        self.jobs = {ANSWER: Job.done(self.held), **jobs} if self.held else jobs
        backdrop_of(self.instance.cities)  # Cached, and made here while the jobs run.
        for name in filter(self.awaits, jobs):
            progress.wait_briefly(jobs[name])
        self.drawn = {name: progress.snapshot(job) for name, job in self.jobs.items() if self.follows(name)}

    def stop(self) -> None:
        """Holds the best answer so far. The job ends once nobody wants it, since another tab may share it."""
        self.workspace.hold(self.request, self.jobs[ANSWER].result.as_stopped())

    def search_further(self) -> None:
        # The same seed would retrace the same search.
        self.workspace.set_rules(seed=(self.workspace.current_rules.seed + 1) % 2**31)
        self.workspace.restart(self.answer)

    def apply_fix(self, fix: Fix) -> None:
        if isinstance(self.answer, Plan):
            self.workspace.set_scenario(replace(self.answer.scenario, **fix.changes))
        else:
            self.workspace.choose(self.request.question.choices, **fix.changes)
        self.workspace.restart(fix.start)

    # Parts for a layout

    def show_columns(self, widths: tuple[int, int] = (3, 5)) -> Sequence[DeltaGenerator]:
        """Returns a column that begins with the outcome and the state of the search, and an empty one for the map.

        The map keeps its frame, and so its view, only while the same number of elements stands before it.
        """
        columns = st.columns(widths)
        with columns[0]:
            self._show_outcome()
            self._show_search()
        return columns

    def _show_outcome(self) -> None:
        """Draws what failed, and then the summary, or why there is no plan and the buttons of its fixes."""
        answer: Answer = self.answer
        with st.container():
            self.show_failures()
            if answer.found:
                self.show_summary()
            elif self.finished and not self.error:
                notice("error" if answer.status == Status.INFEASIBLE else "warning", self.report.no_plan_reason)
                with st.container(horizontal=True):
                    for index, fix in enumerate(answer.diagnosis.fixes if answer.diagnosis else ()):
                        kind = "secondary" if index else "primary"
                        widgets.button(said(fix.label), partial(self.apply_fix, fix), key=f"fix-{index}", type=kind)

    def _show_search(self) -> None:
        """Draws the progress and the stop button, or else the button that searches further and `show_buttons`."""
        running = [name for name, each in self.drawn.items() if not each.finished and self.awaits(name)]
        with st.container():
            if running:
                progress.follow(list(self.drawn.values()), self.stop if ANSWER in running else None)
            with st.container(horizontal=True):
                if self.finished and self.answer.may_improve and not (running or self.error):
                    widgets.button(say("Search further", "Procurar mais"), self.search_further)
                self.show_buttons()

    def show_buttons(self) -> None:
        """Draws the question's own buttons, beside the one that searches further."""

    def show_downloads(self, **analyses: Any) -> None:
        """Call it in a horizontal container. `analyses` are further fields of the report, such as `defence`.

        Each file is made when it is clicked, from the answer on the screen.
        """
        report, study = replace(self.report, answer=self.answer.as_stopped(), **analyses), self.study()

        def export(kind: str) -> bytes:
            return (self._with_side_jobs(report) if kind in ("report", "xlsx") else report).export(kind)

        def buttons(*, rare: bool) -> None:
            for each in (each for each in downloads if each.rare == rare):
                make = partial(export, each.kind)
                widgets.download(said(each.label), make, said(each.file_name), primary=each.primary)

        downloads = self.report.downloads()
        buttons(rare=False)
        label, name = say("Save study", "Salvar estudo"), say("pam-study.json", "pam-estudo.json")
        widgets.download(label, partial(study_file, study), name)
        if any(each.rare for each in downloads):
            with st.popover(say("Other formats", "Outros formatos")):
                buttons(rare=True)

    def _with_side_jobs(self, report: ReportT) -> ReportT:
        """Waits for the side jobs, so that a file has their results however soon it is asked for."""
        deadline = time.monotonic() + _DOWNLOAD_WAIT_SECONDS
        side_jobs = {name: job for name, job in self.jobs.items() if name != ANSWER}
        for job in side_jobs.values():
            job.finished.wait(max(0.0, deadline - time.monotonic()))
        return replace(report, **self.report_fields({name: job.result for name, job in side_jobs.items()}))
