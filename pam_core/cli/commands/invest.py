"""`pam invest`."""

import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pam_core.cli.console import NO_PLAN, Console
from pam_core.cli.exporting import check_outputs
from pam_core.cli.flags import as_flags, given, output_flags, setting_flags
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
from pam_core.model.budget import Budget
from pam_core.model.investment import Investment
from pam_core.model.scenario import Scenario
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.outlook import BudgetCurve, Outlook, budget_curve, price_of_target, sacrifices, today_of
from pam_core.questions.budget.rules import budget_scenario
from pam_core.questions.defending.defence import Defence
from pam_core.questions.defending.of_budget import BudgetProposal
from pam_core.questions.menu.budget import QUESTION
from pam_core.report.budget import cautions, lists, sentences, tradeoffs
from pam_core.report.budget.chart import chart_of, chart_table
from pam_core.report.budget.document import budget_document, budget_workbook, costs_of_rules
from pam_core.report.budget.ledger import Ledger
from pam_core.report.defending.council import summary
from pam_core.report.exports.spreadsheets import csv_file
from pam_core.report.plans.narrative import estimate_notice, no_plan_reason
from pam_core.solving.api import warm_up
from pam_core.sources.public.indicators import DEPRIVATION
from pam_core.studies.study import Study, study_file
from pam_core.text import text

SUMMARY = "divide a yearly budget between exams, new units, trucks and transport"


def add_flags(command: ArgumentParser) -> None:
    instance_flags(command)
    group = command.add_argument_group("budget")
    setting_flags(group, Budget)
    group.add_argument("--curve", action="store_true", help="also solve for other budgets; --report does too")
    rule_flags(command)
    output_flags(command)


def run(arguments: Namespace, console: Console) -> int:
    changes = given(arguments, Budget)
    warm_up()
    gathered = gather(arguments, console)
    instance, saved = gathered.instance, gathered.saved_plan
    earlier = saved if isinstance(saved, Investment) else None
    if "amount" not in changes and not earlier:
        raise InputError(
            text("Say how much there is for a year, with --budget.", "Informe quanto há por ano, com --budget.")
        )
    budget, scenario = replace(earlier.budget if earlier else Budget(), **changes), _scenario(arguments, gathered)
    check_outputs(arguments, instance)
    note_caveats(gathered, scenario, console)
    if budget.priority != 1 and not budget.priority_cities and not DEPRIVATION.is_cached():
        DEPRIVATION.fetch(console.progress)
    with stop_on_interrupt() as stop:
        if earlier and gathered.as_saved and (scenario, budget) == (earlier.scenario, earlier.budget):
            plan = earlier
        else:
            report = progress(console, lambda plan: sentences.proof(Ledger(instance, plan)))
            plan = invest(instance, budget, scenario, on_plan=report, stop=stop)
        ledger = Ledger(instance, plan)
        outlook = _outlook(arguments, ledger, stop) if plan.found else Outlook()
    if arguments.json:
        console.json(plan.to_dict() | totals(instance, plan) | _beside(ledger, outlook))
    if arguments.save:
        console.write(arguments.save, study_file(Study(gathered.inputs, gathered.base, plan, QUESTION, (budget,))))
    if not plan.found:
        _explain(ledger, console.note if arguments.json else console.say, console)
        return NO_PLAN
    defence = Defence(BudgetProposal(instance, plan))
    if arguments.json:
        for caution in cautions.conditions(ledger):
            console.note(caution)
    else:
        _tell(ledger, outlook, defence, console)
    _export(arguments, ledger, outlook, defence, console)
    return 0


def _scenario(arguments: Namespace, gathered: Gathered) -> Scenario:
    """Of a study that answers another question, only the rules carry over."""
    scenario = scenario_from(arguments, gathered, Scenario())
    return budget_scenario(replace(scenario, units=None, max_moves=given(arguments, Scenario).get("max_moves", 0)))


def _outlook(arguments: Namespace, ledger: Ledger, stop: threading.Event) -> Outlook:
    instance, plan, curve = ledger.instance, ledger.plan, BudgetCurve()
    if arguments.curve or arguments.report:
        curve = budget_curve(instance, plan.scenario, plan.budget, stop=stop)
    elif arguments.table and arguments.table.suffix.lower() == ".xlsx":
        curve = BudgetCurve(today_of(instance, plan.scenario, stop))
    return Outlook(curve, sacrifices(instance, plan, stop), price_of_target(instance, plan.scenario, plan.budget, stop))


def _beside(ledger: Ledger, outlook: Outlook) -> dict[str, Any]:
    target = outlook.target
    return {
        "actions": [
            {"kind": each.kind.value, "city": each.city.id, "units": each.units, "exams": each.exams}
            | {"gained": each.gained, "cost": each.reais, "use": each.use}
            for each in ledger.actions
        ],
        "exams_without": {each.rule: each.without.exams for each in outlook.sacrifices},
        "target": target
        and {"coverage": target.coverage, "budget": target.plan and target.plan.budget.amount}
        | {"bound": None if target.impossible else target.at_least},
        "curve": [
            {"budget": each.budget.amount, "exams": each.exams, "cost": each.cost} for each in outlook.curve.points
        ],
    }


def _explain(ledger: Ledger, show: Callable[[str], None], console: Console) -> None:
    language, diagnosis = console.language, ledger.plan.diagnosis
    show(no_plan_reason(ledger.as_outcome.plan)(language))
    for fix in diagnosis.fixes if diagnosis else ():
        show(f"  {fix.label(language)}: {as_flags(Budget, fix.changes)(language)}")


def _tell(ledger: Ledger, outlook: Outlook, defence: Defence, console: Console) -> None:
    told = [
        sentences.headline(ledger),
        *sentences.what_to_do(ledger),
        sentences.proof(ledger),
        sentences.ties(ledger.plan),
        estimate_notice(ledger.as_outcome),
        *costs_of_rules(ledger, outlook),
        tradeoffs.target_words(outlook.target, ledger) if outlook.target else None,
        *cautions.conditions(ledger),
        *summary(defence),
        *cautions.findings(ledger),
    ]
    for sentence in filter(None, told):
        console.say(sentence)
    tables = lists.actions_by_kind(ledger, console.language)
    if chart := chart_of(ledger, outlook.curve):
        tables.append(chart_table(chart, console.language))
    for table in tables:
        console.say(f"\n{table.title}")
        print_table(table, console)


def _export(arguments: Namespace, ledger: Ledger, outlook: Outlook, defence: Defence, console: Console) -> None:
    language = console.language
    if arguments.table and arguments.table.suffix.lower() == ".csv":
        console.write(arguments.table, csv_file(lists.actions(ledger, language)))
    elif arguments.table:
        console.write(arguments.table, budget_workbook(ledger, outlook, defence, language))
    if arguments.map or arguments.report:
        # Folium and GeoPandas take longer to import than an easy case takes to solve.
        from pam_core.report.exports.pages import map_page, report_page

        document = budget_document(ledger, outlook, defence, language)
        if arguments.map:
            console.write(arguments.map, map_page(document, language))
        if arguments.report:
            console.write(arguments.report, report_page(document, language))
