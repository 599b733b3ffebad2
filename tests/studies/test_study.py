"""A saved study opens whole, with no cache, or says why it cannot."""

import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from pam_core import InputError, Scenario, check_plan, load_study, solve
from pam_core.questions.menu import question_of
from pam_core.sources.selection import RATES, Selection
from pam_core.studies.inputs import Inputs, OwnCities, OwnDistances, base_instance, edited_instance
from pam_core.studies.study import Study, read_study, study_file

VERSION_1 = Path(__file__).parent / "version-1.json"


def made_up_study(tiny):
    pairs = b"origin,destination,km,minutes\na,b,20,25\na,c,50,70\nb,c,30.5,41\nc,d,80,90\nd,e,20,22\n"
    inputs = Inputs(Selection(), OwnCities("cidades.csv", tiny.cities, RATES), OwnDistances("km.csv", pairs))
    inputs = inputs.with_edits({"b": {"units": 1, "demand": 350}}, "tabnet.csv")
    base = base_instance(inputs)
    scenario = Scenario(units=3, capacity=1000, keep_existing=True, split_demand=True, barred={"e"})
    return Study(inputs, base, solve(edited_instance(base, inputs), scenario), question_of(scenario))


def test_a_study_comes_back_as_it_was(tiny):
    saved = made_up_study(tiny)
    opened = read_study(study_file(saved), "study.json")
    assert (opened.inputs, opened.plan) == (saved.inputs, saved.plan)
    assert opened.instance.fingerprint == saved.instance.fingerprint
    assert opened.instance.sources == saved.instance.sources


def test_a_version_1_file_opens_whole():
    """The file stands for what users have saved: never regenerate it."""
    instance, plan = load_study(VERSION_1)
    assert check_plan(instance, plan) == []
    assert (plan.units, plan.objective, plan.scenario.barred) == ({"a": 1, "b": 1, "d": 1}, 8100, {"e"})
    assert (instance.city("b").demand, instance.km[2, 1], instance.minutes[0, 2]) == (350, 30.5, 70)
    assert np.isinf(instance.km[0, 4])
    inputs = read_study(VERSION_1.read_bytes(), "study.json").inputs
    assert (inputs.own_distances.file_name, inputs.edit_files) == ("km.csv", ("tabnet.csv",))
    assert edited_instance(base_instance(inputs), inputs).fingerprint == instance.fingerprint


def test_a_reindented_copy_opens():
    content = json.dumps(json.loads(VERSION_1.read_bytes()), indent=4).encode("utf-8-sig")
    assert read_study(content, "copy.json").plan.found


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: content[:500], "damaged.*not complete JSON"),
        (lambda content: b"[1, 2]", "not a PAM study"),
        (lambda content: content.replace(b'"version": 1', b'"version": 99'), "newer PAM.*version 99"),
        (lambda content: content.replace(b'"demand": 600', b'"demand": 60'), "changed after it was saved"),
    ],
)
def test_a_damaged_or_newer_file_says_so(spoil, message):
    with pytest.raises(InputError, match=message):
        read_study(spoil(VERSION_1.read_bytes()), "study.json")


def test_a_plan_that_breaks_its_rules_is_never_shown(tiny):
    study = made_up_study(tiny)
    with pytest.raises(InputError, match="breaks its own rules"):
        read_study(study_file(replace(study, plan=replace(study.plan, units={"a": 3}))), "study.json")


def test_no_flipped_byte_gives_a_different_study_or_a_traceback():
    original, chance = VERSION_1.read_bytes(), random.Random(1)
    expected, refused = read_study(original, "study.json").plan, 0
    for _ in range(300):
        content = bytearray(original)
        content[chance.randrange(len(content))] = chance.randrange(256)
        try:
            assert read_study(bytes(content), "study.json").plan == expected
        except InputError:
            refused += 1
    assert refused > 250


@pytest.mark.parametrize("depth", [900, 990, 100_000])
def test_a_deeply_nested_file_is_refused(depth):
    content = b'{"format": "pam-study", "version": 1, "plan": ' + b"[" * depth + b"]" * depth + b"}"
    with pytest.raises(InputError, match="damaged"):
        read_study(content, "study.json")


def test_a_flood_of_empty_parts_is_refused_before_it_is_parsed():
    with pytest.raises(InputError, match="far more parts"):
        read_study(b"[" + b"{}," * 600_000, "study.json")


def test_a_version_2_budget_opens_whole():
    """This file and the next stand for what users have saved: never regenerate them."""
    study = read_study(VERSION_1.with_name("version-2-budget.json").read_bytes(), "study.json")
    plan, city = study.plan, study.instance.city
    assert (study.question.key, plan.objective, plan.new_units, plan.truck_exams) == (
        "budget",
        16_166,
        {"d": 1},
        {"e": 666},
    )
    assert (study.choices[0].amount, study.choices[0].exam_price) == (1_100_000, 50)
    assert (city("a").units, city("a").done, city("a").sus_share, city("c").weight) == (2, 1500, 0.8, 2)
    assert any("unidades.csv" in source.description.en for source in study.instance.sources)


def test_a_version_2_calendar_opens_whole():
    study = read_study(VERSION_1.with_name("version-2-trucks.json").read_bytes(), "study.json")
    (route,) = study.plan.to_dict()["routes"]
    stops = [stop["city"] for stop in route["stops"]]
    assert (study.question.key, route["km"], stops) == ("trucks", 435, ["a", "d", "e"])
    assert (study.choices[0].bases, str(study.choices[0].start)) == ((("a", 1),), "2027-03-01")


def test_a_version_3_budget_and_its_calendar_open_whole():
    instance, plan = load_study(VERSION_1.with_name("version-3-budget.json"))
    assert (plan.budget.recommended, plan.budget.ceiling, plan.budget.most_per_exam) == (True, 0.6, 500)
    assert (plan.exams, plan.contracted_exams, plan.truck_exams) == (9_729, {"a": 2_800}, {"c": 629, "e": 600})
    assert (instance.city("a").resident_exams, instance.city("d").resident_exams) == (1_100, None)
    assert plan.resident_exams["d"] == 218
    _, calendar = load_study(VERSION_1.with_name("version-3-trucks.json"))
    fleet = calendar.fleet
    assert (dict(fleet.stops), fleet.km_per_day, fleet.to_larger_towns) == (plan.truck_exams, 300, True)
    assert (calendar.objective, calendar.routes[0].days) == (2_043.5, 29)


@pytest.mark.parametrize("name", sorted(path.stem for path in VERSION_1.parent.glob("version-*.json")))
def test_check_plan_checks_whatever_load_study_returns(name):
    instance, answer = load_study(Path(__file__).with_name(f"{name}.json"))
    assert check_plan(instance, answer) == []
    assert check_plan(instance, replace(answer, objective=answer.objective + 1))
