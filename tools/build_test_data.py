"""Build the folder for PAM_TEST_DATA from pinned public addresses, or from PAM_MIRROR, and name what remains.

The reference tables are worked out here with the standard library, sharing no reader with the product they check.
The instances take the bundled names and seats, and mg853 takes today's health regions.
"""

import argparse
import csv
import gzip
import io
import struct
import sys
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path

from pam_core.errors import DownloadError
from pam_core.sources.public import pinned, transfer
from pam_core.sources.public.bundled import FOLDER
from pam_core.sources.public.manifest import Download, manifest
from pam_core.text import Text

Rows = Iterable[Sequence[object]]

UNPINNED = {
    "datasus/": "copies of DATASUS's EQSC2501.dbc and PAAC2401.dbc; its server republishes files, so none is pinned",
    "expected/municipalities.csv": "IBGE's seats of 2010, converted from rfsaldanha/alertainmet",
    "expected/municipalities.geojson.gz": "IBGE's mesh of 2022, converted from Lucianapsilva18/DenebLuciana",
    "mirror/manifest.csv": "a list made apart from data/downloads.csv, to check it against",
    "mirror/additions.csv": "the rest of that list",
}
_BANDS = {"women_40_49": range(40, 50), "women_50_69": range(50, 70), "women_70_74": range(70, 75)}
_M51_REGIONS = ("Cons.Lafaiete/Congonhas", "Ouro Preto", "Ponte Nova", "Viçosa")


def pinned_files() -> dict[str, Download]:
    """By place in the folder: the product's downloads, then those that only tests and benchmarks use."""
    files = {f"mirror/{file.path}": file for file in manifest().values() if not file.is_optional}
    for row in _table(Path(__file__).with_name("test-data.csv")):
        place = row["place"] or f"mirror/{row['path']}"
        files[place] = Download(place, "", (), int(row["size"]), row["sha256"], "", row["path"])
    return files


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class References:
    """Each method gives a table's rows, its titles first, and raises FileNotFoundError if its source did not come."""

    def __init__(self, folder: Path) -> None:
        self.mirror = folder / "mirror"
        self.places = {row["id"]: row for row in _table(FOLDER / "municipalities.csv")}
        self.full_id = {city_id[:6]: city_id for city_id in self.places}
        self.minas = [city_id for city_id, place in self.places.items() if place["uf"] == "MG"]
        self.case = {row["ibge_code"]: row for row in _table(FOLDER / "case-study.csv")}

    def tables(self) -> dict[str, Callable[[], Rows]]:
        four_regions = [city_id for city_id, row in self.case.items() if row["region"] in _M51_REGIONS]
        return {
            "expected/population_ms_estimate_2024.csv": self.population,
            "expected/health_regions_2025.csv": self.regions,
            **{f"expected/road_{name}.csv.gz": partial(self.roads, name[:2]) for name in ("ES", "RO", "GO_DF")},
            "instances/m51.cities.csv": partial(self.case_cities, four_regions),
            "instances/m51.distances.csv": partial(self.minas_km, four_regions),
            "instances/m142.cities.csv": partial(self.case_cities, list(self.case)),
            "instances/m142.distances.csv": partial(self.minas_km, list(self.case)),
            "instances/mg853.cities.csv": self.minas_cities,
            "instances/mg853.distances.csv.gz": partial(self.minas_km, self.minas),
        }

    def _source(self, key: str) -> bytes:
        return (self.mirror / manifest()[key].path).read_bytes()

    @cached_property
    def _people(self) -> dict[str, Counter[str]]:
        with zipfile.ZipFile(io.BytesIO(self._source("population"))) as archive:
            content = archive.read(archive.namelist()[0])
        count, start, width = struct.unpack_from("<IHH", content, 4)
        fields = {content[at : at + 11].split(b"\0")[0]: content[at + 16] for at in range(32, start - 1, 32)}
        layout = "x" + "".join(f"{size}s" for size in fields.values())
        code, sex, age, number = map(list(fields).index, (b"COD_MUN", b"SEXO", b"IDADE", b"POP"))
        band_of = {years: band for band, ages in _BANDS.items() for years in ages}
        people: dict[str, Counter[str]] = defaultdict(Counter)
        for record in struct.iter_unpack(layout, content[start : start + count * width]):
            city = people[record[code].decode().strip()]
            city["pop_total"] += int(record[number])
            if int(record[sex]) == 2:
                city[band_of.get(int(record[age]), "other")] += int(record[number])
        return people

    def population(self) -> Rows:
        columns = ["pop_total", *_BANDS]
        yield ["ibge_code", *columns]
        yield from ([city_id, *(self._people[city_id][name] for name in columns)] for city_id in self.places)

    def _tabwin(self, key: str) -> dict[str, list[str]]:
        lines = self._source(key).decode("latin-1").splitlines()
        named = {line[60:].strip(): " ".join(line[7:60].split()).split(" ", 1) for line in lines}
        return {city_id: named[code] for code, city_id in self.full_id.items()}

    def regions(self) -> Rows:
        regions, macros = self._tabwin("regions"), self._tabwin("macroregions")
        yield ["ibge_code", "uf", "region_code", "region_name", "macroregion_code", "macroregion_name"]
        yield from ([key, place["uf"], *regions[key], *macros[key]] for key, place in self.places.items())

    def roads(self, state: str) -> Rows:
        yield ["origin", "destination", "km", "minutes"]
        for line in self._source(f"roads-{state}").decode().splitlines():
            if line[:1].isdigit() and (cells := line.split())[0] != cells[1]:
                yield [self.full_id[cells[0]], self.full_id[cells[1]], cells[2], f"{round(int(cells[3]) / 60, 2):g}"]

    def minas_km(self, ids: list[str]) -> Rows:
        lines = self._source("roads-MG").decode().partition("NODE_COORD_SECTION")[2].strip().splitlines()
        column = {city_id: index for index, city_id in enumerate(self.minas)}
        yield ["origin", "destination", "km"]
        for home in ids:
            km = lines[column[home]].split()
            yield from ([home, site, round(float(km[column[site]]))] for site in ids if site != home)

    def case_cities(self, ids: list[str]) -> Rows:
        rows = (self.case[city_id] for city_id in ids)
        return self._cities(
            (row["ibge_code"], int(row["women_40_49_2010"]), int(row["women_50_69_2010"]), row["region"])
            for row in rows
        )

    def minas_cities(self) -> Rows:
        people, regions = self._people, self._tabwin("regions")
        return self._cities(
            (key, people[key]["women_40_49"], people[key]["women_50_69"], regions[key][1]) for key in self.minas
        )

    def _cities(self, facts: Iterable[tuple[str, int, int, str]]) -> Rows:
        yield ["id", "name", "demand", "lat", "lon", "region"]
        for city_id, younger, older, region in facts:
            place, demand = self.places[city_id], round(Fraction(200 * younger + 589 * older, 1_000))
            yield [city_id, place["name"], demand, place["lat"], place["lon"], region]


def _save(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.part")
    draft.write_bytes(content)
    draft.replace(path)


def build(folder: Path) -> Iterator[tuple[str, str]]:
    """Yields each place that could not be filled, with the cause. What is already there and right is left alone."""
    for place, file in pinned_files().items():
        if not ((folder / place).is_file() and file.matches((folder / place).read_bytes())):
            print(f"Downloading {file.path}", file=sys.stderr)
            try:
                _save(folder / place, pinned.content_of(file, Text(place, place), lambda share, message: None))
            except transfer.TransferError as error:
                yield place, error.message.en
    for place, rows in References(folder).tables().items():
        if (folder / place).is_file():
            continue
        table = io.StringIO()
        try:
            csv.writer(table, lineterminator="\n").writerows(rows())
        except FileNotFoundError:
            yield place, "the file that it is made from did not come"
            continue
        content = table.getvalue().encode()
        _save(folder / place, gzip.compress(content, 1, mtime=0) if place.endswith(".gz") else content)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="keep it out of version control: the data are other people's")
    folder = parser.parse_args(argv).folder.resolve()
    try:
        failed = dict(build(folder))
    except (OSError, DownloadError) as error:
        parser.exit(2, f"Cannot build {folder}: {error}\n")
    unpinned = {place: what for place, what in UNPINNED.items() if not (folder / place).exists()}
    for title, places in (("Failed; run this again to retry", failed), ("With no pinned address", unpinned)):
        if places:
            print(f"{title}:", *(f"  {place}: {why}" for place, why in places.items()), sep="\n")
    print(f"Tests that need a missing part skip, and name it. Set PAM_TEST_DATA={folder}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
