"""Retries a slow, busy or broken server, for as long as the work makes progress."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from pam_core.sources.public import transfer
from pam_core.sources.public.transfer import Meter, TransferError
from pam_core.text import Text, counted, joined, text

Result = TypeVar("Result")
OnWait = Callable[[Text | None], None]
"""Called ten times a second with the reason for a wait, or None if there is no wait. It may raise to cancel."""

SILENCE_SECONDS = 300.0
_LEAST_TRIES = 3
"""One long try that ends badly, or a laptop's sleep, says little about the server."""
_TRANSIENT = (transfer.CUT_OFF, transfer.TOO_SLOW, transfer.UNREACHABLE)


class BusyError(TransferError):
    """A refusal that the protocol calls temporary."""

    def __init__(self, cause: Text, retry_after: float | None = None) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


@dataclass(frozen=True)
class Patience:
    """How long to wait for the server, in seconds."""

    notice: float
    """The silence after which the user is told."""
    silence: float
    """The silence after which a connection is dropped for a new one."""
    first_pause: float
    longest_pause: float
    unreached: float
    """Before giving up on a server that has never answered, as on a network that blocks FTP."""
    no_progress: float
    """Before giving up on any other."""


def patience() -> Patience:
    silence = transfer.configured_timeout(SILENCE_SECONDS)
    return Patience(silence / 60, silence, silence / 300, silence / 5, silence / 10, 6 * silence)


class Retries:
    """Retries one task with growing pauses. The task calls `progressed` whenever it has saved some of its work."""

    def __init__(self, on_wait: OnWait, *, reached: bool) -> None:
        self._patience, self._on_wait, self._reached = patience(), on_wait, reached
        self._since, self._failures = time.monotonic(), 0

    def progressed(self) -> None:
        self._since, self._failures, self._reached = time.monotonic(), 0, True

    def run(self, work: Callable[[Meter], Result]) -> Result:
        while True:
            try:
                return self._try(work)
            except TransferError as error:
                if not isinstance(error, BusyError) and error.message not in _TRANSIENT:
                    raise
                self._back_off(error)

    def _try(self, work: Callable[[Meter], Result]) -> Result:
        meter = Meter(self._patience.silence)
        silent = Text("DATASUS is not answering. Waiting for it…", "O DATASUS não está respondendo. Aguardando…")

        def watch(size: int) -> None:
            self._on_wait(silent if meter.silence > self._patience.notice else None)

        return transfer.with_watchdog(work, meter, watch)

    def _back_off(self, error: TransferError) -> None:
        self._failures += 1
        self._reached |= error.message != transfer.UNREACHABLE
        limits, idle = self._patience, time.monotonic() - self._since
        limit = limits.no_progress if self._reached else limits.unreached
        if idle >= limit and self._failures >= _LEAST_TRIES:
            raise TransferError.saying(
                "{cause}, and {tries} tries in {time} made no progress",
                "{cause}, e {tries} tentativas em {time} não avançaram",
                cause=error.message,
                tries=self._failures,
                time=_in_words(idle),
            ) from error
        pause = min(limits.first_pause * 2 ** min(self._failures - 1, 30), limits.longest_pause)
        if isinstance(error, BusyError) and error.retry_after:
            pause = max(pause, min(error.retry_after, limits.silence))
        why = text(
            "Waiting for DATASUS: {cause}. Next try in {pause}.",
            "Aguardando o DATASUS: {cause}. Nova tentativa em {pause}.",
            cause=error.message,
            pause=_in_words(pause),
        )
        how_long = text(
            "PAM gives up after {time} with no progress.",
            "O PAM desiste após {time} sem avanço.",
            time=_in_words(limit),
        )
        until = time.monotonic() + pause
        while True:
            self._on_wait(joined([why, how_long]))
            if (left := until - time.monotonic()) <= 0:
                return
            time.sleep(min(left, 0.1))


def _in_words(seconds: float) -> Text:
    if seconds < 120:
        return counted(max(round(seconds), 1), Text("second", "segundo"), Text("seconds", "segundos"))
    return text("{count} minutes", "{count} minutos", count=round(seconds / 60))
