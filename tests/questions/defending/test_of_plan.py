"""The analyses of a plan of units, against brute force."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from pam_core import defend
from pam_core.checking.plan import check_plan
from pam_core.errors import InputError
from pam_core.model import Plan, Scenario, Status
from pam_core.questions.defending.alternatives import Merit, alternatives, difference, only_what_adds_exams
from pam_core.questions.defending.of_plan import SolvedPlan
from pam_core.questions.defending.sensitivity import sensitivity
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.defending.time_budget import StoppedError, TimeBudget
from pam_core.questions.defending.use import little_added, little_used, uses, with_least_use
from pam_core.questions.defending.why_not import why_not
from pam_core.questions.defending.years import schedule
from pam_core.report.defending.risks import survival_sections
from tests.questions.defending.cases import (
    AMPLE_SECONDS,
    along_a_road,
    buying,
    placements,
    proposal,
    solved_cases,
    time_budget,
    value_of,
)
from tests.solving.brute_force import brute_force

BUYING = ("max-coverage", ("keep_existing", "split_demand"))
QUESTIONS = [BUYING, ("3", ()), ("minimax", ("keep_existing",))]
CASES = [2, pytest.param(12, marks=pytest.mark.slow)]


def best_of(answer, values):
    pick = max if answer.formulation == "max-coverage" else min
    return pick((value.objective for value in values), default=None)


@pytest.fixture(scope="module")
def village():
    """Three to buy: one for a town with none, one for a village that nothing reaches, one that only shortens trips."""
    rows = [("hub", 1200, 0, 2), ("suburb", 600, 20, 0), ("town", 900, 200, 0), ("village", 50, 400, 0)]
    return buying(along_a_road(*rows, ("next", 550, -30, 1), ("twin", 0, 500, 0)), 3)


@pytest.mark.parametrize("count", CASES)
@pytest.mark.parametrize(("formulation", "rules"), QUESTIONS)
def test_why_not_gives_the_best_plan_with_a_new_unit_there(formulation, rules, count):
    for answer in solved_cases(formulation, rules, count):
        every = list(placements(answer))
        for city in [city for city in answer.instance.cities if city.id not in answer.new_units][:2]:
            other = why_not(answer, city.id, time_budget()).other
            best = best_of(answer, [value for added, _, value in every if city.id in added])
            assert other.settled
            assert (other.objective if other.found else None) == pytest.approx(best)
            assert city.id in other.new_units or not other.found
            assert check_plan(answer.instance, other.result) == []


def test_why_not_lifts_the_rules_on_hosts_for_that_city_alone(village):
    answer = buying(village.instance, 2, min_host_population=5000, barred={"twin"})
    asked = why_not(answer, "village", time_budget())
    assert [rule.name.en for rule in asked.lifted] == ["minimum population of a host"]
    assert asked.other.new_units == {"town": 1, "village": 1}
    assert not asked.other.scenario.may_receive(village.instance.city("twin"))
    assert asked.other.scenario.time_limit == answer.scenario.time_limit
    assert why_not(answer, "town", time_budget()).other is None
    with pytest.raises(InputError, match="nowhere"):
        why_not(answer, "nowhere", time_budget())


def test_why_not_with_nothing_to_place_has_no_plan(village):
    other = why_not(buying(village.instance, 0), "town", time_budget()).other
    assert other.result.status == Status.INFEASIBLE
    assert other.result.diagnosis


@pytest.mark.parametrize("count", CASES)
@pytest.mark.parametrize(("formulation", "rules"), QUESTIONS[:2])
def test_alternatives_keep_the_tolerance_and_have_the_most_of_their_merit(formulation, rules, count):
    for answer in solved_cases(formulation, rules, count):
        instance, found = answer.instance, alternatives(answer, 0.4, time_budget())
        start = value_of(instance, answer.scenario, {city.id: city.units for city in instance.cities})
        gain = answer.objective - start.objective if answer.from_today else None

        def within(value, answer=answer, start=start, gain=gain):
            if gain is None:
                return value.objective <= 1.4 * answer.objective + 1e-6
            near = gain > 0 or value.travel - answer.travel <= 0.4 * (start.travel - answer.travel) + 1e-6
            return value.objective >= answer.objective - 0.4 * gain - 1e-6 and (near or start.travel == answer.travel)

        def smallest(hosts, excused, instance=instance):
            return min((instance.city(key).population for key in hosts if key not in excused), default=10**6)

        shown = [answer]
        for each in found.listed:
            assert check_plan(instance, each.answer.result) == []
            assert within(value_of(instance, answer.scenario, each.answer.units))
            if each.merit == Merit.LARGEST_HOSTS:
                largest = max(smallest(added, each.excused) for added, _, v in placements(answer) if within(v))
                assert each.proven
                assert smallest(each.answer.new_units, each.excused) == largest or largest == 10**6
            elif each.merit == Merit.ELSEWHERE:
                assert all(difference(plan, each.answer) >= 0.2 for plan in shown)
            shown.append(each.answer)
        fewest = next(n for n in range(answer.bought + 1) if any(within(v) for *_, v in placements(answer, n)))
        assert min(plan.bought for plan in shown) == fewest
        assert found.listed[0].merit == Merit.LARGEST_HOSTS


def test_hosts_are_ranked_by_need_where_populations_are_unknown():
    instance = along_a_road(("small", 300, 0, 0), ("large", 400, 10, 0), ("other", 350, -10, 0))
    instance = replace(instance, cities=tuple(replace(city, population=None) for city in instance.cities))
    answer = proposal(instance, Scenario(units=1))
    assert answer.new_units == {"small": 1}
    assert alternatives(answer, 0.4, time_budget()).listed[0].answer.new_units == {"large": 1}


def test_a_try_that_runs_out_of_time_is_no_proof_that_there_are_no_larger_hosts(monkeypatch):
    answer = buying(along_a_road(("small", 300, 0, 0), ("large", 400, 50, 0), ("other", 350, -50, 0)), 1)
    again = SolvedPlan.resolve

    def slowly(self, change, seconds, stop):
        if seconds < AMPLE_SECONDS / 10:
            return SolvedPlan(self.instance, Plan(scenario=self.scenario, status=Status.UNKNOWN))
        return again(self, change, seconds, stop)

    monkeypatch.setattr(SolvedPlan, "resolve", slowly)
    found = alternatives(answer, 0.5, time_budget())
    assert (answer.new_units, found.listed[0].answer.new_units) == ({"small": 1}, {"large": 1})
    assert found.listed[0].proven and not found.out_of_time


@pytest.mark.parametrize(
    ("rival", "verdict"), [(4_003, "yours is still the best"), (4_100, "another plan does better: 100 exams more")]
)
def test_another_plan_is_better_only_by_a_difference_that_she_can_see(rival, verdict):
    instance = along_a_road(("ours", 4_000, 0, 0), ("rival", rival, 500, 0))
    plan = buying(instance, 1, capacity=5069, barred={"rival"}).result
    answer = SolvedPlan(instance, replace(plan, scenario=replace(plan.scenario, barred=frozenset())))
    verdicts = {
        row[0]: row[-1] for row in survival_sections(answer, sensitivity(answer, time_budget()), "en")[0].table.rows
    }
    assert verdicts["Distances 10% up"] == verdict


def test_the_use_of_new_units_is_what_the_installed_ones_have_no_room_for():
    answer = buying(along_a_road(("hub", 1300, 0, 1)), 1)
    assert [(use.exams, use.share) for use in uses(answer)] == [(300, 0.3)]
    assert little_used(answer, 0.31)
    assert not little_used(answer, 0.3)


def test_a_least_use_takes_the_unit_from_the_village(village):
    assert village.new_units == {"town": 1, "village": 1, "suburb": 1}
    assert [use.city.id for use in little_used(village, 0.5)] == ["village"]
    better = with_least_use(village, 0.5, time_budget())
    assert better.new_units == {"town": 1, "suburb": 1}
    assert check_plan(village.instance, better.result) == []


def test_a_village_that_must_be_served_keeps_its_unit(village):
    answer = proposal(village.instance, Scenario(units=6, capacity=1000, radius=120))
    assert "village" in {use.city.id for use in little_used(with_least_use(answer, 0.5, time_budget()), 0.5)}


@pytest.mark.parametrize("count", CASES)
def test_when_buying_a_least_use_is_always_reached(count):
    for answer in solved_cases(*BUYING, count):
        better = with_least_use(answer, 0.7, time_budget())
        assert all(use.share >= 0.7 for use in uses(better))
        assert better.objective == value_of(answer.instance, answer.scenario, better.units).objective


def test_only_the_purchases_that_add_exams_are_kept(village):
    answer = buying(village.instance, 4)
    added = little_added(answer, time_budget().today(answer))
    assert (added.exams, added.capacity) == (950, 4000)
    assert only_what_adds_exams(answer, DefenceSettings(), time_budget()).new_units == {"town": 1}
    kept = defend(answer.instance, answer.result, require_gain=True).result
    assert kept.units == {"hub": 2, "next": 1, "town": 1}


@pytest.mark.parametrize("count", [1, pytest.param(8, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("formulation", "rules"), QUESTIONS[:2])
def test_each_future_has_its_best_plan_and_the_worth_of_hers(formulation, rules, count):
    for answer in solved_cases(formulation, rules, count):
        instance, scenario = answer.instance, answer.scenario

        def needing(share, instance=instance):
            return replace(instance, cities=tuple(replace(c, demand=round(c.demand * share)) for c in instance.cities))

        asked = [(instance, replace(scenario, capacity=capacity)) for capacity in (5069, 6758)]
        asked += [(needing(share), scenario) for share in (1.2, 0.8)]
        asked += [(replace(instance, km=np.round(instance.km * share, 9)), scenario) for share in (1.1, 0.9)]
        for variant, (there, rules_there) in zip(sensitivity(answer, time_budget()).variants, asked, strict=True):
            for metrics, value in (
                (variant.best, brute_force(there, rules_there)),
                (variant.kept, value_of(there, rules_there, answer.units)),
            ):
                assert metrics.status == (Status.OPTIMAL if value else Status.INFEASIBLE)
                assert metrics.objective == pytest.approx(value.objective if value else 0)


def test_a_purchase_that_rests_on_one_long_trip_does_not_hold():
    rows = [("west", 2500, 0, 0), ("middle", 100, 58, 0), ("east", 2400, 116, 0), ("city", 4000, 900, 0)]
    answer = buying(along_a_road(*rows), 2, capacity=5069)
    result = sensitivity(answer, time_budget())
    assert {item.city: result.firm(item, 1) for item in answer.purchases} == {"middle": 0, "city": 1}


@pytest.mark.parametrize("count", CASES)
def test_each_year_is_the_best_that_builds_on_the_last(count):
    for answer in solved_cases(*BUYING, count):
        result = schedule(answer, time_budget())
        earlier = result.today
        for number, year in enumerate(result.years, start=1):
            options = [
                value.objective
                for _, units, value in placements(answer, -(-answer.bought * number // 4))
                if all(earlier.units.get(key, 0) <= n <= answer.units.get(key, 0) for key, n in units.items())
            ]
            assert year.answer.exams == max(options) == earlier.exams + year.gain
            earlier = year.answer
        assert earlier.units == answer.units


def test_moves_are_ordered_too_and_a_blank_map_starts_from_nothing(village):
    rows = [("spare", 100, 0, 3), ("first", 900, 200, 0), ("second", 500, 400, 0)]
    years = schedule(buying(along_a_road(*rows), 0, max_moves=2), time_budget()).years
    assert [(year.gain, dict(year.released)) for year in years] == [
        (900, {"spare": 1}),
        (0, {}),
        (500, {"spare": 1}),
        (0, {}),
    ]
    blank = schedule(proposal(along_a_road(*rows), Scenario(units=3, capacity=1000)), time_budget())
    assert [year.gain for year in blank.years] == [900, 500, 100, 0]


def test_purchases_are_ordered_where_a_host_cannot_yet_serve_itself():
    instance = along_a_road(("big", 1500, 0, 1), ("small", 300, 10, 0))
    result = schedule(buying(instance, 1, split_demand=False, host_serves_itself=True), time_budget())
    assert (result.today.exams, result.today.units) == (300, {"big": 1})
    assert [year.gain for year in result.years] == [1500, 0, 0, 0]


def test_a_stop_gives_no_half_result(village):
    stop = threading.Event()
    with pytest.raises(StoppedError):
        sensitivity(village, TimeBudget(60, stop, lambda share, step: share and stop.set()))
