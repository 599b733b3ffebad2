"""PAM: where mammography units should stand and which cities each serves.

The names here are the whole public API; docs/api.md describes them. Every module below is internal.
"""

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING

# Each name is imported on first use, since `pam --help` and the solver's processes import this package too.
_MODULES = {
    "checking.plan": ("check_plan",),
    "errors": ("DownloadError", "InputError", "PamError", "SolverError"),
    "model.answer": ("Assignment", "Diagnosis", "Fix", "Status", "StopReason"),
    "model.budget": ("Budget",),
    "model.calendar": ("Calendar",),
    "model.fleet": ("Fleet",),
    "model.instance": ("City", "Instance", "Measure"),
    "model.investment": ("Investment",),
    "model.plan": ("Plan",),
    "model.scenario": ("Formulation", "Scenario", "Solver"),
    "questions.budget.investing": ("invest",),
    "questions.curve": ("Curve", "units_curve"),
    "questions.defending.api": ("defend",),
    "questions.defending.defence": ("Defence",),
    "questions.question": ("today",),
    "questions.trucks.planning": ("plan_trucks",),
    "report.api": ("Report",),
    "solving.api": ("solve",),
    "studies.loading": ("load_case", "load_files", "load_state", "load_study", "save_study"),
}

if sys.platform == "win32":
    # Numba needs the Visual C++ library, which a new Windows lacks. The package msvc-runtime puts a copy here.
    os.add_dll_directory(sys.prefix)

if TYPE_CHECKING:
    from pam_core.checking.plan import check_plan as check_plan
    from pam_core.errors import DownloadError as DownloadError
    from pam_core.errors import InputError as InputError
    from pam_core.errors import PamError as PamError
    from pam_core.errors import SolverError as SolverError
    from pam_core.model.answer import Assignment as Assignment
    from pam_core.model.answer import Diagnosis as Diagnosis
    from pam_core.model.answer import Fix as Fix
    from pam_core.model.answer import Status as Status
    from pam_core.model.answer import StopReason as StopReason
    from pam_core.model.budget import Budget as Budget
    from pam_core.model.calendar import Calendar as Calendar
    from pam_core.model.fleet import Fleet as Fleet
    from pam_core.model.instance import City as City
    from pam_core.model.instance import Instance as Instance
    from pam_core.model.instance import Measure as Measure
    from pam_core.model.investment import Investment as Investment
    from pam_core.model.plan import Plan as Plan
    from pam_core.model.scenario import Formulation as Formulation
    from pam_core.model.scenario import Scenario as Scenario
    from pam_core.model.scenario import Solver as Solver
    from pam_core.questions.budget.investing import invest as invest
    from pam_core.questions.curve import Curve as Curve
    from pam_core.questions.curve import units_curve as units_curve
    from pam_core.questions.defending.api import defend as defend
    from pam_core.questions.defending.defence import Defence as Defence
    from pam_core.questions.question import today as today
    from pam_core.questions.trucks.planning import plan_trucks as plan_trucks
    from pam_core.report.api import Report as Report
    from pam_core.solving.api import solve as solve
    from pam_core.studies.loading import load_case as load_case
    from pam_core.studies.loading import load_files as load_files
    from pam_core.studies.loading import load_state as load_state
    from pam_core.studies.loading import load_study as load_study
    from pam_core.studies.loading import save_study as save_study
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    __all__ = sorted(name for names in _MODULES.values() for name in names)

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, *(name for name in globals() if name.startswith("__"))]
