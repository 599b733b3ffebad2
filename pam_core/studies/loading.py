"""The public ways to get an instance: a case of the paper, a state, the caller's files, or a saved study."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from pam_core.errors import InputError
from pam_core.model.instance import Instance
from pam_core.model.plan import Plan
from pam_core.model.scenario import Scenario
from pam_core.sources.files import MAX_FILE_BYTES, Answers, Unanswered, read_table
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import CASES, Selection, match_regions
from pam_core.studies.inputs import Inputs, OwnDistances, base_instance
from pam_core.studies.own_files import with_cities, with_distances
from pam_core.studies.study import MAX_STUDY_BYTES, read_study
from pam_core.text import listing, text

PathLike = str | os.PathLike[str]


def read_file(path: PathLike, most_bytes: int = MAX_FILE_BYTES) -> tuple[bytes, str]:
    """Content and name. One byte past the limit is enough for a reader to refuse it."""
    try:
        with open(path, "rb") as file:
            return file.read(most_bytes + 1), Path(path).name
    except OSError as error:
        raise InputError(
            text(
                "Cannot read {path}: {cause}.", "Não foi possível ler {path}: {cause}.", path=path, cause=error.strerror
            )
        ) from error


def load_case(name: str) -> tuple[Instance, Scenario]:
    """One of m1 to m7, on road distances if Minas Gerais has been fetched and on estimates otherwise."""
    if name not in CASES:
        raise InputError(
            text(
                "Unknown case: {name}. Use {cases}.",
                "Caso desconhecido: {name}. Use {cases}.",
                name=name,
                cases=listing(CASES),
            )
        )
    case = CASES[name]
    return base_instance(Inputs(case.selection)), Scenario(units=case.units, capacity=case.capacity)


def load_state(state: str, regions: Iterable[str] = ()) -> Instance:
    """The whole state, or some of its regions or macro-regions. Downloads what the cache lacks."""
    fetch([state])
    return base_instance(Inputs(Selection(state=state, regions=match_regions(state, regions))))


def load_files(
    cities: PathLike, distances: PathLike | None = None, *, answers: Mapping[str, str] | None = None
) -> Instance:
    """With no distances file, trips are estimated from the coordinates.

    A figure that is hard to believe raises InputError, which names the `answers` that settle it.
    """
    try:
        about_cities = Answers(answers)
        table = read_table(*read_file(cities), answers=about_cities)
        inputs = with_cities(Inputs(Selection()), table, about_cities).inputs
        if distances is None:
            return base_instance(inputs)
        content, name = read_file(distances)
        return with_distances(inputs, OwnDistances(name, content), Answers(answers))[1]
    except Unanswered as error:
        raise InputError(error.message, error.doubt.ways_out("answers={{{!r}: {!r}}}")) from None


def load_study(path: PathLike) -> tuple[Instance, Plan]:
    study = read_study(*read_file(path, MAX_STUDY_BYTES))
    return study.instance, study.plan
