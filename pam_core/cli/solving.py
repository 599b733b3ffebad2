"""`pam solve` and `pam curve`."""

import signal
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields, replace

from pam_core.cli import exporting
from pam_core.cli.console import NO_PLAN, Console
from pam_core.cli.gathering import Gathered, gather
from pam_core.errors import InputError
from pam_core.model.plan import Fix, Plan
from pam_core.model.scenario import Scenario
from pam_core.questions.asking import compares_with_today, today_scenario
from pam_core.questions.curve import Curve, units_curve
from pam_core.report import tables
from pam_core.report.curve_points import curve_points, curve_table, fewest_words
from pam_core.report.plans import changes, narrative
from pam_core.report.plans.outcome import Outcome
from pam_core.report.words import verbatim
from pam_core.solving.api import solve, warm_up
from pam_core.sources.selection import CASES
from pam_core.text import Text, joined, text

_FLAG_OF = {"allowed_hosts": "may-host", "pinned": "pin", "barred": "bar"}


def solve_command(arguments: Namespace, console: Console) -> int:
    warm_up()
    gathered = gather(arguments, console)
    instance, scenario = gathered.instance, _scenario(arguments, gathered)
    exporting.check_outputs(arguments, instance)
    _note_caveats(gathered, scenario, console)
    saved = gathered.saved_plan
    with _stop_on_interrupt() as stop:
        if saved and gathered.as_saved and scenario == saved.scenario:
            plan = saved
        else:
            plan = solve(instance, scenario, on_plan=_progress(console), stop=stop)
        outcome, today = Outcome(instance, plan), None
        tells_gain = scenario.keep_existing and not arguments.json
        if plan.found and (arguments.report or tells_gain) and compares_with_today(instance, scenario):
            baseline = solve(instance, today_scenario(scenario), stop=stop)
            today = Outcome(instance, baseline) if baseline.found else None
    if arguments.json:
        console.json(plan.to_dict() | {"estimated_distances": instance.has_estimates})
    if not plan.found:
        _explain(plan, console.note if arguments.json else console.say, console)
    elif not arguments.json:
        _tell(outcome, today, console)
    exporting.export(arguments, gathered, outcome, today, console)
    return 0 if plan.found else NO_PLAN


def curve_command(arguments: Namespace, console: Console) -> int:
    warm_up()
    gathered = gather(arguments, console)
    instance, scenario = gathered.instance, _scenario(arguments, gathered)
    _note_caveats(gathered, scenario, console)

    def progress(curve: Curve) -> None:
        console.note(f"{len(curve.points)}/{curve.expected}")

    with _stop_on_interrupt() as stop:
        curve = units_curve(instance, scenario, on_curve=progress, stop=stop)
    points = curve_points(instance, curve)
    if arguments.json:
        console.json(
            {
                "points": [asdict(point) for point in points],
                "estimated_distances": instance.has_estimates,
            }
        )
    else:
        for plan in curve.fewest:
            console.say(fewest_words(plan, points))
        _print_table(curve_table(points, scenario, console.language, estimated=instance.has_estimates), console)
    return 0 if any(plan.found for plan in curve.points) else NO_PLAN


def _scenario(arguments: Namespace, gathered: Gathered) -> Scenario:
    given = {
        field.name: value for field in fields(Scenario) if (value := getattr(arguments, field.name, None)) is not None
    }
    if "max_moves" in given:
        given["keep_existing"] = True
    start = gathered.saved_plan.scenario if gathered.saved_plan else Scenario()
    if arguments.case:
        case = CASES[arguments.case]
        start = Scenario(units=None if given.get("keep_existing") else case.units, capacity=case.capacity)
    scenario = replace(start, **given)
    if not getattr(arguments, "today", False):
        return scenario
    if "units" in given or "max_moves" in given:
        raise InputError(
            text(
                "--today takes the units as installed, so it does not go with --units or --max-moves.",
                "--today usa os mamógrafos como estão instalados, e não vale com --units nem --max-moves.",
            )
        )
    return replace(today_scenario(scenario), split_demand=True, time_limit=scenario.time_limit)


def _note_caveats(gathered: Gathered, scenario: Scenario, console: Console) -> None:
    for source in gathered.instance.sources:
        if source.caveat and (scenario.keep_existing or source.topic != "units"):
            console.note(source.caveat)


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """Ctrl-C keeps the best plan so far."""
    stop = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


def _progress(console: Console) -> Callable[[Plan], None]:
    last = time.monotonic()

    def report(plan: Plan) -> None:
        nonlocal last
        if plan.found and time.monotonic() - last >= 1:
            last = time.monotonic()
            console.note(f"[{plan.seconds:4.0f} s] {narrative.proof(plan)(console.language)}")

    return report


def _explain(plan: Plan, show: Callable[[str], None], console: Console) -> None:
    show(narrative.no_plan_reason(plan)(console.language))
    for fix in plan.diagnosis.fixes if plan.diagnosis else ():
        show(f"  {fix.label(console.language)}: {_as_flags(fix)(console.language)}")


def _as_flags(fix: Fix) -> Text:
    parts = []
    for name, value in fix.changes.items():
        flag = "--" + _FLAG_OF.get(name, name.replace("_", "-"))
        if value is True:
            parts.append(verbatim(flag))
        elif not value:
            parts.append(text("without {flag}", "sem {flag}", flag=flag))
        else:
            parts += [verbatim(f"{flag} {item}") for item in (value if isinstance(value, list) else [value])]
    return joined(parts)


def _tell(outcome: Outcome, today: Outcome | None, console: Console) -> None:
    plan = outcome.plan
    sentences = [
        narrative.headline(outcome),
        changes.gain_words(today, outcome) if today else None,
        *changes.action_words(outcome),
        narrative.proof(plan),
        narrative.why_it_stopped(plan),
        narrative.objective_words(plan),
        narrative.estimate_notice(outcome),
        *narrative.findings(outcome),
    ]
    for sentence in filter(None, sentences):
        console.say(sentence)
    console.say()
    _print_table(tables.by_host(outcome, console.language).without(tables.SERVED(console.language)), console)


def _print_table(table: tables.Table, console: Console) -> None:
    console.table([table.columns, *([tables.written(cell, console.language) for cell in row] for row in table.rows)])
