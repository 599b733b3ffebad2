"""How long PAM waits by default, on a clock that only its own pauses move."""

from types import SimpleNamespace

import pytest

from pam_core.sources.datasus import retrying
from pam_core.sources.datasus.retrying import BusyError, Retries, patience
from pam_core.sources.public.transfer import CUT_OFF, TOO_LONG, UNREACHABLE, TransferError


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.delenv("PAM_HTTP_TIMEOUT", raising=False)


@pytest.fixture
def clock(monkeypatch):
    def sleep(seconds):
        clock.now += seconds + 1e-9

    clock = SimpleNamespace(now=0.0, sleep=sleep, monotonic=lambda: clock.now)
    monkeypatch.setattr(retrying, "time", clock)
    return clock


def tries_until_it_gives_up(clock, error, message, *, reached=False, progressing=0):
    retries, times = Retries(lambda waiting: None, reached=reached), []

    def work(meter):
        times.append(round(clock.now))
        if len(times) <= progressing:
            retries.progressed()
        raise error

    with pytest.raises(TransferError, match=message):
        retries.run(work)
    return times


def test_pauses_double_up_to_a_minute_for_half_an_hour(clock):
    times = tries_until_it_gives_up(clock, TransferError(CUT_OFF), "cut.*36 tries in 30 minutes made no progress")
    assert times[:9] == [0, 1, 3, 7, 15, 31, 63, 123, 183] and patience().silence == 300


def test_progress_starts_the_count_again(clock):
    times = tries_until_it_gives_up(clock, TransferError(CUT_OFF), "30 minutes", progressing=2_000)
    assert times[:2_000] == list(range(2_000))


def test_a_server_that_never_answered_is_given_up_sooner_than_one_that_went_away(clock):
    assert tries_until_it_gives_up(clock, TransferError(UNREACHABLE), "31 seconds") == [0, 1, 3, 7, 15, 31]
    tries_until_it_gives_up(clock, TransferError(UNREACHABLE), "30 minutes", reached=True)


def test_a_pause_that_the_server_asks_for_is_kept_within_reason(clock):
    assert tries_until_it_gives_up(clock, BusyError(CUT_OFF, 1e9), "30 minutes") == list(range(0, 1_801, 300))


def test_what_no_wait_would_mend_is_not_tried_again(clock):
    assert tries_until_it_gives_up(clock, TransferError(TOO_LONG), "more data") == [0]


def test_the_operators_timeout_scales_every_wait(clock, monkeypatch):
    monkeypatch.setenv("PAM_HTTP_TIMEOUT", "600")
    assert tries_until_it_gives_up(clock, TransferError(CUT_OFF), "60 minutes")[:3] == [0, 2, 6]
