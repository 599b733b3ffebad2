"""The two road files that are pinned by blob id, played by files made here and pinned in their place."""

import hashlib
from dataclasses import replace

import numpy as np
import pytest

from pam_core.errors import BadFileError
from pam_core.model import City
from pam_core.sources.public import cache, downloads
from pam_core.sources.public.bundled import municipalities
from pam_core.sources.public.manifest import manifest
from pam_core.sources.public.vetting import vetted_roads
from pam_core.sources.roads.estimate import estimate_km
from pam_core.sources.roads.trips import trips_between
from tests.servers import mirror_server


def cities_of(state):
    places = municipalities().query("uf == @state")
    return [City(row.Index, row.name, 1, row.lat, row.lon) for row in places.itertuples()]


def road_file(cities, change=lambda km, seconds: (km, seconds)):
    km = np.ceil(estimate_km(cities, 1.35))
    km, seconds = change(km, np.round(km * np.random.default_rng(1).uniform(45, 75, km.shape)))
    codes = [city.id[:6] for city in cities]
    rows = (
        f"{home}\t{site}\t{length:.0f}\t{time:.0f}"
        for home, lengths, times in zip(codes, km.tolist(), seconds.tolist(), strict=True)
        for site, length, time in zip(codes, lengths, times, strict=True)
    )
    return "\n".join(["# ORIGEM\tDESTINO", "param: K: dist\tdur:=", *rows, "end;"]).encode()


@pytest.fixture
def pin(tmp_path, monkeypatch):
    def put_in_the_mirror(key, content):
        blob = hashlib.sha1(f"blob {len(content)}\0".encode() + content).hexdigest()
        monkeypatch.setitem(manifest(), key, replace(manifest()[key], checksum=f"blob:{blob}"))
        monkeypatch.setenv("PAM_MIRROR", str(tmp_path / "mirror"))
        path = tmp_path / "mirror" / manifest()[key].path
        path.parent.mkdir(parents=True)
        path.write_bytes(content)

    return put_in_the_mirror


def last_words(states, **options):
    messages = []
    downloads.fetch(states, lambda share, message: messages.append(message.en), **options)
    return messages[-1]


def test_a_blob_id_is_gits():
    pinned = replace(manifest()["roads-SP"], checksum="blob:ce013625030ba8dba906f756967f9e9ca394464a")
    assert pinned.matches(b"hello\n") and not pinned.matches(b"hello")


@pytest.mark.parametrize("state", ["BA", "SC", "MT", "PE", "PA", "RJ"])
def test_the_other_states_files_would_pass(test_data, state):
    content = (test_data / "mirror" / manifest()[f"roads-{state}"].path).read_bytes()
    assert len(vetted_roads(content, state)["ids"]) >= len(cities_of(state)) - 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda km, seconds: (km * 1_000, seconds), "straight lines"),
        (lambda km, seconds: (km / 1.35, seconds), "straight lines"),
        (lambda km, seconds: (km[::-1, ::-1], seconds[::-1, ::-1]), "straight lines"),
        (lambda km, seconds: (km, seconds / 60), "usual speed"),
        (lambda km, seconds: (np.triu(km), seconds), r"only 5.% of the trips"),
    ],
)
def test_figures_that_do_not_fit_the_map(change, cause):
    with pytest.raises(BadFileError, match=cause):
        vetted_roads(road_file(cities_of("RO"), change), "RO")


@pytest.mark.parametrize("content", [b"", b"version https://git-lfs", b"1\t2\n", b"1\ta\tb\tc\n", b"1;2;3;4\n"])
def test_another_layout(content):
    with pytest.raises(BadFileError, match="layout"):
        vetted_roads(content, "RO")


def test_sao_paulo_arrives(national, pin):
    cities = cities_of("SP")
    pin("roads-SP", road_file(cities[1:]))
    assert last_words(["SP"]) == "The data are ready."
    trips = trips_between(cities[:4], 1.6, True)
    assert np.array_equal(trips.km[1:, 1:], np.ceil(estimate_km(cities[1:4], 1.35))) and trips.minutes is not None
    assert trips.estimated[0, 1:].all() and not trips.estimated[1:, 1:].any()


def test_minas_gerais_gains_times_and_keeps_its_km(test_data, national, pin, monkeypatch):
    cities = cities_of("MG")
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    assert "carries on without “Road times (Minas Gerais)”" in last_words(["MG"])
    before = trips_between(cities, 1.6, True)
    pin("times-MG", road_file(cities))
    downloads.fetch(["MG"])
    after = trips_between(cities, 1.6, True)
    assert before.minutes is None and np.isfinite(after.minutes).all() and not after.estimated.any()
    assert np.array_equal(before.km, after.km) and "different sources" in after.sources[-1].caveat.en


def test_a_file_that_fails_leaves_estimates_for_good(national, pin, monkeypatch):
    pin("roads-SP", road_file(cities_of("SP")[:50]))
    assert "only 50 of the state's 645 cities. Distances there are estimates." in last_words(["SP"])
    trips = trips_between(cities_of("SP")[:2], 1.6, True)
    assert trips.estimated[0, 1] and "only 50 of" in trips.sources[0].caveat.en
    monkeypatch.setattr(downloads, "RETRY_SECONDS", 0)
    assert downloads.download_size(["SP"]) == 0


def test_an_absent_file_rests_for_a_day(national, tmp_path, monkeypatch):
    with mirror_server(tmp_path) as server:
        monkeypatch.setenv("PAM_MIRROR", server.url)
        assert downloads.is_cached("SP") and downloads.download_size(["SP"])
        assert "HTTP 404" in last_words(["SP"]) and "HTTP 404" in last_words(["SP"])
        assert len(server.requests) == 1 and not downloads.download_size(["SP"])
        downloads.fetch(["SP"], insist=True)
        assert len(server.requests) == 2
    monkeypatch.setattr(downloads, "RETRY_SECONDS", 0)
    assert downloads.is_due(manifest()["roads-SP"])


def test_a_cache_that_cannot_be_written_to_does_not_stop_sao_paulo(national):
    (cache.data_dir() / "download.lock").mkdir()
    assert "cannot be saved" in last_words(["SP"])
