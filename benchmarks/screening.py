"""The error of the estimate of who is screened today, against SISCAN: `python -m benchmarks.screening`.

It writes docs/results/screening.md. Needs PAM_TEST_DATA, with its `observed/` part.
"""

import os
import tempfile

import pandas as pd

from benchmarks.references import data_folder
from benchmarks.tables import table, write_page
from pam_core import Budget, Scenario, invest, load_state
from pam_core.model import tally
from pam_core.model.screening import screened_today
from pam_core.sources.public.bundled import state_of

ESTIMATE, AVERAGE, NEAREST = "PAM's estimate", "The state's average for every city", "Nearest women first"


def coverages(state: str) -> pd.DataFrame:
    """Each city's need, and its coverage by each method."""
    instance = load_state(state)
    need = pd.Series({city.id: city.demand for city in instance.cities})
    nearest = tally((trip.city, trip.exams) for trip in invest(instance, Budget(amount=0)).assignments)
    return pd.DataFrame(
        {
            "need": need,
            NEAREST: pd.Series(nearest).reindex(need.index, fill_value=0) / need,
            AVERAGE: sum(city.done or 0 for city in instance.cities) / need.sum(),
            ESTIMATE: pd.Series(screened_today(instance, Scenario()).exams) / need,
        }
    )


def mean_errors(guessed: pd.DataFrame, observed: pd.Series, *, scaled: bool) -> pd.Series:
    """`scaled` first brings each method to the observed mean, for figures that count other ages than the need does."""
    methods = guessed.loc[observed.index, [NEAREST, AVERAGE, ESTIMATE]]
    if scaled:
        methods *= observed.mean() / methods.mean()
    return methods.sub(observed, axis=0).abs().mean()


def _observed(name: str) -> pd.Series:
    return pd.read_csv(data_folder() / "observed" / name, dtype={"ibge_code": str}, index_col=0).iloc[:, 0]


def main() -> None:
    sample, rio = _observed("siscan_2025_sample.csv"), _observed("siscan_2025_rj.csv")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(PAM_DATA_DIR=folder, PAM_MIRROR=str(data_folder() / "mirror"))
        guessed = pd.concat(map(coverages, sorted({*map(state_of, sample.index), "RJ"})))
    errors = (
        mean_errors(guessed, sample, scaled=True),
        mean_errors(guessed, rio / guessed["need"][rio.index], scaled=False),
    )
    rows = [[method, *(f"{each[method]:.3f}" for each in errors)] for method in (NEAREST, AVERAGE, ESTIMATE)]
    parts = [
        "The mean absolute error of a city's coverage, against SISCAN's screening mammograms of 2025 by the woman's "
        "own city. 0.120 is 12 points.",
        table(["Method", f"{len(sample)} cities across Brazil", f"Rio de Janeiro's {len(rio)} cities"], rows),
        "*Nearest women first* is the theoretical budget with no money, which gives each city's billed exams to the "
        "nearest women. The sample is model-transcribed, and counts ages 50–69 against half of those women, so each "
        "method is first scaled to its mean. Rio de Janeiro's exams are of all ages, against PAM's need. SISCAN "
        "misses the providers that do not use it, so part of every error is the record's.",
    ]
    print(*parts, sep="\n\n")
    write_page("screening", "The estimate of who is screened today", "python -m benchmarks.screening", parts)


if __name__ == "__main__":
    main()
