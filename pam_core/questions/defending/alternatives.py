"""Near-optimal alternatives: plans that are almost as good as the answer, and really different from it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from pam_core.model import Formulation
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.defending.solved import Purchase, Solved, WhatIf
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.questions.defending.use import with_least_use
from pam_core.text import Text

REALLY_DIFFERENT = 0.2
_SHARES_BARRED = (1.0, 0.5, 0.25)
_ELSEWHERE = 2
_MOST_EXCUSED = 6
_NEARLY_PROVEN = 0.01
_LEFT_FOR_OTHERS = 0.3
"""The share of the time that the search for larger hosts leaves to the other alternatives."""
# About how many solves each search takes; they only divide the time.
_HOST_SOLVES, _FEWER_SOLVES = 8, 3


class Merit(StrEnum):
    LARGEST_HOSTS = "largest-hosts"
    FEWEST_UNITS = "fewest-units"
    ELSEWHERE = "elsewhere"


@dataclass(frozen=True)
class Alternative:
    merit: Merit
    answer: Solved
    proven: bool = False
    """No plan within the tolerance has more of this merit."""
    excused: frozenset[str] = frozenset()
    """Small hosts that no plan within the tolerance can do without."""


@dataclass(frozen=True)
class Margin:
    """How much worse than `answer` a plan may be."""

    answer: Solved
    tolerance: float
    today: Solved | None = None
    """Where the plan adds exams to today's, the tolerance is on that gain: on the total, doing nothing would pass."""

    @property
    def on_travel(self) -> bool:
        """Whether the tolerance is on the travel saved, because the plan adds no exams."""
        return self.today is not None and self.today.loss_against(self.answer) <= 0 < self.travel_saved

    @property
    def travel_saved(self) -> float:
        return self.today.travel - self.answer.travel if self.today else 0.0

    @property
    def allowed_loss(self) -> float:
        at_stake = max(0.0, self.today.loss_against(self.answer)) if self.today else self.answer.objective
        return self.tolerance * at_stake

    def holds(self, other: Solved) -> bool:
        if not other.found or other.loss_against(self.answer) > self.allowed_loss + 1e-6:
            return False
        return not self.on_travel or other.travel - self.answer.travel <= self.tolerance * self.travel_saved + 1e-6

    def is_clear(self, other: Solved) -> bool:
        """Whether more time is unlikely to change what `holds` says."""
        if other.settled or self.holds(other):
            return True
        if not other.found or other.result.bound is None:
            return False
        room = abs(other.objective - other.result.bound)
        return room <= _NEARLY_PROVEN * other.objective or other.loss_against(self.answer) - room > self.allowed_loss


@dataclass(frozen=True)
class Alternatives:
    margin: Margin
    listed: tuple[Alternative, ...]
    """If no plan has larger hosts, the alternative with that merit is the plan itself."""
    out_of_time: bool


def alternatives(answer: Solved, tolerance: float, time_budget: TimeBudget) -> Alternatives:
    margin = _margin(answer, tolerance, time_budget)
    listed = [each for each in (_largest_hosts(margin, time_budget), _fewest_units(margin, time_budget)) if each]
    for count in range(_ELSEWHERE, 0, -1):
        time_budget.expect(count * len(_SHARES_BARRED))
        if not (other := _elsewhere(margin, [answer, *(each.answer for each in listed)], time_budget)):
            break
        listed.append(Alternative(Merit.ELSEWHERE, other))
    return Alternatives(margin, tuple(listed), time_budget.fell_short or not time_budget.has_time)


def only_what_adds_exams(answer: Solved, choices: DefenceSettings, time_budget: TimeBudget) -> Solved:
    """The fewest purchases that keep the gain in exams within the tolerance, none of them little used."""
    margin = _margin(answer, choices.tolerance, time_budget)
    fewest = _fewest_units(Margin(answer, 0.0) if margin.on_travel else margin, time_budget)
    return with_least_use(fewest.answer if fewest else answer, choices.least_use, time_budget)


def difference(one: Solved, other: Solved) -> float:
    """The share of the larger plan's purchases that the other does not make: by units, or by reais."""
    ours, theirs = Counter(one.purchases), Counter(other.purchases)

    def worth(purchases: Counter[Purchase]) -> float:
        return sum(count * one.weight_of(item.kind) for item, count in purchases.items())

    larger = max(worth(ours), worth(theirs))
    return 1 - worth(ours & theirs) / larger if larger else 0.0


def smallest_host(answer: Solved, excused: frozenset[str] = frozenset()) -> str | None:
    """Returns the id of the smallest city that receives a new unit."""
    hosts = [answer.instance.city(key) for key in answer.new_units if key not in excused]
    return min(hosts, key=answer.size_of).id if hosts else None


def _margin(answer: Solved, tolerance: float, time_budget: TimeBudget) -> Margin:
    time_budget.expect(1 + _HOST_SOLVES + _FEWER_SOLVES + _ELSEWHERE * len(_SHARES_BARRED))
    today = time_budget.today(answer) if answer.from_today and answer.formulation == Formulation.MAX_COVERAGE else None
    return Margin(answer, tolerance, today if today and today.found else None)


def _largest_hosts(margin: Margin, time_budget: TimeBudget) -> Alternative | None:
    """Raises the size of the smallest host; then, until the plan is really different, that of the next smallest."""
    answer = margin.answer
    excused = frozenset(item.city for item in answer.purchases if answer.demands(item))
    if smallest_host(answer, excused) is None:
        return None
    best = _raise_smallest_host(margin, answer, excused, time_budget)
    for _ in range(_MOST_EXCUSED):
        host = smallest_host(best.answer, excused)
        if host is None or difference(answer, best.answer) >= REALLY_DIFFERENT or not time_budget.has_time:
            break
        excused |= {host}
        if (found := _raise_smallest_host(margin, best.answer, excused, time_budget)).answer is not best.answer:
            best = replace(found, proven=found.proven and best.proven)
    return best


def _raise_smallest_host(
    margin: Margin, start: Solved, excused: frozenset[str], time_budget: TimeBudget
) -> Alternative:
    answer, step = margin.answer, Text("Trying larger host towns", "Tentando cidades-sede maiores")
    sizes = sorted({answer.size_of(city) for city in answer.instance.cities})

    def place_of(plan: Solved) -> int:
        host = smallest_host(plan, excused)
        return len(sizes) - 1 if host is None else sizes.index(answer.size_of(answer.instance.city(host)))

    best, proven, high = start, answer.settled, len(sizes) - 1
    while (low := place_of(best)) < high:
        if time_budget.gives_up_below(_LEFT_FOR_OTHERS):
            return Alternative(Merit.LARGEST_HOSTS, best, False, excused)
        time_budget.expect(max(2, (high - low).bit_length()) + _FEWER_SOLVES + _ELSEWHERE * len(_SHARES_BARRED))
        # The first try settles at once a host that cannot be done without.
        probe = low + 1 if best is start else (low + high + 1) // 2
        tried = time_budget.ask(step, answer, WhatIf(least_host=sizes[probe], excused=excused), margin.is_clear)
        # A budget may answer by buying no unit at all, which is the merit of another alternative.
        if margin.holds(tried) and tried.new_units:
            best = tried
        else:
            high, proven = probe - 1, proven and tried.settled and not margin.holds(tried)
    return Alternative(Merit.LARGEST_HOSTS, best, proven, excused)


def _fewest_units(margin: Margin, time_budget: TimeBudget) -> Alternative | None:
    answer, step = margin.answer, Text("Trying fewer units", "Tentando com menos mamógrafos")
    low, high = 0, 0 if answer.formulation == Formulation.FEWEST_UNITS else answer.bought
    best, proven = None, answer.settled
    while low < high and time_budget.has_time:
        time_budget.expect((high - low).bit_length() + _ELSEWHERE * len(_SHARES_BARRED))
        fewer = (low + high + 1) // 2 if best else 1
        tried = time_budget.ask(step, answer, WhatIf(fewer_units=fewer), margin.is_clear)
        if margin.holds(tried):
            best, low = tried, answer.bought - tried.bought
        else:
            high, proven = fewer - 1, proven and tried.settled
    return None if best is None else Alternative(Merit.FEWEST_UNITS, best, proven and low >= high)


def _elsewhere(margin: Margin, shown: list[Solved], time_budget: TimeBudget) -> Solved | None:
    """The best plan without the purchases of those shown: all of them, or the half or quarter easiest to replace."""
    answer, step = margin.answer, Text("Trying other cities", "Tentando outras cidades")
    tried: list[set[Purchase]] = [set()]
    for share in _SHARES_BARRED:
        easiest = (item for plan in shown for item in _easiest_to_replace(plan, share) if not answer.demands(item))
        barred = {each for item in easiest for each in answer.with_substitutes(item) if not answer.demands(each)}
        if barred in tried or not time_budget.has_time:
            continue
        tried.append(barred)
        other = time_budget.ask(step, answer, WhatIf(bounds=dict.fromkeys(barred, (0, 0))), margin.is_clear)
        if margin.holds(other) and all(difference(plan, other) >= REALLY_DIFFERENT - 1e-9 for plan in shown):
            return other
    return None


def _easiest_to_replace(answer: Solved, share: float) -> Iterator[Purchase]:
    weights = {item: count * answer.weight_of(item.kind) for item, count in answer.purchases.items()}
    wanted, regrets = share * sum(weights.values()), _regrets(answer)
    for item in sorted(weights, key=lambda item: (regrets.get(item.city, (0, 0.0)), item)):
        if wanted > 0:
            wanted -= weights[item]
            yield item


def _regrets(answer: Solved) -> dict[str, tuple[int, float]]:
    """For each site, the exams put out of reach and the travel added if the best other city took over its women."""
    instance, visits = answer.instance, defaultdict(list)
    trips = instance.trips(answer.scenario.measure)
    for trip in answer.result.assignments:
        visits[trip.site].append(trip)
    regrets = {}
    for site in visits.keys() & {item.city for item in answer.purchases}:
        exams = np.array([trip.exams for trip in visits[site]])
        lengths = trips[[instance.position[trip.city] for trip in visits[site]]]
        far = lengths > answer.scenario.radius
        lost, travel = exams @ far, exams @ np.where(far, 0, lengths)
        lost[instance.position[site]] = exams.sum() + 1
        other = np.lexsort((travel, lost))[0]
        regrets[site] = int(lost[other]), float(travel[other] - travel[instance.position[site]])
    return regrets
