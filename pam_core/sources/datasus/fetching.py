"""Fetch a state's units or a year of its exams. A file is read, checked and deleted before the next one comes."""

import string
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path

from pam_core.errors import BadFileError, DownloadError, InputError
from pam_core.sources import dbf
from pam_core.sources.datasus import partials, plausibility, saved, server
from pam_core.sources.datasus.codes import known_month, months_in_words
from pam_core.sources.datasus.equipment import Equipment, equipment_in
from pam_core.sources.datasus.production import NO_EXAMS, Production, Tally, tally_of
from pam_core.sources.datasus.server import ChangedError, File
from pam_core.sources.public.bundled import STATES, known_state
from pam_core.sources.public.cache import OnProgress
from pam_core.sources.public.downloads import READY, Progress
from pam_core.sources.public.transfer import TransferError, without_password
from pam_core.text import Text, counted, joined, text

FIRST_YEAR = 2010
"""Screening has had a procedure code of its own since the middle of 2009."""
_DOWNLOAD_SHARE = 0.8
_FIGURES_STAY = Text(
    "The bundled figures, and any fetched before, stay in use.",
    "Os números que vêm com o PAM, e os já baixados, continuam valendo.",
)


def _quiet(share: float, message: Text) -> None:
    pass


def fetch_units(state: str, on_progress: OnProgress | None = None, month: str | None = None) -> Equipment:
    """The latest month on the server, unless one is named."""
    state, report = known_state(state), on_progress or _quiet
    months = [known_month(month)] if month else _months_back()
    dbf.require_unpacker()
    stems = [_stem("EQ", state, each) for each in months]

    def fetch(folder: Path) -> Equipment:
        files = _listed(server.EQUIPMENT_FOLDER, stems, report, first_only=True)
        if not files:
            raise TransferError(_none_there(f"{stems[0]}.dbc" if month else f"EQ{state}*.dbc"))
        partials.keep_only(folder, f"EQ{state}", _sizes(files))
        try:
            with _downloaded(files[0], folder, report) as path:
                equipment = equipment_in(path)
                plausibility.check_equipment(equipment, state, files[0].month)
                saved.keep_equipment(equipment)
        except BadFileError as error:
            raise DownloadError(joined([_refused(files, error), _FIGURES_STAY])) from error
        return equipment

    try:
        with partials.private_folder("units", report) as folder:
            try:
                equipment = fetch(folder)
            except ChangedError:
                equipment = fetch(folder)
    except TransferError as error:
        raise _failure(state, error, _FIGURES_STAY) from error
    report(1.0, READY)
    return equipment


@dataclass(frozen=True)
class Order:
    """A year of a state's production files as the server lists them: what to tell the user before any is fetched."""

    state: str
    year: int
    months: dict[str, tuple[File, ...]]

    def lacking(self, month: str) -> list[File]:
        """The month's files that have not been read as they now stand."""
        files = self.months[month]
        if saved.sizes_read(self.state, month) == _sizes(files):
            return []
        return [file for file in files if saved.sizes_read(self.state, month, file.part) != _sizes([file])]

    @property
    def files(self) -> list[File]:
        return [file for month in self.months for file in self.lacking(month)]

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    @property
    def sentence(self) -> Text:
        return text(
            "DATASUS has {months} for {state}. To download: {files}, {size}.",
            "O DATASUS tem {months} ({state}). A baixar: {files}, {size}.",
            months=months_in_words(*self.months),
            state=STATES[self.state],
            files=counted(len(self.files), Text("file", "arquivo"), Text("files", "arquivos")),
            size=size_in_words(self.size),
        )


def size_in_words(size: int) -> Text:
    amount, unit = (size / 1e9, "GB") if size >= 1e9 else (max(size / 1e6, 0.1 * bool(size)), "MB")
    return text("{amount} {unit}", "{amount} {unit}", amount=round(amount, 1), unit=unit)


def known_year(year: int | str) -> int:
    if str(year) not in map(str, range(FIRST_YEAR, date.today().year + 1)):
        raise InputError.saying(
            "The year of the exams must be from {first} to {last}, not {year}.",
            "O ano dos exames deve ser de {first} a {last}, e não {year}.",
            first=str(FIRST_YEAR),
            last=str(date.today().year),
            year=str(year),
        )
    return int(year)


def order_exams(state: str, year: int, on_progress: OnProgress | None = None) -> Order:
    """Asks the server for names and sizes only."""
    state, year = known_state(state), known_year(year)
    dbf.require_unpacker()
    try:
        return _order(state, year, on_progress or _quiet)
    except TransferError as error:
        raise _failure(state, error, _months_kept(state, year), [*partials.notes()]) from error


def _order(state: str, year: int, report: OnProgress) -> Order:
    stems = [_stem("PA", state, f"{year}-{month:02}") for month in range(1, 13)]
    files = _listed(server.PRODUCTION_FOLDER, stems, report)
    if not files:
        raise TransferError(_none_there(f"PA{state}{year % 100:02}*.dbc"))
    months = {month: tuple(group) for month, group in groupby(files, lambda file: file.month)}
    # A whole file beside its own parts would count the month twice.
    return Order(state, year, {month: tuple(f for f in group if f.part) or group for month, group in months.items()})


def fetch_exams(order: Order, on_progress: OnProgress | None = None) -> Production:
    """Each file's totals are kept as it is read, so a second call resumes at the byte where the first stopped.

    A month that fails its checks is left out and the others are read; a DownloadError then names it.
    """
    report, refusals = on_progress or _quiet, list[Text]()

    def fetch(order: Order, folder: Path) -> None:
        partials.keep_only(folder, f"PA{order.state}{order.year % 100:02}", _sizes(order.files))
        progress = Progress(order.size, report)
        refusals.clear()
        for month, files in order.months.items():
            try:
                _read_month(order, month, folder, progress)
            except BadFileError as error:
                refusals.append(_refused(files, error))

    try:
        with partials.private_folder("exams", report) as folder:
            try:
                fetch(order, folder)
            except ChangedError:
                # The month's other parts may be new too, so the whole year is listed again.
                fetch(_order(order.state, order.year, report), folder)
    except TransferError as error:
        raise _failure(order.state, error, _months_kept(order.state, order.year), refusals) from error
    production = saved.production(order.state, order.year)
    if refusals or production is None:
        problem = Text("Some of DATASUS's files were not used.", "Alguns arquivos do DATASUS não foram usados.")
        raise DownloadError(joined([problem, _months_kept(order.state, order.year)]), refusals)
    report(1.0, READY)
    return production


def _read_month(order: Order, month: str, folder: Path, progress: Progress) -> None:
    state, files, lacking = order.state, order.months[month], order.lacking(month)
    if saved.sizes_read(state, month) == _sizes(files):
        return
    if not string.ascii_lowercase.startswith("".join(file.part for file in files)):
        raise BadFileError.saying("a part of the month is missing", "falta uma parte do mês")
    whole = NO_EXAMS
    for file in files:
        tally = None if file in lacking else saved.tally(state, month, file.part)
        whole += tally or _read_file(state, file, folder, progress.of_next(file.size))
    try:
        plausibility.check_month(whole, state, saved.tally(state, month))
    except BadFileError:
        saved.drop_parts(state, month)
        raise
    saved.keep_tally(state, month, whole, _sizes(files))


def _read_file(state: str, file: File, folder: Path, report: OnProgress) -> Tally:
    message = text("Reading {name}…", "Lendo {name}…", name=file.name)
    with _downloaded(file, folder, report) as path:
        tally = tally_of(
            path, state, file.month, lambda share: report(_DOWNLOAD_SHARE + (1 - _DOWNLOAD_SHARE) * share, message)
        )
    if file.part:
        saved.keep_tally(state, file.month, tally, _sizes([file]), file.part)
    return tally


def _listed(folder: str, stems: Sequence[str], report: OnProgress, *, first_only: bool = False) -> list[File]:
    message = Text("Looking for the files at DATASUS…", "Procurando os arquivos no DATASUS…")
    report(0.0, message)
    return server.configured().files(
        folder, stems, lambda waiting: report(0.0, waiting or message), first_only=first_only
    )


@contextmanager
def _downloaded(file: File, folder: Path, report: OnProgress) -> Iterator[Path]:
    """Deletes the file once it is read or found bad. After any other failure it is kept, if it can be resumed."""
    message = text(
        "Downloading {name} ({size})…", "Baixando {name} ({size})…", name=file.name, size=size_in_words(file.size)
    )
    target = partials.Partial(folder, file.name, file.size)

    def tell(waiting: Text | None) -> None:
        report(_DOWNLOAD_SHARE * min(target.held / max(file.size, 1), 1), waiting or message)

    tell(None)
    try:
        server.configured().download(file, target, tell)
        yield target.path
    except BaseException as error:
        if isinstance(error, BadFileError) or not target.resumable:
            target.remove()
        raise
    target.remove()


def _sizes(files: Sequence[File]) -> saved.Sizes:
    return {file.name.upper(): file.size for file in files}


def _stem(kind: str, state: str, month: str) -> str:
    return f"{kind}{state}{month[2:4]}{month[5:]}"


def _months_back() -> list[str]:
    """Every month, newest first. It starts at this year's December, in case the clock is behind."""
    return [f"{year}-{month:02}" for year in range(date.today().year, FIRST_YEAR - 1, -1) for month in range(12, 0, -1)]


def _none_there(name: str) -> Text:
    return text("there is no file {name}", "não há nenhum arquivo {name}", name=name)


def _refused(files: Sequence[File], error: BadFileError) -> Text:
    return text(
        "{names} was not used: {cause}.",
        "{names} não foi usado: {cause}.",
        names=" + ".join(file.name for file in files),
        cause=error.message,
    )


def _months_kept(state: str, year: int) -> Text:
    production = saved.production(state, year)
    if production is None:
        return joined([Text("No month is in.", "Nenhum mês entrou."), _FIGURES_STAY])
    return text(
        "Months in: {period}. A new try goes on from there.",
        "Meses já lidos: {period}. Uma nova tentativa continua daí.",
        period=production.period,
    )


def _failure(state: str, error: TransferError, consequence: Text, notes: Sequence[Text] = ()) -> DownloadError:
    if server.address() == server.PUBLIC_HOST:
        advice = Text(
            "Try again later. Some networks block FTP; PAM_DATASUS can then name a folder with a copy of the files.",
            "Tente mais tarde. Algumas redes bloqueiam FTP; PAM_DATASUS pode indicar uma pasta com os arquivos.",
        )
    else:
        advice = Text("Try again, or check PAM_DATASUS.", "Tente de novo ou confira PAM_DATASUS.")
    message = text(
        "Could not get the DATASUS files for {state}: {cause}. {consequence} {advice}",
        "Não foi possível obter os arquivos do DATASUS ({state}): {cause}. {consequence} {advice}",
        state=STATES[state],
        cause=error.message,
        consequence=consequence,
        advice=advice,
    )
    place = text("Address: {place}", "Endereço: {place}", place=without_password(server.address()))
    return DownloadError(message, [*notes, *error.details, place])
