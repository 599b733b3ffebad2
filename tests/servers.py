"""Loopback stand-ins for the download host and for a faulty OSRM server; real_osrm.py runs a real one.

Each takes `faults`, the ways in which its next replies go wrong, one per request: an HTTP status, or one of "cut",
"stall", "trickle", "trickle-headers", "corrupt", "endless" and None. `always` is the fault once those run out.
"""

import json
import math
import threading
from contextlib import contextmanager, suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

OSRM_DETOUR = 1.25
OSRM_KMH = 50


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        fault = server.faults.pop(0) if server.faults else server.always
        status, body = (fault, b"refused") if isinstance(fault, int) else server.answer(urlsplit(self.path))
        headers = server.headers(urlsplit(self.path)) if status == 200 else {}
        if "Accept-Ranges" in headers and (wanted := self.headers["Range"]):
            start = int(wanted.removeprefix("bytes=").removesuffix("-"))
            server.offsets.append(start)
            headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
            status, body = 206, body[start:]
        with suppress(OSError):  # The client may hang up first.
            self._reply(status, body, fault, headers)

    def _reply(self, status, body, fault, headers):
        if fault == "stall":
            self.server.closing.wait()
            return
        if fault == "trickle-headers":
            self._trickle(b"HTTP/1.0 200 OK\r\nPadding: " + b"x" * 10_000)
            return
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        if fault != "endless":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        while fault == "endless" and not self.server.closing.is_set():
            self.wfile.write(body)
        if fault == "trickle":
            self._trickle(body)
        else:
            self.wfile.write({"cut": body[: len(body) // 2], "corrupt": body[::-1]}.get(fault, body))

    def _trickle(self, content):
        for byte in content:
            if self.server.closing.wait(0.02):
                return
            self.wfile.write(bytes([byte]))

    def log_message(self, *arguments):
        pass


@contextmanager
def _serving(answer, faults, always, headers=lambda address: {}):
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.answer, server.faults, server.always = answer, list(faults), always
    server.requests, server.offsets, server.headers, server.closing = [], [], headers, threading.Event()
    server.url = f"http://127.0.0.1:{server.server_port}"
    thread = threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True)
    thread.start()
    try:
        yield server
    finally:
        server.closing.set()
        server.shutdown()
        server.server_close()
        thread.join()


def mirror_server(folder, faults=(), always=None, ranges=True):
    """Serves `folder` at `.url`, for PAM_MIRROR. It lists the paths asked for in `.requests`, ranges in `.offsets`.

    It ignores the host of a request, so it also plays a proxy that never forwards anything.
    """
    root = Path(folder).resolve()

    def answer(address):
        path = (root / unquote(address.path).lstrip("/")).resolve()
        return (200, path.read_bytes()) if path.is_relative_to(root) and path.is_file() else (404, b"not found")

    def headers(address):
        modified = formatdate((root / unquote(address.path).lstrip("/")).stat().st_mtime, usegmt=True)
        return {"Last-Modified": modified} | ({"Accept-Ranges": "bytes"} if ranges else {})

    return _serving(answer, faults, always, headers)


def osrm_km(home, site):
    """The mock's road between two (longitude, latitude) points; 1 km longer going north, to tell the two ways apart."""
    east = (home[0] - site[0]) * math.cos(math.radians((home[1] + site[1]) / 2))
    return OSRM_DETOUR * 111.2 * math.hypot(east, home[1] - site[1]) + (site[1] > home[1])


def osrm_server(faults=(), always=None, most_points=100, no_segment=(), reply=None):
    """A table service at `.url`, for PAM_OSRM_URL. Places are (longitude, latitude); `reply` replaces its JSON."""

    def table(address):
        prefix, _, coordinates = unquote(address.path).rpartition("/")
        query = parse_qs(address.query)
        if prefix != "/table/v1/driving":
            return {"code": "InvalidUrl"}
        points = [tuple(map(float, pair.split(","))) for pair in coordinates.split(";")]
        homes, sites = ([points[int(at)] for at in query[key][0].split(";")] for key in ("sources", "destinations"))
        if len(homes) * len(sites) > most_points**2:
            return {"code": "TooBig"}
        if any(point in no_segment for point in points):
            return {"code": "NoSegment"}
        found = {"code": "Ok", "sources": waypoints(homes), "destinations": waypoints(sites)}
        for name in query.get("annotations", ["duration"])[0].split(","):
            per_km = {"distance": 1_000, "duration": 3_600 / OSRM_KMH}[name]
            found[f"{name}s"] = [[round(osrm_km(home, site) * per_km, 1) for site in sites] for home in homes]
        return found

    def waypoints(points):
        return [{"location": [lon, lat + 0.001]} for lon, lat in points]

    def answer(address):
        found = table(address) if reply is None else reply
        return 200 if found["code"] == "Ok" else 400, json.dumps(found).encode()

    return _serving(answer, faults, always)
