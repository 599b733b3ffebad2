"""`pam curve`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from pam_core.cli.console import NO_PLAN, Console
from pam_core.cli.gathering import gather
from pam_core.cli.instance_flags import instance_flags
from pam_core.cli.solving import note_caveats, print_table, rule_flags, scenario_from, stop_on_interrupt
from pam_core.questions.curve import Curve, units_curve
from pam_core.report.curve_points import curve_points, curve_table, fewest_words
from pam_core.solving.api import warm_up

SUMMARY = "coverage and trips at each number of units"


def add_flags(command: ArgumentParser) -> None:
    instance_flags(command)
    rule_flags(command)
    command.add_argument("--json", action="store_true", help="print the points as JSON")


def run(arguments: Namespace, console: Console) -> int:
    warm_up()
    gathered = gather(arguments, console)
    instance, scenario = gathered.instance, scenario_from(arguments, gathered)
    note_caveats(gathered, scenario, console)

    def progress(curve: Curve) -> None:
        console.note(f"{len(curve.points)}/{curve.expected}")

    with stop_on_interrupt() as stop:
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
        print_table(curve_table(points, scenario, console.language, estimated=instance.has_estimates), console)
    return 0 if any(plan.found for plan in curve.points) else NO_PLAN
