"""The `pam` command. Exit status: 0 with a plan, 2 for bad input, 3 with no plan."""

import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from pam_core.cli.arguments import parser
from pam_core.cli.console import BAD_INPUT, NO_PLAN, Console
from pam_core.errors import PamError, SolverError
from pam_core.text import text

_UNEXPECTED = 1
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = parser(words[:1]).parse_args(words)
    # The libraries load only now, after --help and any mistake in the flags have been answered.
    from pam_core.running.failures import library_failure, out_of_memory, recording

    console = Console(arguments.lang)
    try:
        with console.showing_notices(), recording(console.warn):
            status: int = import_module(f"pam_core.cli.commands.{arguments.command}").run(arguments, console)
    except PamError as error:
        console.fail(error)
        return NO_PLAN if isinstance(error, SolverError) else BAD_INPUT
    except MemoryError:
        console.fail(out_of_memory())
        return NO_PLAN
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        if os.environ.get("PAM_DEBUG"):
            logging.exception("Unexpected failure")
        if failure := library_failure(error):
            console.fail(failure)
            return _UNEXPECTED
        console.note(
            text(
                "PAM failed unexpectedly ({cause}). Run it with PAM_DEBUG=1 for the details.",
                "O PAM falhou de forma inesperada ({cause}). Execute com PAM_DEBUG=1 para ver os detalhes.",
                cause=f"{type(error).__name__}: {error}",
            )
        )
        return _UNEXPECTED
    return status
