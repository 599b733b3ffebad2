from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from pam_core.errors import DownloadError, InputError
from pam_core.sources.public.downloads import data_dir
from pam_core.sources.roads import osrm, osrm_client
from pam_core.sources.roads.osrm import cached_roads, measure_roads, osrm_configured
from pam_core.sources.selection import CASES, Selection, build_instance
from tests.servers import OSRM_KMH, osrm_km, osrm_server

NINE = build_instance(Selection(regions=("Viçosa",)))
FIRST = (NINE.cities[0].lon, NINE.cities[0].lat)


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(osrm_client, "RETRY_PAUSES", (0, 0, 0))
    with ExitStack() as stack:

        def started(**options):
            server = stack.enter_context(osrm_server(**options))
            monkeypatch.setenv("PAM_OSRM_URL", server.url + "/")
            return server

        yield started


def roads(instance):
    points = [(city.lon, city.lat) for city in instance.cities]
    return pytest.approx(np.array([[osrm_km(home, site) for site in points] for home in points]), abs=0.01)


def test_not_configured():
    assert not osrm_configured() and cached_roads(NINE) is NINE
    with pytest.raises(InputError, match="PAM_OSRM_URL"):
        measure_roads(NINE)


def test_blocks_give_distances_and_times(start, monkeypatch):
    monkeypatch.setenv("PAM_OSRM_MAX_TABLE", "40")
    server, shares = start(), []
    measured = measure_roads(build_instance(CASES["m1"].selection), lambda share, message: shares.append(share))
    assert measured.km == roads(measured) and measured.minutes == pytest.approx(measured.km * 60 / OSRM_KMH, abs=0.02)
    assert len(server.requests) == 9 and all(path.partition("?")[0].count(";") < 40 for path in server.requests)
    assert not measured.has_estimates and shares == sorted(shares) and shares[-1] == 1
    (source,) = [source for source in measured.sources if source.topic == "distances"]
    assert "OSRM" in source.description.en and source.caveat is None


def test_blocks_shrink_to_the_servers_limit(start):
    start(most_points=3)
    assert measure_roads(NINE).km == roads(NINE)


def test_cache_serves_a_second_call_and_a_subset(start):
    server = start()
    assert cached_roads(NINE) is NINE
    first = measure_roads(NINE)
    fewer = build_instance(Selection(regions=("Viçosa",), dropped=(NINE.cities[3].id,)))
    assert measure_roads(NINE).fingerprint == cached_roads(NINE).fingerprint == first.fingerprint
    assert measure_roads(fewer).km == roads(fewer) and len(server.requests) == 1


def test_damaged_and_pruned_blocks_are_asked_again(start, monkeypatch):
    server = start()
    measure_roads(NINE)
    next(data_dir().rglob("*.npz")).write_bytes(b"rubbish")
    monkeypatch.setattr(osrm, "MOST_CACHE_BYTES", 0)
    assert measure_roads(NINE).km == roads(NINE) and len(server.requests) == 2
    assert not list(data_dir().rglob("*.npz"))


def test_works_without_a_writable_cache(start):
    start()
    data_dir().write_text("not a folder")
    assert measure_roads(NINE).km == roads(NINE)


def test_only_estimates_are_replaced(start):
    start()
    estimated = np.zeros((9, 9), bool)
    estimated[2, 5] = True
    mostly_known = replace(NINE, estimated=estimated)
    measured = measure_roads(mostly_known)
    assert np.array_equal(measured.km != NINE.km, estimated) and measured.minutes is None
    assert measure_roads(measured) is measured
    assert measure_roads(mostly_known, every_trip=True).km == roads(NINE)


def test_null_routes_cannot_be_travelled(start):
    start(islands=[FIRST])
    measured = measure_roads(NINE)
    assert np.isinf(measured.km[0, 1:]).all() and np.isinf(measured.minutes[1:, 0]).all()
    assert np.isfinite(measured.km[1:, 1:]).all() and NINE.cities[0].name in measured.sources[-1].caveat.en


@pytest.mark.parametrize("option", ["far_from_road", "no_segment"])
def test_a_seat_far_from_any_road_stays_an_estimate(start, option):
    start(**{option: [FIRST]})
    measured = measure_roads(NINE)
    assert np.array_equal(measured.km[0], NINE.km[0]) and measured.estimated.sum() == 16
    assert any(source.caveat and NINE.cities[0].name in source.caveat.pt for source in measured.sources)
    assert cached_roads(NINE).fingerprint == measured.fingerprint


def test_passing_failures_are_retried(start):
    server = start(faults=[503, "cut", 429])
    assert measure_roads(NINE).km == roads(NINE) and len(server.requests) == 4


def test_goes_on_from_where_it_failed(start, monkeypatch):
    monkeypatch.setenv("PAM_OSRM_MAX_TABLE", "10")
    server = start(faults=[None, None], always=500)
    with pytest.raises(DownloadError, match="HTTP 500"):
        measure_roads(NINE)
    server.always = None
    server.requests.clear()
    assert measure_roads(NINE).km == roads(NINE) and len(server.requests) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"always": 403}, "HTTP 403"),
        ({"always": "corrupt"}, "not an OSRM table"),
        ({"reply": {"code": "Ok", "durations": [[0]]}}, "not an OSRM table"),
        ({"reply": {"code": "Ok", "durations": [[0]], "distances": [[0]]}}, "not an OSRM table"),
        ({"reply": {"code": "NotImplemented"}}, "NotImplemented"),
        ({"most_points": 0}, "even two points"),
    ],
)
def test_lasting_failures_name_the_cause_and_not_the_address(start, options, cause):
    server = start(**options)
    with pytest.raises(DownloadError, match=cause) as caught:
        measure_roads(NINE)
    assert server.url not in str(caught.value)
