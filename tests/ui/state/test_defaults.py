"""The page starts on recommended plans, and released addresses and studies keep their answers."""

from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from pam_core import Budget, Fleet, Scenario
from pam_core.model.budget import MOST_PER_EXAM
from pam_core.questions.menu import questions
from pam_core.questions.menu.expand import ExpandChoices, usual_host_population
from pam_core.sources.public.downloads import fetch
from pam_core.studies.study import read_study
from pam_ui.state import link
from pam_ui.state.workspace import Workspace

RECOMMENDED = Budget(recommended=True, most_per_exam=MOST_PER_EXAM)
SUS_UNITS, ALL_UNITS = 30, 65
FROM_TODAY = {"formulation": "max-coverage", "keep_existing": True, "split_demand": True}


@pytest.fixture(autouse=True)
def rondonia(test_data, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    fetch(["RO"])


def opened(address):
    return link.workspace_from(dict(parse_qsl(address, keep_blank_values=True)), "pt")


def asked(workspace, key=None):
    """What the page would solve, after choosing the question `key` in the menu."""
    workspace.instance()
    if key:
        workspace.set_question(questions()[key])
    return workspace.request(workspace.instance())


@pytest.mark.parametrize(
    ("address", "rules", "choices"),
    [
        ("question=budget&budget.amount=2000000", {}, Budget(amount=2e6)),
        ("v=2&year=2024&formulation=max-coverage&units=&keep_existing=true&question=budget", {}, Budget()),
        ("question=budget&min_host_population=5000", {"min_host_population": 5000}, Budget()),
        ("question=expand", {"units": SUS_UNITS + 1}, None),
        ("question=expand&min_host_population=5000", {"units": SUS_UNITS + 1, "min_host_population": 5000}, None),
        ("v=2&year=2024&formulation=max-coverage&units=40&keep_existing=true&split_demand=true", {"units": 40}, None),
    ],
)
def test_a_released_address_asks_what_it_asked(address, rules, choices):
    first = opened(f"state=RO&{address}")
    for workspace in (first, link.workspace_from(link.address_of(first), "pt")):
        request = asked(workspace)
        assert (request.scenario, request.instance.installed_units) == (Scenario(**FROM_TODAY, **rules), SUS_UNITS)
        assert choices is None or request.choices == choices


def test_a_link_leaves_the_other_questions_at_the_pages_defaults():
    workspace = opened("state=RO&question=trucks")
    assert not asked(workspace).choices.recommended
    assert asked(workspace, "budget").choices == RECOMMENDED
    assert asked(opened("state=RO&question=budget"), "trucks").choices.recommended
    assert Workspace("pt").chosen(Fleet).recommended


def test_only_the_recommended_budget_starts_by_counting_every_unit():
    workspace = opened("state=RO")
    counts = [asked(workspace, key).instance.installed_units for key in ("budget", "today", "budget", "trucks")]
    assert counts == [ALL_UNITS, SUS_UNITS, ALL_UNITS, SUS_UNITS]
    asked(workspace, "budget")
    workspace.choose(Budget, recommended=False)
    assert asked(workspace).instance.installed_units == SUS_UNITS


def test_the_budget_remembers_its_own_count_and_so_does_its_address():
    workspace = opened("state=RO")
    workspace.select(cnes_month="2025-01")
    workspace.set_question(questions()["budget"])
    assert asked(link.workspace_from(link.address_of(workspace), "pt")).key == asked(workspace).key
    workspace.select(sus_units_only=True)
    workspace.set_question(questions()["today"])
    assert workspace.inputs.selection.cnes_month == "2025-01"
    workspace.set_question(questions()["budget"])
    for each in (workspace, link.workspace_from(link.address_of(workspace), "pt")):
        assert (asked(each).choices, asked(each).instance.installed_units) == (RECOMMENDED, SUS_UNITS)


def test_switching_a_released_address_to_recommended_gives_the_pages_default():
    workspace = opened("state=RO&question=budget&budget.amount=2000000")
    workspace.choose(Budget, recommended=True)
    request = asked(workspace)
    assert (request.choices, request.instance.installed_units) == (replace(RECOMMENDED, amount=2e6), ALL_UNITS)
    for change in ({"most_per_exam": 800}, {"recommended": False}, {"recommended": True}):
        workspace.choose(Budget, **change)
    assert workspace.chosen(Budget).most_per_exam == 800


def test_a_study_keeps_its_model_and_its_own_cities():
    study = read_study((Path(__file__).parents[2] / "studies" / "version-2-budget.json").read_bytes(), "study.json")
    workspace = opened("state=RO&question=budget&budget.recommended=true")
    workspace.open_study(study)
    assert workspace.held_answer(asked(workspace)) == study.plan
    workspace.choose(Budget, recommended=True)
    assert (workspace.chosen(Budget).most_per_exam, workspace.base()) == (MOST_PER_EXAM, study.base)


def test_new_hosts_start_at_20000_people_only_when_buying_or_moving():
    workspace = opened("state=RO")
    least = [asked(workspace, key).scenario.min_host_population for key in ("expand", "place", "budget", "expand")]
    assert least == [20_000, 0, 0, 20_000]
    again = link.workspace_from(link.address_of(workspace), "pt")
    assert [asked(again, key).scenario.min_host_population for key in (None, "coverage")] == [20_000, 0]
    workspace.choose(ExpandChoices, min_host_population=0)
    workspace.select(regions=["Cone Sul"])
    assert asked(workspace).scenario.min_host_population == 0


@pytest.mark.parametrize(("largest", "least"), [(90_000, 20_000), (17_500, 15_000), (4_000, 0), (None, 0)])
def test_the_minimum_population_follows_the_towns(tiny, largest, least):
    first, *others = tiny.cities
    cities = (replace(first, population=largest), *(replace(city, population=1_000) for city in others))
    assert usual_host_population(replace(tiny, cities=cities), Scenario()) == least


def test_one_switch_gives_the_trucks_theoretical_limit():
    workspace = Workspace("en")
    assert (workspace.chosen(Fleet).longest_stay, workspace.chosen(Fleet).daily_km) == (22, 400)
    workspace.choose(Fleet, recommended=False)
    fleet = workspace.chosen(Fleet)
    assert (fleet.longest_stay, fleet.daily_km, fleet.least_exams) == (None, None, 0)
