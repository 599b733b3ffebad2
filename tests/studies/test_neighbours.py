"""Hosts just outside a selection that only lend their spare room."""

from dataclasses import replace

import numpy as np
import pytest

from pam_core import (
    Budget,
    City,
    Fleet,
    InputError,
    Instance,
    Report,
    Scenario,
    check_plan,
    invest,
    load_state,
    load_study,
    plan_trucks,
    save_study,
    solve,
    today,
)

RICH = Budget(amount=10**7, recommended=True, buys_units=False, buys_trucks=False)


def town_beside(reserved):
    town = City("town", "Town", 10_000, done=0, resident_exams=0)
    host = City("host", "Host*", 0, units=2, candidate=False, resident_exams=0, reserved=reserved)
    return Instance((town, host), np.array([[0.0, 20.0], [20.0, 0.0]]))


@pytest.mark.parametrize(
    ("reserved", "could_do", "contracted"), [(4_001, 6_136, 1_798), (6_000, 4_138, 0), (11_000, 0, 0)]
)
def test_a_neighbour_lends_what_it_has_left_and_only_under_contract(reserved, could_do, contracted):
    instance = town_beside(reserved)
    assert today(instance).objective == could_do
    plan = invest(instance, RICH)
    assert (plan.exams, sum(plan.contracted_exams.values()), plan.extra_exams) == (contracted, contracted, {})


def test_the_checkers_refuse_a_plan_that_takes_reserved_exams():
    for answer in (today(town_beside(4_000)), invest(town_beside(4_000), RICH)):
        assert check_plan(town_beside(4_000), answer) == []
        assert check_plan(town_beside(4_002), answer)


def test_a_neighbours_units_are_never_moved():
    moving = Scenario(formulation="max-coverage", keep_existing=True, max_moves=1)
    with pytest.raises(InputError, match="would take theirs"):
        solve(town_beside(0), moving)


@pytest.fixture
def serrinha(test_data, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    return lambda **more: load_state("BA", ["Serrinha"], sus_units_only=True, **more)


def test_neighbours_serve_the_region_and_stay_out_of_its_figures(serrinha, tmp_path):
    alone, helped = serrinha(), serrinha(neighbours=True)
    assert helped.members == alone.cities and len(helped.cities) > len(alone.cities)
    before, after = (Report(each, today(each)).tables["balance"].iloc[-1] for each in (alone, helped))
    same = ["Units", "Need", "SUS did"]
    assert list(after[same]) == list(before[same]) and after["Could do"] > before["Could do"]
    assert "done by neighbours*." in str(Report(helped, today(helped)))

    no_trucks = Fleet(recommended=True, bases=((alone.cities[0].id, 0),))
    assert plan_trucks(helped, no_trucks).demand.total < plan_trucks(alone, no_trucks).demand.total

    plan = invest(helped, replace(RICH, buys_units=True), Scenario(), tolerance=0.01)
    assert {*plan.new_units, *(trip.city for trip in plan.assignments)} <= set(alone.position)
    save_study(tmp_path / "study.json", helped, plan)
    assert load_study(tmp_path / "study.json")[0].cities == helped.cities


def test_her_figures_do_not_turn_a_neighbour_into_a_member(serrinha):
    helped = serrinha(neighbours=True)
    corrections = {helped.cities[-1].id: {"demand": 500}}
    assert serrinha(neighbours=True, corrections=corrections).cities == helped.cities
