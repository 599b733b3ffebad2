"""Compiles all the hot loops in one go: on installing, ahead of many solves, or when a solve finds none compiled."""

import contextlib
import os
from collections.abc import Callable

from pam_core.running.worker import Channel
from pam_core.solving import compiling
from pam_core.text import Text, joined

_ONCE = Text("That happens only once after installing.", "Isso só acontece uma vez após a instalação.")
_EVERY_TIME = Text(
    "It will happen again, because no folder can be written to: set NUMBA_CACHE_DIR to one.",
    "Isso vai se repetir, pois nenhuma pasta aceita gravação: indique uma em NUMBA_CACHE_DIR.",
)
_COMPILING = Text(
    "Preparing the solver for this computer, which takes about 20 s and does not count against the time limit.",
    "Preparando o otimizador para este computador, o que leva uns 20 s e não conta no tempo limite.",
)


def precompile() -> None:
    """Fills Numba's disk cache, so that no later solve compiles anything. Quick when it is already full."""
    # Imported here because they load Numba, which the caller's process never needs.
    from filelock import FileLock

    from pam_core.solving.compiling.jit import cache_folder
    from pam_core.solving.rehearsal import rehearse

    with contextlib.ExitStack() as turn:
        if folder := cache_folder():
            with contextlib.suppress(OSError):
                turn.enter_context(FileLock(os.path.join(folder, "compiling.lock"), timeout=120))
        rehearse()


def compiling_if_needed(work: Callable[[], None], channel: Channel) -> None:
    """If the work meets a loop that is not compiled, compiles them all with the clock paused, and runs it again."""
    try:
        compiling.interrupt_on_miss = True
        return work()
    except compiling.NotCompiled:
        from pam_core.solving.compiling.jit import cache_folder
    finally:
        compiling.interrupt_on_miss = False
    with channel.clock_paused(joined([_COMPILING, _ONCE if cache_folder() else _EVERY_TIME])):
        precompile()
    work()
