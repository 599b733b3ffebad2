"""One HTTP GET that ends in bounded time and memory, whatever the server does."""

import os
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import requests
import urllib3

from pam_core.errors import DownloadError
from pam_core.text import Text, text

PATIENCE_SECONDS = 20.0
SLOWEST_BYTES_A_SECOND = 4_000

TOO_SLOW = Text("the server is too slow or stopped answering", "o servidor está lento demais ou parou de responder")
CUT_OFF = Text("the connection was cut before the end", "a conexão caiu antes do fim")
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
    ((requests.Timeout, urllib3.exceptions.TimeoutError), TOO_SLOW),
    (requests.ConnectionError, Text("the server could not be reached", "não foi possível conectar ao servidor")),
    (ValueError, Text("the address is not valid", "o endereço não é válido")),
)


class TransferError(DownloadError):
    """Its message is only the cause, for the caller to put in a sentence."""


@dataclass(frozen=True)
class Reply:
    status: int
    content: bytes
    retry_after: float | None = None


def setting(name: str, default: float, least: float, most: float) -> float:
    """A number that the operator may set in the environment."""
    written = os.environ.get(name, "").strip()
    try:
        value = float(written or default)
    except ValueError:
        value = float("nan")
    if not least <= value <= most:
        raise DownloadError(
            text(
                "{name} must be a number from {least} to {most}, not {value}.",
                "{name} deve ser um número de {least} a {most}, e não {value}.",
                name=name,
                least=least,
                most=most,
                value=written,
            )
        )
    return value


def refusal(status: int) -> Text:
    return text("the server refused (HTTP {status})", "o servidor recusou o pedido (HTTP {status})", status=str(status))


def get(url: str, most_bytes: int, on_bytes: Callable[[int], None] | None = None) -> Reply:
    """`on_bytes` hears how much has arrived, on the caller's thread; it may raise to cancel."""
    patience = setting("PAM_HTTP_TIMEOUT", PATIENCE_SECONDS, 0.05, 3_600)
    transfer = _Transfer(url, most_bytes, patience)
    # A socket's timeout starts again with every byte, so only a watcher outside can end a trickle.
    threading.Thread(target=transfer.run, daemon=True).start()
    checked_at, checked_size = time.monotonic(), 0
    try:
        while (outcome := transfer.wait(0.1)) is None:
            size, now = len(transfer.received), time.monotonic()
            if on_bytes:
                on_bytes(size)
            if now - checked_at > patience:
                if size - checked_size < SLOWEST_BYTES_A_SECOND * patience:
                    raise TransferError(TOO_SLOW)
                checked_at, checked_size = now, size
    finally:
        transfer.abandoned = True
    if isinstance(outcome, Text):
        raise TransferError(outcome)
    return outcome


class _Transfer:
    def __init__(self, url: str, most_bytes: int, patience: float) -> None:
        self.url, self.most_bytes, self.patience = url, most_bytes, patience
        self.received = bytearray()
        self.abandoned = False
        self._outcome: queue.SimpleQueue[Reply | Text] = queue.SimpleQueue()

    def wait(self, seconds: float) -> Reply | Text | None:
        try:
            return self._outcome.get(timeout=seconds)
        except queue.Empty:
            return None

    def run(self) -> None:
        try:
            self._outcome.put(self._read())
        except Exception as error:
            # The library's own words may hold the address, and with it a password.
            self._outcome.put(next((cause for kind, cause in _CAUSES if isinstance(error, kind)), CUT_OFF))

    def _read(self) -> Reply | Text:
        with requests.get(self.url, stream=True, timeout=self.patience) as response:
            while not self.abandoned and (chunk := response.raw.read1(65_536, decode_content=True)):
                self.received += chunk
                if len(self.received) > self.most_bytes:
                    return TOO_LONG if response.ok else refusal(response.status_code)
            pause = response.headers.get("Retry-After", "")
            return Reply(response.status_code, bytes(self.received), float(pause) if pause.isdecimal() else None)
