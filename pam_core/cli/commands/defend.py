"""`pam defend`: puts a council's questions to a saved plan."""

from argparse import Namespace
from dataclasses import replace
from typing import cast

from pam_core.cli.console import NO_PLAN, Console, stop_on_interrupt
from pam_core.cli.flags import given
from pam_core.cli.output import check_paths, show, write
from pam_core.errors import InputError
from pam_core.model import Investment, Plan, Scenario
from pam_core.questions.defending.api import defend
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.defending.time_budget import StoppedError
from pam_core.report.defending.report import DefenceReport
from pam_core.studies.disk import read_file
from pam_core.studies.study import MAX_STUDY_BYTES, read_study
from pam_core.text import text

_ANALYSES = ("fairness", "why_not", "alternatives", "survival", "breakdowns", "years", "require_use")


def run(arguments: Namespace, console: Console) -> int:
    study = read_study(*read_file(arguments.study, MAX_STUDY_BYTES))
    instance, answer = study.instance, study.plan
    if not (answer.found and isinstance(answer, Plan | Investment)):
        raise InputError.saying(
            "{name} holds no plan of units and no plan for a budget.",
            "{name} não traz um plano de mamógrafos nem de orçamento.",
            name=arguments.study,
        )
    if arguments.table and arguments.table.suffix.lower() != ".xlsx":
        raise InputError.saying("--table must end in .xlsx.", "--table deve terminar em .xlsx.")
    check_paths(arguments)
    saved = next((each for each in study.choices if isinstance(each, DefenceSettings)), DefenceSettings())
    settings = replace(saved, **given(arguments, DefenceSettings))
    seconds = given(arguments, Scenario).get("time_limit", answer.scenario.time_limit)
    asked = {name: getattr(arguments, name) for name in _ANALYSES} | settings.to_dict()
    with stop_on_interrupt() as stop:
        try:
            defence = defend(instance, answer, **asked, time_limit=seconds, on_progress=console.progress, stop=stop)
        except StoppedError as error:
            console.note(error.message)
            return NO_PLAN
    report = DefenceReport(cast(PlanDefence, defence), console.language)
    if arguments.json:
        console.json(report.to_json())
    elif report.sections:
        show(report.printed(), console)
    else:
        console.note(text("Name an analysis; --help lists them.", "Indique uma análise; --help mostra quais há."))
    if arguments.table:
        write(arguments.table, report.workbook(), console)
    return 0
