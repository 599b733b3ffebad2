"""Builds the atlas: solves what is not known yet, writes the site, and then publishes it."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from pam_core.atlas.executors import Executor, run_here
from pam_core.atlas.folder import SiteFolder
from pam_core.atlas.places import Place, places_of
from pam_core.atlas.results import Result, failed
from pam_core.atlas.site.writing import write_site
from pam_core.atlas.tasks import Task, Topic, tasks_of, topics_for
from pam_core.errors import DownloadError, SolverError
from pam_core.report.words import neutral
from pam_core.sources.public import downloads
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.cache import OnProgress
from pam_core.sources.public.manifest import NATIONAL, manifest
from pam_core.text import Text, text

_SECONDS_BETWEEN_NOTES = 5
_NOTHING_SOLVED = Text("Nothing could be solved, so no site was written.", "Nada foi resolvido, e não há site novo.")
_Results = dict[tuple[Place, Topic], Result]


def build_atlas(
    out: Path, states: Sequence[str], per_person: Sequence[float], on_progress: OnProgress, execute: Executor = run_here
) -> list[Text]:
    """Returns the failures, each with its place and cause. The site lists them too."""
    folder, topics = SiteFolder(out), topics_for(per_person)
    with folder.opened():
        downloads.fetch_files([manifest()[key] for key in NATIONAL])
        places = [place for state in STATES if state in states for place in places_of(state)]
        tasks, failures = _tasks(places, topics, on_progress)
        due = [task for task in tasks if not folder.has(task)]
        counts = {"places": len(places), "known": len(tasks) - len(due), "due": len(due)}
        plan = "Places: {places}. Answers kept: {known}. To solve: {due}."
        on_progress(0, text(plan, "Lugares: {places}. Respostas mantidas: {known}. A resolver: {due}.", **counts))
        count_done = _progress(due, on_progress)
        with closing(execute(due)) as finished:
            for task, result in finished:
                if result.failure:
                    failures[task.place, task.topic] = result
                else:
                    folder.keep(task, result)
                count_done(task)
        notes = [_named(place, topic, result) for (place, topic), result in failures.items()]
        if not any(map(folder.has, tasks)):
            raise SolverError(_NOTHING_SOLVED, notes[:5])
        on_progress(1, Text("Writing the pages…", "Gravando as páginas…"))
        task_for = {(task.place, task.topic): task for task in tasks}

        def result_of(place: Place, topic: Topic) -> Result:
            return failures.get((place.solved_as, topic)) or folder.into_draft(task_for[place.solved_as, topic])

        write_site(folder.draft, places, topics, result_of)
        folder.publish()
    return notes


def _tasks(places: list[Place], topics: list[Topic], on_progress: OnProgress) -> tuple[list[Task], _Results]:
    """Also returns the failures of the places whose data would not load."""
    tasks: list[Task] = []
    failures: _Results = {}
    unfetched: dict[str, Result] = {}
    for place in (place for place in places if place.solved_as == place):
        on_progress(0, text("Reading the data: {state}", "Lendo os dados: {state}", state=STATES[place.uf]))
        if not (failure := unfetched.get(place.uf)):
            try:
                tasks += tasks_of(place, topics)
            except DownloadError as error:
                failure = unfetched[place.uf] = failed(error)  # The state's other places would wait for it too.
            except Exception as error:
                failure = failed(error)
        failures |= {(place, topic): failure for topic in topics if failure}
    return tasks, failures


def _named(place: Place, topic: Topic, result: Result) -> Text:
    values = {"name": place.name, "uf": place.uf, "level": place.level.label, "topic": topic.title}
    return neutral("{name} ({level}, {uf}). {topic}: {cause}", cause=result.failure, **values)


def _progress(tasks: list[Task], on_progress: OnProgress) -> Callable[[Task], None]:
    """Returns the function to call as each task ends. A task's time is taken to grow with its cities."""
    began = noted = time.monotonic()
    sizes = {task: len(task.instance.cities) for task in tasks}
    total = sum(sizes.values())

    def count_done(task: Task) -> None:
        nonlocal noted
        del sizes[task]
        if (now := time.monotonic()) - noted < _SECONDS_BETWEEN_NOTES and 0 < len(sizes) < len(tasks) - 1:
            return
        noted, share = now, 1 - sum(sizes.values()) / total
        en, pt = (
            "Solved: {done} of {all}. Time left: about {n} min.",
            "Resolvidas: {done} de {all}. Tempo restante: cerca de {n} min.",
        )
        minutes = math.ceil((now - began) * (1 - share) / share / 60)
        on_progress(share, text(en, pt, done=len(tasks) - len(sizes), all=len(tasks), n=minutes))

    return count_done
