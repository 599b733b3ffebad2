"""`pam data fetch` and `pam data status`."""

from argparse import Namespace

from pam_core.cli.console import BAD_INPUT, Console
from pam_core.errors import DownloadError
from pam_core.report.data_sets import data_set_table
from pam_core.sources.datasus import fetching, partials, saved
from pam_core.sources.datasus.codes import known_month, name_of
from pam_core.sources.public import downloads
from pam_core.sources.public.bundled import STATES, known_states
from pam_core.sources.public.manifest import manifest
from pam_core.text import Text, text


def run(arguments: Namespace, console: Console) -> int:
    if arguments.action == "status":
        return _status(console)
    states = known_states(arguments.state or ["MG"])
    month = None if arguments.units in (None, saved.LATEST) else known_month(arguments.units)
    years = [fetching.known_year(year) for year in dict.fromkeys(arguments.exams or ())]
    if arguments.indicator:
        downloads.fetch_files([manifest()[key] for key in dict.fromkeys(arguments.indicator)], console.progress)
    if not arguments.units and not years:
        if arguments.state or not arguments.indicator:
            downloads.fetch(states, console.progress, insist=True)
        return 0
    try:
        if downloads.download_size(states):
            downloads.fetch(states, console.progress)
    except DownloadError as error:
        # They come from another host, and DATASUS's files are read without them.
        console.note(error.message)
    try:
        return _from_datasus(states, bool(arguments.units), month, years, console)
    except KeyboardInterrupt:
        for note in partials.notes():
            console.note(note)
        raise


def _from_datasus(states: list[str], units: bool, month: str | None, years: list[int], console: Console) -> int:
    status, orders = 0, []
    # One state's trouble does not stop the others, and every size is stated before any exams are fetched.
    for state in states:
        try:
            if units:
                _fetch_units(state, month, console)
        except DownloadError as error:
            status = _failed(error, console)
        for year in years:
            try:
                orders.append(fetching.order_exams(state, year, console.progress))
                console.note(orders[-1].sentence)
            except DownloadError as error:
                status = _failed(error, console)
    for order in orders:
        try:
            console.say(fetching.fetch_exams(order, console.progress).summary)
        except DownloadError as error:
            status = _failed(error, console)
    return status


def _failed(error: DownloadError, console: Console) -> int:
    console.fail(error)
    return BAD_INPUT


def _fetch_units(state: str, month: str | None, console: Console) -> None:
    equipment = fetching.fetch_units(state, console.progress, month)
    console.say(equipment.summary)
    for holding in equipment.mobile:
        console.say(
            text(
                "  Mobile: {count} in {city}, CNES {number}, {use}",
                "  Móvel: {count} em {city}, CNES {number}, {use}",
                count=holding.in_use,
                city=name_of(holding.city),
                number=holding.establishment,
                use="SUS" if holding.for_sus else Text("not for SUS", "fora do SUS"),
            )
        )
    console.note(
        text(
            "To plan with this count: pam solve --state {state} --cnes {month}",
            "Para planejar com esta contagem: pam solve --state {state} --cnes {month}",
            state=state,
            month=equipment.month,
        )
    )


def _status(console: Console) -> int:
    partials.remove_stale()
    table = data_set_table(console.language)
    ready = " ".join(filter(downloads.is_cached, STATES)) or "–"
    console.say(text("Cache: {folder}", "Pasta de dados: {folder}", folder=downloads.data_dir()))
    console.say(text("States ready: {states}", "Estados prontos: {states}", states=ready))
    console.table([table.columns, *([str(cell) for cell in row] for row in table.rows)])
    for state in STATES:
        for found in (saved.latest_equipment(state), *(saved.production(state, year) for year in saved.years(state))):
            if found:
                console.say(found.summary)
    for note in partials.notes():
        console.say(note)
    for item in downloads.status():
        if item.setback:
            console.say(text("{title}: {cause}.", "{title}: {cause}.", title=item.title, cause=item.setback))
    return 0
