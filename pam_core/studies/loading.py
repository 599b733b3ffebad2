"""The public ways to get an instance (a case of the paper, a state, the caller's tables) and to keep a study."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from pam_core.checking.plan import check_plan
from pam_core.errors import InputError
from pam_core.model import Answer, Instance, Scenario
from pam_core.questions.menu import question_answered_by
from pam_core.sources.files import Unanswered
from pam_core.sources.selection import CASES
from pam_core.studies.building import Options, TableLike, build
from pam_core.studies.disk import PathLike, read_file, write_file
from pam_core.studies.inputs import inputs_and_base, tracked_instance
from pam_core.studies.study import MAX_STUDY_BYTES, Study, read_study, study_file
from pam_core.text import Text, listing

_MOST_FAULTS = 5
OTHER_INSTANCE = Text(
    "This answer does not hold for this instance. Give the instance that it was solved for.",
    "Esta resposta não vale para esta instância. Informe a instância para a qual ela foi resolvida.",
)


def load_state(
    state: str,
    regions: Iterable[str] = (),
    *,
    add: Iterable[str] = (),
    drop: Iterable[str] = (),
    units_outside: bool | Scenario = False,
    neighbours: bool = False,
    sus_units_only: bool = False,
    cnes: str | None = None,
    sia: int | str | None = None,
    rates: Sequence[float] | None = None,
    without_private_plans: bool = False,
    roads: bool = True,
    detour: float | None = None,
    osrm: bool = False,
    distances: Any = None,
    columns: TableLike | Sequence[TableLike] = (),
    use: Mapping[str, str | Sequence[str]] | None = None,
    corrections: Mapping[str, Mapping[str, Any]] | None = None,
    decimal: Literal[",", "."] | None = None,
    sheet: str | None = None,
    answers: Mapping[str, str] | None = None,
) -> Instance:
    """Loads a state's cities with their need, units, exams and distances. It downloads what the cache lacks.

    Parameters
    ----------
    state
        Its two letters, or "BR" for the whole country, whose regions are the states.
    regions
        Health regions, macro-regions, or regions of your own `columns`. The default is all of them.
    add, drop
        IBGE codes of municipalities to add, from any state, or to leave out.
    units_outside
        Add the hosts just outside the selection that its unserved cities could reach today. Give a scenario in place
        of True for another radius or capacity.
    neighbours
        Let the cities use the hosts outside the selection that are within 60 km. Unlike those of `units_outside`,
        these bring no women of their own into the plan, and only lend the capacity that those women leave.
    sus_units_only
        Count installed units only in the cities that did SUS screening, as the dashboard does.
    cnes
        Count the SUS units of a month ("2025-01" or "latest") that `pam data fetch --units` has downloaded.
    sia
        Which of the years that `pam data fetch --exams` has downloaded says who is screened today. The default is the
        latest; "none" keeps the estimate.
    rates
        Exams a year per woman aged 40–49, 50–69 and 70–74. The default is the paper's (0.2, 0.589, 0); an exam every
        two years from 50 to 74 is (0, 0.5, 0.5).
    without_private_plans
        Leave an estimate of the women with private plans out of the need.
    roads
        False estimates every distance, and downloads no roads.
    detour
        Road ÷ straight line, for the distances that are estimated. The default is 1.6.
    osrm
        Replace the estimates by routes and times from the server in PAM_OSRM_URL.
    distances
        Your own: a file or DataFrame with origin, destination and km or minutes, or a square matrix of km.
    columns
        One or more files or DataFrames with a row per city, whose figures or regions replace the built-in ones.
    use
        Which title in your tables stands for which field, such as {"units": "2021/Set"}. A list of titles adds up.
    corrections
        Figures for single cities, such as {"2927408": {"units": 40}}.
    decimal
        The decimal mark of your files, which settles numbers like 1.234.
    sheet
        The sheet to read, of a workbook of cities or columns.
    answers
        Settles the questions about what a file means. The InputError that asks one names the answers.
    """
    return load(Options(**locals()))


def load_case(
    name: str,
    *,
    year: int | None = None,
    regions: Iterable[str] = (),
    add: Iterable[str] = (),
    drop: Iterable[str] = (),
    units_outside: bool | Scenario = False,
    sus_units_only: bool = False,
    sia: int | str | None = None,
    rates: Sequence[float] | None = None,
    without_private_plans: bool = False,
    roads: bool = True,
    detour: float | None = None,
    osrm: bool = False,
    distances: Any = None,
    columns: TableLike | Sequence[TableLike] = (),
    use: Mapping[str, str | Sequence[str]] | None = None,
    corrections: Mapping[str, Mapping[str, Any]] | None = None,
    decimal: Literal[",", "."] | None = None,
    sheet: str | None = None,
    answers: Mapping[str, str] | None = None,
) -> tuple[Instance, Scenario]:
    """Loads one of the paper's cases: on roads if Minas Gerais has been downloaded, and on estimates otherwise.

    Parameters
    ----------
    name
        "m1" to "m7".
    year
        The year of the population: 2010, as in the paper, or 2024.
    regions
        Some of the paper's 12 regions, in place of the case's own.
    add, drop, units_outside, sus_units_only, sia, rates, without_private_plans, roads, detour, osrm
        As in `load_state`.
    distances, columns, use, corrections, decimal, sheet, answers
        Your own figures, as in `load_state`.
    """
    options = Options(**locals(), case=name)
    if name not in CASES:
        unknown = "Unknown case: {name}. Use {cases}.", "Caso desconhecido: {name}. Use {cases}."
        raise InputError.saying(*unknown, name=name, cases=listing(CASES))
    return load(options), Scenario(units=CASES[name].units, capacity=CASES[name].capacity)


def load_files(
    cities: PathLike,
    distances: PathLike | None = None,
    *,
    regions: Iterable[str] = (),
    rates: Sequence[float] | None = None,
    detour: float | None = None,
    osrm: bool = False,
    columns: TableLike | Sequence[TableLike] = (),
    use: Mapping[str, str | Sequence[str]] | None = None,
    corrections: Mapping[str, Mapping[str, Any]] | None = None,
    decimal: Literal[",", "."] | None = None,
    sheet: str | None = None,
    answers: Mapping[str, str] | None = None,
) -> Instance:
    """Loads your own cities.

    Parameters
    ----------
    cities
        A table with id, name and demand, and optionally lat, lon, region, units, capacity and candidate.
    distances
        A table with origin, destination and km or minutes, or a square matrix. Without it, distances are estimated.
    regions
        Plan only for these, of the regions in your tables.
    rates, detour, osrm, columns, use, corrections, decimal, sheet, answers
        As in `load_state`.
    """
    return load(Options(**locals()))


def load(options: Options) -> Instance:
    """Builds the instance. A question about a table says how to answer it from Python."""
    try:
        return build(options)
    except Unanswered as error:
        raise InputError(error.message, error.doubt.instructions("answers={{{!r}: {!r}}}")) from None


def load_study(path: PathLike) -> tuple[Instance, Any]:
    """Returns a study's instance and its answer, checked again: a Plan, an Investment or a Calendar.

    Parameters
    ----------
    path
        A file saved by the dashboard, by `--save` or by `save_study`.
    """
    study = read_study(*read_file(path, MAX_STUDY_BYTES))
    return tracked_instance(study.base, study.inputs), study.plan


def save_study(path: PathLike, instance: Instance, answer: Answer) -> None:
    """Saves one file that `load_study`, `--study` and the dashboard open with no download.

    Parameters
    ----------
    path
        The file to write, usually ending in .json.
    instance
        The cities and distances that the answer was found for.
    answer
        A Plan, an Investment or a Calendar.
    """
    write_file(path, study_content(instance, answer))


def check_answer(instance: Instance, answer: Any) -> None:
    """Refuses an answer that the caller paired with another instance."""
    if faults := check_plan(instance, answer):
        raise InputError(OTHER_INSTANCE, [Text(fault, fault) for fault in faults[:_MOST_FAULTS]])


def study_content(instance: Instance, answer: Any) -> bytes:
    check_answer(instance, answer)
    question = question_answered_by(answer)
    return study_file(Study(*inputs_and_base(instance), answer, question, (question.choices_of(instance, answer),)))
