import numpy as np
import pytest

from pam_core.errors import InputError
from pam_core.model import City
from pam_core.sources.roads.estimate import estimate_km, estimate_source, is_about_estimates
from pam_core.sources.roads.trips import fill_minutes

A_DEGREE_APART = [City("a", "A", 1, -20, -44), City("b", "B", 1, -21, -44)]
KM = np.array([[0, 10, 30], [10, 0, 20], [30, 20, 0.0]])


def test_estimate_is_the_straight_line_times_the_detour():
    assert estimate_km(A_DEGREE_APART).tolist() == [[0, 177.9], [177.9, 0]]
    assert estimate_km(A_DEGREE_APART, 1)[0, 1] == 111.2


def test_cities_without_coordinates_are_named():
    with pytest.raises(InputError, match="Lost Town"):
        estimate_km([*A_DEGREE_APART, City("c", "Lost Town", 1)])


@pytest.mark.parametrize("detour", [0.5, -1, float("nan"), "1.6", None])
def test_bad_detour(detour):
    with pytest.raises(InputError, match="detour"):
        estimate_km(A_DEGREE_APART, detour)


def test_source_says_that_it_is_an_estimate():
    source = estimate_source(1.4)
    assert is_about_estimates(source) and "1,4" in source.description.pt and source.caveat


def test_a_few_missing_times_take_the_speed_of_the_rest():
    minutes = KM * 2
    minutes[0, 2] = np.nan
    times = fill_minutes(KM, minutes, np.zeros(KM.shape, bool), ())
    assert times.minutes[0, 2] == 60 and np.argwhere(times.estimated).tolist() == [[0, 2]]
    assert is_about_estimates(times.sources[0]) and "30 km/h" in times.sources[0].description.en


def test_mostly_missing_times_are_not_made_up():
    minutes = np.full((3, 3), np.nan)
    minutes[0, 1] = minutes[1, 0] = 10
    assert fill_minutes(KM, minutes, np.zeros(KM.shape, bool), ()).minutes is None
