"""Puts a failure of the solver into words, and brings it to everyone who waits for the work that it happened in.

A failure is a worker that dies, a library that will not load, a bug, or an answer that its checker rejects. The search
may outlive one, so failures are reported as well as raised.
"""

import logging
import os
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import TypeVar

from pam_core.errors import SolverError
from pam_core.model import Answer, Status, StopReason
from pam_core.text import Text, joined

AnswerT = TypeVar("AnswerT", bound=Answer)

SLOWER_METHOD = Text("PAM went on with a slower method.", "O PAM continuou com um método mais lento.")
_NO_ANSWER = Text(
    "No answer was reached, which says nothing about whether a plan exists.",
    "Não se chegou a uma resposta, o que nada diz sobre existir ou não um plano.",
)
_LONGEST_CAUSE = 200
_listeners: ContextVar[tuple[Callable[[Text], None], ...]] = ContextVar("failure_listeners", default=())


class OutOfMemoryError(SolverError):
    """Another engine would fare no better."""


class RejectedError(SolverError):
    """The search gave an answer that breaks a rule, or a proof that a checked plan refutes."""


def out_of_memory() -> OutOfMemoryError:
    return OutOfMemoryError.saying(
        "This computer ran out of memory. Close other programs, plan for fewer regions, or make the travel limit "
        "firm or shorter.",
        "Faltou memória neste computador. Feche outros programas, planeje para menos regiões ou use um limite de "
        "viagem rígido ou menor.",
    )


def worker_died() -> SolverError:
    return SolverError.saying(
        "One of the solver's processes stopped unexpectedly. A lack of memory or an antivirus can do that: close "
        "other programs and try again.",
        "Um dos processos do otimizador parou de forma inesperada. Falta de memória ou um antivírus podem causar "
        "isso: feche outros programas e tente de novo.",
    )


def rejected(faults: Sequence[str]) -> RejectedError:
    _log_details("; ".join(faults))
    return RejectedError.saying(
        "The solver gave an answer that failed the independent check, and it was thrown away. This is a fault in "
        "PAM, not in your data.",
        "O otimizador deu uma resposta que não passou na conferência independente, e ela foi descartada. É um "
        "defeito do PAM, e não dos seus dados.",
    )


def failure_from(error: BaseException) -> SolverError:
    """For an exception that nobody expected."""
    if isinstance(error, MemoryError):
        return out_of_memory()
    failure = library_failure(error) or SolverError.saying(
        "The solver failed with an internal error ({cause}). This is a fault in PAM, not in your data.",
        "O otimizador falhou com um erro interno ({cause}). É um defeito do PAM, e não dos seus dados.",
        cause=_cause(error),
    )
    failure.add_note("".join(traceback.format_exception(error)))
    return failure


def library_failure(error: BaseException) -> SolverError | None:
    """The failure to show if the exception came from a library that would not load."""
    # A missing DLL is not always an ImportError, so the frames say what was being imported.
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    modules = [frame.f_globals.get("__name__", "") for frame in frames if frame.f_code.co_name == "<module>"]
    if isinstance(error, ImportError) and error.name:
        modules.append(error.name)
    packages = (module.partition(".")[0] for module in modules)
    library = next((name for name in packages if name not in ("pam_core", "pam_ui", "__main__")), None)
    if not library:
        return None
    return SolverError.saying(
        "The library {name} could not be loaded ({cause}). Reinstall PAM, or show this to your IT support.",
        "Não foi possível carregar a biblioteca {name} ({cause}). Reinstale o PAM ou mostre isto ao suporte de TI.",
        name=library,
        cause=_cause(error),
    )


def _cause(error: BaseException) -> str:
    first_line = next(iter(str(error).splitlines()), "")
    return f"{type(error).__name__}: {first_line}"[:_LONGEST_CAUSE]


def _log_details(details: str) -> None:
    logging.getLogger(__name__).log(logging.WARNING if os.environ.get("PAM_DEBUG") else logging.INFO, details)


def report(failure: SolverError | Text) -> None:
    """Tells every `recording` block that this call is inside."""
    for note in getattr(failure, "__notes__", ()):
        _log_details(note)
    for listener in _listeners.get():
        listener(failure if isinstance(failure, Text) else failure.message)


@contextmanager
def recording(on_new: Callable[[Text], object] = lambda failure: None) -> Iterator[list[Text]]:
    """Each failure reported inside the block, once. A thread started there must run in a copy of its context."""
    failures: list[Text] = []

    def listen(failure: Text) -> None:
        if failure not in failures:
            failures.append(failure)
            on_new(failure)

    token = _listeners.set((*_listeners.get(), listen))
    try:
        yield failures
    finally:
        _listeners.reset(token)


def with_failures(answer: AnswerT, failures: Sequence[Text]) -> AnswerT:
    """The answer, naming the failures on the way to it, and with no advice. With no plan and no proof, it raises."""
    if not failures:
        return answer
    answer = answer.amended(failure=joined(failures))
    if answer.stop_reason == StopReason.RUNNING:
        return answer
    if answer.status == Status.UNKNOWN:
        error = SolverError(joined([*failures, _NO_ANSWER]))
        error.failures = tuple(failures)
        raise error
    if answer.status == Status.FEASIBLE:
        answer = answer.amended(stop_reason=StopReason.ENGINE_FAILED)
    return answer.amended(diagnosis=replace(answer.diagnosis, fixes=())) if answer.diagnosis else answer
