import numpy as np
import pytest

from pam_core.model import City
from pam_core.sources.files import Answers, read_distances
from pam_core.sources.great_circle import straight_km
from pam_core.sources.public.bundled import municipalities
from tests.samples import reference_instance
from tests.sources.files.distances.test_columns import (
    IDS,
    KM,
    METRES,
    MINUTES,
    SECONDS,
    pairs,
    read,
    square,
    trips,
)
from tests.sources.files.helpers import fault, question, said, table_of

QNEAT3 = "origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost"


@pytest.mark.parametrize(
    ("content", "key", "likely", "km", "minutes"),
    [
        (fault("qneat3.csv"), "numbers", "metres", KM, None),
        (pairs(QNEAT3, [1] * 3, [9] * 3, [1] * 3, SECONDS), "numbers", "seconds", MINUTES, MINUTES),
        (pairs("Var1,Var2,value", KM), "numbers", "km", KM, None),
        (pairs("start_vid,end_vid,agg_cost", METRES), "numbers", "metres", KM, None),
        (square(f",{IDS}", SECONDS), "numbers", "seconds", MINUTES, MINUTES),
        (pairs("origin,destination,km", METRES), "distance", "metres", KM, None),
        (pairs("origin,destination,metros", KM), "distance", "km", KM, None),
        (pairs("origin,destination,km,minutes", KM, SECONDS), "time", "seconds", KM, MINUTES),
    ],
)
def test_a_unit_in_doubt_is_asked_with_the_likely_one(content, key, likely, km, minutes):
    doubt = question(read, content)
    assert (doubt.key, doubt.likely) == (key, likely)
    found = read(content, answers=Answers({key: likely}))
    assert (trips(found.km), trips(found.minutes)) == (km, minutes)


def test_a_bare_matrix_is_km_unless_its_name_or_the_user_says_times():
    content = square(f",{IDS}", MINUTES)
    assert not read(content).times_only
    assert question(read, content, "durations.csv").likely == "minutes"
    assert read(content, answers=Answers({"numbers": "minutes"})).times_only


def test_degrees_fit_no_unit():
    doubt = question(read, pairs("InputID,TargetID,Distance", [0.09, 0.33, 0.41]))
    assert (doubt.likely, bool(doubt.remedy)) == (None, True)


def test_with_no_coordinates_only_size_tells():
    cities = [City(name, name, 1) for name in "ab"]
    assert question(read_distances, b"from,to,distance\na,b,15000", "f", cities).likely == "metres"
    assert read_distances(b"from,to,km\na,b,15000", "f", cities).km[0, 1] == 15000


@pytest.mark.parametrize(
    "content",
    [
        fault("flow-matrix.csv"),
        fault("flow-matrix.csv").split(b"\n", 3)[3],
        f",{IDS}\n3146107,2100,31,20\n3140001,45,1400,3\n3131901,12,,800".encode(),
        f",{IDS}\n3146107,,310,20\n3140001,12,,3\n3131901,120,40,".encode(),
        b"Internacoes por origem e destino\n" + square(f",{IDS}", KM),
    ],
)
def test_flows_are_not_distances(content):
    assert question(read, content).key == "flows"


def matrix_of(ids, km):
    return "\n".join([",".join(["", *ids]), *(",".join([id, *map(str, row)]) for id, row in zip(ids, km, strict=True))])


SEATS = municipalities().query("uf == 'SE'")[:30]
SERGIPE = [City(code, name, 1) for code, name in SEATS["name"].items()]
STRAIGHT = straight_km(SEATS.lat, SEATS.lon).round(1)


def test_labels_out_of_order_give_roads_shorter_than_the_straight_line():
    shuffled = np.random.default_rng(0).permutation(SEATS.index).tolist()
    assert question(read_distances, matrix_of(shuffled, STRAIGHT * 1.3).encode(), "f", SERGIPE).key == "too-short"


def test_straight_lines_are_pointed_out():
    assert "straight line" in said(read_distances(matrix_of(SEATS.index, STRAIGHT).encode(), "f", SERGIPE).notes)


def test_pam_read_shows_a_large_table_of_flows_as_it_is():
    table = table_of(
        "Qtd.aprovada por Município\nPeríodo:2024\nMunicípio" + matrix_of(SEATS.index, np.eye(30, dtype=int))
    )
    assert table.total(table.columns[0]) == 1


def test_a_file_accepted_earlier_is_never_asked_about():
    assert trips(read(pairs("origin,destination,km", METRES), answers=Answers(asking=False)).km) == METRES


def test_real_roads_raise_no_question_in_any_region(test_data):
    instance = reference_instance(test_data, "m142")
    content = (test_data / "instances" / "m142.distances.csv").read_bytes()
    for region in {city.region for city in instance.cities}:
        cities = [city for city in instance.cities if city.region == region]
        assert len(read_distances(content, "f", cities).notes) == 1
