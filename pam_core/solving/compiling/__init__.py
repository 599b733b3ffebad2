"""How the hot loops reach Numba. The caller imports this module, so it loads nothing until asked."""

import contextlib
import os
import weakref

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

interrupt_on_miss = False
"""Whether a loop that is not in Numba's cache raises NotCompiled instead of being compiled on the spot."""
waiting: weakref.WeakKeyDictionary[object, Text] = weakref.WeakKeyDictionary()
"""In the caller: the races whose clock is stopped for compiling, and what each tells the user."""


class NotCompiled(BaseException):
    """Unwinds a lane, so that everything is compiled in one go. No `except Exception` on the way may catch it."""

    def words(self) -> Text:
        from pam_core.solving.compiling.jit import cache_folder

        return joined([_COMPILING, _ONCE if cache_folder() else _EVERY_TIME])


def notice() -> Text | None:
    """What to tell the user while a solve waits for the compiler."""
    return next(iter(waiting.copy().values()), None)


def precompile() -> None:
    """Fill Numba's disk cache, so that no later solve compiles anything. Quick when it is already full."""
    from filelock import FileLock

    from pam_core.solving.compiling.jit import cache_folder
    from pam_core.solving.compiling.rehearsal import rehearse

    with contextlib.ExitStack() as turn:
        if folder := cache_folder():
            with contextlib.suppress(OSError):
                turn.enter_context(FileLock(os.path.join(folder, "compiling.lock"), timeout=120))
        rehearse()
