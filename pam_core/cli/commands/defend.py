"""`pam defend`."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import Any

from pam_core.cli.console import NO_PLAN, Console, stop_on_interrupt
from pam_core.cli.flags import given
from pam_core.cli.output import check_paths, show, write
from pam_core.errors import InputError
from pam_core.model.investment import Investment
from pam_core.model.plan import Plan
from pam_core.model.scenario import Scenario
from pam_core.questions.defending.alternatives import alternatives
from pam_core.questions.defending.breakdowns import breakdowns
from pam_core.questions.defending.defence import Defence, fairness_of
from pam_core.questions.defending.of_budget import BudgetProposal
from pam_core.questions.defending.of_plan import PlanProposal
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.defending.sensitivity import survival
from pam_core.questions.defending.time_budget import StoppedError, TimeBudget
from pam_core.questions.defending.use import with_least_use
from pam_core.questions.defending.why_not import why_not
from pam_core.questions.defending.years import schedule
from pam_core.questions.fairness.groups import missing_indicators
from pam_core.questions.menu.defence import DefenceSettings
from pam_core.report.defending import comparisons, underuse
from pam_core.report.defending.fairness import fairness_sources
from pam_core.report.defending.sections import SOURCES, WARNING, defence_sections, sheets
from pam_core.report.document import Section
from pam_core.report.exports.spreadsheets import workbook_file
from pam_core.solving.api import warm_up
from pam_core.studies.disk import read_file
from pam_core.studies.study import MAX_STUDY_BYTES, Study, read_study
from pam_core.text import Text, text


def run(arguments: Namespace, console: Console) -> int:
    warm_up(many_solves=True)
    study = read_study(*read_file(arguments.study, MAX_STUDY_BYTES))
    answer = _proposal(study, arguments.study)
    if arguments.table and arguments.table.suffix.lower() != ".xlsx":
        raise InputError(text("--table must end in .xlsx.", "--table deve terminar em .xlsx."))
    check_paths(arguments)
    saved = next((each for each in study.choices if isinstance(each, DefenceSettings)), DefenceSettings())
    choices = replace(saved, **given(arguments, DefenceSettings))
    seconds = given(arguments, Scenario).get("time_limit", answer.scenario.time_limit)
    for indicator in missing_indicators() if arguments.fairness else ():
        indicator.fetch(console.progress)
    with stop_on_interrupt() as stop:
        time_budget = partial(
            TimeBudget, seconds, stop, lambda progress: console.progress(progress.share, progress.step)
        )
        try:
            answer, sections = _with_use(answer, choices, time_budget()) if arguments.require_use else (answer, [])
            defence = _defence(answer, choices, arguments, time_budget)
        except StoppedError as error:
            console.note(error.message)
            return NO_PLAN
    if warnings := underuse.use_warnings(answer, defence.today, choices.least_use):
        sections.append(Section(WARNING, warnings))
    sections += defence_sections(defence, console.language)
    if defence.fairness:
        sections.append(Section(SOURCES, fairness_sources(defence.fairness)))
    if arguments.json:
        console.json(_as_json(defence, sections, console))
    else:
        _print(sections, console)
    if arguments.table:
        write(arguments.table, workbook_file(sheets(sections, console.language), console.language), console)
    return 0


def _proposal(study: Study, name: str) -> Proposal:
    if study.plan.found and isinstance(study.plan, Plan):
        return PlanProposal(study.instance, study.plan)
    if study.plan.found and isinstance(study.plan, Investment):
        return BudgetProposal(study.instance, study.plan)
    raise InputError(
        text(
            "{name} holds no plan of units and no plan for a budget.",
            "{name} não traz um plano de mamógrafos nem de orçamento.",
            name=name,
        )
    )


def _with_use(answer: Proposal, choices: DefenceSettings, time_budget: TimeBudget) -> tuple[Proposal, list[Section]]:
    other = with_least_use(answer, choices.least_use, time_budget)
    changed = other.found and other.units != answer.units
    outcome = underuse.least_use_outcome(answer, other, choices.least_use)
    section = Section(
        Text("Least use", "Uso mínimo"), [outcome], comparisons.comparison(answer, other) if changed else []
    )
    return other if changed else answer, [section]


def _defence(
    answer: Proposal, choices: DefenceSettings, arguments: Namespace, time_budget: "partial[TimeBudget]"
) -> Defence:
    today = time_budget().today(answer) if answer.from_today and answer.differs_from_today else None
    today = today if today and today.found else None
    return Defence(
        answer,
        today,
        choices,
        tuple(why_not(answer, city_id, time_budget()) for city_id in arguments.why_not),
        alternatives(answer, choices.tolerance, time_budget()) if arguments.alternatives else None,
        survival(answer, time_budget()) if arguments.survival else None,
        breakdowns(answer, time_budget()) if arguments.breakdowns else None,
        schedule(answer, time_budget()) if arguments.years else None,
        fairness_of(answer, today, time_budget()) if arguments.fairness else None,
    )


def _as_json(defence: Defence, sections: list[Section], console: Console) -> dict[str, Any]:
    found = comparisons.lettered(defence.alternatives) if defence.alternatives else {}
    return {
        "plan": defence.answer.result.to_dict(),
        "why_not": {asked.city.id: asked.other and asked.other.result.to_dict() for asked in defence.why_not},
        "alternatives": [
            {"merit": each.merit.value, "proven": each.proven, "plan": each.answer.result.to_dict()}
            for each in found.values()
        ],
        "sections": [
            {
                "title": section.title(console.language),
                "text": [line(console.language) for line in (*section.paragraphs, *section.bullets)],
                "columns": section.table.columns if section.table else [],
                "rows": section.table.rows if section.table else [],
            }
            for section in sections
        ],
    }


def _print(sections: list[Section], console: Console) -> None:
    for section in sections:
        console.say(f"== {section.title(console.language)}")
        for line in (*section.paragraphs, *section.bullets):
            console.say(line)
        if section.table and section.table.rows:
            show([section.table], console)
        console.say()
    if not sections:
        console.note(text("Name an analysis; --help lists them.", "Indique uma análise; --help mostra quais há."))
