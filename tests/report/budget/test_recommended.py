"""What she reads about a recommended budget."""

import json
import threading
from dataclasses import replace

import pytest

from pam_core.model import Budget, Scenario, Status
from pam_core.questions.budget.investing import invest
from pam_core.report.api import report_for
from pam_core.report.budget import leftovers
from tests.questions.budget.samples import with_done
from tests.questions.patience import HANG_SECONDS, lift_time_caps
from tests.report.budget.test_report import told
from tests.samples import AWKWARD_NAMES, awkward_instance

# The ceiling leaves room for 320 + 150 + 100 exams in the West, and 490 + 70 in the East.
SCREENED = {"a": 100, "b": 60, "c": 40, "d": 0, "e": 0}


def screened(instance=None, **changes):
    return with_done(instance, **{key: {"resident_exams": n} | changes.get(key, {}) for key, n in SCREENED.items()})


def report_of(instance=None, **changes):
    instance, budget = instance or screened(), {"amount": 1e6, "recommended": True, "most_per_exam": 600} | changes
    return report_for(instance, invest(instance, Budget(**budget), Scenario(time_limit=HANG_SECONDS)))


@pytest.fixture(scope="module")
def report():
    return report_of()


def test_she_reads_exams_and_reais_and_no_warning(report):
    assert "from 10.5% to 70.0% of the need: from 200 to 1,330 exams" in report.headline.en
    assert "Contract 370 exams at private or underused units in Alfa: R$ 36,963" in told(report.actions)
    assert "the gain is 560 exams" in told(report.actions)
    assert "every city reaches the ceiling of 70%" in told(report.remarks)
    assert "No town here has the 20,000 people" in told(report.remarks)
    assert not (report.cautions or report.findings or report.limit)
    assert not any(section.style == "warning" for section in report.document().first_page)


def test_the_proof_is_about_value(report):
    assert report.proof.en.startswith("Proven: no plan within this budget has more value.")
    unproven = replace(report.answer, status=Status.FEASIBLE, objective=1000, bound=1010, proven=())
    assert "at most 1.00% more value" in replace(report, answer=unproven).proof.en


def test_every_table_and_export_counts_todays_exams(report):
    tables = report.tables()
    assert tables["cities"].rows[0] == ["Alfa", "West", 600, 100, 320, 16.6, 70.0, 0, "given", "a"]
    assert {row[0]: (*row[2:4], row[-1]) for row in tables["regions"].rows} == {
        "West": (18.1, 70.0, 570),
        "East": (0.0, 70.0, 560),
    }
    assert sum(row[3] for row in tables["trips"].rows) == tables["totals"].rows[-1][2] == 1130
    alfa = json.loads(report.export("geojson"))["features"][0]["properties"]
    assert [alfa[key] for key in ("exams_today", "added_exams", "served", "contracted_exams")] == [100, 320, 420, 370]
    assert report.to_json()["estimated_follow_up"] == {"results_to_follow_up": 100, "biopsies": 18, "cancers_found": 6}
    assert report.export("xlsx")


def test_the_councils_page_has_two_maps_the_list_and_the_follow_up(report):
    maps, listed, follow_up, *_ = report.document().first_page
    assert "Today: 10.5%" in maps.picture
    assert "With the plan: 70.0%" in maps.picture
    assert listed.table.rows[-1] == ["Total", None, 1130, report.answer.cost]
    assert "estimates" in follow_up.title.en
    unplaced = replace(report.instance, cities=[replace(it, lat=None, lon=None) for it in report.instance.cities])
    assert not any(section.picture for section in replace(report, instance=unplaced).document().first_page)


def test_only_files_solve_without_each_assumption(report, monkeypatch):
    lift_time_caps(monkeypatch)
    assert not report.with_comparisons({"text", "json", "map"}, threading.Event()).effects
    listed = report.with_comparisons({"xlsx"}, threading.Event()).document().assumptions
    said = {figure.label.en: told([figure.value]) for figure in listed}
    assert "Without it: about 570 more exams a year" in said["Highest coverage that a city can reach"]
    assert "Without it: no visible change in exams" in said["Maximum exams per truck stop"]
    assert said["Most to pay for one more exam"].startswith("R$ 600. Our assumption")
    assert "about 1,700 exams a year, against this plan's 1,130" in said["Theoretical limit"]
    assert "own figures" in said["Screened today"]


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"ceiling": 0}, "already at or above the ceiling of 0%"),
        ({"most_per_exam": 150}, "each further exam would cost over R$ 150"),
        ({"amount": 100_000}, "too little for another purchase"),
        ({"buys_trucks": False}, "nothing that the rules allow reaches"),
    ],
)
def test_money_left_has_its_true_reason(changes, why):
    said = told(report_of(**changes).remarks)
    assert why in said
    assert ("560 exams a year in Delta and Épsilon. Paid transport" in said) == ("ceiling" not in changes)


def test_towns_off_the_road_are_left_for_a_boat(monkeypatch):
    monkeypatch.setattr(leftovers, "off_road", lambda instance: {"b", "e"})
    assert "for a boat: 70 exams in Épsilon." in told(report_of(amount=4500).remarks)


def test_with_no_limit_on_an_exams_price_needless_purchases_are_told_once():
    said = told(filter(lambda part: hasattr(part, "en"), report_of(most_per_exam=None).printed()))
    assert said.count("--most-per-exam 600") == 1


def test_what_is_not_known_is_told():
    report = report_of(screened(a={"done": None}, d={"population": None}), buys_trucks=False)
    assert "not known in Alfa. The units there count as idle" in told(report.cautions)
    assert "New units go to Delta, whose population is not given" in told(report.cautions)


def test_names_stay_text():
    page = report_of(screened(awkward_instance())).export("report").decode()
    assert AWKWARD_NAMES[2] not in page
