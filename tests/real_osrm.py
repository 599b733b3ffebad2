"""The real `osrm-routed` on loopback, over a made-up map: one long road running north, and a spur east to each seat.

`make test` puts OSRM's programs in the virtual environment; PAM_TEST_OSRM names another folder that holds them.
"""

import math
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

KMH = 40
"""What OSRM's car profile makes of the map's speed limit of 50."""
_KM_PER_DEGREE = 111.0


@dataclass
class RoadMap:
    """Places are (longitude, latitude). `one_way` and `other_roads` are straight roads between two places."""

    seats: list
    one_way: tuple = ()
    other_roads: tuple = ()

    @property
    def _west(self):
        return min(lon for lon, _ in self.seats) - 0.02

    def km(self, home, site):
        """By the spurs and the long road."""
        spurs = sum((lon - self._west) * math.cos(math.radians(lat)) for lon, lat in (home, site))
        return 0 if home == site else _KM_PER_DEGREE * (spurs + abs(home[1] - site[1]))

    def _roads(self):
        north = [lat for _, lat in self.seats]
        # OSRM takes a network of under 1,000 pieces for an island, so the long road has many side streets.
        streets = np.linspace(min(north) - 0.01, max(north) + 0.01, 600).round(6).tolist()
        yield [(self._west, lat) for lat in sorted({*north, *streets})], "no"
        yield from (([(self._west, lat), (self._west - 0.001, lat)], "no") for lat in streets)
        for lat in set(north):
            yield [(self._west, lat), *sorted(seat for seat in self.seats if seat[1] == lat)], "no"
        yield from ((road, "no") for road in self.other_roads)
        yield from ((road, "yes") for road in self.one_way)

    def build(self, folder):
        nodes, ways = {}, []
        for number, (road, one_way) in enumerate(self._roads(), 1):
            points = "".join(f'<nd ref="{nodes.setdefault(place, len(nodes) + 1)}"/>' for place in road)
            tags = f'<tag k="highway" v="primary"/><tag k="maxspeed" v="50"/><tag k="oneway" v="{one_way}"/>'
            ways.append(f'<way id="{number}">{points}{tags}</way>')
        places = "".join(f'<node id="{number}" lon="{lon}" lat="{lat}"/>' for (lon, lat), number in nodes.items())
        (folder / "map.osm").write_text(f'<osm version="0.6">{places}{"".join(ways)}</osm>')
        profile = _programs().parent / "share" / "profiles" / "car.lua"
        for program, *arguments in (("osrm-extract", "-p", profile, "map.osm"), ("osrm-contract", "map.osrm")):
            subprocess.run([_programs() / program, "-t", "1", *arguments], cwd=folder, check=True, capture_output=True)
        return folder


def _programs():
    folder = Path(os.environ.get("PAM_TEST_OSRM") or Path(sys.prefix) / "osrm") / "osrm" / "bin"
    if not folder.is_dir():
        pytest.skip("OSRM's programs are not installed: `make test` installs them")
    return folder


@dataclass
class Routed:
    url: str
    log: Path

    @property
    def requests(self):
        return re.findall(r"/table/\S+", self.log.read_text())


@contextmanager
def osrm_routed(built, *flags):
    """Serves a built map at `.url`, for PAM_OSRM_URL."""
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    server = Routed(f"http://127.0.0.1:{port}", built / f"{port}.log")
    command = [_programs() / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-t", "1", *flags, "map.osrm"]
    with server.log.open("w") as log, subprocess.Popen(command, cwd=built, stdout=log, stderr=log) as process:
        try:
            while "waiting for requests" not in server.log.read_text():
                assert process.poll() is None, server.log.read_text()
                time.sleep(0.02)
            yield server
        finally:
            process.kill()


def osrm_for(cities, folder):
    """A running server whose map reaches all these cities."""
    return osrm_routed(RoadMap([(city.lon, city.lat) for city in cities]).build(folder))
