"""OSRM's table service: one request, tried again where that may help."""

import json
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pam_core.errors import DownloadError
from pam_core.model.instance import MAX_TRIP
from pam_core.sources.great_circle import roughly_km
from pam_core.sources.public import transfer
from pam_core.sources.public.converters import Arrays
from pam_core.text import Text, text

Points = NDArray[np.str_]
"""Each as 'longitude,latitude', the order that OSRM wants."""

RETRY_PAUSES = (0.5, 2.0, 5.0)
LONGEST_PAUSE = 30.0
_LONG_ADDRESS = 600
"""OSRM drops the connection, with no error message, if the URL is too long."""
_MALFORMED = Text("its answer is not an OSRM table", "a resposta não é uma tabela do OSRM")


class TooBigError(Exception):
    """The request is over the server's limit."""


class NoSegmentError(Exception):
    """Some point is near no road; the server does not reliably say which."""


def failure(cause: Text) -> DownloadError:
    return DownloadError.saying(
        "The routing server gave no distances: {cause}. Your distances are unchanged. Try again later; "
        "if it goes on, ask whoever runs this program to check PAM_OSRM_URL.",
        "O servidor de rotas não forneceu as distâncias: {cause}. Suas distâncias não foram alteradas. "
        "Tente mais tarde; se o erro continuar, peça a quem administra o programa para conferir PAM_OSRM_URL.",
        cause=cause,
    )


@dataclass(frozen=True)
class Server:
    table_url: str
    side: int
    """OSRM's `--max-table-size`: homes × sites may reach its square."""

    @classmethod
    def configured(cls) -> "Server | None":
        """The address only ever comes from the environment: a visitor must not make this machine call another."""
        address = os.environ.get("PAM_OSRM_URL", "").strip().rstrip("/")
        if not address:
            return None
        profile = os.environ.get("PAM_OSRM_PROFILE", "").strip() or "driving"
        return cls(f"{address}/table/v1/{profile}", int(transfer.setting("PAM_OSRM_MAX_TABLE", 100, 2, 10_000)))

    def table(self, homes: Points, sites: Points, on_wait: Callable[[], None]) -> Arrays:
        """Km and minutes [home, site], infinite where there is no route, and each point's km from a road."""
        numbers = [str(number) for number in range(len(homes) + len(sites))]
        url = (
            f"{self.table_url}/{';'.join([*homes, *sites])}"
            f"?sources={';'.join(numbers[: len(homes)])}&destinations={';'.join(numbers[len(homes) :])}"
            "&annotations=distance,duration&generate_hints=false"
        )
        answer = _answer(_get_with_retries(url, 1_000_000 + 100 * len(homes) * len(sites), on_wait))
        if answer["code"] == "NoTable":
            return without_routes(homes, sites, 0.0)
        try:
            return {
                "homes": homes,
                "sites": sites,
                "km": _matrix(answer["distances"], (len(homes), len(sites)), 1_000),
                "minutes": _matrix(answer["durations"], (len(homes), len(sites)), 60),
                "home_snap": _snaps(answer["sources"], homes),
                "site_snap": _snaps(answer["destinations"], sites),
            }
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise failure(_MALFORMED) from error


def without_routes(homes: Points, sites: Points, snap_km: float) -> Arrays:
    none = np.full((len(homes), len(sites)), np.inf)
    snaps = {"home_snap": np.full(len(homes), snap_km), "site_snap": np.full(len(sites), snap_km)}
    return {"homes": homes, "sites": sites, "km": none, "minutes": none, **snaps}


def _get_with_retries(url: str, most_bytes: int, on_wait: Callable[[], None]) -> transfer.Reply:
    pauses, drops = list(RETRY_PAUSES), 0
    while True:
        asked_pause = None
        try:
            reply = transfer.get(url, most_bytes, lambda size: on_wait())
            if reply.status not in (408, 429) and reply.status < 500:
                return reply
            cause, asked_pause = transfer.refusal(reply.status), reply.retry_after
        except transfer.TransferError as error:
            cause = error.message
            drops += cause != transfer.TOO_SLOW
            if drops > 1 and len(url) > _LONG_ADDRESS:
                raise TooBigError from None
        if not pauses:
            raise failure(cause)
        on_wait()
        time.sleep(min(max(pauses.pop(0), asked_pause or 0), LONGEST_PAUSE))


def _answer(reply: transfer.Reply) -> dict[str, Any]:
    try:
        answer = json.loads(reply.content)
        code = answer["code"]
    except (ValueError, KeyError, TypeError):
        answer, code = {}, None
    if code == "TooBig" or reply.status in (413, 414):
        raise TooBigError
    if code == "NoSegment":
        raise NoSegmentError
    if code in ("Ok", "NoTable"):
        return dict(answer)
    if code is None:
        raise failure(_MALFORMED if reply.status == 200 else transfer.refusal(reply.status))
    raise failure(text("it answered {code}", "ele respondeu {code}", code=str(code)[:40]))


def _matrix(rows: object, shape: tuple[int, int], per_unit: int) -> NDArray[np.float64]:
    values = np.array(rows, dtype=float) / per_unit  # null becomes NaN
    if values.shape != shape or (values < -1).any() or (values > MAX_TRIP).any():
        raise ValueError("not the table that was asked for")
    # Two points on one stretch of road may come out a hair below zero.
    return np.where(np.isnan(values), np.inf, np.round(np.maximum(values, 0), 2))


def _snaps(waypoints: list[dict[str, Any]], points: Points) -> NDArray[np.float64]:
    """From `location`, which every version gives; older ones leave `distance` out of a table's waypoints."""
    asked = np.array([point.split(",") for point in points], dtype=float)
    found = np.array([waypoint["location"] for waypoint in waypoints], dtype=float).reshape(asked.shape)
    return roughly_km(found[:, 1], found[:, 0], asked[:, 1], asked[:, 0])
