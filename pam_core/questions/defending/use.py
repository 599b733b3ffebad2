"""How much the new units would be used, and a plan without those that would be little used."""

from dataclasses import dataclass

from pam_core.model import City, Formulation, Spending
from pam_core.questions.defending.solved import Purchase, Solved, WhatIf
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import Text

# Purchases that add less than this share of their capacity mostly take over exams that are possible today.
_LITTLE_ADDED = 0.25
# A barred village hands its unit to the next village, so several tries in a row may gain nothing.
_PATIENCE = 8
_STEP = Text("Looking for better used sites", "Procurando locais com mais uso")


@dataclass(frozen=True)
class Use:
    """The new units of one city. They do what its installed units have no room for, and share it equally."""

    city: City
    units: int
    exams: int
    capacity: int
    """The capacity of one unit."""

    @property
    def share(self) -> float:
        return self.exams / (self.units * self.capacity) if self.capacity else 0.0

    def worth_having(self, least_use: float) -> int:
        """Returns how many units these exams would keep at the minimum use."""
        if not least_use:
            return self.units
        return min(self.units, int(self.exams / (least_use * self.capacity) + 1e-9)) if self.capacity else 0

    @property
    def idle(self) -> int:
        return self.units - (-(-self.exams // self.capacity) if self.capacity else 0)


@dataclass(frozen=True)
class Added:
    """What the purchases add to the exams that are possible today."""

    exams: int
    capacity: int

    @property
    def share(self) -> float:
        return self.exams / self.capacity


def uses(answer: Solved) -> list[Use]:
    """Returns the use at each city with new units, the lowest first."""
    listed = []
    for city_id, count in answer.new_units.items():
        city = answer.instance.city(city_id)
        capacity = answer.capacity_at(city)
        listed.append(Use(city, count, max(0, answer.beyond_installed(city)), capacity))
    return sorted(listed, key=lambda use: use.share)


def little_used(answer: Solved, least_use: float) -> list[Use]:
    return [use for use in uses(answer) if use.worth_having(least_use) < use.units]


def little_added(answer: Solved, today: Solved | None) -> Added | None:
    """Returns what the purchases add if that is little. None if it is enough, or if more exams were not the goal."""
    if not (today and answer.from_today and answer.bought) or answer.has_prices:
        return None
    capacity = sum(use.units * use.capacity for use in uses(answer)) * answer.bought // sum(answer.new_units.values())
    added = Added(max(0, answer.exams - today.exams), capacity)
    is_little = capacity and added.share < _LITTLE_ADDED
    return added if is_little and answer.formulation == Formulation.MAX_COVERAGE else None


def with_least_use(answer: Solved, least_use: float, time_budget: TimeBudget) -> Solved:
    """The plan found with the fewest little-used units; it may still have some, or be `answer` itself.

    Where the model has no such rule, sites that fall short are capped and the question is solved again, with fewer
    units once that stops helping. So the result is the best under its caps, and not proven best among all the plans
    that reach the minimum use.
    """
    if not little_used(answer, least_use):
        return answer
    if answer.has_rule_of_use:
        time_budget.expect(1)
        return time_budget.ask(_STEP, answer, WhatIf(least_use=least_use))
    best = start = answer
    while True:
        # The best plan leaves a unit idle only if no site has a use for it.
        idle = sum(use.idle for use in _weak(start, least_use))
        moved = start if idle and start.bought else _relocated(start, least_use, time_budget)
        best = min(best, moved, key=lambda plan: _surplus(plan, least_use))
        fewer = min(idle or -(-_surplus(moved, least_use) // 2), start.bought)
        if not fewer or answer.formulation == Formulation.FEWEST_UNITS or not time_budget.has_time:
            return best
        time_budget.expect(_PATIENCE)
        if not (start := time_budget.ask(_STEP, start, WhatIf(fewer_units=fewer))).found:
            return best


def _relocated(answer: Solved, least_use: float, time_budget: TimeBudget) -> Solved:
    """Keeps the number of units, and caps the little-used sites for as long as that helps."""
    best = current = answer
    needed, fruitless, at_once = set[str](), 0, len(answer.instance.cities)
    while fruitless < _PATIENCE and time_budget.has_time:
        if not (weak := [use for use in _weak(current, least_use) if use.city.id not in needed][:at_once]):
            break
        time_budget.expect(_PATIENCE)
        caps = {Purchase(Spending.NEW_UNITS, use.city.id): (0, use.worth_having(least_use)) for use in weak}
        tried, fruitless = time_budget.ask(_STEP, current, WhatIf(bounds=caps)), fruitless + 1
        if tried.found:
            current = tried
        elif len(weak) > 1:
            at_once = len(weak) // 2
        else:
            needed.add(weak[0].city.id)
        if _surplus(current, least_use) < _surplus(best, least_use):
            best, fruitless = current, 0
    return best


def _weak(answer: Solved, least_use: float) -> list[Use]:
    """Returns the little-used sites that no rule requires."""
    listed = little_used(answer, least_use)
    return [use for use in listed if not answer.demands(Purchase(Spending.NEW_UNITS, use.city.id))]


def _surplus(answer: Solved, least_use: float) -> int:
    return sum(use.units - use.worth_having(least_use) for use in _weak(answer, least_use))
