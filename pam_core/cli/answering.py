"""The one flow of `pam solve`, `invest` and `route`: run the question, report and export."""

import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pam_core.cli.console import NO_PLAN, Console, stop_on_interrupt
from pam_core.cli.flags import as_flags, given
from pam_core.cli.gathering import Gathered
from pam_core.cli.output import check_paths, note_caveats, show, write
from pam_core.errors import InputError
from pam_core.model import Answer, Instance, Plan, Scenario, Settings
from pam_core.model.worth import is_recommended
from pam_core.questions.question import Question
from pam_core.report.api import report_for
from pam_core.report.base import AnswerReport
from pam_core.report.maps.drawing import missing_coordinates
from pam_core.studies.inputs import inputs_and_base
from pam_core.studies.loading import study_content

_KIND_OF_FLAG = {"ical": "ics", "geojson": "geojson", "map": "map", "report": "report"}


def answer_question(
    arguments: Namespace,
    console: Console,
    gathered: Gathered,
    question: Question[Any],
    scenario: Scenario,
    choices: Settings,
    known: Answer | None,
) -> int:
    """Returns the exit status. `known` is the study's answer, if it is for this scenario and these choices."""
    instance, files = gathered.instance, _files(arguments)
    check_paths(arguments)
    _refuse_idle_flags(arguments, choices)
    if files.keys() & {"map", "geojson"} and (missing := missing_coordinates(instance.cities)):
        raise InputError(missing)
    note_caveats(instance, scenario, console)
    outputs = {"json" if arguments.json else "text", *files, *(["curve"] if vars(arguments).get("curve") else [])}
    with stop_on_interrupt() as stop:
        answer = known if gathered.as_saved else None
        answer = answer or question.run(instance, scenario, choices, on_plan=_progress(instance, console), stop=stop)
        report = report_for(instance, answer, console.language, inputs=inputs_and_base(instance)[0])
        report = report.with_comparisons(outputs, stop)
    _print(report, choices, console, as_json=arguments.json)
    if arguments.save:
        write(arguments.save, study_content(instance, answer), console)
    if not answer.found:
        return NO_PLAN
    for kind, path in files.items():
        if kind == "ics" and (no_events := report.refusal(kind)):
            console.note(no_events)
        else:
            write(path, report.export(kind), console)
    return 0


def _refuse_idle_flags(arguments: Namespace, choices: Settings) -> None:
    for declared in map(choices.declared().__getitem__, given(arguments, type(choices))):
        if declared.when is is_recommended and not declared.when(choices):
            flag = declared.flag
            raise InputError.saying("{flag} goes with --recommended.", "{flag} exige --recommended.", flag=flag)


def _files(arguments: Namespace) -> dict[str, Path]:
    """The path asked for each kind of export."""
    table = {arguments.table.suffix.lower()[1:]: arguments.table} if arguments.table else {}
    return table | {kind: path for flag, kind in _KIND_OF_FLAG.items() if (path := vars(arguments).get(flag))}


def _progress(instance: Instance, console: Console) -> Callable[[Answer], None]:
    """Tells how the best answer so far stands, once a second at most."""
    last = time.monotonic()

    def on_plan(answer: Answer) -> None:
        nonlocal last
        if time.monotonic() - last >= 1 and (sentence := report_for(instance, answer).progress):
            last = time.monotonic()
            console.note(f"[{answer.seconds:4.0f} s] {sentence(console.language)}")

    return on_plan


def _print(report: AnswerReport[Any], choices: Settings, console: Console, *, as_json: bool) -> None:
    """Beside JSON, the sentences go to standard error, and the tables nowhere."""
    answer, language, tell = report.answer, console.language, console.note if as_json else console.say
    if as_json:
        console.json(report.to_json())
    if not answer.found:
        tell(report.no_plan_reason)
        settings = Scenario if isinstance(answer, Plan) else type(choices)
        for fix in answer.diagnosis.fixes if answer.diagnosis else ():
            tell(f"  {fix.label(language)}: {as_flags(settings, fix.changes)(language)}")
    elif as_json:
        for note in filter(None, report.notes()):
            console.note(note)
    else:
        show(report.printed(), console)
