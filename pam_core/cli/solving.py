"""What the commands that solve have in common."""

import signal
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any

from pam_core.cli.console import Console
from pam_core.cli.flags import given, setting_flags
from pam_core.cli.gathering import Gathered
from pam_core.model.calendar import Calendar
from pam_core.model.instance import Instance
from pam_core.model.investment import Investment
from pam_core.model.plan import Plan
from pam_core.model.scenario import Scenario
from pam_core.report import tables
from pam_core.sources.selection import CASES
from pam_core.text import Text


def rule_flags(command: ArgumentParser, without: Collection[str] = ()) -> None:
    setting_flags(command.add_argument_group("rules"), Scenario, {"formulation", "units", *without})


def scenario_from(arguments: Namespace, gathered: Gathered, usual: Scenario | None = None) -> Scenario:
    """The flags, over a study's scenario, or else over `usual` or a case's."""
    changes = given(arguments, Scenario)
    if "max_moves" in changes:
        changes["keep_existing"] = True
    start = gathered.saved_plan.scenario if gathered.saved_plan else usual or Scenario()
    if arguments.case:
        case = CASES[arguments.case]
        units = None if usual or changes.get("keep_existing") else case.units
        start = replace(start, units=units, capacity=case.capacity)
    return replace(start, **changes)


def totals(instance: Instance, answer: Plan | Investment | Calendar) -> dict[str, Any]:
    """The JSON keys that a study does not keep with the answer."""
    done = [city.done for city in instance.cities if city.done is not None]
    return {
        "estimated_distances": instance.has_estimates,
        "need": sum(map(answer.scenario.demand_of, instance.cities)),
        "done": sum(done) if done else None,
        "failure": answer.failure and asdict(answer.failure),
    }


def note_caveats(gathered: Gathered, scenario: Scenario, console: Console) -> None:
    for source in gathered.instance.sources:
        if source.caveat and (scenario.keep_existing or source.topic not in ("units", "exams")):
            console.note(source.caveat)


def progress(console: Console, sentence: Callable[[Any], Text | None]) -> Callable[[Any], None]:
    """Prints the sentence on a running result, if it has one, once a second at most."""
    last = time.monotonic()

    def report(result: Any) -> None:
        nonlocal last
        if time.monotonic() - last >= 1 and (told := sentence(result)):
            last = time.monotonic()
            console.note(f"[{result.seconds:4.0f} s] {told(console.language)}")

    return report


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """Ctrl-C keeps the best plan so far."""
    stop = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


def print_table(table: tables.Table, console: Console) -> None:
    console.table([table.columns, *([tables.written(cell, console.language) for cell in row] for row in table.rows)])
