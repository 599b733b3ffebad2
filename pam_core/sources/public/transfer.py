"""Transfers that end in bounded time and memory, whatever the server does."""

import contextlib
import os
import re
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit
from urllib.request import url2pathname

import requests
import urllib3

from pam_core.errors import DownloadError
from pam_core.text import Text, text

Result = TypeVar("Result")

TIMEOUT_SECONDS = 20.0
SLOWEST_BYTES_A_SECOND = 4_000

TOO_SLOW = Text("the server is too slow or stopped answering", "o servidor está lento demais ou parou de responder")
CUT_OFF = Text("the connection was cut before the end", "a conexão caiu antes do fim")
UNREACHABLE = Text("the server could not be reached", "não foi possível conectar ao servidor")
TOO_LONG = Text("the server sent more data than expected", "o servidor enviou mais dados do que o esperado")
_CAUSES: tuple[tuple[type[Exception] | tuple[type[Exception], ...], Text], ...] = (
    (
        requests.exceptions.ProxyError,
        Text(
            "the proxy refused the connection (see HTTPS_PROXY and HTTP_PROXY)",
            "o proxy recusou a conexão (veja HTTPS_PROXY e HTTP_PROXY)",
        ),
    ),
    (
        requests.exceptions.SSLError,
        Text(
            "the server's certificate is not trusted (behind a proxy, set REQUESTS_CA_BUNDLE)",
            "o certificado do servidor não é confiável (se houver um proxy, defina REQUESTS_CA_BUNDLE)",
        ),
    ),
    ((requests.Timeout, urllib3.exceptions.TimeoutError, TimeoutError), TOO_SLOW),
    (requests.ConnectionError, UNREACHABLE),
    (ValueError, Text("the address is not valid", "o endereço não é válido")),
)


class TransferError(DownloadError):
    """Its message is only the cause, for the caller to put in a sentence."""


@dataclass(frozen=True)
class Reply:
    status: int
    content: bytes
    retry_after: float | None


def setting(name: str, default: float, least: float, most: float) -> float:
    """A number that the operator may set in the environment."""
    written = os.environ.get(name, "").strip()
    try:
        value = float(written or default)
    except ValueError:
        value = float("nan")
    if not least <= value <= most:
        raise DownloadError.saying(
            "{name} must be a number from {least} to {most}, not {value}.",
            "{name} deve ser um número de {least} a {most}, e não {value}.",
            name=name,
            least=least,
            most=most,
            value=written,
        )
    return value


def configured_timeout(default: float) -> float:
    return setting("PAM_HTTP_TIMEOUT", default, 0.05, 3_600)


def refusal(status: int | str, protocol: str = "HTTP") -> Text:
    return text("the server refused ({code})", "o servidor recusou o pedido ({code})", code=f"{protocol} {status}")


def get(url: str, most_bytes: int, on_bytes: Callable[[int], None]) -> Reply:
    """One HTTP GET. `on_bytes` gets the bytes received so far, on the caller's thread; it may raise to cancel."""

    def read(meter: Meter) -> Reply:
        received = bytearray()
        with requests.get(url, stream=True, timeout=meter.timeout) as response:
            while chunk := response.raw.read1(65_536, decode_content=True):
                meter.count(len(chunk))
                received += chunk
                if len(received) > most_bytes:
                    raise TransferError(TOO_LONG if response.ok else refusal(response.status_code))
            return Reply(response.status_code, bytes(received), retry_after(response))

    return with_watchdog(read, Meter(configured_timeout(TIMEOUT_SECONDS)), on_bytes)


def retry_after(response: requests.Response) -> float | None:
    """The header holds either seconds or a date."""
    header = response.headers.get("Retry-After", "")
    if header.strip().isdecimal():
        return float(header)
    try:
        return max(0.0, (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return None


class Meter:
    """The progress of one transfer, written by its thread and read by its watchdog."""

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.size = 0
        self.steps = 0
        self.sockets: list[socket.socket] = []
        """Shut down when the transfer is abandoned, so that they do not count toward the server's limit."""
        self._heard_at = time.monotonic()
        self._abandoned = False
        self._lock = threading.Lock()

    @property
    def silence(self) -> float:
        return time.monotonic() - self._heard_at

    @contextlib.contextmanager
    def unless_abandoned(self) -> Iterator[None]:
        """Guards what an abandoned transfer must not do, such as writing to a file that a new try has opened."""
        with self._lock:
            if self._abandoned:
                raise TransferError(CUT_OFF)
            yield

    def abandon(self) -> None:
        with self._lock:
            self._abandoned = True
        for each in self.sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def count(self, size: int) -> None:
        with self.unless_abandoned():
            self.size += size
            self._heard_at = time.monotonic()

    def step(self) -> None:
        """Counts a short request and reply as progress. The caller must make only a bounded number of them."""
        self.count(0)
        self.steps += 1


def with_watchdog(work: Callable[[Meter], Result], meter: Meter, on_bytes: Callable[[int], None]) -> Result:
    """Runs `work` on another thread and returns its result, or raises a TransferError if it fails or is too slow."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work(meter))
        except DownloadError as error:
            outcome.set_exception(error)
        except Exception as error:
            # The library's own words may hold the address, and with it a password.
            cause = next((cause for kind, cause in _CAUSES if isinstance(error, kind)), CUT_OFF)
            outcome.set_exception(TransferError(cause))

    # A socket's timeout starts again with every byte, so only a watchdog outside can end a trickle.
    threading.Thread(target=run, daemon=True).start()
    checked_at, checked_size, checked_steps = time.monotonic(), 0, 0
    try:
        while not wait([outcome], timeout=0.1).done:
            on_bytes(meter.size)
            if time.monotonic() - checked_at > meter.timeout:
                if meter.size - checked_size < SLOWEST_BYTES_A_SECOND * meter.timeout and meter.steps == checked_steps:
                    raise TransferError(TOO_SLOW)
                checked_at, checked_size, checked_steps = time.monotonic(), meter.size, meter.steps
    finally:
        meter.abandon()
    return outcome.result()


def local_folder(origin: str) -> Path:
    """The folder that a path or a file: address names."""
    return Path(url2pathname(urlsplit(origin).path) if origin.startswith("file:") else os.path.expanduser(origin))


def without_password(origin: str) -> str:
    return re.sub(r"//.*@", "//", origin).rstrip("/")
