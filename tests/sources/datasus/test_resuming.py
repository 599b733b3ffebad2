"""Downloads and listings against servers that stall, are busy, cut connections and change their files."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pam_core.errors import DownloadError
from pam_core.sources.datasus import partials, saved
from pam_core.sources.datasus.fetching import fetch_exams, fetch_units, order_exams
from pam_core.sources.datasus.server import PRODUCTION_FOLDER
from pam_core.sources.public.cache import data_dir
from tests.servers import mirror_server
from tests.sources.datasus.helpers import exams, exams_file, files_kept, publish, set_patience

NAME, READ = "PAAC2401.dbc", {"exams-AC-2024-01.npz"}


def month(exams_a_line=1, lines=300):
    return exams_file("202401", *[{"PA_QTDAPR": str(exams_a_line)}] * lines)


SIZE = len(month())


@pytest.fixture(autouse=True)
def published(root):
    publish(root, NAME, month())
    os.utime(root / PRODUCTION_FOLDER / NAME, (1e9, 1e9))


def partial_files():
    return list(data_dir().glob("reading-*/*.part"))


def offsets(ftp):
    return [offset for _, offset in ftp.sent]


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def half_is_in():
    return [path.stat().st_size for path in partial_files()] == [SIZE // 2]


def stopping_at(words):
    def report(share, message):
        if words in message.en:
            raise KeyboardInterrupt

    return report


@pytest.fixture
def half(ftp):
    """What a run leaves that was stopped after a cut."""
    ftp.faults[:] = ["cut"]
    with pytest.raises(KeyboardInterrupt):
        exams(stopping_at("Waiting for DATASUS"))
    assert half_is_in()
    ftp.sent.clear()
    return partial_files()[0]


def test_any_number_of_cuts_is_ridden_out_while_each_brings_progress(ftp, monkeypatch):
    set_patience(monkeypatch, no_progress=0)
    ftp.faults[:] = ["cut"] * 12
    assert exams().tally.total == 300 and files_kept() == READ
    assert len(ftp.sent) == 13 and offsets(ftp) == sorted(set(offsets(ftp)))


@pytest.mark.parametrize("where", ["greetings", "listing_faults", "size_faults", "faults"])
def test_busy_replies_are_waited_out_and_told(ftp, where):
    getattr(ftp, where)[:] = ["421 Too many users.", "425 No data connection.", "450 Busy.", "451 Try later."]
    told = set()
    assert exams(lambda share, message: told.add(message.pt)).tally.total == 300
    assert sum("Aguardando o DATASUS: o servidor está ocupado (FTP 4" in message for message in told) == 4


@pytest.mark.parametrize("where", ["listing_faults", "faults"])
def test_a_stall_is_told_and_waited_out_on_the_same_connection(ftp, monkeypatch, where):
    def report(share, message):
        if "not answering" in message.en and not getattr(ftp, where):
            ftp.wake.set()

    set_patience(monkeypatch, notice=0.2)
    getattr(ftp, where)[:] = ["stall"]
    assert exams(report).tally.total == 300 and (ftp.listings, len(ftp.sent)) == (1, 1)


@pytest.mark.parametrize("where", ["greetings", "listing_faults", "size_faults", "faults"])
def test_a_connection_that_stays_silent_is_replaced(ftp, monkeypatch, where):
    set_patience(monkeypatch, silence=0.5, unreached=600)
    getattr(ftp, where)[:] = ["mute"]
    assert fetch_units("AC").month == "2025-01" and not getattr(ftp, where)


def test_a_cut_listing_is_not_taken_for_the_whole_and_its_sizes_are_not_lost(root, ftp, monkeypatch):
    set_patience(monkeypatch, no_progress=0)
    for number in range(2, 13):
        publish(root, f"PAAC24{number:02}.dbc", b"unread")
    ftp.listing_faults[:], ftp.size_faults[:] = ["cut", "cut"], [None, "421 Enough."] * 11
    assert len(order_exams("AC", 2024).files) == 12 and ftp.listings == 3


def test_with_no_progress_it_gives_up_and_a_later_run_goes_on(ftp, monkeypatch):
    set_patience(monkeypatch, no_progress=0)
    ftp.faults[:] = ["cut", "421 Busy.", "421 Busy."]
    with pytest.raises(DownloadError, match=r"busy \(FTP 421\), and 3 tries in .* made no progress") as caught:
        exams()
    assert f"is kept in {partial_files()[0]}" in str(caught.value)
    assert exams().tally.total == 300 and offsets(ftp)[-1] == SIZE // 2 and files_kept() == READ


def test_stop_needs_no_word_from_a_stalled_server_and_hangs_up(ftp, monkeypatch):
    def report(share, message):
        if half_is_in():
            raise KeyboardInterrupt

    set_patience(monkeypatch, silence=1e6)
    ftp.faults[:] = ["stall"]
    with pytest.raises(KeyboardInterrupt):
        exams(report)
    wait_for(lambda: not ftp.connections)
    assert half_is_in()


def test_stop_does_not_wait_for_the_end_of_a_pause(ftp, monkeypatch):
    def report(share, message):
        told.append("Next try in" in message.en)
        if sum(told) == 3:
            raise KeyboardInterrupt

    set_patience(monkeypatch, first_pause=1e6, longest_pause=1e6)
    ftp.faults[:], told = ["421 Busy."], []
    with pytest.raises(KeyboardInterrupt):
        exams(report)
    assert len(ftp.sent) == 1 and not files_kept()


def test_a_killed_run_leaves_a_private_file_that_the_next_goes_on_from(ftp):
    ftp.faults[:] = ["stall"]
    program = "import os; os.umask(0); from tests.sources.datasus.helpers import exams; exams()"
    with subprocess.Popen([sys.executable, "-c", program], cwd=Path(__file__).parents[3]) as process:
        try:
            wait_for(lambda: half_is_in() or process.poll() is not None)
            partials.remove_stale()
        finally:
            process.kill()
    (path,) = partial_files()
    assert sys.platform == "win32" or [each.stat().st_mode & 0o777 for each in (path, path.parent)] == [0o600, 0o700]
    assert exams().tally.total == 300 and offsets(ftp) == [0, SIZE // 2] and not path.parent.exists()


def test_a_file_stopped_while_it_is_read_is_not_fetched_again(ftp):
    with pytest.raises(KeyboardInterrupt):
        exams(stopping_at("Reading"))
    assert files_kept() == {partial_files()[0].name}
    assert exams().tally.total == 300 and len(ftp.sent) == 1


NEW_VERSIONS = pytest.mark.parametrize("lines", [300, 400], ids=["same size", "other size"])


@NEW_VERSIONS
def test_a_file_that_changed_between_runs_starts_over(root, ftp, half, lines):
    publish(root, NAME, month(2, lines))
    assert exams().tally.total == 2 * lines and offsets(ftp) == [0] and files_kept() == READ


@NEW_VERSIONS
@pytest.mark.parametrize("refused", [{}, {"MDTM": "502 No dates here."}], ids=["dates", "no dates"])
def test_a_file_that_changes_at_a_cut_starts_over(root, ftp, lines, refused):
    ftp.refused, ftp.faults[:] = refused, [lambda: publish(root, NAME, month(2, lines)) or "cut"]
    assert exams().tally.total == 2 * lines and offsets(ftp) == [0, 0] and not order_exams("AC", 2024).files


def test_a_file_that_keeps_changing_is_given_up(root, ftp):
    ftp.faults[:] = [lambda lines=lines: publish(root, NAME, month(1, lines)) or "cut" for lines in (310, 320)]
    with pytest.raises(DownloadError, match="keeps changing"):
        exams()
    assert not files_kept()


def test_a_partial_file_goes_when_its_month_comes_in_parts_but_not_for_another_year(root, ftp, half):
    publish(root, "PAAC2301.dbc", exams_file("202301"))
    fetch_exams(order_exams("AC", 2023))
    assert half.exists()
    publish(root, "PAAC2401a.dbc", month())
    assert exams().tally.total == 300 and not partial_files()


@pytest.mark.parametrize(("days", "stays"), [(6, True), (8, False)])
def test_an_old_partial_file_goes_at_any_fetch(half, days, stays):
    os.utime(half, (time.time() - days * 86_400,) * 2)
    fetch_units("AC")
    assert half.exists() == stays


def test_a_damaged_partial_file_is_found_out_and_not_kept(ftp, half):
    half.write_bytes(bytes(SIZE // 2))
    with pytest.raises(DownloadError, match="was not used"):
        exams()
    assert not files_kept() and exams().tally.total == 300


@pytest.mark.parametrize("reply", ["502 No REST here.", "350 Taken, and then ignored."])
def test_a_server_that_cannot_resume_sends_the_file_again(ftp, half, reply):
    ftp.refused["REST"] = reply
    assert exams().tally.total == 300 and set(offsets(ftp)) == {0} and files_kept() == READ


def test_the_same_bytes_again_and_again_are_no_progress_and_are_not_kept(ftp, monkeypatch):
    set_patience(monkeypatch, no_progress=0)
    ftp.refused["REST"], ftp.faults[:] = "502 No REST here.", ["cut"] * 10
    with pytest.raises(DownloadError, match="made no progress"):
        exams()
    assert len(ftp.sent) == 3 and not files_kept()


def test_a_second_run_waits_for_the_first_and_fetches_nothing_twice(ftp):
    ftp.faults[:], second_waits = ["stall"], threading.Event()
    with ThreadPoolExecutor() as pool:
        try:
            first = pool.submit(exams)
            wait_for(half_is_in)
            second = pool.submit(exams, lambda share, message: "another download" in message.en and second_waits.set())
            assert second_waits.wait(300) and half_is_in()
        finally:
            ftp.wake.set()
    assert first.result() == second.result() == saved.production("AC", 2024) and len(ftp.sent) == 1


@pytest.mark.parametrize("ranges", [True, False])
def test_a_web_server_that_is_busy_and_cuts(root, monkeypatch, ranges):
    with mirror_server(root, [503, 429], ranges=ranges) as web:
        monkeypatch.setenv("PAM_DATASUS", web.url)
        order = order_exams("AC", 2024)
        web.faults[:] = [502, "cut", 500, None, "cut"]
        assert fetch_exams(order).tally.total == 300 and files_kept() == READ
    assert web.offsets == ([SIZE // 2, SIZE // 2 + (SIZE - SIZE // 2) // 2] if ranges else [])


def test_a_file_missing_from_a_folder_is_not_waited_for(root, monkeypatch):
    monkeypatch.setenv("PAM_DATASUS", str(root))
    order = order_exams("AC", 2024)
    (root / PRODUCTION_FOLDER / NAME).unlink()
    with pytest.raises(DownloadError, match=f"{NAME} cannot be read"):
        fetch_exams(order)
