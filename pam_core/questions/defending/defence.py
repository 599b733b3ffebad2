"""An answer together with the results of its analyses."""

from dataclasses import dataclass, field, replace

from pam_core.model import Answer, Assignment, Calendar, Instance, Plan, Status
from pam_core.questions.defending.alternatives import Alternatives
from pam_core.questions.defending.breakdowns import Breakdown
from pam_core.questions.defending.sensitivity import Sensitivity
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.defending.solved import Solved
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.questions.defending.why_not import WhyNot
from pam_core.questions.defending.years import Schedule
from pam_core.questions.fairness.groups import Fairness, fairness
from pam_core.questions.trucks.demand import left_by

_ANALYSES = ("fairness", "why_not", "alternatives", "sensitivity", "breakdowns", "schedule")


class Defence:
    """The analyses that `defend` ran on an answer. Read them with `Report(instance, defence)`."""

    def __init__(self, instance: Instance, result: Answer, fairness: Fairness | None) -> None:
        self.instance, self.result, self.fairness = instance, result, fairness

    def __repr__(self) -> str:
        done = [name for name in _ANALYSES if getattr(self, name, None) not in (None, ())]
        return f"<Defence of {type(self.result).__name__}; analyses: {', '.join(done) or 'none'}>"


@dataclass(repr=False)
class PlanDefence(Defence):
    """For a plan of units or a budget's plan. An analysis that was not asked for is None."""

    answer: Solved
    today: Solved | None = None
    choices: DefenceSettings = field(default_factory=DefenceSettings)
    why_not: tuple[WhyNot, ...] = ()
    alternatives: Alternatives | None = None
    sensitivity: Sensitivity | None = None
    breakdowns: tuple[Breakdown, ...] | None = None
    schedule: Schedule | None = None
    fairness: Fairness | None = None
    required_use: tuple[Solved, Solved] | None = None
    """Where a minimum use was required: the plan that was given, and the best found in its place."""

    def __post_init__(self) -> None:
        super().__init__(self.answer.instance, self.answer.result, self.fairness)


def fairness_of(answer: Solved, today: Solved | None, time_budget: TimeBudget) -> Fairness:
    """Solves today's network if it is not given, and there is one to compare with."""
    if today is None and answer.differs_from_today:
        time_budget.expect(1)
        today = time_budget.today(answer)
    before = today.result.assignments if today and today.found else None
    proven = answer.is_close and (today is None or today.is_close)
    kept = answer.kept if answer.recommended else None
    return fairness(answer.instance, answer.scenario, answer.result.assignments, before, proven=proven, kept=kept)


def calendar_fairness(instance: Instance, calendar: Calendar, today: Plan | None) -> Fairness:
    """Adds the trucks to the plan `today` if they serve what it leaves. Otherwise only their demand counts as need.

    A recommended calendar adds them to who is screened without it.
    """
    lengths, row = instance.trips(calendar.scenario.measure), instance.position
    trips = [
        Assignment(town, stop.city, exams, float(lengths[row[town], row[stop.city]]))
        for route in calendar.routes
        for stop in route.stops
        for town, exams in stop.serves.items()
    ]
    proven = calendar.status == Status.OPTIMAL
    if calendar.fleet.recommended:
        need = {city.id: calendar.scenario.demand_of(city) for city in instance.cities}
        kept = {key: min(exams, need[key]) for key, exams in calendar.demand.screened.items()}
        return fairness(instance, calendar.scenario, trips, (), proven=proven, kept=kept)
    before = today.assignments if today and left_by(instance, today) == calendar.demand.exams else None
    if before is None:
        cities = (replace(c, demand=calendar.demand.exams.get(c.id, 0), sus_share=1.0) for c in instance.cities)
        instance = replace(instance, cities=tuple(cities))
    return fairness(instance, calendar.scenario, [*(before or ()), *trips], before, proven=proven)
