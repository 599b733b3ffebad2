"""The flags of each command. They stand apart from its work, so that `pam COMMAND --help` loads little."""

from argparse import ArgumentParser, ArgumentTypeError
from functools import partial
from pathlib import Path
from typing import Any

from pam_core.cli.console import language_flag
from pam_core.cli.flags import setting_flag, setting_flags
from pam_core.model import Budget, Fleet, Formulation, Scenario
from pam_core.questions.defending.settings import DefenceSettings


def app(command: ArgumentParser) -> None:
    command.add_argument("--port", type=_port, metavar="N", help="default: $PORT, or the first free one from 8501")
    command.add_argument("--host", default="localhost", help="address to listen on (default: localhost)")
    command.add_argument("--no-browser", action="store_true", help="do not open a browser window")


def atlas(command: ArgumentParser) -> None:
    command.add_argument("out", type=Path, metavar="OUT", help="the site's folder: new, empty, or an earlier atlas")
    repeat = partial(command.add_argument, action="append")
    repeat("--state", metavar="UF", help="repeatable (default: all)")
    repeat(
        "--per-person", metavar="REAIS", help="new money a year for each inhabitant; repeatable (default: 1, 2.5, 5)"
    )
    command.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://127.0.0.1:8786"
    )


def curve(command: ArgumentParser) -> None:
    _instance_flags(command)
    _rule_flags(command)
    command.add_argument("--json", action="store_true", help="print the points as JSON")


def data(command: ArgumentParser) -> None:
    from pam_core.sources.public.manifest import INDICATORS  # It loads pandas.

    actions = command.add_subparsers(required=True, dest="action", metavar="{fetch,status}")
    for name, summary in (
        ("fetch", "download population, regions and roads, or other data"),
        ("status", "list the data sets and whether each is here"),
    ):
        language_flag(actions.add_parser(name, help=summary, description=summary, allow_abbrev=False))
    add = actions.choices["fetch"].add_argument
    add("--state", action="append", metavar="UF", help="repeatable, or 'all' or BR (default: MG)")
    add("--units", nargs="?", const="latest", metavar="YYYY-MM", help="CNES units, from DATASUS (default: latest)")
    add("--exams", action="append", metavar="YEAR", help="SIA exams by the woman's city, from DATASUS")
    add("--indicator", action="append", choices=INDICATORS, help="a figure for every city; repeatable")


def defend(command: ArgumentParser) -> None:
    command.add_argument("--study", required=True, metavar="FILE", help="saved by the page, or with --save")
    group = command.add_argument_group("analyses")
    add = partial(group.add_argument, action="store_true")
    add("--require-use", help="first replace the plan by one whose new units reach --least-use")
    add("--fairness", help="by deprivation, rural share and race; downloads what the cache lacks")
    group.add_argument("--why-not", action="append", default=[], metavar="ID", help="a unit in this city; repeatable")
    add("--alternatives", help="really different plans within --tolerance")
    add("--survival", help="solve again with other capacities, needs, distances and prices")
    add("--breakdowns", help="who loses access if one unit is out of order")
    add("--years", help="order the purchases over four years")
    setting_flags(group, DefenceSettings)
    setting_flag(group, Scenario.declared()["time_limit"])
    add_output = command.add_argument_group("output").add_argument
    add_output("--json", action="store_true", help="print the findings and the plans as JSON")
    add_output("--table", type=Path, metavar="OUT.xlsx")


def invest(command: ArgumentParser) -> None:
    _instance_flags(command)
    group = command.add_argument_group("budget")
    setting_flags(group, Budget)
    group.add_argument("--curve", action="store_true", help="also solve for other budgets; --report does too")
    _rule_flags(command)
    _output_flags(command)


def read(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("--state", metavar="UF", help="settles names that several states share")
    command.add_argument("--json", action="store_true", help="print the rows as JSON")
    _reading_flags(command)


def route(command: ArgumentParser) -> None:
    _instance_flags(command)
    setting_flags(command.add_argument_group("trucks"), Fleet)
    _rule_flags(command)
    _output_flags(command).add_argument("--ical", type=Path, metavar="OUT.ics", help="the calendar, as iCalendar")


def solve(command: ArgumentParser) -> None:
    _instance_flags(command)
    group = command.add_argument_group("question")
    question = group.add_mutually_exclusive_group()
    setting_flag(question, Scenario.declared()["formulation"], choices=[goal.value for goal in Formulation])
    question.add_argument("--today", action="store_true", help="assess the installed units as they stand")
    setting_flag(group, Scenario.declared()["units"])
    _rule_flags(command)
    _output_flags(command).add_argument("--geojson", type=Path, metavar="OUT.geojson")


def template(command: ArgumentParser) -> None:
    command.add_argument("out", type=_table_path, metavar="OUT.csv|OUT.xlsx")
    _instance_flags(command)


def _rule_flags(command: ArgumentParser) -> None:
    setting_flags(command.add_argument_group("rules"), Scenario, {"formulation", "units"})


def _output_flags(command: ArgumentParser) -> Any:
    """Returns the group, for a command's own formats."""
    group = command.add_argument_group("output")
    add = group.add_argument
    add("--json", action="store_true", help="print the plan as JSON")
    add("--map", type=Path, metavar="OUT.html")
    add("--table", type=_table_path, metavar="OUT.csv|OUT.xlsx")
    add("--report", type=Path, metavar="OUT.html", help="for printing on A4")
    add("--save", type=Path, metavar="OUT.json", help="the study, to open later with --study")
    return group


def _table_path(value: str) -> Path:
    if Path(value).suffix.lower() not in (".csv", ".xlsx"):
        raise ArgumentTypeError(f"{value} must end in .csv or .xlsx")
    return Path(value)


def _instance_flags(command: ArgumentParser) -> None:
    group = command.add_argument_group("cities and distances")
    origin = group.add_mutually_exclusive_group(required=True)
    origin.add_argument("--case", type=str.lower, choices=[f"m{number}" for number in range(1, 8)], help="of the paper")
    whole_country = "or BR for all of Brazil (then --region takes states); downloads what the cache lacks"
    origin.add_argument("--state", metavar="UF", help=whole_country)
    origin.add_argument("--cities", metavar="FILE", help="a table with id, name and demand")
    origin.add_argument("--study", metavar="FILE", help="a saved study; other flags change it")
    add = group.add_argument
    repeat = partial(add, action="append")
    region = "health region, macro-region, or a region of your files; repeatable"
    repeat("--region", dest="regions", metavar="NAME", help=region)
    repeat("--add", metavar="ID", help="add a municipality; repeatable")
    repeat("--drop", metavar="ID", help="leave a municipality out; repeatable")
    add("--year", choices=("2010", "2024"), help="population year of a case (default: 2010)")
    rates = group.add_mutually_exclusive_group().add_argument
    rates("--rates", nargs=3, metavar=("40_49", "50_69", "70_74"), help="default: 0.2 0.589 0")
    rates("--every-two-years", action="store_true", help="need is an exam every two years, from 50 to 74")
    private = "leave out women with private plans, by the 2021 ANS proxy: an estimate"
    add("--without-private-plans", action="store_true", help=private)
    add("--detour", metavar="FACTOR", help="road ÷ straight line, for estimates (default: 1.6)")
    add("--sus-units-only", action="store_true", help="count units only where SUS screening was done")
    cnes = "use the SUS units fetched by `pam data fetch --units` (default: the latest month here)"
    add("--cnes", nargs="?", const="latest", metavar="YYYY-MM", help=cnes)
    sia = "the exams fetched by `pam data fetch --exams` that say who is screened today (default: the latest here)"
    add("--sia", metavar="YEAR|none", help=sia)
    add("--distances", metavar="FILE", help="pairs (origin, destination, distance or time) or a square matrix")
    add("--osrm", action="store_true", help="replace estimates by routes from $PAM_OSRM_URL")
    repeat("--columns", metavar="FILE", help="lay a table's columns onto the cities; repeatable")
    repeat("--use", metavar="FIELD=TITLE", help="which column means what, such as units=2021/Set; repeatable")
    _reading_flags(group)


def _reading_flags(group: Any) -> None:
    group.add_argument("--decimal", type=_decimal_mark, metavar="comma|point", help="settles numbers like 1.234")
    group.add_argument("--sheet", metavar="NAME", help="of a workbook")
    settles = "settles a question about a file, such as time=seconds; repeatable"
    group.add_argument("--answer", action="append", type=_answer, metavar="QUESTION=READING", help=settles)


def _answer(value: str) -> tuple[str, str]:
    question, _, reading = value.lower().partition("=")
    if not question or not reading:
        raise ArgumentTypeError("write QUESTION=READING, as the question shows it")
    return question, {"meters": "metres", "m": "metres"}.get(reading, reading)


def _decimal_mark(value: str) -> str:
    marks = {"comma": ",", ",": ",", "point": ".", ".": "."}
    if value not in marks:
        raise ArgumentTypeError("use comma or point")
    return marks[value]


def _port(value: str) -> int:
    if not value.isdecimal() or not 0 < int(value) < 65536:
        raise ArgumentTypeError("use a number from 1 to 65535")
    return int(value)
