"""PAM: where mammography units should stand and which cities each serves.

The names here are the whole public API; docs/api.md describes them. Every module below is internal.
"""

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING

from pam_core.checking.plan import check_plan
from pam_core.errors import DownloadError, InputError, PamError, SolverError
from pam_core.model.instance import City, Instance, Measure
from pam_core.model.plan import Assignment, Diagnosis, Fix, Plan, Status, StopReason
from pam_core.model.scenario import Formulation, Scenario, Solver

if TYPE_CHECKING:
    from pam_core.questions.curve import Curve, units_curve
    from pam_core.solving.api import solve
    from pam_core.studies.loading import load_case, load_files, load_state, load_study

__all__ = [
    "Assignment",
    "City",
    "Curve",
    "Diagnosis",
    "DownloadError",
    "Fix",
    "Formulation",
    "InputError",
    "Instance",
    "Measure",
    "PamError",
    "Plan",
    "Scenario",
    "Solver",
    "SolverError",
    "Status",
    "StopReason",
    "check_plan",
    "load_case",
    "load_files",
    "load_state",
    "load_study",
    "solve",
    "units_curve",
]

if sys.platform == "win32":
    # Numba needs the Visual C++ library, which a new Windows lacks. The package msvc-runtime puts a copy here.
    os.add_dll_directory(sys.prefix)

# Imported on first use: solver processes import this package too, and must start without pandas.
_LAZY = {
    "solve": "solving.api",
    **dict.fromkeys(("Curve", "units_curve"), "questions.curve"),
    **dict.fromkeys(("load_case", "load_files", "load_state", "load_study"), "studies.loading"),
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
