import errno
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import numpy as np
import pytest

from pam_core.errors import DownloadError, InputError
from pam_core.sources.public import cache, pinned
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import cache_stamp, data_dir, download_size, fetch, is_cached, status
from pam_core.sources.public.manifest import NATIONAL, manifest, road_download
from pam_core.sources.selection import Selection, build_instance, states_needed
from tests.servers import mirror_server

ACRE = Selection("AC", ("Alto Acre",))


@pytest.fixture
def server(test_data, monkeypatch):
    with mirror_server(test_data / "mirror") as running:
        monkeypatch.setenv("PAM_MIRROR", running.url)
        yield running


def with_retry_after(server, header):
    class Handler(server.RequestHandlerClass):
        def end_headers(self):
            if header:
                self.send_header("Retry-After", header)
            super().end_headers()

    server.RequestHandlerClass = Handler


def contents():
    return {path: path.read_bytes() for path in data_dir().rglob("*") if path.is_file() and path.suffix != ".lock"}


def titles(*keys):
    return [manifest()[key].credit.title for key in keys]


def test_fetch_once_with_progress(server):
    before, shares = cache_stamp(), []
    assert not is_cached("AC") and download_size(["AC"]) > 4_000_000
    fetch(["ac"], lambda share, message: shares.append(share))
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    assert is_cached("AC") and is_cached("SP") and not is_cached("RO") and download_size(["AC"]) == 0
    assert [row.title for row in status() if row.cached and not row.bundled] == titles(*NATIONAL, "roads-AC")
    after = cache_stamp()
    fetch(["AC"])
    assert len(server.requests) == 4 and before != after == cache_stamp()


def test_status_credits_every_data_set():
    rows = status()
    assert all(row.source.pt and row.year.pt and row.licence.pt for row in rows)
    assert all(download.size for download in manifest().values())
    assert all(row.cached == row.bundled for row in rows) and not data_dir().exists()


@pytest.mark.parametrize("as_url", [False, True])
def test_mirror_folder(test_data, national, monkeypatch, as_url):
    folder = test_data / "mirror"
    monkeypatch.setenv("PAM_MIRROR", folder.as_uri() if as_url else str(folder))
    fetch(["DF"])
    assert is_cached("DF") and is_cached("GO")


def test_empty_mirror_folder():
    with pytest.raises(DownloadError, match=r"no readable copy.*PAM_MIRROR"):
        fetch(["AC"])
    assert not contents()


def test_br_is_every_state():
    assert download_size(["br"]) == download_size(STATES) > download_size(["MG"])


def test_every_state_has_a_road_file():
    assert all(state in road_download(state).states for state in STATES)


def test_unknown_state():
    with pytest.raises(InputError, match="Unknown state: XX"):
        fetch(["XX"])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (403, "HTTP 403"),
        (503, "HTTP 503"),
        ("cut", "connection was cut"),
        ("corrupt", "checksum"),
        ("endless", "more data than expected"),
    ],
)
def test_a_failure_on_the_second_file_keeps_the_first(server, national, fault, cause):
    server.faults[:] = [None, fault]
    with pytest.raises(DownloadError, match=f"Roraima.*{cause}.*Try again"):
        fetch(["AC", "RR"])
    assert is_cached("AC") and not is_cached("RR")
    fetch(["AC", "RR"])
    assert is_cached("RR") and len(server.requests) == 3


@pytest.mark.parametrize(("status", "header"), [(429, "1"), (503, "1"), (429, None), (429, "date")])
def test_a_busy_server_is_asked_again_when_it_says(server, national, monkeypatch, status, header):
    asked, messages = [], []
    monkeypatch.setattr(pinned, "_wait", lambda seconds, *_: asked.append(seconds))
    with_retry_after(server, formatdate(time.time() + 100, usegmt=True) if header == "date" else header)
    server.faults[:] = [None, status]
    fetch(["AC", "RR"], lambda share, message: messages.append(message.en))
    assert is_cached("RR") and len(server.requests) == 3 and messages[-1] == "The data are ready."
    assert 10 < asked[0] <= 100 if header == "date" else asked == [1 if header else pinned.PAUSES[0]]


def test_the_wait_is_shown_and_progress_never_goes_back(server, national):
    with_retry_after(server, "1")
    server.faults[:], steps = [None, 429], []
    fetch(["AC", "RR"], lambda share, message: steps.append((share, message.en)))
    shares, messages = zip(*steps, strict=True)
    assert "The server is busy; trying again in 1 s…" in messages and list(shares) == sorted(shares)


@pytest.mark.parametrize(("header", "words", "requests"), [("0", "HTTP 429", 5), ("3600", "wait of 60 minutes", 2)])
def test_a_server_that_stays_busy(server, national, header, words, requests):
    with_retry_after(server, header)
    server.faults[:], server.always = [None], 429
    with pytest.raises(DownloadError, match=f"Roraima.*{words}.*already downloaded are kept"):
        fetch(["AC", "RR"])
    assert is_cached("AC") and len(server.requests) == requests


@pytest.mark.parametrize("fault", ["stall", "trickle", "trickle-headers"])
def test_slow_server(server, monkeypatch, fault):
    monkeypatch.setenv("PAM_HTTP_TIMEOUT", "0.3")
    server.always = fault
    with pytest.raises(DownloadError, match="too slow"):
        fetch(["AC"])
    assert not contents()


def test_refused_connection_does_not_show_the_password(tmp_path, monkeypatch):
    with mirror_server(tmp_path) as closed:
        monkeypatch.setenv("PAM_MIRROR", closed.url.replace("//", "//user:secret@"))
    with pytest.raises(DownloadError, match="could not be reached") as caught:
        fetch(["AC"])
    assert "secret" not in str(caught.value)


def test_bad_timeout_setting(server, monkeypatch):
    monkeypatch.setenv("PAM_HTTP_TIMEOUT", "soon")
    with pytest.raises(DownloadError, match="PAM_HTTP_TIMEOUT must be a number"):
        fetch(["AC"])


def test_proxy(test_data, server, national, monkeypatch):
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY", raising=False)
    with mirror_server(test_data / "mirror") as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        fetch(["AC"])
    assert proxy.requests == [f"{server.url}/{manifest()['roads-AC'].path}"] and not server.requests
    with pytest.raises(DownloadError, match="proxy refused"):
        fetch(["RR"])


def test_cancelling_keeps_no_part_of_a_file_and_frees_the_lock(server, national):
    def cancel(share, message):
        if share > 0.5:
            raise KeyboardInterrupt

    before = contents()
    with pytest.raises(KeyboardInterrupt):
        fetch(["AC", "RR"], cancel)
    assert contents() == before
    fetch(["AC"])
    assert is_cached("AC")


def test_cache_that_cannot_be_made(server):
    data_dir().write_text("a file stands where the folder should")
    with pytest.raises(DownloadError, match="PAM_DATA_DIR"):
        fetch(["AC"])
    assert not server.requests and not is_cached("AC")


def test_disk_that_fills_up(server, national, monkeypatch):
    before, room, save = contents(), [True], np.savez_compressed

    def save_one(file, **arrays):
        if not room:
            raise OSError(errno.ENOSPC, "No space left")
        room.pop()
        save(file, **arrays)

    monkeypatch.setattr(np, "savez_compressed", save_one)
    with pytest.raises(DownloadError, match="No space left"):
        fetch(["AC", "RR"])
    assert contents().keys() - before.keys() == {cache.path_of(manifest()["roads-AC"])}


def test_threads_and_processes_download_each_file_once(server):
    command = [sys.executable, "-c", "from pam_core.sources.public.downloads import fetch; fetch(['AC'])"]
    with ThreadPoolExecutor(4) as pool:
        jobs = [pool.submit(subprocess.run, command, check=True, env=os.environ) for _ in range(2)]
        for job in jobs + [pool.submit(fetch, ["AC"]) for _ in range(2)]:
            job.result()
    assert is_cached("AC") and len(server.requests) == 4


@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:-40], lambda data: data[:400] + data[:399:-1]])
def test_damaged_roads_are_reported_and_fetched_again(server, national, damage):
    fetch(["AC"])
    path = cache.path_of(manifest()["roads-AC"])
    path.write_bytes(damage(path.read_bytes()))
    assert [row.title for row in status() if row.damaged] == titles("roads-AC") and states_needed(ACRE) == ("AC",)
    assert "damaged" in build_instance(ACRE).sources[-1].caveat.en
    fetch(["AC"])
    assert not build_instance(ACRE).has_estimates


def test_damaged_population_is_reported(national):
    cache.path_of(manifest()["population"]).write_bytes(b"rubbish")
    with pytest.raises(cache.MissingDataError, match=r"damaged.*--state AC"):
        build_instance(ACRE)


def test_no_flipped_byte_is_misread(tmp_path):
    path, ids = tmp_path / "small.npz", np.arange(20)
    cache.write_arrays(path, {"ids": ids, "km": ids})
    whole = path.read_bytes()
    for place in range(len(whole)):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :])
        arrays = cache.read_arrays(path)
        assert arrays is None or np.array_equal(arrays["ids"], ids) & np.array_equal(arrays["km"], ids)
