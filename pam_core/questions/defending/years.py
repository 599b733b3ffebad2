"""Phasing ("What first?"): spreads the purchases over the four years of a health plan."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from pam_core.errors import SolverError
from pam_core.questions.defending.solved import Purchase, Solved
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import Text, text

YEARS = 4


@dataclass(frozen=True)
class Year:
    answer: Solved
    """The network at the year's end."""
    purchases: Mapping[Purchase, int]
    """Those that this year adds."""
    released: Mapping[str, int]
    """Installed units that leave each city this year."""
    gain: int
    """Exams a year more than the year before."""


@dataclass(frozen=True)
class Schedule:
    today: Solved | None
    """None on a blank map, which starts from no exams."""
    years: tuple[Year, ...]


def schedule(answer: Solved, time_budget: TimeBudget) -> Schedule:
    """A quarter of the plan a year. Each year does the most good given the years before it, and undoes nothing."""
    time_budget.expect(YEARS + 1)
    today = time_budget.today(answer) if answer.from_today else None
    if today and not today.found:
        # Today's units may be too few for a rule that the plan keeps. The stages drop such a rule.
        today = _required(time_budget.run(Text("Today's network", "A rede de hoje"), partial(answer.stage, 0, None)))
    earlier, years = today, []
    for year in range(1, YEARS + 1):
        step = text("Year {year}", "Ano {year}", year=year)
        stage = _required(time_budget.run(step, partial(answer.stage, year / YEARS, earlier)))
        had, stood = (earlier.purchases, earlier.units) if earlier else ({}, {})
        added, released = Counter(stage.purchases) - Counter(had), Counter(stood) - Counter(stage.units)
        years.append(Year(stage, added, released, stage.exams - (earlier.exams if earlier else 0)))
        earlier = stage
    return Schedule(today, tuple(years))


def _required(answer: Solved) -> Solved:
    if answer.found:
        return answer
    diagnosis = answer.result.diagnosis
    raise SolverError(
        text("One of the years has no plan, so there is no order.", "Um dos anos ficou sem plano, e não há ordem."),
        [diagnosis.reason] if diagnosis else [],
    )
