"""Faults that a real OSRM server does not produce on demand."""

from contextlib import ExitStack

import numpy as np
import pytest

from pam_core.errors import DownloadError
from pam_core.sources.roads import osrm_client
from pam_core.sources.roads.osrm import cached_roads, measure_roads
from pam_core.sources.selection import Selection, build_instance
from tests.servers import osrm_km, osrm_server

NINE = build_instance(Selection(regions=("Viçosa",), roads=False))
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


def test_a_seat_that_the_server_cannot_place_stays_an_estimate(start):
    start(no_segment=[FIRST])
    measured = measure_roads(NINE)
    assert np.array_equal(measured.km[0], NINE.km[0]) and measured.estimated.sum() == 16
    assert any(source.caveat and NINE.cities[0].name in source.caveat.pt for source in measured.sources)
    assert cached_roads(NINE).fingerprint == measured.fingerprint


def test_passing_failures_are_retried(start):
    server = start(faults=[503, "cut", 429])
    assert measure_roads(NINE).km == roads(NINE) and len(server.requests) == 4


def test_goes_on_from_where_it_failed(start, monkeypatch):
    monkeypatch.setenv("PAM_OSRM_MAX_TABLE", "5")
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
