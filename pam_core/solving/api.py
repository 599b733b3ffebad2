"""The one way in: `solve(instance, scenario) -> Plan`."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from pam_core.instance import Instance
from pam_core.plan import Plan, StopReason
from pam_core.scenario import Scenario
from pam_core.solving import launcher
from pam_core.solving.lanes import lanes_for
from pam_core.solving.problem import build_problem
from pam_core.solving.race import Race


def warm_up() -> None:
    """Starts what makes the first solve quick, and returns at once."""
    if launcher.CAN_FORK:
        launcher.fork_server()


def solve(
    instance: Instance,
    scenario: Scenario,
    *,
    on_plan: Callable[[Plan], None] | None = None,
    stop: threading.Event | None = None,
    start: Plan | None = None,
) -> Plan:
    began = time.monotonic()

    def report(plan: Plan) -> None:
        if on_plan:
            on_plan(replace(plan, seconds=time.monotonic() - began))

    problem = build_problem(instance, scenario)
    race = Race(instance, scenario, problem, stop or threading.Event(), report)
    reason = race.run(lanes_for(problem, scenario.solver), began + scenario.time_limit)
    if reason == StopReason.ENGINE_FAILED and race.best is None and race.failure:
        raise race.failure
    return replace(race.plan(reason), seconds=time.monotonic() - began)
