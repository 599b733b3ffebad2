"""Against the real osrm-routed."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from pam_core.errors import InputError
from pam_core.model import City, Instance
from pam_core.sources.public.bundled import municipalities
from pam_core.sources.public.cache import data_dir
from pam_core.sources.roads import osrm_cache, osrm_client
from pam_core.sources.roads.estimate import estimate_km, estimate_source
from pam_core.sources.roads.osrm import cached_roads, measure_roads, osrm_configured, unsaved_routes_note
from tests.real_osrm import KMH, RoadMap, osrm_for, osrm_routed

SEATS = [(-44 + 0.03 * (row % 3), round(-20 + 0.1 * row, 1)) for row in range(9)]
PORT, UPHILL, DOWNHILL = SEATS[8], SEATS[2], SEATS[5]
QUAY, ISLAND = (PORT[0] + 0.022, PORT[1]), (PORT[0] + 0.06, PORT[1])
"""2.3 km and 6.3 km east of the port."""
WILDERNESS = (-43.0, -20.0)
MAP = RoadMap(SEATS, other_roads=([PORT, QUAY], [ISLAND, (ISLAND[0] + 0.01, ISLAND[1])]))


def instance_at(places):
    cities = tuple(City(str(row), f"Town {row}", 100, lat, lon) for row, (lon, lat) in enumerate(places))
    estimated = ~np.eye(len(cities), dtype=bool)
    return Instance(cities, estimate_km(cities), estimated=estimated, sources=(estimate_source(),))


NINE = instance_at(SEATS)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return MAP.build(tmp_path_factory.mktemp("map"))


@pytest.fixture
def start(built, monkeypatch):
    monkeypatch.setattr(osrm_client, "RETRY_PAUSES", (0, 0, 0))
    with ExitStack() as stack:

        def started(*flags, road_map=built):
            server = stack.enter_context(osrm_routed(road_map, *flags))
            monkeypatch.setenv("PAM_OSRM_URL", server.url + "/")
            return server

        yield started


@pytest.fixture
def asked(monkeypatch):
    """The homes and sites of each request."""
    sizes, table = [], osrm_client.Server.table

    def counting(server, homes, sites, on_wait):
        sizes.append((len(homes), len(sites)))
        return table(server, homes, sites, on_wait)

    monkeypatch.setattr(osrm_client.Server, "table", counting)
    return sizes


def road_km(instance):
    points = [(city.lon, city.lat) for city in instance.cities]
    return np.array([[MAP.km(home, site) for site in points] for home in points])


def roads(instance):
    return pytest.approx(road_km(instance), rel=0.01)


def test_not_configured():
    assert not osrm_configured() and cached_roads(NINE) is NINE
    with pytest.raises(InputError, match="PAM_OSRM_URL"):
        measure_roads(NINE)


def test_blocks_give_distances_and_times(start, asked, monkeypatch):
    monkeypatch.setenv("PAM_OSRM_MAX_TABLE", "3")
    start("--max-table-size", "3")
    shares = []
    measured = measure_roads(NINE, lambda share, message: shares.append(share))
    assert measured.km == roads(NINE) and measured.minutes == pytest.approx(measured.km * 60 / KMH, rel=0.03)
    assert asked == [(3, 3)] * 9
    assert not measured.has_estimates and shares == sorted(shares) and shares[-1] == 1
    (source,) = [source for source in measured.sources if source.topic == "distances"]
    assert "OSRM" in source.description.en and source.caveat is None


def test_sao_paulo_takes_49_requests(asked, tmp_path, monkeypatch):
    seats = municipalities().query("uf == 'SP'")
    state = instance_at(list(zip(seats["lon"], seats["lat"], strict=True)))
    with osrm_for(state.cities, tmp_path) as server:
        monkeypatch.setenv("PAM_OSRM_URL", server.url)
        assert not measure_roads(state).has_estimates
    assert len(state.cities) == 645 and len(asked) == 49


def test_blocks_shrink_to_the_servers_limit(start):
    start("--max-table-size", "3")
    assert measure_roads(NINE).km == roads(NINE)


def test_a_long_request_that_the_server_drops_is_halved(start, asked, monkeypatch):
    monkeypatch.setenv("PAM_OSRM_MAX_TABLE", "1000")
    start("--max-table-size", "1000", "--max-header-size", "8192")
    many = instance_at([(-44.02, round(-20 + row / 400, 4)) for row in range(300)])
    assert not measure_roads(many).has_estimates
    assert asked == [(300, 300), *[(150, 150)] * 4]


def test_a_one_way_road_shortens_one_way(start, tmp_path):
    start(road_map=replace(MAP, one_way=([UPHILL, DOWNHILL],)).build(tmp_path))
    km = measure_roads(NINE).km
    assert (km[2, 5], km[5, 2]) == pytest.approx((33.3, MAP.km(DOWNHILL, UPHILL)), rel=0.01)


@pytest.mark.parametrize("others", [SEATS, SEATS[:3]], ids=["with its port", "far from the rest"])
def test_an_island_is_not_measured_from_the_shore(start, others):
    start()
    before = instance_at([ISLAND, *others])
    measured = measure_roads(before)
    assert np.array_equal(measured.km[0], before.km[0]) and measured.estimated.sum() == 2 * len(others)
    assert any(source.caveat and "no road joins Town 0" in source.caveat.en for source in measured.sources)
    assert cached_roads(before).fingerprint == measured.fingerprint


def test_a_route_shorter_than_the_straight_line_is_not_a_measurement(start):
    start()
    before = instance_at([(QUAY[0] + 0.015, QUAY[1]), PORT, *SEATS[:3]])
    measured = measure_roads(before)
    assert np.argwhere(measured.estimated).tolist() == [[0, 1], [1, 0]] and measured.km[0, 1] == before.km[0, 1]
    assert any(source.caveat and "straight line are not" in source.caveat.en for source in measured.sources)


def test_a_seat_far_from_any_road_stays_an_estimate(start):
    start()
    before = instance_at([WILDERNESS, *SEATS[1:]])
    measured = measure_roads(before)
    assert np.array_equal(measured.km[0], before.km[0]) and measured.estimated.sum() == 16
    assert any(source.caveat and "Town 0" in source.caveat.pt for source in measured.sources)
    assert cached_roads(before).fingerprint == measured.fingerprint


def test_null_routes_cannot_be_travelled(start, tmp_path):
    beyond = [(-42.0, -20 + step / 1000) for step in range(1200)]
    streets = [[place, (-42.001, place[1])] for place in beyond]
    start(road_map=replace(MAP, other_roads=(beyond, *streets)).build(tmp_path))
    measured = measure_roads(instance_at([beyond[0], *SEATS]))
    assert np.isinf(measured.km[0, 1:]).all() and np.isinf(measured.minutes[1:, 0]).all()
    assert np.isfinite(measured.km[1:, 1:]).all() and "Town 0" in measured.sources[-1].caveat.en


def test_only_estimates_are_replaced(start):
    start()
    estimated = np.zeros((9, 9), bool)
    estimated[2, 5] = True
    measured = measure_roads(replace(NINE, estimated=estimated))
    assert np.array_equal(measured.km != NINE.km, estimated) and measured.minutes is None
    assert measure_roads(measured) is measured


def test_trips_with_km_alone_gain_their_times_and_keep_their_km(start):
    start()
    km = NINE.km.copy()
    km[0, 1] = np.inf
    known = replace(NINE, km=km, estimated=None, sources=())
    assert cached_roads(known) is known
    timed = measure_roads(known, times=True)
    assert np.array_equal(timed.km, km) and not timed.has_estimates
    assert timed.minutes == pytest.approx(np.where(np.isinf(km), np.inf, road_km(NINE) * 60 / KMH), rel=0.04)
    assert cached_roads(known).fingerprint == timed.fingerprint


def test_cache_serves_a_second_call_and_a_subset(start, asked):
    start()
    assert cached_roads(NINE) is NINE
    first, fewer = measure_roads(NINE), instance_at(SEATS[2:])
    assert measure_roads(NINE).fingerprint == cached_roads(NINE).fingerprint == first.fingerprint
    assert measure_roads(fewer).km == roads(fewer) and len(asked) == 1
    assert unsaved_routes_note() is None


def test_damaged_and_pruned_blocks_are_asked_again(start, asked, monkeypatch):
    start()
    measure_roads(NINE)
    next(data_dir().rglob("*.npz")).write_bytes(b"rubbish")
    monkeypatch.setattr(osrm_cache, "MOST_BYTES", 0)
    assert measure_roads(NINE).km == roads(NINE) and len(asked) == 2
    assert not list(data_dir().rglob("*.npz"))


def test_without_a_writable_cache_the_routes_are_used_and_said_not_to_be_kept(start):
    start()
    data_dir().write_text("not a folder")
    steps = []
    assert measure_roads(NINE, lambda share, step: steps.append(step)).km == roads(NINE)
    assert cached_roads(NINE).km == roads(NINE)
    assert steps[-1] == unsaved_routes_note() and "not kept" in steps[-1].en
