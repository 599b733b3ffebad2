"""The flags that choose cities and distances, and say how to read a file. They are public: rename nothing."""

from argparse import ArgumentParser, ArgumentTypeError
from typing import Any


def instance_flags(command: ArgumentParser) -> None:
    group = command.add_argument_group("cities and distances")
    origin = group.add_mutually_exclusive_group(required=True)
    origin.add_argument("--case", type=str.lower, choices=[f"m{number}" for number in range(1, 8)], help="of the paper")
    origin.add_argument(
        "--state",
        metavar="UF",
        help="or BR for all of Brazil (then --region takes states); downloads what the cache lacks",
    )
    origin.add_argument("--cities", metavar="FILE", help="a table with id, name and demand")
    origin.add_argument("--study", metavar="FILE", help="a saved study; other flags change it")
    add = group.add_argument
    add(
        "--region",
        action="append",
        metavar="NAME",
        help="health region, macro-region, or a region of your files; repeatable",
    )
    add("--add", action="append", metavar="ID", help="add a municipality; repeatable")
    add("--drop", action="append", metavar="ID", help="leave a municipality out; repeatable")
    add("--year", choices=("2010", "2024"), help="population year of a case (default: 2010)")
    rates = group.add_mutually_exclusive_group().add_argument
    rates("--rates", nargs=3, metavar=("40_49", "50_69", "70_74"), help="default: 0.2 0.589 0")
    rates("--every-two-years", action="store_true", help="need is an exam every two years, from 50 to 74")
    add(
        "--without-private-plans",
        dest="private_plans_proxy",
        action="store_true",
        default=None,
        help="leave out women with private plans, by the 2021 ANS proxy: an estimate",
    )
    add("--detour", metavar="FACTOR", help="road ÷ straight line, for estimates (default: 1.6)")
    add("--sus-units-only", action="store_true", default=None, help="count units only where SUS screening was done")
    add(
        "--cnes",
        nargs="?",
        const="latest",
        metavar="YYYY-MM",
        help="use the SUS units fetched by `pam data fetch --units` (default: the latest month here)",
    )
    add("--distances", metavar="FILE", help="pairs (origin, destination, distance or time) or a square matrix")
    add("--osrm", action="store_true", help="replace estimates by routes from $PAM_OSRM_URL")
    add("--columns", action="append", metavar="FILE", help="lay a table's columns onto the cities; repeatable")
    add("--use", action="append", metavar="FIELD=TITLE", help="which column means what, such as units=2021/Set")
    reading_flags(group)


def reading_flags(group: Any) -> None:
    group.add_argument("--decimal", type=_decimal_mark, metavar="comma|point", help="settles numbers like 1.234")
    group.add_argument("--sheet", metavar="NAME", help="of a workbook")
    group.add_argument(
        "--answer",
        action="append",
        type=_answer,
        metavar="QUESTION=READING",
        help="settles a question about a file, such as time=seconds; repeatable",
    )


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
