"""Turns the flags that several commands share into an instance and a scenario."""

from argparse import Namespace
from dataclasses import dataclass, replace
from typing import Any

from pam_core.cli.console import Console
from pam_core.cli.flags import flag_label, given
from pam_core.errors import InputError
from pam_core.model import Instance, Measure, Scenario
from pam_core.model.kinds import Number
from pam_core.running.pool import warm_up
from pam_core.sources.datasus import saved
from pam_core.sources.roads.estimate import MAX_DETOUR
from pam_core.sources.selection import CASES, EVERY_TWO_YEARS
from pam_core.studies.building import Options, build
from pam_core.studies.disk import read_file
from pam_core.studies.inputs import inputs_and_base
from pam_core.studies.study import MAX_STUDY_BYTES, read_study
from pam_core.text import Text

_NAMED_AS_OPTIONS = (
    *("case", "state", "cities", "regions", "add", "drop", "sus_units_only", "cnes", "without_private_plans"),
    *("sia", "osrm", "distances", "columns", "use", "decimal", "sheet"),
)


@dataclass(frozen=True)
class Gathered:
    instance: Instance
    saved: Any
    """The answer in --study, if there is one."""
    as_saved: bool
    """Whether the instance is the study's own, which no flag changed."""


def gather(arguments: Namespace, console: Console, *, to_solve: bool = False) -> Gathered:
    if to_solve:
        warm_up()  # The workers start while the data loads.
    _refuse_clashes(arguments)
    study = read_study(*read_file(arguments.study, MAX_STUDY_BYTES)) if arguments.study else None
    rate_label = flag_label(Text("Exams a year per woman", "Exames por ano por mulher"), "--rates")
    detour_label = flag_label(Text("The detour factor", "Fator de desvio"), "--detour")
    rates = arguments.rates and [Number(0, 2).read(rate, rate_label) for rate in arguments.rates]
    options = Options(
        **{name: value for name in _NAMED_AS_OPTIONS if (value := getattr(arguments, name))},
        study=study,
        year=arguments.year and int(arguments.year),
        rates=EVERY_TWO_YEARS if arguments.every_two_years else rates,
        detour=None if arguments.detour is None else Number(1, MAX_DETOUR).read(arguments.detour, detour_label),
        answers=dict(arguments.answer or ()),
        osrm_times=given(arguments, Scenario).get("measure") == Measure.MINUTES,
    )
    instance = build(options, console.progress)
    inputs, _ = inputs_and_base(instance)
    if not study and (unused := saved.unused_count(inputs.selection.state, inputs.selection.cnes_month)):
        console.note(unused)
    return Gathered(instance, study and study.plan, study is not None and inputs == study.inputs)


def _refuse_clashes(arguments: Namespace) -> None:
    if arguments.cities and (arguments.add or arguments.drop):
        raise InputError.saying(
            "--add and --drop choose among the built-in cities, so they do not go with --cities.",
            "--add e --drop escolhem entre as cidades do programa, e não valem com --cities.",
        )
    if arguments.cities and arguments.sia:
        raise InputError.saying(
            "--sia is for the built-in cities. With --cities, add a column resident_exams.",
            "--sia vale para as cidades do programa. Com --cities, use a coluna resident_exams.",
        )
    if arguments.cities and arguments.without_private_plans:
        raise InputError.saying(
            "--without-private-plans is for the built-in cities. With --cities, add a column sus_share.",
            "--without-private-plans vale para as cidades do programa. Com --cities, use a coluna sus_share.",
        )


def scenario_from(arguments: Namespace, gathered: Gathered, *, with_units: bool = True) -> Scenario:
    """A study's or a case's scenario, changed by the flags. A case gives its number of units only `with_units`."""
    changes = given(arguments, Scenario)
    if "max_moves" in changes:
        changes["keep_existing"] = True
    start = gathered.saved.scenario if gathered.saved else Scenario()
    if arguments.case:
        case = CASES[arguments.case]
        units = case.units if with_units and not changes.get("keep_existing") else None
        start = replace(start, units=units, capacity=case.capacity)
    return replace(start, **changes)
