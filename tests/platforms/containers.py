"""Builds the Dockerfile and runs its image with buildah, which needs neither a daemon nor an image registry."""

import json
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from platformdirs import user_cache_path

ROOT = Path(__file__).parents[2]
KEPT = user_cache_path("pam-image-test")
"""The stand-in base and the wheels, which later runs use again."""
BASE, IMAGE = "localhost/pam-stand-in-base", "localhost/pam-under-test"
_HANG_SECONDS = 3600


def _output(*command, **options):
    ran = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=_HANG_SECONDS, **options
    )
    assert ran.returncode == 0, f"{' '.join(map(str, command))}\n{ran.stdout}\n{ran.stderr}"
    return ran.stdout


def _base_files():
    """Like python:3.11-slim-bookworm: the least of Debian 12, with `python` and `pip` in /usr/local/bin."""
    archive, partial = KEPT / "base.tar", KEPT / "partial.tar"
    if not archive.exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        _output(
            "mmdebstrap",
            "--variant=minbase",
            "--include=python3,python3-venv,ca-certificates,netbase,tzdata",
            *(f"--dpkgopt=path-exclude=/usr/share/{folder}/*" for folder in ("doc", "man", "locale")),
            '--customize-hook=chroot "$1" python3 -m venv /usr/local',
            "bookworm",
            partial,
        )
        partial.rename(archive)
    return archive


def _wheels():
    """Downloaded outside the build, where pip has this machine's proxy and certificates."""
    folder = KEPT / "wheels"
    backend = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["build-system"]["requires"]
    download = [sys.executable, "-m", "pip", "download", "--python-version=3.11", "--only-binary=:all:"]
    _output(*download, "--dest", folder, "-r", ROOT / "requirements.txt", *backend)
    return folder


@dataclass(frozen=True)
class Store:
    """Images and containers in a folder of their own, apart from the user's."""

    folder: Path

    def command(self, *arguments):
        return ["buildah", "--root", self.folder / "root", "--runroot", self.folder / "run", *arguments]

    def buildah(self, *arguments):
        return _output(*self.command(*arguments)).strip()

    def build(self, **arguments):
        base = self.buildah("from", "scratch")
        self.buildah("add", base, _base_files(), "/")
        settings = [
            "PATH=/usr/local/bin:/usr/sbin:/usr/bin",
            "LANG=C.UTF-8",
            "PIP_NO_INDEX=1",
            "PIP_FIND_LINKS=/wheels",
        ]
        self.buildah("config", *(f"--env={setting}" for setting in settings), base)
        self.buildah("commit", "--rm", base, BASE)
        self.buildah(
            "build",
            "--format=docker",  # The default format has no health check.
            "--isolation=chroot",
            "--pull-never",
            f"--from={BASE}",
            f"--volume={_wheels()}:/wheels:ro",
            *(f"--build-arg={name}={value}" for name, value in arguments.items()),
            f"--tag={IMAGE}",
            ROOT,
        )

    def megabytes(self, image):
        """The sum of its uncompressed layers."""
        manifest = json.loads(json.loads(self.buildah("inspect", "--type=image", image))["Manifest"])
        return round(sum(layer["size"] for layer in manifest["layers"]) / 1e6)

    def config(self):
        return json.loads(self.buildah("inspect", "--type=image", IMAGE))["Docker"]["config"]

    def empty(self):
        self.buildah("rm", "--all")
        self.buildah("rmi", "--all", "--force")


class Container:
    """A new container that sees `files` as /files. It shares this machine's network, so it must keep to loopback."""

    def __init__(self, store, user, files):
        self.store, self.user, self.files = store, user, files
        self.name = store.buildah("from", "--pull-never", IMAGE)
        files.chmod(0o777)

    def command(self, *arguments, user=None, **settings):
        options = ["--isolation=chroot", f"--volume={self.files}:/files"]
        options += [f"--env={name}={value}" for name, value in settings.items()]
        if user := user or self.user:
            options.append(f"--user={user}")
        return self.store.command("run", *options, self.name, "--", *arguments)

    def run(self, *arguments, **options):
        return _output(*self.command(*arguments, **options))

    def is_healthy(self, port):
        kind, *check = self.store.config()["Healthcheck"]["Test"]
        assert kind == "CMD"
        ran = subprocess.run(self.command(*check, PORT=port), capture_output=True, timeout=_HANG_SECONDS)
        return ran.returncode == 0

    @contextmanager
    def serving(self, port, log, **settings):
        """Runs the image's own command, but on loopback, and waits for its health check."""
        command = self.store.config()["Cmd"]
        command[command.index("--host") + 1] = "127.0.0.1"
        with log.open("w") as output:
            server = psutil.Popen(
                self.command(*command, PORT=port, **settings), stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        try:
            deadline = time.monotonic() + 600
            while not self.is_healthy(port):
                assert server.poll() is None and time.monotonic() < deadline, f"Never healthy:\n{log.read_text()}"
                time.sleep(0.5)
            yield
        finally:
            # A chroot has no first process whose end takes the others with it.
            family = [*server.children(recursive=True), server] if server.poll() is None else []
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.terminate()
            for process in psutil.wait_procs(family, timeout=30)[1]:
                process.kill()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
