"""DataFrames and GeoDataFrames, in and out of an Instance."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import box

from pam_core import InputError, Instance, load_case
from tests.samples import AWKWARD_NAMES, awkward_instance


@pytest.fixture
def cities(tiny):
    return tiny.to_frame().set_axis([10, 20, 30, 40, 50])


@pytest.fixture
def matrix(tiny):
    ids = list(tiny.position)
    return pd.DataFrame(tiny.km.copy(), pd.Index(ids, name="origin"), pd.Index(ids, name="destination"))


def test_every_figure_of_a_city_survives_the_way_out_and_back():
    case, _ = load_case("m1", corrections={3146107: {"capacity": 900, "candidate": False, "sus_share": 0.125}})
    again = Instance.from_frame(case.to_frame().set_index("id"), case.km, name="Mine")
    assert (again.cities, again.name) == (case.cities, "Mine")
    assert np.array_equal(again.km, case.km)


def test_distances_come_as_pairs_or_as_a_matrix_in_any_order(tiny, cities, matrix):
    matrix.loc["a", "b"] = np.inf
    pairs = matrix.stack().rename("km").to_frame()
    for distances in (matrix.iloc[::-1], matrix.to_numpy().tolist(), pairs, pairs.reset_index()):
        instance = Instance.from_frame(cities, distances)
        assert np.array_equal(instance.km, matrix) and not instance.has_estimates
    assert Instance.from_frame(cities, pairs.assign(minutes=pairs["km"] * 1.125)).minutes[0, 2] == 56.25


@pytest.mark.parametrize("radius", [0, 500])
def test_points_or_polygons_in_any_crs_give_labelled_estimates(cities, radius):
    points = gpd.points_from_xy(cities["lon"], cities["lat"], crs=4326).to_crs(31983)
    shapes = gpd.GeoDataFrame(cities[["id", "name", "demand"]], geometry=points.buffer(radius) if radius else points)
    instance = Instance.from_frame(shapes, detour=2)
    assert instance.to_frame()[["lat", "lon"]].to_numpy() == pytest.approx(cities[["lat", "lon"]], abs=1e-3)
    assert instance.km[0, 1] == pytest.approx(26.1, abs=0.2)
    assert "estimated trips: all" in repr(instance) and "not measured routes" in instance._repr_html_()
    with pytest.raises(InputError, match="set_crs"):
        Instance.from_frame(shapes.set_crs(None, allow_override=True))


def test_a_municipalitys_outline_stands_for_its_seat():
    columns = {"code_muni": [3146107.0], "name_muni": ["Ouro Preto"], "demand": [5]}
    (city,) = Instance.from_frame(gpd.GeoDataFrame(columns, geometry=[box(-44, -21, -43, -20)], crs=4674)).cities
    assert (city.id, city.lat, city.lon) == ("3146107", -20.3796, -43.512)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"demand": [1, -2, 3, 4, 5]}, "Row 20. Column “demand”: “-2” is negative"),
        ({"demand": [1, 2, "many", 4, 5], "name": list("A\nCDE")}, "Row 30. Column “demand”: “many” is not a number"),
        ({"demand": [1, 2, 3, None, 5]}, "Row 40 (Delta), column “demand”: the number is missing"),
        ({"id": list("abcda")}, "Row 50. Repeated id “a” (Épsilon), already on row 10"),
    ],
)
def test_an_error_names_the_frames_row_and_column(cities, change, words):
    with pytest.raises(InputError) as refusal:
        Instance.from_frame(cities.assign(**change))
    assert words in str(refusal.value)


def test_bad_distances_are_named_and_doubtful_ones_asked_about(cities, matrix):
    with pytest.raises(InputError, match="5 × 5"):
        Instance.from_frame(cities, matrix.to_numpy()[:3])
    with pytest.raises(InputError, match=r"answers=\{'distance': 'metres'\}"):
        Instance.from_frame(cities, matrix * 1000)
    assert Instance.from_frame(cities, matrix * 1000, answers={"distance": "metres"}).km[0, 1] == 20
    matrix.loc["d", "b"] = -4
    with pytest.raises(InputError) as refusal:
        Instance.from_frame(cities, matrix)
    assert "Linha d. Coluna “b”" in refusal.value.lines("pt")[1]
    with pytest.raises(InputError, match="a path or a DataFrame, not dict"):
        Instance.from_frame({"id": ["a"]})


def test_names_stay_text(tiny):
    awkward = awkward_instance()
    assert [city.name for city in Instance.from_frame(awkward.to_frame()).cities] == AWKWARD_NAMES
    assert "&lt;img" in awkward._repr_html_() and "<img" not in awkward._repr_html_()
    assert repr(tiny) == "<Instance 'Tiny' cities: 5; demand: 1,900; installed units: 1>"
