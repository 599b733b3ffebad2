"""Runs a loop in the interpreter until that has cost more than loading Numba would, and compiled from then on.

Both ways do the same arithmetic in the same order, so the moment of the switch never changes a result.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

_PATIENCE = 0.8
"""Seconds in the interpreter, over all loops of the process."""


class Loop:
    spent = 0.0

    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._compiled: Callable[..., None] | None = None

    def __call__(self, *arguments: Any) -> None:
        if self._compiled is None and (Loop.spent > _PATIENCE or "numba" in sys.modules):
            from pam_core.solving.compiling.jit import kernel_of_plain

            self._compiled = kernel_of_plain(self._function)
        if self._compiled is not None:
            self._compiled(*arguments)
        else:
            self.interpret(*arguments)

    def interpret(self, *arguments: Any) -> None:
        began = time.thread_time()
        self._function(*_views(arguments))
        Loop.spent += time.thread_time() - began


def _views(value: Any) -> Any:
    """A memoryview yields Python numbers, several times quicker than an array's own."""
    if isinstance(value, tuple):
        return tuple(map(_views, value))
    return value.data if isinstance(value, np.ndarray) else value
