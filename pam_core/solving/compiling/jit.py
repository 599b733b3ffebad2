"""How the hot loops are compiled. Importing this loads Numba, which easy cases never do."""

import inspect
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from pam_core.solving import compiling


class _OnMiss(event.Listener):
    def on_start(self, _: object) -> None:
        if compiling.interrupt_on_miss:
            raise compiling.NotCompiled

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _OnMiss())


def cache_folder() -> str | None:
    """Numba uses only a folder that it can write to, even for reading."""
    probe: Any = kernel(cache_folder)
    folder: str | None = probe.stats.cache_path
    return folder


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use and keep the result on disk: beside the source, or else in the user's cache folder.

    Kernels allocate nothing, so they go without reference counting: that halves both compile time and run time.
    Numba notices edits file by file, so a kernel calls only kernels of its own module.
    """
    options: dict[str, Any] = {"error_model": "numpy", "nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder is writable.
        return numba.njit(**options)(function)


def kernel_of_plain(function: Callable[..., Any]) -> Callable[..., Any]:
    """The kernel of an undecorated function, which may call the other undecorated functions of its module."""
    for plain in filter(inspect.isfunction, function.__globals__.values()):
        numba.extending.register_jitable(error_model="numpy", _nrt=False)(plain)
    return kernel(function)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that only kernels call; it is cached as part of them."""
    options: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return numba.njit(forceinline=True, error_model="numpy", **options)(function)
