"""An answer with whatever has been found out about it."""

from dataclasses import dataclass, field

from pam_core.questions.defending.alternatives import Alternatives
from pam_core.questions.defending.breakdowns import Breakdown
from pam_core.questions.defending.effort import Effort
from pam_core.questions.defending.futures import Survival
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.defending.why_not import WhyNot
from pam_core.questions.defending.years import Schedule
from pam_core.questions.fairness.groups import Fairness, fairness
from pam_core.questions.menu.defence import Defence


@dataclass(frozen=True)
class Dossier:
    """An analysis that was not asked for is None."""

    answer: Proposal
    today: Proposal | None = None
    choices: Defence = field(default_factory=Defence)
    why_not: tuple[WhyNot, ...] = ()
    alternatives: Alternatives | None = None
    survival: Survival | None = None
    breakdowns: tuple[Breakdown, ...] | None = None
    schedule: Schedule | None = None
    fairness: Fairness | None = None


def fairness_of(answer: Proposal, today: Proposal | None, effort: Effort) -> Fairness:
    """Solves today's network if it is not given, and there is one to compare with."""
    if today is None and answer.differs_from_today:
        effort.expect(1)
        today = effort.today(answer)
    before = today.result.assignments if today and today.found else None
    proven = answer.settled and (today is None or today.settled)
    return fairness(answer.instance, answer.scenario, answer.result.assignments, before, proven=proven)
