"""Every command and flag. They are public: add freely, rename nothing."""

from argparse import ArgumentParser, ArgumentTypeError
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pam_core.cli.console import system_language
from pam_core.model.scenario import Formulation, Solver
from pam_core.text import LANGUAGES


def parser() -> ArgumentParser:
    root = ArgumentParser(prog="pam", description="Plan where mammography units should stand.", allow_abbrev=False)
    root.add_argument("--version", action="version", version=f"pam {version('pam-planner')}")
    commands = root.add_subparsers(required=True, metavar="COMMAND")

    app = _command(commands, "app", "open the dashboard", ("app", "serve"))
    app.add_argument("--port", type=_port, metavar="N", help="default: $PORT, or the first free one from 8501")
    app.add_argument("--host", default="localhost", help="address to listen on (default: localhost)")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser window")

    solve = _command(commands, "solve", "find a plan", ("solving", "solve_command"))
    _instance_flags(solve)
    _question_flags(solve)
    _rule_flags(solve)
    _output_flags(solve)

    curve = _command(commands, "curve", "coverage and trips at each number of units", ("solving", "curve_command"))
    _instance_flags(curve)
    _rule_flags(curve)
    curve.add_argument("--json", action="store_true", help="print the points as JSON")

    read = _command(commands, "read", "show a user's table as understood", ("files", "read"))
    read.add_argument("file", metavar="FILE")
    read.add_argument("--state", metavar="UF", help="settles names that several states share")
    read.add_argument("--json", action="store_true", help="print the rows as JSON")
    _reading_flags(read)

    template = _command(commands, "template", "write the chosen cities as a table to edit", ("files", "write_template"))
    template.add_argument("out", type=_table_path, metavar="OUT.csv|OUT.xlsx")
    _instance_flags(template)

    data = commands.add_parser("data", help="download data, or list what is here").add_subparsers(required=True)
    fetch = _command(data, "fetch", "download population, regions and roads", ("data", "fetch_command"))
    fetch.add_argument("--state", action="append", metavar="UF", help="repeatable, or 'all' (default: MG)")
    _command(data, "status", "list the data sets and whether each is here", ("data", "status_command"))
    return root


def _command(commands: Any, name: str, summary: str, run: tuple[str, str]) -> ArgumentParser:
    command: ArgumentParser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    command.add_argument("--lang", choices=LANGUAGES, default=system_language(), help="default: the system's")
    command.set_defaults(run=run)
    return command


def _instance_flags(command: ArgumentParser) -> None:
    group = command.add_argument_group("cities and distances")
    origin = group.add_mutually_exclusive_group(required=True)
    origin.add_argument("--case", type=str.lower, choices=[f"m{number}" for number in range(1, 8)], help="of the paper")
    origin.add_argument("--state", metavar="UF", help="downloads what the cache lacks")
    origin.add_argument("--cities", metavar="FILE", help="a table with id, name and demand")
    origin.add_argument("--study", metavar="FILE", help="a saved study; other flags change it")
    add = group.add_argument
    add("--region", action="append", metavar="NAME", help="health region or macro-region; repeatable")
    add("--add", action="append", metavar="ID", help="add a municipality; repeatable")
    add("--drop", action="append", metavar="ID", help="leave a municipality out; repeatable")
    add("--year", type=int, choices=(2010, 2024), help="population year of a case (default: 2010)")
    add("--rates", type=float, nargs=3, metavar=("40_49", "50_69", "70_74"), help="default: 0.2 0.589 0")
    add("--detour", type=float, metavar="FACTOR", help="road ÷ straight line, for estimates (default: 1.6)")
    add("--sus-units-only", action="store_true", default=None, help="count units only where SUS screening was done")
    add("--distances", metavar="FILE", help="pairs (origin, destination, km) or a square matrix")
    add("--osrm", action="store_true", help="replace estimates by routes from $PAM_OSRM_URL")
    add("--columns", action="append", metavar="FILE", help="lay a table's columns onto the cities; repeatable")
    add("--use", action="append", metavar="FIELD=TITLE", help="which column means what, such as units=2021/Set")
    _reading_flags(group)


def _reading_flags(group: Any) -> None:
    group.add_argument("--decimal", type=_decimal_mark, metavar="comma|point", help="settles numbers like 1.234")
    group.add_argument("--sheet", metavar="NAME", help="of a workbook")


def _question_flags(command: ArgumentParser) -> None:
    group = command.add_argument_group("question")
    question = group.add_mutually_exclusive_group()
    question.add_argument("--formulation", choices=[item.value for item in Formulation], help="default: 3")
    question.add_argument("--today", action="store_true", help="assess the installed units as they stand")
    group.add_argument("--units", type=int, metavar="P", help="the total, installed ones included")


def _rule_flags(command: ArgumentParser) -> None:
    """Each `dest` is a field of Scenario, and None when the flag is absent."""
    add = command.add_argument_group("rules").add_argument
    switch: dict[str, Any] = {"action": "store_true", "default": None}
    add("--capacity", type=int, metavar="C", help="exams a year per unit (default: 5069)")
    add("--radius", type=float, metavar="R", help="longest acceptable trip (default: 60)")
    add("--minutes", dest="measure", action="store_const", const="minutes", help="count trips in minutes, not km")
    add("--max-units-per-city", type=int, metavar="K")
    add("--split-demand", **switch, help="a city may be served by several sites")
    add("--keep-existing", **switch, help="installed units stay")
    add("--max-moves", type=int, metavar="M", help="how many installed units may move; implies --keep-existing")
    add("--may-host", dest="allowed_hosts", action="append", metavar="ID", help="only these may host; repeatable")
    add("--min-host-population", type=int, metavar="N")
    add("--pin", dest="pinned", action="append", metavar="ID", help="must host; repeatable")
    add("--bar", dest="barred", action="append", metavar="ID", help="must not host; repeatable")
    add("--within-region", **switch, help="women stay in their own health region")
    add("--host-serves-itself", **switch, help="a host serves its own women first")
    add("--output-share", type=float, metavar="SHARE", help="real output ÷ capacity, such as 0.29")
    add("--sus-share", type=float, metavar="SHARE", help="share of women who depend on SUS")
    add("--solver", choices=[item.value for item in Solver], help="default: auto")
    add("--time-limit", type=float, metavar="SECONDS", help="default: 60")
    add("--seed", type=int, metavar="N", help="of the search (default: 0)")


def _output_flags(command: ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the plan as JSON")
    add("--map", type=Path, metavar="OUT.html")
    add("--table", type=_table_path, metavar="OUT.csv|OUT.xlsx")
    add("--geojson", type=Path, metavar="OUT.geojson")
    add("--report", type=Path, metavar="OUT.html", help="for printing on A4")
    add("--save", type=Path, metavar="OUT.json", help="the study, to open later with --study")


def _table_path(value: str) -> Path:
    if Path(value).suffix.lower() not in (".csv", ".xlsx"):
        raise ArgumentTypeError(f"{value} must end in .csv or .xlsx")
    return Path(value)


def _decimal_mark(value: str) -> str:
    marks = {"comma": ",", ",": ",", "point": ".", ".": "."}
    if value not in marks:
        raise ArgumentTypeError("use comma or point")
    return marks[value]


def _port(value: str) -> int:
    if not value.isdecimal() or not 0 < int(value) < 65536:
        raise ArgumentTypeError("use a number from 1 to 65535")
    return int(value)
