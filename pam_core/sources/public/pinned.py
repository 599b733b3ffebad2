"""The bytes of one pinned file, from the public host or from PAM_MIRROR, checked against its checksum."""

import math
import os
import time
from urllib.parse import quote

from pam_core.errors import DownloadError
from pam_core.sources.public import transfer
from pam_core.sources.public.cache import OnProgress
from pam_core.sources.public.manifest import PUBLIC_HOST, Download
from pam_core.text import Text, text

PAUSES = (2.0, 5.0, 15.0)
"""Seconds before each new try at a busy server that does not say how long to wait."""
LONGEST_PAUSE = 120.0

_WRONG_CHECKSUM = Text(
    "the file is not the expected one (wrong checksum); it may be damaged, or a network's login page",
    "o arquivo não é o esperado (checksum diferente); pode estar danificado ou ser a página de login da rede",
)


def _origin() -> str:
    return os.environ.get("PAM_MIRROR", "").strip() or PUBLIC_HOST


def content_of(download: Download, title: Text, report: OnProgress) -> bytes:
    """Raises a TransferError, which `failure` turns into a message for the user."""
    message = text("Downloading: {title}…", "Baixando: {title}…", title=title)
    report(0.0, message)
    is_web = _origin().lower().startswith(("http://", "https://"))
    content = _from_server(download, report, message) if is_web else _from_folder(download)
    if not download.matches(content):
        raise transfer.TransferError(_WRONG_CHECKSUM)
    report(1.0, message)
    return content


def _from_server(download: Download, report: OnProgress, message: Text) -> bytes:
    url, pauses = f"{_origin().rstrip('/')}/{quote(download.path)}", list(PAUSES)
    while True:
        reply = transfer.get(url, download.most_bytes, lambda size: report(min(size / download.size, 1.0), message))
        if reply.status == 200:
            return reply.content
        is_busy = reply.status == 429 or (reply.status == 503 and reply.retry_after is not None)
        if not is_busy or not pauses:
            raise transfer.TransferError(transfer.refusal(reply.status))
        usual = pauses.pop(0)
        _wait(usual if reply.retry_after is None else reply.retry_after, reply.status, report)


def _wait(seconds: float, status: int, report: OnProgress) -> None:
    if seconds > LONGEST_PAUSE:
        raise transfer.TransferError.saying(
            "{refusal} and asks for a wait of {minutes} minutes",
            "{refusal} e pede uma espera de {minutes} minutos",
            refusal=transfer.refusal(status),
            minutes=math.ceil(min(seconds, 1e9) / 60),
        )
    message = text(
        "The server is busy; trying again in {seconds} s…",
        "O servidor está ocupado; nova tentativa em {seconds} s…",
        seconds=math.ceil(seconds),
    )
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        report(0.0, message)
        time.sleep(min(left, 0.25))


def _from_folder(download: Download) -> bytes:
    try:
        with (transfer.local_folder(_origin()) / download.path).open("rb") as file:
            return file.read(download.most_bytes + 1)
    except OSError as error:
        cause = Text("the mirror folder has no readable copy", "a pasta do espelho não tem uma cópia legível")
        raise transfer.TransferError(cause) from error


def failure(download: Download, cause: Text) -> DownloadError:
    if _origin() == PUBLIC_HOST:
        advice = Text(
            "Check the internet connection and try again. Behind a proxy, set HTTPS_PROXY; "
            "with no internet, set PAM_MIRROR to a folder with a copy of the files.",
            "Verifique a conexão com a internet e tente de novo. Se a rede usa proxy, defina HTTPS_PROXY; "
            "sem internet, defina em PAM_MIRROR uma pasta com a cópia dos arquivos.",
        )
    else:
        advice = Text(
            "Try again; if it fails again, check that PAM_MIRROR points to a mirror with an unchanged copy.",
            "Tente de novo; se o erro continuar, confira se PAM_MIRROR aponta para um espelho com o arquivo original.",
        )
    message = text(
        "Could not download “{title}”: {cause}. The files already downloaded are kept. {advice}",
        "Não foi possível baixar “{title}”: {cause}. Os arquivos já baixados ficam guardados. {advice}",
        title=download.credit.title,
        cause=cause,
        advice=advice,
    )
    place = f"{transfer.without_password(_origin())}/{download.path}"
    return DownloadError(message, [text("File: {place}", "Arquivo: {place}", place=place)])
