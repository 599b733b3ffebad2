"""Time the readers of users' files against plain pandas: `python -m benchmarks.reading`.

The files are made up: random detours between the seats of Minas Gerais, and random counts for all of Brazil.
"""

import gzip
import io
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.tables import table, write_page
from pam_core.model import City
from pam_core.sources.files import read_distances, read_table
from pam_core.sources.great_circle import straight_km
from pam_core.sources.public.bundled import municipalities

Reader = Callable[[bytes], object]


def fastest(read: Reader, data: bytes, runs: int) -> float:
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        read(data)
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def plain_csv(data: bytes, **options: object) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(data), **options)


def matrix_cases() -> Iterator[tuple[str, bytes, Reader, Reader]]:
    seats = municipalities().query("uf == 'MG'")
    cities = [City(code, name, 1) for code, name in seats["name"].items()]
    detours = np.random.default_rng(0).uniform(1.2, 1.8, (len(cities), len(cities)))
    km = (straight_km(seats["lat"], seats["lon"]) * detours).round(2)
    square = pd.DataFrame(km, seats.index.rename("origin"), seats.index.rename("destination"))
    pairs = square.stack().rename("km").reset_index().assign(minutes=lambda trips: (trips.km * 1.1).round(1))

    def ours(data: bytes) -> None:
        if not np.array_equal(read_distances(data, "distances", cities).km, km):
            raise AssertionError("The distances were misread.")

    yield "Square, CSV", square.to_csv().encode(), ours, plain_csv
    brazilian = square.to_csv(sep=";", decimal=",").encode()
    yield "Square, CSV with decimal commas", brazilian, ours, partial(plain_csv, sep=";", decimal=",")
    book = io.BytesIO()
    square.to_excel(book, engine="xlsxwriter")
    yield "Square, XLSX", book.getvalue(), ours, lambda data: pd.read_excel(io.BytesIO(data), engine="openpyxl")
    listed = pairs.to_csv(index=False).encode()
    yield "Pairs with minutes, CSV", listed, ours, plain_csv
    yield "Pairs with minutes, CSV.GZ", gzip.compress(listed, 1), ours, partial(plain_csv, compression="gzip")


def national_table() -> bytes:
    seats = municipalities()
    counts = np.random.default_rng(0).integers(0, 50_000, (len(seats), 20))
    labels = (seats["name"] + " (" + seats["uf"] + ")").rename("Município")
    return pd.DataFrame(counts, labels, range(2005, 2025)).to_csv().encode()


def measure(name: str, data: bytes, ours: Reader, baseline: Reader) -> list[str]:
    seconds, plain = fastest(ours, data, 3), fastest(baseline, data, 2)
    return [name, f"{len(data) / 1e6:.1f}", f"{seconds:.2f}", f"{plain:.2f}", f"{seconds / plain:.1f}"]


def main() -> None:
    rows = [measure(*case) for case in matrix_cases()]
    rows.append(measure("5,570 names × 20 years, CSV", national_table(), partial(read_table, name="x"), plain_csv))
    method = (
        "The first five files hold one made-up 853 × 853 matrix. PAM detects the format, matches the cities and checks "
        "every cell, and the distances against the straight line; "
        "pandas is told the format and only parses (XLSX with openpyxl). "
        "Seconds are the best of three runs for PAM and of two for pandas."
    )
    results = table(["File", "MB", "PAM, s", "pandas, s", "PAM ÷ pandas"], rows)
    print(write_page("reading", "Reading files", "python -m benchmarks.reading", [method, results]).read_text("utf-8"))


if __name__ == "__main__":
    main()
