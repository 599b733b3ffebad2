"""The words and tables say what the plan says."""

from dataclasses import replace

from pam_core import Scenario, Status, solve
from pam_core.questions.question import today_scenario
from pam_core.report import assumptions, words
from pam_core.report.outcome import Outcome
from pam_core.report.plans import changes, sentences, tables


def solved(instance, **rules):
    return Outcome(instance, solve(instance, Scenario(**rules)))


def findings(outcome):
    return " ".join(finding.en for finding in sentences.findings(outcome))


def test_the_figures_are_per_woman(tiny):
    outcome = solved(tiny, units=2, capacity=1100)
    assert [figure.value.pt for figure in sentences.figures(outcome)] == ["2", "2", "9,5 km", "50 km", "600", "86,3%"]
    assert "all 1,900 exams" in sentences.headline(outcome).en


def test_rounding_never_overstates(tiny):
    assert words.share(0.9999).en == "99.9%"
    plan = replace(solved(tiny, units=2).plan, status=Status.FEASIBLE, objective=100_000, bound=99_999)
    assert sentences.proof(plan).en == "A valid plan, not proven best: at most 0.1% from the best possible."


def test_long_trips_and_the_penalty_are_told_apart(tiny):
    outcome = solved(tiny, units=2, formulation="2", radius=25)
    assert "Women from 1 city travel more than 25 km: Gama (30 km)" in findings(outcome)
    assert "820 = 70 for distance + 750 of penalty for 5 km" in assumptions.objective_words(outcome.plan).en


def test_the_three_surprises_are_explained(tiny):
    assert "2 units idle" in findings(solved(tiny, units=7))
    assert "700 women of Delta go to the much smaller Épsilon" in findings(
        solved(tiny, units=2, formulation="1", barred={"d"})
    )
    # Beta's one small unit fits Gama's 200 exams but not its own 300.
    cities = [replace(city, capacity={"a": 900, "b": 200}.get(city.id)) for city in tiny.cities]
    sent_away = solved(replace(tiny, cities=cities), units=3, allowed_hosts={"a", "b", "d"})
    assert "women of their own go elsewhere, because that fits the units' capacity better: Beta" in findings(sent_away)


def test_regions_with_accents_keep_their_place_in_the_alphabet(tiny):
    cities = [replace(city, region="Água Boa" if city.region == "West" else "Barra") for city in tiny.cities]
    table = tables.by_region(solved(replace(tiny, cities=cities), units=2, capacity=1100), "pt")
    assert [row[0] for row in table.rows] == ["Água Boa", "Barra", "Total"]


def test_moves_and_purchases_add_up_and_gains_are_counted(tiny):
    instance = replace(tiny, cities=[replace(city, units=2 * (city.id == "a")) for city in tiny.cities])
    outcome = solved(instance, units=3, keep_existing=True, max_moves=1)
    today = Outcome(instance, solve(instance, today_scenario(outcome.plan.scenario)))
    assert [action.en for action in changes.action_words(outcome)] == ["Buy 1 for Delta", "Move 1 from Alfa to Gama"]
    assert "Cities that gain: 3; that lose: 0." in changes.gain_words(today, outcome).en
    assert tables.by_region(outcome, "en", today).rows[0][:6] == ["East", 800, 0, 1, 0.0, 100.0]
    assert [row[:3] for row in tables.role_changes(today, outcome, "en").rows[:2]] == [
        ["Delta", "no unit in reach", "hosts 1 unit"],
        ["Alfa", "hosts 2 units", "hosts 1 unit"],
    ]


def test_every_rule_in_force_is_listed(tiny):
    assert assumptions.rules(tiny, Scenario()) == []
    scenario = Scenario(split_demand=True, output_share=0.29, pinned={"a"}, max_units_per_city=2)
    assert [rule.en for rule in assumptions.rules(tiny, scenario)] == [
        "a city may be split between hosts",
        "units do 29% of their capacity",
        "at most 2 units per city",
        "must host: Alfa",
    ]
