"""`pam data fetch` and `pam data status`."""

from argparse import Namespace

from pam_core.cli.console import Console
from pam_core.report.data_sets import data_set_table
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import data_dir, fetch, is_cached
from pam_core.text import text


def fetch_command(arguments: Namespace, console: Console) -> int:
    states = arguments.state or ["MG"]
    fetch(STATES if "all" in map(str.lower, states) else states, console.progress)
    return 0


def status_command(arguments: Namespace, console: Console) -> int:
    table = data_set_table(console.language)
    console.say(text("Cache: {folder}", "Pasta de dados: {folder}", folder=data_dir()))
    console.say(
        text("States ready: {states}", "Estados prontos: {states}", states=" ".join(filter(is_cached, STATES)) or "–")
    )
    console.table([table.columns, *([str(cell) for cell in row] for row in table.rows)])
    return 0
