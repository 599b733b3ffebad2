"""`pam solve`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pam_core.cli import exporting
from pam_core.cli.console import NO_PLAN, Console
from pam_core.cli.flags import as_flags, given, output_flags, setting_flag
from pam_core.cli.gathering import Gathered, gather
from pam_core.cli.instance_flags import instance_flags
from pam_core.cli.solving import (
    note_caveats,
    print_table,
    progress,
    rule_flags,
    scenario_from,
    stop_on_interrupt,
    totals,
)
from pam_core.errors import InputError
from pam_core.model.plan import Plan
from pam_core.model.scenario import Formulation, Scenario
from pam_core.questions.question import compares_with_today, is_today, today_scenario
from pam_core.report import tables, words
from pam_core.report.plans import changes, document, narrative
from pam_core.report.plans.outcome import Outcome
from pam_core.report.today import wording
from pam_core.solving.api import solve, warm_up
from pam_core.studies.inputs import Inputs
from pam_core.text import text

SUMMARY = "find a plan"


def add_flags(command: ArgumentParser) -> None:
    instance_flags(command)
    group = command.add_argument_group("question")
    question = group.add_mutually_exclusive_group()
    setting_flag(question, Scenario.declared()["formulation"], choices=[goal.value for goal in Formulation])
    question.add_argument("--today", action="store_true", help="assess the installed units as they stand")
    setting_flag(group, Scenario.declared()["units"])
    rule_flags(command)
    output_flags(command).add_argument("--geojson", type=Path, metavar="OUT.geojson")


def run(arguments: Namespace, console: Console) -> int:
    warm_up()
    gathered = gather(arguments, console)
    instance, scenario = gathered.instance, _scenario(arguments, gathered)
    exporting.check_outputs(arguments, instance)
    note_caveats(gathered, scenario, console)
    saved = gathered.saved_plan
    with stop_on_interrupt() as stop:
        if isinstance(saved, Plan) and gathered.as_saved and scenario == saved.scenario:
            plan = saved
        else:
            report = progress(console, lambda plan: narrative.proof(plan) if plan.found else None)
            plan = solve(instance, scenario, on_plan=report, stop=stop)
        outcome, today = Outcome(instance, plan), None
        tells_gain = scenario.keep_existing and not arguments.json
        if plan.found and (arguments.report or tells_gain) and compares_with_today(instance, scenario):
            baseline = solve(instance, today_scenario(scenario), stop=stop)
            today = Outcome(instance, baseline) if baseline.found and not baseline.is_spoiled else None
    if arguments.json:
        console.json(plan.to_dict() | totals(instance, plan))
    if not plan.found:
        _explain(plan, console.note if arguments.json else console.say, console)
    elif not arguments.json:
        _tell(outcome, today, gathered.inputs, console)
    exporting.export(arguments, gathered, outcome, today, console)
    return 0 if plan.found else NO_PLAN


def _scenario(arguments: Namespace, gathered: Gathered) -> Scenario:
    scenario = scenario_from(arguments, gathered)
    if not arguments.today:
        return scenario
    if given(arguments, Scenario).keys() & {"units", "max_moves"}:
        raise InputError(
            text(
                "--today takes the units as installed, so it does not go with --units or --max-moves.",
                "--today usa os mamógrafos como estão instalados, e não vale com --units nem --max-moves.",
            )
        )
    return replace(today_scenario(scenario), split_demand=True, time_limit=scenario.time_limit)


def _explain(plan: Plan, show: Callable[[str], None], console: Console) -> None:
    show(narrative.no_plan_reason(plan)(console.language))
    for fix in plan.diagnosis.fixes if plan.diagnosis else ():
        show(f"  {fix.label(console.language)}: {as_flags(Scenario, fix.changes)(console.language)}")


def _tell(outcome: Outcome, today: Outcome | None, inputs: Inputs, console: Console) -> None:
    plan = outcome.plan
    sentences = [
        narrative.headline(outcome),
        *(wording.today_words(outcome) if is_today(plan.scenario) else []),
        changes.gain_words(today, outcome) if today else None,
        *changes.action_words(outcome),
        narrative.proof(plan),
        words.ENDINGS.get(plan.stop_reason),
        narrative.objective_words(plan),
        narrative.estimate_notice(outcome),
        *document.all_findings(outcome, today, inputs),
    ]
    for sentence in filter(None, sentences):
        console.say(sentence)
    console.say()
    if is_today(plan.scenario):
        print_table(wording.balance_table(outcome, console.language), console)
        console.say(wording.WHERE_BILLED)
        console.say()
    print_table(tables.by_host(outcome, console.language).without(tables.SERVED(console.language)), console)
