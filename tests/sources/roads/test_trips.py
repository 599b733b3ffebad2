import numpy as np
import pandas as pd
import pytest

from pam_core.model import City
from pam_core.sources.public.bundled import municipalities
from pam_core.sources.roads.estimate import estimate_km
from pam_core.sources.roads.trips import trips_between

pytestmark = pytest.mark.usefixtures("all_cached")


def cities_of(*states):
    places = municipalities()
    chosen = places[places["uf"].isin(states)]
    return [City(row.Index, row.name, 1, row.lat, row.lon) for row in chosen.itertuples()]


def named(state, *names):
    by_name = {city.name: city for city in cities_of(state)}
    return [by_name[name] for name in names]


def notes(trips):
    return " ".join(source.caveat.en for source in trips.sources if source.caveat)


@pytest.mark.parametrize(("name", "doubtful"), [("ES", 0), ("RO", 0), ("GO_DF", 10)])
def test_equal_to_the_reference(test_data, name, doubtful):
    cities = cities_of(*name.split("_"))
    trips = trips_between(cities, 1.6, True)
    pairs = pd.read_csv(test_data / f"expected/road_{name}.csv.gz", dtype={"origin": str, "destination": str})
    ids = pd.Index([city.id for city in cities])
    at = ids.get_indexer(pairs["origin"]), ids.get_indexer(pairs["destination"])
    same = (trips.km[at] == pairs["km"]) & np.isclose(trips.minutes[at], pairs["minutes"], rtol=0, atol=0.011)
    assert len(pairs) == len(ids) * (len(ids) - 1)
    assert same.all() and trips.estimated.sum() == doubtful


@pytest.mark.parametrize(
    ("state", "names", "words"),
    [
        ("SP", ("Bauru", "Jaú"), "the road distances could not be used: the server refused (HTTP 404)"),
        ("SP", ("Ilhabela", "São Sebastião"), "No road reaches Ilhabela"),
        ("PE", ("Fernando de Noronha", "Recife"), "No road reaches Fernando de Noronha"),
        ("AC", ("Jordão", "Tarauacá"), "no real route"),
        ("PA", ("Breves", "Belém"), "no real route"),
        ("AM", ("Eirunepé", "Envira"), "In Amazonas"),
        ("AM", ("Anamã", "Anori"), "by boat"),
    ],
)
def test_doubtful_trips_are_marked_and_explained(state, names, words):
    trips = trips_between(named(state, *names), 1.6, True)
    assert trips.estimated.tolist() == [[False, True], [True, False]] and words in notes(trips)


def test_rio_grande_do_sul():
    trips = trips_between(named("RS", "Porto Alegre", "Pelotas", "Aceguá", "Bagé"), 1.6, True)
    assert (trips.km[0, 1], trips.km[2, 3]) == (258, 44) and trips.minutes is None and not trips.estimated.any()
    assert "Aceguá–Bagé" in notes(trips)
    cities = cities_of("RS")
    km = trips_between(cities, 1.6, True).km
    assert km.shape == (497, 497) and np.array_equal(km, km.T)
    assert np.corrcoef(km.ravel(), estimate_km(cities).ravel())[0, 1] > 0.97


def test_a_real_road_between_cut_off_towns_is_kept():
    assert not trips_between(named("AM", "Atalaia do Norte", "Benjamin Constant"), 1.6, True).estimated.any()


def test_a_likely_one_way_error_is_kept_and_marked():
    trips = trips_between(named("BA", "Laje", "Jiquiriçá"), 1.6, True)
    assert trips.km[0, 1] > 10 * trips.km[1, 0] and trips.estimated.tolist() == [[False, True], [False, False]]
    assert "Laje → Jiquiriçá" in notes(trips)


def test_across_state_lines():
    cities = cities_of("SE") + named("BA", "Paulo Afonso")
    trips = trips_between(cities, 1.5, True)
    assert np.array_equal(trips.km[-1], estimate_km(cities, 1.5)[-1]) and trips.estimated[-1, :-1].all()
    assert np.isfinite(trips.minutes).all() and "across state lines" in notes(trips)


def test_roads_can_be_turned_off():
    cities = cities_of("RR")
    trips = trips_between(cities, 1.6, False)
    assert np.array_equal(trips.km, estimate_km(cities)) and trips.minutes is None
