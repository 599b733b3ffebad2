from pam_core.model import Budget, Scenario
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.outlook import RuleCost
from pam_core.report.budget import cautions, tables, tradeoffs
from pam_core.report.budget.outcome import BudgetOutcome
from tests.questions.budget.samples import with_done
from tests.report.networks import report_on
from tests.samples import AWKWARD_NAMES, awkward_instance


def outcome_of(instance, **budget):
    return BudgetOutcome(instance, invest(instance, Budget(**budget), Scenario(time_limit=600)))


def document_of(outcome):
    return report_on(outcome).document()


def told(sentences):
    return " ".join(sentence.en for sentence in sentences).replace("\u00a0", " ")


def test_the_first_page_has_the_actions_and_what_could_change_the_decision():
    outcome = outcome_of(with_done(), amount=1e6, buys_trucks=False)
    document = document_of(outcome)
    assert "from 10.5% to 100% of the need" in document.headline.en
    assert "a theoretical limit" in told(document.answer)
    assert "1 unit in Delta, to do 800 exams: R$ 336,000 with the exams, or R$ 420" in told(document.actions)
    first = told(bullet for section in (*document.first_page, *document.second_page) for bullet in section.bullets)
    for words in (
        "5.5 times as many",
        "R$ 1,200,000 at once",
        "Left unspent: R$ 623,500",
        "Little used",
        "under 10,000 people: Delta (7,000)",
    ):
        assert words in first
    assert tables.by_kind(outcome, "en").rows[-1][:4] == ["Total", 2, 1700, 376_500]


def test_odd_figures_of_today_are_named(tiny):
    assert "are not known, so the budget pays for every exam" in told(cautions.warnings(outcome_of(tiny, amount=450)))
    odd = outcome_of(with_done(a={"done": 0}, d={"done": 900}), amount=450)
    assert "billed no SUS exam, in Alfa" in told(cautions.warnings(odd))
    assert "no unit is counted, perhaps by a truck or a contract: 900 exams, in Delta" in told(cautions.findings(odd))
    assert "billed 900 exams, and today's coverage counts 800" in told(cautions.findings(odd))


def test_a_unit_that_takes_over_its_neighbours_exams_says_so():
    instance = with_done(a={"capacity": 1000}, d={"demand": 0}, e={"demand": 0})
    said = told(cautions.warnings(outcome_of(instance, amount=1e6, buys_trucks=False)))
    assert "but only 100 are beyond what the installed units could do" in said


def test_a_floor_is_priced_in_exams():
    fair, free = (outcome_of(with_done(), amount=187_000, least_coverage=floor) for floor in (0.3, 0))
    said = tradeoffs.rule_cost_words(fair, RuleCost("least_coverage", free.plan)).en
    assert (
        said
        == "The minimum coverage costs 145 exams a year. The worst-served region has 32.2%, against 0.0% without it."
    )


def test_names_stay_text():
    page = report_on(outcome_of(with_done(awkward_instance()), amount=1e6)).export("report").decode()
    assert AWKWARD_NAMES[2] not in page
    assert "{{ 2+3 }}" in page
