import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from pam_core.errors import InputError
from pam_core.sources.public.bundled import STATES, municipalities
from pam_core.sources.public.cache import MissingDataError
from pam_core.sources.selection import CASES, Selection, build_instance, demand_from, match_regions, states_needed
from tests.samples import reference_instance

M1, M4 = CASES["m1"].selection, CASES["m4"].selection
BELO_HORIZONTE, OURO_PRETO, SALVADOR = "3106200", "3146107", "2927408"


def caveats(instance, topic):
    return " ".join(source.caveat.en for source in instance.sources if source.topic == topic and source.caveat)


def test_cases_open_with_an_empty_cache():
    instances = {name: build_instance(case.selection) for name, case in CASES.items()}
    assert [len(instance.cities) for instance in instances.values()] == [51] * 3 + [142] * 4
    small = instances["m1"]
    assert small.estimated.sum() == 51 * 50 and small.minutes is None
    assert "not been downloaded" in caveats(small, "distances") and "private" in caveats(small, "units")
    assert -(-sum(city.demand for city in instances["m5"].cities) // 5_069) == 44


@pytest.mark.parametrize("name", ["m51", "m142", "mg853"])
def test_equal_to_the_reference_instances(test_data, all_cached, name):
    ours = build_instance({"m51": M1, "m142": M4, "mg853": Selection("MG", match_regions("MG", []))}[name])
    expected = reference_instance(test_data, name)
    assert [(city.id, city.demand) for city in ours.cities] == [(city.id, city.demand) for city in expected.cities]
    assert np.array_equal(ours.km, expected.km) and not ours.has_estimates and ours.minutes is None
    assert "no city labels" in caveats(ours, "distances")


@pytest.mark.parametrize("state", STATES)
def test_every_state_opens(all_cached, state):
    instance = build_instance(Selection(state, match_regions(state, [])))
    assert len(instance.cities) == (municipalities()["uf"] == state).sum() and instance.name == STATES[state]
    assert all(city.population > sum(city.women) > city.demand > 0 and city.region for city in instance.cities)
    assert np.isfinite(instance.km).all() and (instance.minutes is None) == (state in ("MG", "SP", "RS"))
    assert not instance.has_estimates or caveats(instance, "distances")


def test_demand_rounds_halves_to_even():
    assert [demand_from(women, (0.5, 0.589, 0)) for women in ((3, 0, 9), (5, 0, 9), (0, 100, 0))] == [2, 2, 59]


def test_year_rates_and_detour():
    first = build_instance(replace(M1, year=2024, rates=(0, 0, 1))).cities[0]
    assert (first.women, first.demand) == ((302, 530, 83), 83)
    assert build_instance(replace(M1, detour=3.2)).km == pytest.approx(2 * build_instance(M1).km, abs=0.2)


def test_sus_units_only():
    assert 0 < build_instance(replace(M4, sus_units_only=True)).installed_units < build_instance(M4).installed_units


def test_bundled_cities_are_added_and_dropped_offline():
    instance = build_instance(Selection(regions=("ouro preto",), added=("3100401",), dropped=(OURO_PRETO,)))
    assert [city.name for city in instance.cities] == ["Acaiaca", "Itabirito", "Mariana"]
    assert build_instance(Selection(added=(OURO_PRETO,))).name == "Minas Gerais: Ouro Preto"


def test_no_region():
    with pytest.raises(InputError, match="at least one region"):
        build_instance(Selection())


@pytest.mark.parametrize(
    ("selection", "state"),
    [
        (Selection("BA", ("Salvador",)), "BA"),
        (replace(M1, added=(BELO_HORIZONTE,), roads=False), "MG"),
        (replace(M1, added=(SALVADOR,), roads=False), "BA"),
    ],
)
def test_missing_download_names_the_state(selection, state):
    with pytest.raises(MissingDataError, match=f"--state {state}") as caught:
        build_instance(selection)
    assert pickle.loads(pickle.dumps(caught.value)).state == state and states_needed(selection) == (state,)


def test_states_needed(full_cache, monkeypatch):
    assert states_needed(M1) == ("MG",) and states_needed(replace(M1, roads=False)) == ()
    monkeypatch.setenv("PAM_DATA_DIR", str(full_cache))
    assert states_needed(M1) == states_needed(Selection("SP", ("Bauru",))) == ()


def test_belo_horizonte_onto_the_paper(all_cached):
    instance = build_instance(replace(M1, added=(BELO_HORIZONTE,)))
    assert instance.km[instance.position[OURO_PRETO], instance.position[BELO_HORIZONTE]] == 97
    assert "Belo Horizonte" in caveats(instance, "population")
    assert instance.city(BELO_HORIZONTE).units > 100
    assert not caveats(build_instance(replace(M1, added=(BELO_HORIZONTE,), year=2024)), "population")


def test_the_case_study_count_knows_only_its_own_cities(all_cached):
    minas = build_instance(Selection("MG", match_regions("MG", []), unit_count="case-study"))
    assert minas.installed_units == 123 and "142 of the 853" in caveats(minas, "units")
    assert {city.done for city in minas.cities} == {None}
    assert "count as 0" in caveats(build_instance(Selection("BA", ("Salvador",), unit_count="case-study")), "units")


def test_a_region_of_another_state_is_not_taken_for_its_namesake(all_cached):
    instance = build_instance(Selection("ES", ("Norte",), added=("3301009",)))
    assert {city.region for city in instance.cities} == {"Norte", "Norte (RJ)"}


def test_a_region_in_two_macro_regions_is_named(all_cached):
    assert "Central" in caveats(build_instance(Selection("RO", match_regions("RO", ["1102"]))), "regions")
    assert not caveats(build_instance(Selection("AC", ("Alto Acre",))), "regions")


def test_round_trip():
    selection = Selection("ba", ["Seabra", "Irecê"], added=[OURO_PRETO], rates=[0, 1, 0.5], roads=False)
    again = Selection.from_dict(json.loads(json.dumps(selection.to_dict())))
    assert {again} == {selection} and (again.state, again.regions, again.year) == ("BA", ("Irecê", "Seabra"), 2024)


@pytest.mark.parametrize(
    "values",
    [
        None,
        [],
        {"colour": 1},
        *({"state": value} for value in ("XX", 29, "", [])),
        *({"regions": value} for value in ("Ubá", [1], [["Ubá"]], None)),
        *({"added": value} for value in (["123"], [3146107])),
        *({"year": value} for value in (2015, "2010", None, [2010])),
        *({"rates": value} for value in ([1, 1], [-1, 0, 0], [float("nan"), 0, 0], "abc", [20, 58.9, 0])),
        {"detour": 10**400},
        {"roads": "no"},
        {"unit_count": "mine"},
    ],
)
def test_bad_values_are_refused(values):
    with pytest.raises(InputError):
        Selection.from_dict(values)
