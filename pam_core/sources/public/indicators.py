"""Figures about each city that only some questions use. Each is downloaded when asked for, never with a state."""

from dataclasses import dataclass

from pam_core.errors import InputError
from pam_core.sources.public import cache, downloads
from pam_core.sources.public.manifest import Credit, Download, manifest
from pam_core.text import Text


class MissingIndicatorError(InputError):
    """The answer needs a download; `indicator` says which one to offer."""

    indicator: "Indicator"


@dataclass(frozen=True)
class Indicator:
    key: str
    """The key of its file in the manifest."""
    column: str
    """Its figures are divided by the file's total where it has one."""
    caveat: Text

    @property
    def download(self) -> Download:
        return manifest()[self.key]

    @property
    def credit(self) -> Credit:
        return self.download.credit

    @property
    def size(self) -> int:
        return self.download.size

    def is_cached(self) -> bool:
        return cache.load(self.download) is not None

    def fetch(self, on_progress: cache.OnProgress | None = None) -> None:
        downloads.fetch_files([self.download], on_progress)

    def by_city(self) -> dict[str, float]:
        """By 7-digit id; a city that the source lacks has no key. Never downloads."""
        arrays = cache.load(self.download)
        if arrays is None:
            error = MissingIndicatorError.saying(
                "“{title}” has not been downloaded yet. Download it on the page, "
                "or run: pam data fetch --indicator {key}",
                "Falta baixar “{title}”. Baixe na página ou execute: pam data fetch --indicator {key}",
                title=self.credit.title,
                key=self.key,
            )
            error.indicator = self
            raise error
        values = arrays[self.column] / arrays.get("total", 1)
        return dict(zip(arrays["ids"].tolist(), values.tolist(), strict=True))


_EVERYBODY = Text(
    "The share is of all the city's residents in 2022, of both sexes and all ages.",
    "A parcela é a de todos os moradores da cidade em 2022, de ambos os sexos e de todas as idades.",
)

PRIVATE_PLANS = Indicator(
    "private-plans",
    "insured",
    Text(
        "The share with a private plan is an estimate: it is that of women aged 10–49 in 2021, not of those of "
        "screening age, and its authors replaced extreme values.",
        "A parcela com plano de saúde é uma estimativa: é a das mulheres de 10 a 49 anos em 2021, e não a da faixa "
        "do rastreamento, e seus autores substituíram valores extremos.",
    ),
)
DEPRIVATION = Indicator(
    "deprivation",
    "score",
    Text(
        "Deprivation is that of the whole city in the 2010 Census; five newer municipalities have no score.",
        "A privação é a da cidade inteira no Censo de 2010; cinco municípios mais novos não têm o índice.",
    ),
)
RURAL = Indicator("rural", "rural", _EVERYBODY)
BLACK = Indicator("race", "black", _EVERYBODY)
INDIGENOUS = Indicator("race", "indigenous", _EVERYBODY)
