"""The files that can be downloaded, each pinned by commit and checksum in data/downloads.csv."""

import csv
import hashlib
from dataclasses import dataclass
from functools import cache

from pam_core.sources.public.bundled import FOLDER, STATES
from pam_core.text import Text, listing, text

PUBLIC_HOST = "https://raw.githubusercontent.com/"
NATIONAL = ("population", "regions", "macroregions")
INDICATORS = ("private-plans", "deprivation", "rural", "race")

_TABWIN = Text("DATASUS TabWin table", "tabela do TabWin/DATASUS")
CENSUS = Text("IBGE Census", "Censo do IBGE")
RIPSA = Text("Ministry of Health (RIPSA) estimate", "estimativa do Ministério da Saúde (RIPSA)")
_ROUTES = Text(
    "Almeida, Oliveira, Conceição, Goepp and Campos (doi:10.1080/20476965.2025.2570686), "
    "on data © OpenStreetMap contributors",
    "Almeida, Oliveira, Conceição, Goepp e Campos (doi:10.1080/20476965.2025.2570686), "
    "com dados © colaboradores do OpenStreetMap",
)
_BLOB = "blob:"
_BY_2025 = Text("undated, published by June 2025", "sem data, publicada até junho de 2025")
# format: title, source, year
_CREDITS = {
    "population": (Text("Population by sex and age", "População por sexo e idade"), RIPSA, Text("2024", "2024")),
    "regions": (Text("Health regions", "Regiões de saúde"), _TABWIN, _BY_2025),
    "macroregions": (Text("Health macro-regions", "Macrorregiões de saúde"), _TABWIN, _BY_2025),
    "road-matrix": (
        Text("Road distances", "Distâncias por estrada"),
        Text("matrix of a study on mobile mammography units", "matriz de um estudo sobre carretas de mamografia"),
        Text("2022", "2022"),
    ),
    "road-pairs": (Text("Road distances and times", "Distâncias e tempos por estrada"), _ROUTES, Text("2025", "2025")),
    "road-times": (Text("Road times", "Tempos por estrada"), _ROUTES, Text("2025", "2025")),
    "private-plans": (
        Text("Women aged 10–49 with a private plan", "Mulheres de 10 a 49 anos com plano de saúde"),
        Text(
            "ANS, processed by the Observatório Obstétrico Brasileiro",
            "ANS, com tratamento do Observatório Obstétrico Brasileiro",
        ),
        Text("2021", "2021"),
    ),
    "deprivation": (
        Text("Brazilian Deprivation Index", "Índice Brasileiro de Privação"),
        Text("Cidacs/Fiocruz, on the IBGE Census", "Cidacs/Fiocruz, com base no Censo do IBGE"),
        Text("2010", "2010"),
    ),
    "rural": (Text("Urban and rural population", "População urbana e rural"), CENSUS, Text("2022", "2022")),
    "race": (Text("Population by colour or race", "População por cor ou raça"), CENSUS, Text("2022", "2022")),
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
    """In bytes. For an optional file it is a guess from the number of cities."""
    checksum: str
    """A SHA-256, or "blob:" and Git's id of the content."""
    licence: str
    """The licence of the repository that holds the copy; empty if it states none."""
    path: str

    @property
    def is_optional(self) -> bool:
        """True for a file known only by its Git id. It is vetted on arrival, and PAM can do without it."""
        return self.checksum.startswith(_BLOB)

    @property
    def digest(self) -> str:
        return self.checksum.removeprefix(_BLOB)

    @property
    def most_bytes(self) -> int:
        return 3 * self.size if self.is_optional else self.size

    def matches(self, content: bytes) -> bool:
        if self.is_optional:
            return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest() == self.digest
        return hashlib.sha256(content).hexdigest() == self.digest

    @property
    def credit(self) -> Credit:
        title, source, year = _CREDITS[self.format]
        if self.key == "roads-RS":
            year = Text("undated", "sem data")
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
        key: Download(key, kind, tuple(states.split()), int(size), checksum, licence, path)
        for key, kind, states, size, checksum, licence, path in rows
    }


def road_download(state: str) -> Download:
    """The file with the state's km. Every state has one; Goiás and the Federal District share theirs."""
    return next(file for file in _road_files(state) if file.format != "road-times")


def times_download(state: str) -> Download | None:
    """A second file, for a state whose km come with no times."""
    return next((file for file in _road_files(state) if file.format == "road-times"), None)


def downloads_for(state: str) -> list[Download]:
    return [manifest()[key] for key in NATIONAL] + _road_files(state)


def _road_files(state: str) -> list[Download]:
    return [download for download in manifest().values() if state in download.states]
