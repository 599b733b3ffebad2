"""The time, the progress and the stop that the solves of one analysis share."""

import threading
import time
from collections.abc import Callable

from pam_core.errors import PamError
from pam_core.questions.defending.solved import Solved, WhatIf
from pam_core.text import Text

_LEAST_SECONDS = 1.0
_LONGER = 4
"""A second try gets this many times the seconds of the first, and at most the time left divided by it."""
_WORTH_RETRYING = 1.5
"""There is no second try unless it gets this many times the seconds of the first."""
OnProgress = Callable[[float, Text], None]
IsClear = Callable[[Solved], bool]


class StoppedError(PamError):
    """Half an analysis would mislead, so a stopped one has no result."""


class TimeBudget:
    """Each solve gets an equal share of the time that is left, so easy ones leave more for the hard."""

    def __init__(
        self, seconds: float, stop: threading.Event | None = None, on_progress: OnProgress | None = None
    ) -> None:
        self.stop, self._on_progress = stop or threading.Event(), on_progress
        self._deadline, self._seconds, self._needed = time.monotonic() + seconds, seconds, 0.0
        self.fell_short = False
        """Whether something was given up for want of time."""
        self._done, self._to_come = 0, 1

    def expect(self, solves: int) -> None:
        """Sets about how many solves are still to come."""
        self._to_come = solves

    @property
    def has_time(self) -> bool:
        return time.monotonic() < self._deadline

    def gives_up_below(self, share: float) -> bool:
        """Whether less than this share of the time is left, in which case the analysis has fallen short."""
        is_late = self._deadline - time.monotonic() < share * self._seconds
        self.fell_short |= is_late
        return is_late

    def report(self, share: float, step: Text) -> None:
        self.raise_if_stopped()
        if self._on_progress:
            self._on_progress(share, step)

    def run(
        self, step: Text, solve: Callable[[float, threading.Event], Solved], is_clear: IsClear = lambda _: True
    ) -> Solved:
        """Runs one solve. If its result is not clear, it tries again for longer, and later solves get longer too."""
        to_come = max(1, self._to_come)
        self.report(self._done / (self._done + to_come), step)
        seconds = self._seconds_for(to_come)
        while True:
            answer = solve(seconds, self.stop)
            self.raise_if_stopped()
            answer.result.raise_for_failure()
            if is_clear(answer):
                break
            self._needed, before = _LONGER * seconds, seconds
            if (seconds := self._seconds_for(to_come)) < _WORTH_RETRYING * before:
                self.fell_short = True
                break
        self._done, self._to_come = self._done + 1, to_come - 1
        return answer

    def _seconds_for(self, to_come: int) -> float:
        left = self._deadline - time.monotonic()
        return max(_LEAST_SECONDS, left / to_come, min(self._needed, left / _LONGER))

    def ask(self, step: Text, answer: Solved, change: WhatIf, is_clear: IsClear = lambda _: True) -> Solved:
        return self.run(step, lambda seconds, stop: answer.resolve(change, seconds, stop), is_clear)

    def today(self, answer: Solved) -> Solved:
        return self.run(Text("Today's network", "A rede de hoje"), answer.today)

    def raise_if_stopped(self) -> None:
        if self.stop.is_set():
            raise StoppedError.saying("The analysis was stopped.", "A análise foi interrompida.")
