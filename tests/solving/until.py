"""Ends a solve on what it has found, since how long that takes depends on the machine."""

import threading
from dataclasses import replace

from pam_core.solving.api import solve


def solve_until(instance, scenario, is_enough=lambda plan: True):
    """The first plan that is enough, or else the last."""
    stop, enough = threading.Event(), []

    def watch(plan):
        if plan.found and is_enough(plan):
            enough.append(plan)
            stop.set()

    last = solve(instance, replace(scenario, time_limit=600), on_plan=watch, stop=stop)
    return last if (last.found and is_enough(last)) or not enough else enough[0]
