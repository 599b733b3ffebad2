"""Mammograms from SIA's monthly production files, added up by the woman's city and the city of the exam."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pam_core.errors import BadFileError
from pam_core.model import tally as added_up
from pam_core.sources import dbf
from pam_core.sources.datasus.codes import city_of, months_in_words
from pam_core.sources.public.bundled import STATE_BY_CODE, STATES, state_of
from pam_core.text import Text, joined, text

SCREENING = b"0204030188"
DIAGNOSTIC = b"0204030030"
MOST_BYTES = 20_000_000_000
LEAST_OWN_SHARE = 0.99
"""The share of a file's lines that must be of the state and the month in its name."""

_FIELDS = ("PA_PROC_ID", "PA_QTDAPR", "PA_MUNPCN", "PA_UFMUN", "PA_MVM", "PA_CMP")
_KIND = Text("an SIA production file", "arquivo de produção do SIA")
MISNAMED = Text(
    "its lines are not of the state and month in its name", "suas linhas não são do estado e do mês do nome"
)

Trip = tuple[str, str]
"""The ids of the woman's city and of the exam's; either is empty where the file does not say."""


@dataclass(frozen=True)
class Tally:
    """Approved exams. Nothing finer than these totals leaves the file."""

    screening: Mapping[Trip, int]
    diagnostic: Mapping[Trip, int]
    late: int
    """Screening exams done in a month before that of their bill."""

    @property
    def trips(self) -> Counter[Trip]:
        return Counter(self.screening) + Counter(self.diagnostic)

    @property
    def total(self) -> int:
        return sum(self.screening.values()) + sum(self.diagnostic.values())

    def __add__(self, other: "Tally") -> "Tally":
        screening = Counter(self.screening) + Counter(other.screening)
        return Tally(screening, Counter(self.diagnostic) + Counter(other.diagnostic), self.late + other.late)


NO_EXAMS = Tally({}, {}, 0)


def by_home(trips: Mapping[Trip, int]) -> Counter[str]:
    return added_up((home, amount) for (home, _), amount in trips.items())


@dataclass(frozen=True)
class Production:
    """The whole months of one year that a state billed."""

    state: str
    year: int
    months: tuple[str, ...]
    tally: Tally
    thin_months: tuple[str, ...] = ()
    """The months with far fewer exams than the state usually bills."""

    @property
    def period(self) -> Text:
        return text(
            "{months} ({count} of 12 months)",
            "{months} ({count} de 12 meses)",
            months=months_in_words(*self.months),
            count=len(self.months),
        )

    @property
    def summary(self) -> Text:
        trips = [(home, place, exams) for (home, place), exams in self.tally.screening.items() if home]
        sentence = text(
            "Mammograms billed to SUS in {state}, {period}: {screening} for screening and {diagnostic} diagnostic. "
            "Of the screening ones, {own} were done in the woman's own city, and {away} were of women from other "
            "states; {late} were done in earlier months.",
            "Mamografias faturadas no SUS ({state}), {period}: {screening} de rastreamento e {diagnostic} "
            "diagnósticas. Das de rastreamento, {own} foram feitas na cidade da própria mulher e {away} foram de "
            "mulheres de outros estados; {late} foram feitas em meses anteriores.",
            state=STATES[self.state],
            period=self.period,
            screening=sum(self.tally.screening.values()),
            diagnostic=sum(self.tally.diagnostic.values()),
            own=sum(exams for home, place, exams in trips if home == place),
            away=sum(exams for home, place, exams in trips if home != place and state_of(home) != self.state),
            late=self.tally.late,
        )
        return joined([sentence, *self.warnings])

    @property
    def warnings(self) -> list[Text]:
        warnings = []
        if unplaced := sum(exams for (home, _), exams in self.tally.trips.items() if not home):
            warnings.append(
                text(
                    "Exams that do not name the woman's city, and so count for none: {count}.",
                    "Exames que não informam a cidade da mulher e por isso não contam para nenhuma: {count}.",
                    count=unplaced,
                )
            )
        if self.thin_months:
            warnings.append(
                text(
                    "Far fewer exams than usual, so perhaps incomplete: {months}.",
                    "Muito menos exames que o habitual, talvez por dados incompletos: {months}.",
                    months=months_in_words(*self.thin_months),
                )
            )
        return warnings


def tally_of(path: Path, state: str, month: str, on_share: dbf.OnShare) -> Tally:
    """One file, which may be a part of its month."""
    header = dbf.header_of(path)
    header.require(_FIELDS, _KIND)
    if header.record["PA_PROC_ID"].shape != (len(SCREENING),):
        raise BadFileError.saying("its procedure codes are not of 10 digits", "seus procedimentos não têm 10 dígitos")
    state_code = next(code for code, letters in STATE_BY_CODE.items() if letters == state)
    digits = month.replace("-", "")
    tally, lines, own = NO_EXAMS, 0, 0
    for block in dbf.blocks(path, MOST_BYTES, on_share):
        is_own = _equal(block["PA_UFMUN"][:, :2], state_code.encode())
        is_own &= _equal(block["PA_MVM"], digits.encode())
        lines, own = lines + len(block), own + int(is_own.sum())
        screening, diagnostic = (block[_equal(block["PA_PROC_ID"], code)] for code in (SCREENING, DIAGNOSTIC))
        late = screening[dbf.whole_numbers(screening["PA_CMP"]) < int(digits)]
        tally += Tally(_trips(screening), _trips(diagnostic), _trips(late).total())
    if not lines or own < LEAST_OWN_SHARE * lines:
        raise BadFileError(MISNAMED)
    return tally


def _equal(characters: np.ndarray, value: bytes) -> np.ndarray:
    return np.ascontiguousarray(characters).view(f"S{characters.shape[1]}")[:, 0] == value


def _trips(records: dbf.Records) -> Counter[Trip]:
    home, place, exams = (
        dbf.whole_numbers(records[field]).tolist() for field in ("PA_MUNPCN", "PA_UFMUN", "PA_QTDAPR")
    )
    if min(exams, default=0) < 0:
        raise BadFileError.saying("a count of exams is not a number", "uma quantidade de exames não é um número")
    trips: Counter[Trip] = Counter()
    for home_code, place_code, count in zip(home, place, exams, strict=True):
        trips[city_of(home_code), city_of(place_code)] += count
    return +trips
