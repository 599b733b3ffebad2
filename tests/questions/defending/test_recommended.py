"""The analyses of a recommended budget start from who is screened today, and speak of exams and reais."""

from dataclasses import replace

import pytest

from pam_core import Budget, Scenario, invest
from pam_core.checking.budget import check_investment
from pam_core.model import Spending
from pam_core.questions.defending.alternatives import Merit, alternatives
from pam_core.questions.defending.breakdowns import breakdowns
from pam_core.questions.defending.defence import PlanDefence, fairness_of
from pam_core.questions.defending.of_budget import SolvedBudget
from pam_core.questions.defending.sensitivity import sensitivity
from pam_core.questions.defending.use import little_used, uses
from pam_core.questions.defending.why_not import why_not
from pam_core.questions.defending.years import schedule
from pam_core.report.defending.comparisons import why_not_section
from pam_core.report.defending.fairness import fairness_sections
from pam_core.report.defending.sections import defence_sections, summary
from tests.questions.defending.cases import along_a_road, time_budget

BUDGET = Budget(recommended=True, amount=1_000_000, buys_trucks=False, most_per_exam=600)
TODAY = {"hub": 800, "twin": 200, "far": 100, "village": 400}


def recommended(budget=BUDGET):
    """A hub whose unit did 1,000 exams, a twin with an idle unit, a far town, and a farther village."""
    instance = along_a_road(
        ("hub", 4000, 0, 1), ("twin", 2000, 10, 1), ("far", 3000, 200, 0), ("village", 1900, 400, 0)
    )
    cities = (replace(c, done=1000 * (c.id == "hub"), resident_exams=TODAY[c.id]) for c in instance.cities)
    instance = replace(instance, cities=tuple(cities))
    return SolvedBudget(instance, invest(instance, budget, Scenario()))


@pytest.fixture(scope="module")
def answer():
    return recommended()


def sentences(sections):
    return " ".join(line.en for section in sections for line in (*section.paragraphs, *section.bullets))


def test_coverage_is_todays_exams_and_the_added_ones(answer):
    found = fairness_of(answer, None, time_budget())
    today, plan = found.everyone.today, found.everyone.plan
    assert (today.served, plan.served, answer.exams) == (1500, 2800 + 1400 + 2100 + 400, answer.result.exams)
    assert {shift.city.id: shift.exams for shift in found.everyone.gaining} == {"hub": 2000, "twin": 1200, "far": 2000}
    assert (today.mean_trip, plan.mean_trip, found.estimated) == (None, answer.travel / 5200, 0)
    assert "who is screened now" in sentences(fairness_sections(found, "en"))


def test_the_purchases_add_up_to_the_cost(answer):
    assert Spending.CONTRACTED_EXAMS in {item.kind for item in answer.purchases}
    assert sum(n * answer.weight_of(item.kind) for item, n in answer.purchases.items()) == pytest.approx(answer.cost)


def test_a_new_unit_is_measured_against_a_well_run_one(answer):
    assert [(use.city.id, use.exams, use.capacity) for use in uses(answer)] == [("far", 2000, 2900)]
    assert not little_used(answer, 0.5)


def test_why_not_sets_the_minimum_population_aside_and_says_so(answer):
    replaced = recommended(replace(BUDGET, amount=1_200_000))
    asked = why_not(replaced, "village", time_budget())
    assert (asked.other.new_units, check_investment(answer.instance, asked.other.result)) == (
        {"far": 1, "village": 1},
        [],
    )
    said = sentences([why_not_section(replaced, asked, "en")])
    assert "930 exams more" in said
    assert "under 20,000 people. That was set aside for Village" in said
    said = sentences([why_not_section(answer, why_not(answer, "twin", time_budget()), "en")])
    assert "from 10% of its need today to 70%" in said
    assert "set aside" not in said


def test_an_alternative_does_not_just_contract_the_same_exams():
    plan = recommended(replace(BUDGET, amount=200_000))
    others = [each.answer for each in alternatives(plan, 0.9, time_budget()).listed if each.merit == Merit.ELSEWHERE]
    assert others
    for other in others:
        assert {item.city for item in plan.purchases} - {item.city for item in other.purchases}


def test_a_breakdown_counts_todays_exams_and_the_room_at_idle_units(answer):
    # The two neighbours do 4,200 exams, and either alone can do 2,900.
    lost = {each.host.id: each.lost for each in breakdowns(answer, time_budget())}
    assert lost == {"far": 2000, "hub": 1300, "twin": 1300}


def test_the_scenarios_and_the_years_speak_of_exams(answer):
    varied, years = sensitivity(answer, time_budget()), schedule(answer, time_budget())
    best = {variant.label.en: variant.best for variant in varied.variants}
    assert best["Coverage can reach 60%"].exams == 0.6 * 9000 + 400
    assert best["2,175 exams a unit"].exams == answer.exams
    dearer = replace(BUDGET, exam_price=56.25, contract_price=124.875, unit_cost=375_000)
    assert best["Prices 25% up"].objective == pytest.approx(recommended(dearer).objective)
    assert (years.today.exams, sum(year.gain for year in years.years)) == (1500, 5200)
    for item, planned in answer.purchases.items():
        assert sum(year.purchases.get(item, 0) for year in years.years) == planned
    defence = PlanDefence(answer, sensitivity=varied, schedule=years)
    sections = defence_sections(defence, "en")
    said = [
        sentences(sections),
        *(point.en for point in summary(defence)),
        *(str(each.table.rows) for each in sections),
    ]
    assert not any("at the goal" in words or "Still unserved" in words for words in said)
