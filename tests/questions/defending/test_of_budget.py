"""The analyses of what a budget buys, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from pam_core.checking.budget import check_investment
from pam_core.model import Budget, Scenario, Spending
from pam_core.model.spending import Limit
from pam_core.questions.budget.investing import invest
from pam_core.questions.defending.alternatives import Merit, alternatives, difference
from pam_core.questions.defending.breakdowns import breakdowns
from pam_core.questions.defending.of_budget import SolvedBudget
from pam_core.questions.defending.sensitivity import sensitivity
from pam_core.questions.defending.use import little_used, uses, with_least_use
from pam_core.questions.defending.why_not import why_not
from pam_core.questions.defending.years import schedule
from tests.questions.budget.brute_force import best_rank, random_question
from tests.questions.defending.cases import along_a_road, time_budget

CASES = [1, pytest.param(10, marks=pytest.mark.slow)]


def proposal(instance, scenario, budget):
    return SolvedBudget(instance, invest(instance, budget, scenario))


def buying_units(count):
    """The first random questions whose plan buys a unit."""
    answers = (proposal(*random_question(seed, [("buys_trucks", 0)] * (seed % 2))) for seed in itertools.count())
    return itertools.islice((answer for answer in answers if answer.new_units), count)


def most_exams(answer, instance=None, scenario=None, **changes):
    rank = best_rank(instance or answer.instance, scenario or answer.scenario, replace(answer.result.budget, **changes))
    return rank and -rank[0]


@pytest.mark.parametrize("count", CASES)
def test_why_not_gives_the_best_plan_with_a_new_unit_there(count):
    for answer in buying_units(count):
        for city in answer.instance.cities:
            if other := why_not(answer, city.id, time_budget()).other:
                best = most_exams(answer, limits=[Limit(Spending.NEW_UNITS, (city.id,), 1)])
                assert (other.exams if other.found else None) == best
                assert check_investment(answer.instance, other.result) == []


@pytest.mark.parametrize("count", CASES)
def test_alternatives_keep_the_tolerance_and_have_the_most_of_their_merit(count):
    for answer in buying_units(count):
        least = answer.exams - 0.5 * (answer.exams - most_exams(answer, amount=0))
        listed = alternatives(answer, 0.5, time_budget()).listed
        assert all(each.answer.exams >= least for each in listed)
        assert all(difference(answer, each.answer) >= 0.2 for each in listed if each.merit == Merit.ELSEWHERE)
        fewest = next(n for n in range(9) if most_exams(answer, limits=[Limit(Spending.NEW_UNITS, most=n)]) >= least)
        assert min(plan.bought for plan in (answer, *(each.answer for each in listed))) == fewest
        large = most_exams(answer, scenario=replace(answer.scenario, min_host_population=30)) >= least
        hosts = {answer.instance.city(key).population for key in listed[0].answer.new_units}
        assert hosts
        assert (hosts == {30}) == large or (large and not listed[0].proven)


@pytest.mark.parametrize("count", CASES)
def test_the_futures_vary_distances_and_prices_too(count):
    for answer in buying_units(count):
        found, instance = (
            {variant.label.en: variant.best for variant in sensitivity(answer, time_budget()).variants},
            answer.instance,
        )
        assert len(found) == 8
        farther = replace(instance, km=np.round(1.1 * instance.km, 9))
        assert found["Distances 10% up"].exams == most_exams(answer, farther)
        assert found["Prices 25% up"].exams == most_exams(answer, exam_price=2.5, unit_cost=8.75, truck_price=6.25)
        assert found["Prices 25% down"].exams == most_exams(answer, exam_price=1.5, unit_cost=5.25, truck_price=3.75)


@pytest.mark.parametrize("count", CASES)
def test_each_year_spends_its_quarter_on_parts_of_the_plan(count):
    for answer in buying_units(count):
        result = schedule(answer, time_budget())
        assert result.today.exams == answer.result.exams_today
        for number, year in enumerate(result.years, start=1):
            assert year.answer.cost <= answer.cost * number / 4
            assert year.gain >= 0
        for item, planned in answer.purchases.items():
            assert sum(year.purchases.get(item, 0) for year in result.years) == planned


@pytest.fixture(scope="module")
def two_towns():
    """A unit that did 400 of its 1,000 exams, and a far village."""
    instance = along_a_road(("hub", 1700, 0, 1), ("village", 100, 300, 0))
    instance = replace(instance, cities=(replace(instance.cities[0], done=400), instance.cities[1]))
    return proposal(
        instance, Scenario(capacity=1000), Budget(amount=9999, exam_price=1, unit_cost=100, buys_trucks=False)
    )


def test_a_least_use_becomes_the_models_own_rule(two_towns):
    assert [(use.city.id, use.exams) for use in uses(two_towns)] == [("village", 100), ("hub", 700)]
    better = with_least_use(two_towns, 0.5, time_budget())
    assert (better.result.budget.least_use, better.new_units, little_used(better, 0.5)) == (0.5, {"hub": 1}, [])


def test_after_a_breakdown_the_other_units_of_the_city_take_over(two_towns):
    assert [(each.host.id, each.lost) for each in breakdowns(two_towns, time_budget())] == [
        ("hub", 700),
        ("village", 100),
    ]


def test_no_alternative_buys_fewer_units_than_a_limit_requires(two_towns):
    assert Merit.FEWEST_UNITS in [each.merit for each in alternatives(two_towns, 0.5, time_budget()).listed]
    budget = replace(two_towns.result.budget, limits=["new_units:2:"])
    answer = proposal(two_towns.instance, two_towns.scenario, budget)
    for each in alternatives(answer, 0.5, time_budget()).listed:
        assert check_investment(answer.instance, replace(each.answer.result, budget=budget)) == []
