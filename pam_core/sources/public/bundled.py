"""The data that ships with the program: municipalities, their outlines and the paper's case study."""

import gzip
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pam_core.errors import InputError
from pam_core.text import Text, listing, text

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_PACKAGE = Path(__file__).resolve().parents[2]
FOLDER = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent / "data"

_UNITS = (
    ("12", "AC", "Acre"),
    ("27", "AL", "Alagoas"),
    ("16", "AP", "Amapá"),
    ("13", "AM", "Amazonas"),
    ("29", "BA", "Bahia"),
    ("23", "CE", "Ceará"),
    ("53", "DF", "Distrito Federal"),
    ("32", "ES", "Espírito Santo"),
    ("52", "GO", "Goiás"),
    ("21", "MA", "Maranhão"),
    ("51", "MT", "Mato Grosso"),
    ("50", "MS", "Mato Grosso do Sul"),
    ("31", "MG", "Minas Gerais"),
    ("15", "PA", "Pará"),
    ("25", "PB", "Paraíba"),
    ("41", "PR", "Paraná"),
    ("26", "PE", "Pernambuco"),
    ("22", "PI", "Piauí"),
    ("33", "RJ", "Rio de Janeiro"),
    ("24", "RN", "Rio Grande do Norte"),
    ("43", "RS", "Rio Grande do Sul"),
    ("11", "RO", "Rondônia"),
    ("14", "RR", "Roraima"),
    ("42", "SC", "Santa Catarina"),
    ("35", "SP", "São Paulo"),
    ("28", "SE", "Sergipe"),
    ("17", "TO", "Tocantins"),
)
STATES: dict[str, str] = {state: name for _, state, name in _UNITS}
STATE_BY_CODE: dict[str, str] = {code: state for code, state, _ in _UNITS}
"""By the first two digits of a municipality's id."""
BRAZIL = "BR"
"""Given in place of a state, it means the whole country, whose regions are the states."""


@dataclass(frozen=True)
class NewMunicipality:
    """A municipality too new to be in the population estimate, the seats or the road files."""

    id: str
    name: str
    uf: str
    parents: tuple[str, ...]
    """The municipalities that it was cut from."""

    @property
    def note(self) -> Text:
        return text(
            "{name} ({id}) is a municipality newer than PAM's population and road data, which still count its "
            "women in {parents}. To plan for it apart, give your own table of cities.",
            "{name} ({id}) é um município mais novo que os dados de população e de estradas do PAM, que ainda contam "
            "suas mulheres em {parents}. Para planejá-lo à parte, envie sua própria tabela de cidades.",
            name=self.name,
            id=self.id,
            parents=listing(municipalities().loc[list(self.parents), "name"]),
        )


NEW_MUNICIPALITIES = {"5101837": NewMunicipality("5101837", "Boa Esperança do Norte", "MT", ("5106240", "5107925"))}


def state_of(city_id: str) -> str:
    return STATE_BY_CODE[city_id[:2]]


def is_brazil(state: object) -> bool:
    return str(state).strip().upper() == BRAZIL


def known_state(state: object) -> str:
    """The two capital letters of a state given in any case."""
    letters = str(state).strip().upper()
    if letters not in STATES:
        raise InputError.saying(
            "Unknown state: {state}. Use one of {states}.",
            "Estado desconhecido: {state}. Use uma destas siglas: {states}.",
            state=str(state)[:40],
            states=", ".join(sorted(STATES)),
        )
    return letters


def known_states(typed: Sequence[str]) -> list[str]:
    """Each state once. "all" and "BR" stand for every one."""
    return list(STATES if {"all", "br"} & set(map(str.lower, typed)) else dict.fromkeys(map(known_state, typed)))


@cache
def municipalities() -> pd.DataFrame:
    """Name, uf, lat and lon of each seat, by ascending 7-digit id. Shared: do not change it."""
    return pd.read_csv(FOLDER / "municipalities.csv", dtype={"id": str}, keep_default_na=False).set_index("id")


@cache
def case_study() -> pd.DataFrame:
    """Region, women, installed units and SUS exams of the paper's 142 cities, by id. Shared: do not change it."""
    table = pd.read_csv(FOLDER / "case-study.csv", dtype={"ibge_code": str})
    return table.set_index("ibge_code").rename_axis("id")


def outlines(ids: Iterable[str]) -> "GeoDataFrame":
    """Outlines in longitude and latitude, by id and in the order asked. Unknown ids are left out."""
    import geopandas

    known = municipalities().index
    wanted = [city_id for city_id in dict.fromkeys(ids) if city_id in known]
    if not wanted:
        return geopandas.GeoDataFrame(geometry=[], index=known[:0], crs="EPSG:4326")
    return pd.concat([_state_outlines(state) for state in set(map(state_of, wanted))]).loc[wanted]


@cache
def _state_outlines(state: str) -> "GeoDataFrame":
    import geopandas

    content = gzip.decompress((FOLDER / "outlines" / f"{state}.geojson.gz").read_bytes())
    return geopandas.GeoDataFrame.from_features(json.loads(content), crs="EPSG:4326").set_index("id")
