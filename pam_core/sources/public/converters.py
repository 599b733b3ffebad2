"""Readers of the downloaded files. Each gives plain arrays whose rows follow `ids`, in ascending order."""

import io
import re
import struct
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pam_core.sources.public.bundled import municipalities
from pam_core.sources.public.manifest import Download

Arrays = dict[str, NDArray[Any]]

AGE_BANDS = ((40, 49), (50, 69), (70, 74))
_FEMALE = 2
# Sequence number, then code and name up to column 60, then the municipality. Rows for "unknown" have no code.
_TABWIN_ROW = re.compile(r"\s*\d+\s+(\d{4,5}) (.+?)\s*(\d{6})\s*")


def convert(download: Download, content: bytes) -> Arrays:
    readers: dict[str, Callable[[bytes], Arrays]] = {
        "population": read_population,
        "regions": read_tabwin,
        "macroregions": read_tabwin,
        "road-pairs": read_road_pairs,
        "road-matrix": lambda matrix: read_road_matrix(matrix, download.states[0]),
    }
    return readers[download.format](content)


def read_population(content: bytes) -> Arrays:
    """Everybody, and women by age band, from a zipped DBF with one record per municipality, sex and age."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        records = _dbf_records(archive.read(archive.namelist()[0]))
    code, sex, age, people = (_whole_numbers(records[name]) for name in ("COD_MUN", "SEXO", "IDADE", "POP"))
    codes, row = np.unique(code, return_inverse=True)
    women = [np.bincount(row, people * ((sex == _FEMALE) & (age >= low) & (age <= high))) for low, high in AGE_BANDS]
    return {
        "ids": codes.astype("U7"),
        "total": np.bincount(row, people).astype(np.int64),
        "women": np.column_stack(women).astype(np.int64),
    }


def _dbf_records(content: bytes) -> NDArray[np.void]:
    """Fields as rows of bytes. DBF libraries build one object per record, and there are 900,000."""
    count, start = struct.unpack_from("<IH", content, 4)
    fields = [("deleted", np.uint8, (1,))]
    for offset in range(32, start - 1, 32):
        name = content[offset : offset + 11].split(b"\0")[0].decode("ascii")
        fields.append((name, np.uint8, (content[offset + 16],)))
    records = np.frombuffer(content, np.dtype(fields), count, start)
    return records[records["deleted"][:, 0] != ord("*")]


def _whole_numbers(characters: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The number in each row of digits, which spaces may pad on either side."""
    values = np.zeros(len(characters), np.int64)
    for column in characters.T:
        values = np.where(column == ord(" "), values, values * 10 + column - ord("0"))
    return values


def read_tabwin(content: bytes) -> Arrays:
    """Each municipality's region. Codes that are not municipalities, such as Brasília's districts, are left out."""
    full_id = _full_ids()
    matches = (_TABWIN_ROW.fullmatch(line) for line in content.decode("latin-1").split("\n"))
    rows = {full_id[row[3]]: (row[1], " ".join(row[2].split())) for row in matches if row and row[3] in full_id}
    ids = sorted(rows)
    codes, names = zip(*(rows[city_id] for city_id in ids), strict=True)
    return {"ids": np.array(ids), "codes": np.array(codes), "names": np.array(names)}


def read_road_pairs(content: bytes) -> Arrays:
    """Rows of origin, destination, km and seconds under two header lines. A pair that is absent is NaN."""
    rows = b"\n".join(line for line in content.splitlines() if line[:1].isdigit())
    pairs = pd.read_csv(io.BytesIO(rows), sep="\t", header=None).to_numpy()
    codes, places = np.unique(pairs[:, :2].astype(np.int64), return_inverse=True)
    home, site = places.reshape(-1, 2).T
    km, seconds = np.full((2, len(codes), len(codes)), np.nan, np.float32)
    km[home, site], seconds[home, site] = pairs[:, 2], pairs[:, 3]
    full_id = _full_ids()
    return {"ids": np.array([full_id[str(code)] for code in codes]), "km": km, "seconds": seconds}


def read_road_matrix(content: bytes, state: str) -> Arrays:
    """A square matrix with no labels, whose rows and columns are taken to be in the order of the IBGE codes."""
    places = municipalities()
    ids = np.array(places.index[places["uf"] == state].tolist())
    rows = content.partition(b"NODE_COORD_SECTION")[2].partition(b"DEMAND_SECTION")[0]
    return {"ids": ids, "km": np.loadtxt(io.BytesIO(rows), np.float32).reshape(len(ids), len(ids))}


def _full_ids() -> dict[str, str]:
    """DATASUS leaves out the seventh digit, a check digit."""
    return {city_id[:6]: city_id for city_id in municipalities().index.tolist()}
