"""Runs the tasks on this computer or on a Dask cluster. Both yield each result as it comes."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from functools import partial
from typing import Any

from pam_core.atlas.results import Result, failed, run
from pam_core.atlas.tasks import Task, code_digest
from pam_core.errors import InputError, SolverError
from pam_core.running.cores import usable_cores
from pam_core.running.failures import worker_died
from pam_core.running.worker import Channel
from pam_core.running.workers import Workers
from pam_core.text import Text

Results = Generator[tuple[Task, Result], None, None]
Executor = Callable[[Sequence[Task]], Results]
_CONNECT_SECONDS = 10
_NO_WORKER = Text("The cluster has no worker yet. Waiting for one…", "O cluster ainda não tem worker. Aguardando…")


def run_here(tasks: Sequence[Task]) -> Results:
    """A process for each core. Unlike Python's own process pool, it outlives the death of one of them."""
    stop = threading.Event()
    with futures.ThreadPoolExecutor(usable_cores()) as threads:
        pending = {threads.submit(_in_a_process, task, stop): task for task in tasks}
        try:
            while pending:
                # On Windows, Ctrl-C is not heard during a wait with no end.
                for done in futures.wait(pending, 1, futures.FIRST_COMPLETED).done:
                    yield pending.pop(done), done.result()
        finally:
            stop.set()
            threads.shutdown(cancel_futures=True)


def _in_a_process(task: Task, stop: threading.Event) -> Result:
    with Workers([partial(_work, task)]) as workers:
        while workers.is_working and not stop.is_set():
            for post in workers.posts():
                return post.content
    return failed(workers.failure or worker_died())


def _work(task: Task, channel: Channel) -> Result:
    return run(task)


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Connects at once, so that a wrong address costs no time."""
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError.saying(
            "--scheduler needs Dask. In PAM's folder, run: {command}",
            "--scheduler exige o Dask. Na pasta do PAM, execute: {command}",
            command='pip install ".[dask]"',
        ) from None
    # A large state's distances are 12 MB, and Dask logs the traceback of a lost connection.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "100MB"}):
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError.saying(
                "No Dask scheduler answers at {address} ({cause}).",
                "Nenhum scheduler do Dask responde em {address} ({cause}).",
                address=address,
                cause=str(error),
            ) from error
        with client:
            yield partial(_run_on_dask, client)


def _run_on_dask(client: Any, tasks: Sequence[Task]) -> Results:
    """Dask gives a dead worker's tasks to the others, and gives up on a task that has killed several."""
    from distributed import KilledWorker, as_completed

    try:
        if tasks and not client.nthreads():
            logging.getLogger("pam_core.notices").warning(_NO_WORKER)
        pending = {client.submit(_on_same_code, task, code_digest(), key=f"atlas-{task.key}"): task for task in tasks}
        for done in as_completed(list(pending), loop=client.loop):
            try:
                result = done.result()
            except KilledWorker:
                result = failed(worker_died())
            done.release()
            yield pending.pop(done), result
    except Exception as error:
        raise SolverError.saying(
            "The Dask cluster failed ({cause}). The site is as it was; run the command again to resume.",
            "O cluster Dask falhou ({cause}). O site ficou como estava; repita o comando para continuar.",
            cause=f"{type(error).__name__}: {error}"[:200],
        ) from error


def _on_same_code(task: Task, digest: str) -> Result:
    if digest != code_digest():
        raise RuntimeError("a worker has another version of PAM")
    return run(task)
