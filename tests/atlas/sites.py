"""Builds and reads the atlas of Roraima: a state, its only macro-region, and two health regions."""

import csv

from pam_core.atlas.building import build_atlas
from pam_core.atlas.results import run


def build(out, per_person=(1,), states=("RR",), work=run):
    """Does the tasks on this thread, which is quick to start. Returns those that it did, and the failures."""
    done = []

    def execute(tasks):
        for task in tasks:
            result = work(task)
            done.append((task.place.name, task.topic.name.en))
            yield task, result

    return done, build_atlas(out, states, per_person, lambda share, words: None, execute)


def rows_of(site):
    with (site / "places.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def published(site):
    """The content of every file but those of an unfinished run."""
    files = (path for path in site.rglob("*") if path.is_file() and ".unfinished" not in path.parts)
    return {path.relative_to(site): path.read_bytes() for path in files}
