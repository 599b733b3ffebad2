"""How the hot loops reach Numba. The caller imports this module, so it loads nothing until asked."""


def precompile() -> None:
    """Fill Numba's disk cache, so that no later solve compiles anything. Quick when it is already full."""
    from pam_core.solving.compiling.rehearsal import rehearse

    rehearse()
