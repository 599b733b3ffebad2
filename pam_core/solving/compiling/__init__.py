"""How the hot loops reach Numba. The caller imports this module, so it loads nothing."""

interrupt_on_miss = False
"""Whether a loop that is not in Numba's cache raises NotCompiled instead of being compiled on the spot."""


class NotCompiled(BaseException):
    """Unwinds a strategy, so that everything is compiled in one go. No `except Exception` on the way may catch it."""
