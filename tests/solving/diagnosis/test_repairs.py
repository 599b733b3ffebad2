"""No plan: the reason, the repairs, and the rules that are refused before any solve."""

from dataclasses import replace

import numpy as np
import pytest

from pam_core.errors import InputError
from pam_core.model import City, Instance, Scenario, Status
from pam_core.solving.api import solve


def diagnose(instance, **rules):
    """The diagnosis and its fixes' changes, each of which must give a plan."""
    scenario = Scenario(**rules)
    plan = solve(instance, scenario)
    assert plan.status == Status.INFEASIBLE
    changes = [fix.changes for fix in plan.diagnosis.fixes]
    assert all(solve(instance, replace(scenario, **change)).found for change in changes)
    return plan.diagnosis, changes


def edited(instance, city_id, **values):
    return replace(instance, cities=tuple(replace(c, **values) if c.id == city_id else c for c in instance.cities))


def test_enough_capacity_but_too_far(tiny):
    diagnosis, changes = diagnose(tiny, units=1)
    assert diagnosis.reason.en == "1 unit can do the exams, but within 60 km at least 2 are needed."
    assert changes == [{"units": 2}, {"formulation": "4"}, {"formulation": "max-coverage"}]


def test_too_little_capacity_quotes_both_figures(tiny):
    diagnosis, changes = diagnose(tiny, units=2, capacity=700)
    assert "at most 1,400 exams a year, and 1,900 are needed" in diagnosis.reason.en
    assert "1.400" in diagnosis.reason.pt
    assert changes == [{"units": 4}, {"formulation": "max-coverage"}]


@pytest.mark.parametrize(("formulation", "fewest"), [("1", 2), ("4", 1), ("minimax", 1)])
def test_no_units(tiny, formulation, fewest):
    assert diagnose(tiny, units=0, formulation=formulation)[1] == [{"units": fewest}]


def test_a_city_too_big_for_all_the_units_is_served_in_part():
    instance = Instance((City("a", "A", 12_000), City("b", "B", 100)), np.array([[0, 17.8], [17.8, 0]]))
    _, changes = diagnose(instance, units=2)
    assert changes == [{"units": 3}, {"formulation": "max-coverage", "split_demand": True}]
    assert solve(instance, Scenario(units=2, **changes[1])).objective == 10_138


def test_longer_trips_are_offered_with_their_size_and_only_if_bearable(tiny):
    label = diagnose(tiny, units=1)[0].fixes[1].label
    assert label.en == "Allow some trips over 60 km (about 42% of the exams, up to about 100 km)"
    far = replace(tiny, km=np.where(tiny.km > 60, 4 * tiny.km, tiny.km))
    assert diagnose(far, units=1)[1] == [{"units": 2}, {"formulation": "max-coverage"}]
    assert diagnose(far, units=0, formulation="4")[1] == [{"units": 2}]
    assert not any("radius" in changes for changes in diagnose(far, units=2, barred={"d", "e"})[1])


def test_a_network_in_the_wrong_place_is_mended_by_the_fewest_moves(tiny):
    diagnosis, changes = diagnose(edited(tiny, "a", units=6), keep_existing=True)
    assert diagnosis.fixes[0].label.en == "Use 7 units (1 more than today)"
    assert {"max_moves": 1} in changes and not any("keep_existing" in change for change in changes)
    assert "In the way: “keep the existing units”" in diagnosis.reason.en


def test_with_too_little_room_her_rule_can_stay(tiny):
    _, changes = diagnose(tiny, units=9, capacity=300, max_units_per_city=1)
    assert {"formulation": "max-coverage", "units": 5, "split_demand": True} in changes


def test_cities_that_nobody_can_reach(tiny):
    diagnosis, changes = diagnose(tiny, units=2, barred={"d", "e"})
    assert diagnosis.cities == ("d", "e")
    assert "within 60 km of Delta and Épsilon" in diagnosis.reason.en
    assert "barred cities" in diagnosis.reason.en
    assert changes[0] == {"radius": 100}
    assert {"barred": []} in changes


def test_a_city_too_big_for_one_host(tiny):
    diagnosis, changes = diagnose(tiny, units=5, capacity=500, max_units_per_city=1)
    assert diagnosis.cities == ("a", "d")
    assert "Delta needs 700 exams" in diagnosis.reason.en
    assert changes[:2] == [{"split_demand": True}, {"max_units_per_city": None}]


def test_more_units_than_the_cities_have_room_for(tiny):
    diagnosis, changes = diagnose(tiny, units=9, max_units_per_city=1)
    assert "room for only 5" in diagnosis.reason.en
    assert {"units": 5} in changes


def test_a_site_with_no_capacity_serves_nobody(tiny):
    assert "d" not in solve(edited(tiny, "d", capacity=0), Scenario(units=2)).units
    assert diagnose(edited(tiny, "d", capacity=0), units=5, radius=10)[0].cities == ("d",)


def test_islands_need_a_unit_each_even_with_a_soft_radius(tiny):
    diagnosis, changes = diagnose(replace(tiny, km=np.where(tiny.km > 60, np.inf, tiny.km)), units=1, formulation="2")
    assert "km" not in diagnosis.reason.en
    assert {"units": 2} in changes


def test_the_rule_in_the_way_is_named_and_an_innocent_one_is_not(tiny):
    diagnosis, changes = diagnose(tiny, formulation="4", units=1, within_region=True, barred={"b"})
    assert "health region" in diagnosis.reason.en
    assert "barred" not in diagnosis.reason.en
    assert {"within_region": False} in changes


def test_rules_that_only_give_way_together(tiny):
    _, changes = diagnose(tiny, formulation="fewest-units", barred={"d", "e"}, allowed_hosts={"a"}, pinned={"a"})
    assert {"allowed_hosts": None, "barred": []} in changes


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"pinned": {"b"}, "barred": {"b"}}, "both pinned and barred: Beta"),
        ({"pinned": {"b"}, "allowed_hosts": {"a"}}, "pinned and kept out by the rule “allowed hosts”: Beta"),
        ({"pinned": {"b"}, "min_host_population": 5000}, "pinned and kept out by the rule “minimum population"),
        ({"pinned": {"a", "b", "c"}}, "pinned cities need at least 3 units"),
        ({"barred": {"zz"}}, "Must not host: no city here has the id zz"),
        ({"unit_limits": ["999:1:2"]}, "Units in specific cities: no city here has the id 999"),
        ({"keep_existing": True, "units": 1}, "at least 2, not 1"),
        (
            {"keep_existing": True, "barred": {"a"}, "max_moves": 1},
            r"but 2 would have to, given barred cities \(Alfa\)",
        ),
        ({"keep_existing": True, "max_units_per_city": 1}, r"the maximum units per city \(Alfa\)"),
        ({"keep_existing": True, "pinned": {"b"}}, r"pinned cities that have none \(Beta\)"),
        ({"units": None}, "how many units"),
    ],
)
def test_contradictions_are_refused_by_name(tiny, rules, words):
    with pytest.raises(InputError, match=words):
        solve(edited(tiny, "a", units=2), Scenario(**{"units": 2} | rules))


@pytest.mark.parametrize(("fact", "rule"), [("region", "within_region"), ("population", "min_host_population")])
def test_a_rule_needs_its_facts(tiny, fact, rule):
    with pytest.raises(InputError, match=f"no {fact} is given for Gama"):
        solve(edited(tiny, "c", **{fact: None}), Scenario(units=2, **{rule: 1}))
