"""A real Dask cluster of separate processes on loopback, whose workers have no data of their own."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from distributed import Client

PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class Cluster:
    address: str
    client: Client
    scheduler: psutil.Process
    workers: list[psutil.Process]


def kill(root: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
    psutil.wait_procs([root])


@contextmanager
def cluster(folder: Path, cores: Sequence[int | None]) -> Iterator[Cluster]:
    """A worker for each of `cores`, held to that core unless it is None."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, started = f"tcp://127.0.0.1:{port}", list[psutil.Process]()

    def start(*words: str, core: int | None = None) -> None:
        (home := folder / f"node-{len(started)}").mkdir(parents=True)
        empty = dict.fromkeys(("PAM_DATA_DIR", "PAM_MIRROR", "TMPDIR"), str(home))
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        with (home / "log").open("w") as log:
            process = psutil.Popen(
                [*command, "--dashboard-address", "127.0.0.1:0"],
                cwd=home,
                env=os.environ | empty,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        started.append(process)
        if core is not None:
            process.cpu_affinity([core])

    try:
        start("scheduler", "--port", str(port))
        for core in cores:
            start("worker", address, "--nthreads", "1", "--memory-limit", "0", core=core)
        with Client(address, timeout=PATIENCE_SECONDS, set_as_default=False) as client:
            client.wait_for_workers(len(cores), timeout=PATIENCE_SECONDS)
            try:
                yield Cluster(address, client, started[0], started[1:])
            finally:
                client.close(timeout=1)
    finally:
        for process in started:
            kill(process)
