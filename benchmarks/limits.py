"""How late `solve` returns on all of Brazil, after its time limit and after a stop. Needs PAM_TEST_DATA."""

import os
import tempfile
import threading
import time
from dataclasses import replace

from benchmarks.references import data_folder
from benchmarks.tables import table, write_page
from pam_core.model import Formulation, Instance, Scenario
from pam_core.solving.api import solve
from pam_core.solving.precompiling import precompile
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import Selection, build_instance, match_regions

_CASES = {
    "Model 3": Scenario(units=4200),
    "Model 4": Scenario(units=4200, formulation=Formulation.TRAVEL_SOFT),
    "Too few units, so a diagnosis": Scenario(units=2000),
}
_SECONDS = (0.5, 5.0)


def lateness(instance: Instance, scenario: Scenario, seconds: float, by_stop: bool) -> float:
    stop, began = threading.Event(), time.monotonic()
    if by_stop:
        threading.Timer(seconds, stop.set).start()
    solve(instance, scenario if by_stop else replace(scenario, time_limit=seconds), stop=stop)
    late = time.monotonic() - began - seconds
    print(scenario.formulation, scenario.units, seconds, f"{late:.1f}", flush=True)
    # A stage that was left behind must not slow the next measurement.
    for thread in threading.enumerate():
        if thread.name == "pam-solve":
            thread.join()
    return late


def main() -> None:
    precompile()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(PAM_DATA_DIR=folder, PAM_MIRROR=str(data_folder() / "mirror"))
        fetch(STATES)
        brazil = build_instance(Selection("BR", match_regions("BR", [])))
    rows = [
        (name, seconds, *(f"{lateness(brazil, scenario, seconds, by_stop):.1f}" for by_stop in (False, True)))
        for name, scenario in _CASES.items()
        for seconds in _SECONDS
    ]
    parts = [
        f"{len(brazil.cities):,} cities. Seconds from the limit, or from the stop, until `solve` returns; a negative "
        "figure means that it had already finished. Ctrl-C sets the same stop.",
        table(["Case", "Ended after (s)", "Late by, time limit", "Late by, stop"], rows),
    ]
    print(write_page("limits", "The time limit and the stop", "python -m benchmarks.limits", parts).read_text())


if __name__ == "__main__":
    main()
