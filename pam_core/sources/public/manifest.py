"""The files that can be downloaded, each pinned by commit and checksum in data/downloads.csv."""

import csv
from dataclasses import dataclass
from functools import cache

from pam_core.sources.public.bundled import FOLDER, STATES
from pam_core.text import Text, listing, text

PUBLIC_HOST = "https://raw.githubusercontent.com/"
NATIONAL = ("population", "regions", "macroregions")

_TABWIN = Text("DATASUS TabWin table", "tabela do TabWin/DATASUS")
_BY_2025 = Text("undated, published by June 2025", "sem data, publicada até junho de 2025")
# format: title, source, year
_CREDITS = {
    "population": (
        Text("Population by sex and age", "População por sexo e idade"),
        Text("Ministry of Health (RIPSA) estimate", "estimativa do Ministério da Saúde (RIPSA)"),
        Text("2024", "2024"),
    ),
    "regions": (Text("Health regions", "Regiões de saúde"), _TABWIN, _BY_2025),
    "macroregions": (Text("Health macro-regions", "Macrorregiões de saúde"), _TABWIN, _BY_2025),
    "road-matrix": (
        Text("Road distances", "Distâncias por estrada"),
        Text("matrix of a study on mobile mammography units", "matriz de um estudo sobre carretas de mamografia"),
        Text("2022", "2022"),
    ),
    "road-pairs": (
        Text("Road distances and times", "Distâncias e tempos por estrada"),
        Text(
            "Almeida, Oliveira, Conceição, Goepp and Campos (doi:10.1080/20476965.2025.2570686), "
            "on data © OpenStreetMap contributors",
            "Almeida, Oliveira, Conceição, Goepp e Campos (doi:10.1080/20476965.2025.2570686), "
            "com dados © colaboradores do OpenStreetMap",
        ),
        Text("2025", "2025"),
    ),
}


@dataclass(frozen=True)
class Credit:
    """What a data set is and whom it comes from."""

    title: Text
    source: Text
    year: Text
    licence: Text

    @property
    def sentence(self) -> Text:
        return text(
            "{title}: {source}; {year}. Licence: {licence}.",
            "{title}: {source}; {year}. Licença: {licence}.",
            **vars(self),
        )


@dataclass(frozen=True)
class Download:
    key: str
    format: str
    states: tuple[str, ...]
    """Empty for a file that covers the whole country."""
    size: int
    sha256: str
    licence: str
    """That of the repository that holds the copy; empty where it states none."""
    path: str

    @property
    def credit(self) -> Credit:
        title, source, year = _CREDITS[self.format]
        if self.states:
            names = listing(STATES[state] for state in self.states)
            title = text("{title} ({names})", "{title} ({names})", title=title, names=names)
        repository = "/".join(self.path.split("/")[:2])
        source = text("{source}, via GitHub {name}", "{source}, via GitHub {name}", source=source, name=repository)
        return Credit(title, source, year, Text(self.licence or "none stated", self.licence or "não informada"))


@cache
def manifest() -> dict[str, Download]:
    with (FOLDER / "downloads.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {
        key: Download(key, kind, tuple(states.split()), int(size), sha256, licence, path)
        for key, kind, states, size, sha256, licence, path in rows
    }


def road_download(state: str) -> Download | None:
    return next((download for download in manifest().values() if state in download.states), None)


def downloads_for(state: str) -> list[Download]:
    roads = road_download(state)
    return [manifest()[key] for key in NATIONAL] + ([roads] if roads else [])
