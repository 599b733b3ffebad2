"""Cities, instances, scenarios and plans refuse nonsense and survive being saved."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import pam_core
from pam_core import City, InputError, Instance, Plan, Scenario, load_case, solve
from pam_core.text import listing, number, text


@pytest.mark.parametrize("demand", [-1, None, float("nan"), 1.5, "7"])
def test_a_bad_demand_names_the_city(demand):
    with pytest.raises(InputError, match=r"Alfa \(a\): demand"):
        City("a", "Alfa", demand)


def test_no_cities_a_repeated_id_and_a_negative_trip_are_refused():
    pair = (City("a", "Alfa", 1), City("b", "Beta", 1))
    with pytest.raises(InputError, match="Choose at least one region"):
        Instance((), np.zeros((0, 0)))
    with pytest.raises(InputError, match="Repeated id: a"):
        Instance((pair[0], pair[0]), np.zeros((2, 2)))
    with pytest.raises(InputError, match="from Beta to Alfa"):
        Instance(pair, [[0, 1], [-1, 0]])


@pytest.mark.parametrize(
    "values", [{"units": -1}, {"capacity": 0}, {"radius": float("nan")}, {"formulation": "5"}, {"sus_share": 2}]
)
def test_a_bad_scenario_quotes_the_value(values):
    with pytest.raises(InputError, match=str(*values.values())):
        Scenario(**values)


@pytest.mark.parametrize("units", [1, 2])
def test_a_plan_or_its_absence_pickles_and_is_json(tiny, units):
    plan = solve(tiny, Scenario(units=units, capacity=1100, pinned={"a"}))
    assert plan.found == (units == 2)
    assert pickle.loads(pickle.dumps(plan)) == plan
    assert Plan.from_dict(json.loads(json.dumps(plan.to_dict()))) == plan


def test_each_language_has_its_number_format():
    assert (number(1234.5, "pt"), number(1234.5, "en"), number(1000, "pt")) == ("1.234,5", "1,234.5", "1.000")
    assert text("{n} of {name}", "{n} de {name}", n=1500, name="{n}").pt == "1.500 de {n}"
    assert listing("ABCD", most=2).pt == "A, B e mais 2"


def test_every_public_name_exists_and_needs_no_streamlit():
    assert all(getattr(pam_core, name) for name in pam_core.__all__)
    script = "import sys, pam_core.cli.answering, pam_core.report.exports.pages; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_case_loads_by_name():
    instance, scenario = load_case("m3")
    assert (len(instance.cities), scenario.units, scenario.capacity, instance.has_estimates) == (51, 12, 6758, True)
    with pytest.raises(InputError, match="Unknown case: m9"):
        load_case("m9")
