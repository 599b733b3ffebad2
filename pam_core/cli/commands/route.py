"""`pam route`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from pam_core.cli import exporting
from pam_core.cli.console import NO_PLAN, Console
from pam_core.cli.flags import given, output_flags, setting_flags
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
from pam_core.model.calendar import Calendar
from pam_core.model.fleet import Fleet, Origin
from pam_core.model.investment import Investment
from pam_core.model.plan import Plan
from pam_core.model.scenario import Scenario
from pam_core.questions.menu.trucks import QUESTION
from pam_core.questions.trucks.demand import left_by
from pam_core.questions.trucks.planning import plan_trucks
from pam_core.report.exports.spreadsheets import csv_file
from pam_core.report.trucks import schedules, sentences
from pam_core.report.trucks.itinerary import Itinerary
from pam_core.solving.api import warm_up
from pam_core.studies.study import Study, study_file
from pam_core.text import text

SUMMARY = "a year's calendar for trucks, to serve what the fixed units leave"


def add_flags(command: ArgumentParser) -> None:
    instance_flags(command)
    setting_flags(command.add_argument_group("trucks"), Fleet)
    rule_flags(command)
    output_flags(command).add_argument("--ical", type=Path, metavar="OUT.ics", help="the calendar, as iCalendar")


def run(arguments: Namespace, console: Console) -> int:
    warm_up()
    gathered = gather(arguments, console)
    instance, saved, fleet = gathered.instance, gathered.saved_plan, _fleet(arguments, gathered)
    # A study's fixed units are in its plan already; asked for by a flag, they are refused by name.
    scenario = QUESTION.scenario(instance, scenario_from(arguments, gathered, Scenario()), fleet)
    scenario = replace(scenario, **given(arguments, Scenario))
    exporting.check_outputs(arguments, instance)
    note_caveats(gathered, scenario, console)
    if isinstance(saved, Calendar) and gathered.as_saved and saved.answers(scenario, fleet):
        calendar = replace(saved, fleet=fleet)
    else:
        with stop_on_interrupt() as stop:
            report = progress(console, lambda calendar: sentences.headline(calendar) if calendar.routes else None)
            calendar = plan_trucks(instance, fleet, scenario, on_plan=report, stop=stop)
    itinerary = Itinerary(instance, calendar)
    if arguments.json:
        unserved = [vars(each) | {"reason": each.reason.value} for each in itinerary.unserved]
        console.json(calendar.to_dict() | totals(instance, calendar) | {"unserved": unserved})
    _tell(itinerary, console, briefly=arguments.json)
    if arguments.save:
        console.write(arguments.save, study_file(Study(gathered.inputs, gathered.base, calendar, QUESTION, (fleet,))))
    if not calendar.found:
        return NO_PLAN
    _export(arguments, itinerary, console)
    return 0


def _fleet(arguments: Namespace, gathered: Gathered) -> Fleet:
    """The flags, over a study's trucks, or with the demand that its plan leaves for them."""
    saved, changes, fleet = gathered.saved_plan, given(arguments, Fleet), Fleet()
    if isinstance(saved, Calendar):
        fleet = replace(saved.fleet, fewest_trucks=saved.fleet.fewest_trucks and "bases" not in changes)
    elif isinstance(saved, Plan | Investment) and not (saved.found and gathered.as_saved):
        raise InputError(
            text(
                "The study has no plan for these cities and distances, so it leaves the trucks nothing definite. "
                "Solve it and save it first.",
                "O estudo não tem um plano para estas cidades e distâncias, e não define o que sobra para as "
                "carretas. Resolva e salve o estudo antes.",
            )
        )
    elif isinstance(saved, Plan):
        fleet = Fleet(origin=Origin.PLAN, demand=tuple(left_by(gathered.instance, saved).items()))
    elif isinstance(saved, Investment):
        from pam_core.questions.budget.actions import truck_demand

        fleet = fleet.sent_to(Origin.BUDGET, truck_demand(gathered.instance, saved))
        if given(arguments, Scenario).keys() & {"allowed_hosts", "min_host_population"}:
            fleet = replace(fleet, stop_anywhere=False)  # Given to this command, they are meant for the trucks.
    fleet = replace(fleet, **changes)
    if fleet.fewest_trucks and "bases" in changes:
        raise InputError(
            text(
                "--fewest-trucks suggests the bases, so it does not go with --base.",
                "--fewest-trucks sugere as bases, e não vale com --base.",
            )
        )
    if not fleet.fewest_trucks and not fleet.bases:
        raise InputError(
            text(
                "There are no trucks. Give them with --base ID:TRUCKS, or ask how few would do with --fewest-trucks.",
                "Não há carretas. Informe-as com --base CÓDIGO:CARRETAS, ou pergunte quantas bastam com "
                "--fewest-trucks.",
            )
        )
    return replace(fleet, start=fleet.first_day)


def _tell(itinerary: Itinerary, console: Console, *, briefly: bool) -> None:
    """Beside JSON, the sentences go to standard error, and the tables nowhere."""
    calendar, show = itinerary.calendar, console.note if briefly else console.say
    show(sentences.headline(calendar))
    if not calendar.found or not calendar.demand.total:
        return
    told = [sentences.origin(calendar), sentences.proof(calendar), sentences.estimates(itinerary)]
    for sentence in filter(None, [*told, *sentences.findings(itinerary)]):
        show(sentence)
    for truck in () if briefly else itinerary.trucks:
        console.say()
        console.say(sentences.truck_summary(truck, calendar))
        table = schedules.by_truck(itinerary, console.language, truck)
        print_table(table.without(schedules.SERVED(console.language)), console)


def _export(arguments: Namespace, itinerary: Itinerary, console: Console) -> None:
    language = console.language
    if arguments.table and arguments.table.suffix.lower() == ".csv":
        console.write(arguments.table, csv_file(schedules.by_town(itinerary, language)))
    # These take longer to import than an easy case takes to solve.
    elif arguments.table:
        from pam_core.report.trucks.document import calendar_workbook

        console.write(arguments.table, calendar_workbook(itinerary, language))
    if arguments.ical:
        from pam_core.report.trucks.ical import NO_EVENTS, has_events, ical_file

        if any(map(has_events, itinerary.trucks)):
            console.write(arguments.ical, ical_file(itinerary, language))
        else:
            console.note(NO_EVENTS)
    if arguments.map or arguments.report:
        from pam_core.report.exports.pages import map_page, report_page
        from pam_core.report.trucks.document import calendar_document

        document = calendar_document(itinerary, language)
        for path, page in ((arguments.map, map_page), (arguments.report, report_page)):
            if path:
                console.write(path, page(document, language))
