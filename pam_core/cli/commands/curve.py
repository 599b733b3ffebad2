"""`pam curve`: a plan for each number of units."""

from argparse import Namespace
from dataclasses import asdict

from pam_core.cli.console import NO_PLAN, Console, stop_on_interrupt
from pam_core.cli.gathering import gather, scenario_from
from pam_core.cli.output import note_caveats, show
from pam_core.questions.curve import Curve, units_curve
from pam_core.report.curve_points import curve_points, curve_table, fewest_words


def run(arguments: Namespace, console: Console) -> int:
    gathered = gather(arguments, console, to_solve=True)
    instance, scenario = gathered.instance, scenario_from(arguments, gathered)
    note_caveats(instance, scenario, console)

    def progress(curve: Curve) -> None:
        console.note(f"{len(curve.points)}/{curve.expected}")

    with stop_on_interrupt() as stop:
        curve = units_curve(instance, scenario, on_curve=progress, stop=stop)
    points = curve_points(instance, curve)
    if arguments.json:
        console.json({"points": list(map(asdict, points)), "estimated_distances": instance.has_estimates})
    else:
        table = curve_table(points, scenario, console.language, estimated=instance.has_estimates)
        show([*(fewest_words(plan, points) for plan in curve.fewest), table], console)
    return 0 if any(plan.found for plan in curve.points) else NO_PLAN
