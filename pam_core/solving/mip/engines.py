"""Runs a program on HiGHS or CBC, and reads from each only what it has really proven."""

import math
import os
import platform
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from pam_core.errors import SolverError
from pam_core.model import Solver
from pam_core.running.failures import SLOWER_METHOD, failure_from, report
from pam_core.solving.mip.program import Program, Values

_no_highs: SolverError | None = None
try:
    import highspy
except (ImportError, OSError) as error:
    _no_highs = failure_from(error)

_ABSOLUTE_GAP = 1e-7
_CBC_WIND_DOWN = 1.0


@dataclass(frozen=True)
class EngineOptions:
    """How to run a program. `deadline` is on the monotonic clock; values and bounds are in its own terms."""

    deadline: float
    start: Values | None = None
    cutoff: float = math.inf
    node_limit: int | None = None
    seed: int = 0
    gap: float = 0.0
    """Relative: the run may end, unfinished, once its bound is this close."""
    strict: bool = False
    """Tighter tolerances, for a second try after rounding spoiled the first."""
    on_values: Callable[[Values], None] = lambda values: None
    on_bound: Callable[[float], None] = lambda bound: None
    should_stop: Callable[[], bool] = lambda: False


@dataclass(frozen=True)
class EngineResult:
    finished: bool
    """The whole tree was searched: the values are the best, or there are none."""
    values: Values | None = None
    bound: float = -math.inf


def engine_for(solver: Solver) -> Callable[[Program, EngineOptions], EngineResult]:
    """`auto` takes HiGHS, which measures faster, and CBC without it."""
    if solver != Solver.CBC:
        if not _no_highs:
            return _run_highs
        if solver == Solver.HIGHS or not cbc_path():
            raise _no_highs
        report(_no_highs)
        report(SLOWER_METHOD)
    elif not cbc_path():
        raise SolverError.saying(
            "The solver CBC is not installed or cannot run here. Choose another solver, or reinstall pulp.",
            "O otimizador CBC não está instalado ou não roda aqui. Escolha outro otimizador ou reinstale pulp.",
        )
    return _run_cbc


def cbc_path() -> str | None:
    """PuLP's own CBC, or one on the PATH; that one first on Apple Silicon, where PuLP's is for Intel."""
    paths = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None), "cbc"
    for path in reversed(paths) if (platform.system(), platform.machine()) == ("Darwin", "arm64") else paths:
        if path and (found := pulp.LpSolver_CMD.executable(path)):
            return str(Path(found).resolve())
    return None


def _broke(name: str, cause: object) -> SolverError:
    return SolverError.saying(
        "The solver {name} stopped unexpectedly ({cause}). Try again, or choose another solver.",
        "O otimizador {name} parou de forma inesperada ({cause}). Tente de novo ou escolha outro otimizador.",
        name=name,
        cause=str(cause),
    )


def _run_highs(program: Program, options: EngineOptions) -> EngineResult:
    highs: Any = highspy.Highs()
    for name, value in _highs_options(options).items():
        highs.setOptionValue(name, value)
    sizes = len(program.variables), len(program.rows), len(program.column)
    columns = program.cost, program.lower, program.upper
    rows = program.row_lower, program.row_upper, program.row_start, program.column, program.coefficient
    layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    highs.passModel(*sizes, *layout, *columns, *rows, program.whole.astype(np.int64))
    if options.start is not None:
        highs.setSolution(len(options.start), np.arange(len(options.start), dtype=np.int32), options.start)

    def check_in(event: Any) -> None:
        options.on_bound(event.data_out.mip_dual_bound)
        event.interrupt(options.should_stop())

    highs.cbMipImprovingSolution.subscribe(lambda event: options.on_values(np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(check_in)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # The threads belong to the process, and HiGHS refuses to run once someone has asked for another number.
        highs.setOptionValue("threads", 0)
        highs.run()
    return _highs_result(highs, options.gap > 0)


def _highs_options(options: EngineOptions) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "time_limit": max(options.deadline - time.monotonic(), 0.001),
        # The default of 1e-4 hides whole trips under a large penalty.
        "mip_rel_gap": options.gap,
        "mip_abs_gap": _ABSOLUTE_GAP,
        "objective_bound": options.cutoff,
        "random_seed": options.seed,
    }
    if options.node_limit is not None:
        settings["mip_max_nodes"] = options.node_limit
    if options.strict:
        settings |= {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}
    return settings


def _highs_result(highs: Any, loose: bool) -> EngineResult:
    status, info, known = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if status in (known.kInfeasible, known.kUnboundedOrInfeasible, known.kObjectiveBound):
        return EngineResult(True, bound=math.inf)
    if status in (known.kSolveError, known.kUnknown):
        return EngineResult(True, np.array(highs.getSolution().col_value))
    if status not in (known.kOptimal, known.kTimeLimit, known.kInterrupt, known.kSolutionLimit):
        raise _broke("HiGHS", highs.modelStatusToString(status))
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    if status == known.kOptimal and not (loose and info.mip_node_count > 0 and info.mip_gap > 0):
        return EngineResult(True, values, info.objective_function_value)
    return EngineResult(False, values, info.mip_dual_bound if info.mip_node_count > 0 else -math.inf)


def _run_cbc(program: Program, options: EngineOptions) -> EngineResult:
    with tempfile.TemporaryDirectory(prefix="pam-") as name:
        folder = Path(name)
        program.write_mps(folder / "model.mps")
        if options.start is not None:
            lines = (f"{column} X{column:07} {value} 0\n" for column, value in enumerate(options.start))
            (folder / "start.txt").write_text("Stopped on time - objective value 0\n" + "".join(lines), "utf-8")
        command = _cbc_command(options)
        with (folder / "log.txt").open("wb") as log:
            # CBC runs inside the folder, so that a space in its path does no harm.
            try:
                process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            except OSError as error:
                raise _broke("CBC", error) from error
        in_time = _wait_for_cbc(process, options)
        answer, logged = folder / "answer.txt", (folder / "log.txt").read_text("utf-8", errors="replace")
        if process.returncode == 0 and answer.exists():
            finished = in_time and not (options.gap and "gap tolerance" in logged)
            return cbc_result(answer.read_text("utf-8"), logged, len(program.variables), finished)
        if in_time:
            raise _broke("CBC", process.returncode)
        return EngineResult(False, bound=_cbc_bound(logged))


def _cbc_command(options: EngineOptions) -> list[str]:
    settings = {
        # Windows cannot interrupt CBC, which loses its solution if it overruns.
        "sec": max((options.deadline - time.monotonic()) * (1 if os.name == "posix" else 0.85), 0.01),
        "timeMode": "elapsed",
        # The default strategy restarts on a reduced model, which can lose the optimum. Its two heuristics are kept.
        "strategy": 0,
        "rins": "on",
        "DivingCoefficient": "on",
        "ratio": options.gap,
        "allow": _ABSOLUTE_GAP,
        "increment": _ABSOLUTE_GAP if options.strict else None,
        "integerT": 1e-9 if options.strict else None,
        "preprocess": "off" if options.strict or options.start is not None else None,
        "cutoff": options.cutoff if math.isfinite(options.cutoff) else None,
        "maxNodes": options.node_limit,
        "randomCbcSeed": options.seed or None,
        "mips": None if options.start is None else "start.txt",
    }
    chosen = [word for name, value in settings.items() if value is not None for word in (f"-{name}", str(value))]
    return [str(cbc_path()), "model.mps", *chosen, "-solve", "-solution", "answer.txt"]


def _wait_for_cbc(process: subprocess.Popen, options: EngineOptions) -> bool:
    """False if CBC was cut short. It overruns its own limit, but on an interrupt it writes down its best solution."""
    try:
        while time.monotonic() < options.deadline and not options.should_stop():
            if process.poll() is not None:
                return True
            time.sleep(0.002)
        if os.name == "posix":
            process.send_signal(signal.SIGINT)
        process.wait(_CBC_WIND_DOWN)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
        process.wait()
    return False


def cbc_result(answer: str, log: str, columns: int, in_time: bool) -> EngineResult:
    """A CBC that was cut short may still say "Optimal" or "infeasible", so then neither is believed."""
    headline, *lines = answer.splitlines() or [""]
    finished = in_time and not re.search(r"Stopped on|Exiting on|Partial search|ctrl-c", headline + log)
    if "nfeasible" in headline:
        return EngineResult(True, bound=math.inf) if finished else EngineResult(False)
    if "no integer solution" in headline:
        return EngineResult(False, bound=_cbc_bound(log))
    values = np.zeros(columns)
    for line in lines:
        _, name, value, *_ = line.removeprefix("**").split()
        values[int(name[1:])] = float(value)
    if finished and headline.startswith("Optimal"):
        return EngineResult(True, values, float(headline.split()[-1]))
    return EngineResult(False, values, _cbc_bound(log))


def _cbc_bound(log: str) -> float:
    """The log rounds its figures, so each is lowered by what rounding may have added."""
    figures = re.findall(r"(?:best possible|Continuous objective value is) (-?\d[\d.]*(?:e[+-]\d+)?)", log)
    bounds = [value - 1e-5 * abs(value) for value in map(float, figures) if abs(value) < 1e40]
    bounds += [float(figure) - 1e-3 for figure in re.findall(r"gap tolerance\)[^L]*Lower bound: +(\S+)", log)]
    return max(bounds, default=-math.inf)
