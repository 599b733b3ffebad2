import io
import random
from dataclasses import replace

import openpyxl
import pytest

from pam_core.checking.plan import check_plan
from pam_core.model import Scenario, Status
from pam_core.questions.defending.alternatives import alternatives
from pam_core.questions.defending.breakdowns import breakdowns
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.sensitivity import sensitivity
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.questions.defending.use import with_least_use
from pam_core.questions.defending.why_not import why_not
from pam_core.questions.defending.years import schedule
from pam_core.report.api import report_for
from pam_core.report.defending import comparisons
from pam_core.report.defending.sections import defence_tables, summary
from pam_core.report.exports.pages import render
from pam_core.report.exports.spreadsheets import workbook_file
from tests.questions.defending.cases import along_a_road, buying, proposal, solved_cases, time_budget
from tests.samples import AWKWARD_NAMES, awkward_instance
from tests.solving.brute_force import FORMULATIONS, RULES


@pytest.fixture(scope="module")
def defence():
    answer = buying(awkward_instance(), 2)
    return PlanDefence(
        answer,
        time_budget().today(answer),
        why_not=tuple(why_not(answer, key, time_budget()) for key in "ca"),
        alternatives=alternatives(answer, 0.5, time_budget()),
        sensitivity=sensitivity(answer, time_budget()),
        breakdowns=breakdowns(answer, time_budget()),
        schedule=schedule(answer, time_budget()),
    )


def document_of(defence, language="en"):
    return report_for(defence.answer.instance, defence.answer.result, language, defence=defence).document()


def unproven(answer):
    return replace(answer, result=replace(answer.result, status=Status.FEASIBLE))


def test_the_opening_page_has_the_gist_of_each_analysis_and_no_more(defence):
    points = " ".join(point.en for point in document_of(defence).first_page[-1].bullets)
    for gist in (
        "Little used",
        "within the tolerance",
        "A new unit in",
        "Chosen again",
        "One broken unit",
        "Start with",
    ):
        assert gist in points
    bare = document_of(PlanDefence(defence.answer, defence.today))
    assert [row[:3] for row in bare.first_page[-2].table.rows] == [["Today", 1, 1000], ["This plan", 3, 1900]]
    assert [section.title.en for section in bare.sections if section.table] == ["Use of the new units"]


def test_a_long_list_of_actions_moves_behind_the_opening_page():
    answer = buying(along_a_road(("old", 500, -500, 1), *((f"c{n}", 900 - n, 100 * n, 0) for n in range(9))), 9)
    document = document_of(PlanDefence(answer))
    assert [action.en for action in document.actions[-1:]] == ["And 4 more, listed further on."]
    listed = next(section.bullets for section in document.sections if section.title.en == "All the actions")
    assert len(listed) == 9
    assert "Buy 1 for C0 (9,000 people): 900 exams a year, 90.0% of capacity" in [action.en for action in listed]


def test_why_not_says_what_it_costs_and_who_loses():
    answer = proposal(along_a_road(("big", 900, 0, 0), ("small", 100, 30, 0)), Scenario(units=1))
    section = comparisons.why_not_section(answer, why_not(answer, "small", time_budget()), "en")
    assert "a mean trip of 27 km instead of 3 km and a result 800.0% worse at the goal" in section.paragraphs[0].en
    assert "Who loses, 1 city: Big (30 km instead of 0 km)." in [line.en for line in section.bullets]


def test_a_comparison_with_an_unproven_plan_says_so(defence):
    asked = defence.why_not[-1]
    assert "proven best under its own rules" in comparisons.comparison(defence.answer, asked.other)[-1].en
    for pair in ((unproven(defence.answer), asked.other), (defence.answer, unproven(asked.other))):
        assert "luck of the search" in comparisons.comparison(*pair)[-1].en
    doubtful = PlanDefence(defence.answer, why_not=(replace(asked, other=unproven(asked.other)),))
    assert "Not all the plans compared are proven best" in summary(doubtful)[-1].en


@pytest.mark.parametrize("language", ["en", "pt"])
def test_names_stay_text_in_the_report_and_the_workbook(defence, language):
    page = render("report", document_of(defence, language), language)
    assert "&lt;img src=x" in page
    assert "<img src=x" not in page
    book = openpyxl.load_workbook(io.BytesIO(workbook_file(defence_tables(defence, language), language)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert len(book.sheetnames) >= 8
    assert AWKWARD_NAMES[3] in {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_goal_under_any_rules_can_be_defended_and_told(formulation, seed):
    chance = random.Random(f"{formulation} {seed}")
    answer = next(solved_cases(formulation, [*chance.sample(RULES, 3), *["max_moves"][:seed]], 1))
    asked = tuple(why_not(answer, city.id, time_budget()) for city in answer.instance.cities)
    found, years = alternatives(answer, 0.3, time_budget()), schedule(answer, time_budget())
    others = [*(each.other for each in asked if each.other), *(each.answer for each in found.listed)]
    for other in [*others, with_least_use(answer, 0.6, time_budget()), *(year.answer for year in years.years)]:
        assert check_plan(answer.instance, other.result) == []
    assert years.years[-1].answer.units == answer.units
    whole = PlanDefence(
        answer,
        None,
        DefenceSettings(),
        asked,
        found,
        sensitivity(answer, time_budget()),
        breakdowns(answer, time_budget()),
        years,
    )
    assert len(document_of(whole, "pt").first_page[-1].bullets) >= 5
