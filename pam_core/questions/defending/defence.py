"""An answer with whatever has been found out about it."""

from dataclasses import dataclass, field

from pam_core.questions.defending.alternatives import Alternatives
from pam_core.questions.defending.breakdowns import Breakdown
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.defending.sensitivity import Sensitivity
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.questions.defending.why_not import WhyNot
from pam_core.questions.defending.years import Schedule
from pam_core.questions.fairness.groups import Fairness, fairness
from pam_core.questions.menu.defence import DefenceSettings


@dataclass(frozen=True)
class Defence:
    """An analysis that was not asked for is None."""

    answer: Proposal
    today: Proposal | None = None
    choices: DefenceSettings = field(default_factory=DefenceSettings)
    why_not: tuple[WhyNot, ...] = ()
    alternatives: Alternatives | None = None
    survival: Sensitivity | None = None
    breakdowns: tuple[Breakdown, ...] | None = None
    schedule: Schedule | None = None
    fairness: Fairness | None = None


def fairness_of(answer: Proposal, today: Proposal | None, time_budget: TimeBudget) -> Fairness:
    """Solves today's network if it is not given, and there is one to compare with."""
    if today is None and answer.differs_from_today:
        time_budget.expect(1)
        today = time_budget.today(answer)
    before = today.result.assignments if today and today.found else None
    proven = answer.settled and (today is None or today.settled)
    return fairness(answer.instance, answer.scenario, answer.result.assignments, before, proven=proven)
