"""Readers of the downloaded files. Each gives plain arrays whose rows follow `ids`, in ascending order."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pam_core.sources import dbf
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
        "private-plans": read_private_plans,
        "deprivation": read_deprivation,
        "rural": read_rural,
        "race": read_race,
    }
    return readers[download.format](content)


def read_population(content: bytes) -> Arrays:
    """Everybody, and women by age band, from a zipped DBF with one record per municipality, sex and age."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        records = dbf.records_of(archive.read(archive.namelist()[0]))
    code, sex, age, people = (dbf.whole_numbers(records[name]) for name in ("COD_MUN", "SEXO", "IDADE", "POP"))
    codes, row = np.unique(code, return_inverse=True)
    women = [np.bincount(row, people * ((sex == _FEMALE) & (age >= low) & (age <= high))) for low, high in AGE_BANDS]
    return {
        "ids": codes.astype("U7"),
        "total": np.bincount(row, people).astype(np.int64),
        "women": np.column_stack(women).astype(np.int64),
    }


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
    ids = np.array([full_id.get(str(code)[:6], "") for code in codes])
    known = np.ix_(ids != "", ids != "")
    return {"ids": ids[ids != ""], "km": km[known], "seconds": seconds[known]}


def read_road_matrix(content: bytes, state: str) -> Arrays:
    """A square matrix with no labels, whose rows and columns are taken to be in the order of the IBGE codes."""
    places = municipalities()
    ids = np.array(places.index[places["uf"] == state].tolist())
    rows = re.split(rb"DEMAND_SECTION|EOF", content.partition(b"NODE_COORD_SECTION")[2])[0]
    return {"ids": ids, "km": np.loadtxt(io.BytesIO(rows), np.float32).reshape(len(ids), len(ids))}


def read_private_plans(content: bytes) -> Arrays:
    """From an R data frame with a row per city and year, whose last year, 2022, is all zeros."""
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about R classes that it reads as plain data frames
        parsed = rdata.parser.parse_data(content, extension=".rda")
        table = rdata.conversion.convert(parsed, default_encoding="utf8", force_default_encoding=True)["bloco1"]
    table = table[table["ano"] == 2021]
    ids = table["codmunres"].astype(int).astype(str).map(_full_ids())
    return _by_id(ids, total=table["populacao_feminina_10_a_49"], insured=table["pop_fem_10_49_com_plano_saude"])


def read_deprivation(content: bytes) -> Arrays:
    table = pd.read_csv(io.BytesIO(content), encoding="latin-1").dropna(subset="measure_1f_12")
    return _by_id(table["cod_municipio"], score=table["measure_1f_12"])


def read_rural(content: bytes) -> Arrays:
    table = pd.read_csv(io.BytesIO(content), sep=";", encoding="latin-1", dtype=str)
    return _by_id(table["COD_MUN"], total=_people(table["TOTAL"]), rural=_people(table["RURAL"]))


def read_race(content: bytes) -> Arrays:
    """SIDRA's table 9605. Black is IBGE's preta and parda together."""
    rows = b"\n".join(line for line in content.splitlines() if line.startswith(b'"MU";'))
    names = ["level", "id", "name", "total", "branca", "preta", "amarela", "parda", "indigena"]
    table = pd.read_csv(io.BytesIO(rows), sep=";", names=names, dtype=str)
    black = _people(table["preta"]) + _people(table["parda"])
    return _by_id(table["id"], total=_people(table["total"]), black=black, indigenous=_people(table["indigena"]))


def _people(cells: pd.Series) -> pd.Series:
    """IBGE marks thousands with dots, and none with a dash."""
    return cells.str.strip().str.replace(".", "").replace("-", "0").astype(int)


def _by_id(ids: pd.Series, **columns: pd.Series) -> Arrays:
    codes = np.array(ids.astype(str).tolist())
    order = np.argsort(codes)
    return {"ids": codes[order]} | {name: column.to_numpy(float)[order] for name, column in columns.items()}


def _full_ids() -> dict[str, str]:
    """DATASUS leaves out the seventh digit, a check digit."""
    return {city_id[:6]: city_id for city_id in municipalities().index.tolist()}
