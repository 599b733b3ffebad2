import gzip

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from pam_core.sources.public.bundled import FOLDER, NEW_MUNICIPALITIES, STATES, case_study, municipalities, outlines


@pytest.fixture(scope="module")
def shapes():
    return outlines(municipalities().index).geometry.to_numpy()


def test_all_municipalities_fit_in_four_megabytes():
    places = municipalities()
    assert len(places) == 5_570 and places.index.is_unique and places.index.is_monotonic_increasing
    assert set(places["uf"]) == set(STATES)
    assert places.loc["3146107", "name"] == "Ouro Preto"
    assert sum(path.stat().st_size for path in FOLDER.rglob("*") if path.is_file()) < 4_000_000


def test_boa_esperanca_do_norte_is_known_and_given_no_figure():
    new = NEW_MUNICIPALITIES["5101837"]
    assert "Nova Ubiratã e Sorriso" in new.note.pt and (municipalities()["uf"] == new.uf).sum() == 141


def test_case_study():
    table = case_study()
    assert (len(table), table["region"].nunique(), table["units_in_use_2025"].sum()) == (142, 12, 123)


def test_seats_match_the_reference(test_data):
    expected = pd.read_csv(test_data / "expected/municipalities.csv", dtype={"ibge_code": str}).set_index("ibge_code")
    places = municipalities()
    assert places["uf"].to_dict() == expected["uf"].to_dict()
    assert (places["name"] == expected["name"]).mean() > 0.99
    km = 111.2 * np.hypot(places["lat"] - expected["lat"], places["lon"] - expected["lon"])
    assert km.median() < 1 and km.quantile(0.98) < 6 and km.max() < 65


def test_outlines_match_the_reference(test_data, shapes):
    content = gzip.decompress((test_data / "expected/municipalities.geojson.gz").read_bytes())
    expected = geopandas.read_file(content).set_index("ibge_code").loc[municipalities().index].make_valid().to_numpy()
    shared = shapely.area(shapely.intersection(shapes, expected))
    overlap = shared / (shapely.area(shapes) + shapely.area(expected) - shared)
    assert overlap.min() > 0 and np.quantile(overlap, 0.05) > 0.6
    assert pd.Series(overlap).groupby(municipalities()["uf"].to_numpy()).median().min() > 0.75


def test_seats_are_in_or_beside_their_outlines(shapes):
    degrees = shapely.distance(shapes, shapely.points(municipalities()[["lon", "lat"]].to_numpy()))
    assert (degrees == 0).mean() > 0.96 and degrees.max() < 0.1


def test_outlines_dissolve_without_slivers(shapes):
    assert shapely.is_valid(shapes).all() and shapely.coverage_is_valid(shapes)
    assert not any(part.interiors for part in shapely.coverage_union_all(shapes).geoms)


def test_outlines_keep_the_order_and_skip_unknown_ids():
    found = outlines(["3146107", "nowhere", "2927408", "3146107"])
    assert found.index.tolist() == ["3146107", "2927408"] and found.crs == "EPSG:4326"
    assert outlines(["nowhere"]).empty
