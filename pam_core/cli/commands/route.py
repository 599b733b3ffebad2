"""`pam route`: a year's calendar for trucks."""

from argparse import Namespace
from dataclasses import replace

from pam_core.cli.answering import answer_question
from pam_core.cli.console import Console
from pam_core.cli.flags import given
from pam_core.cli.gathering import Gathered, gather, scenario_from
from pam_core.errors import InputError
from pam_core.model import Calendar, Fleet, Investment, Scenario
from pam_core.questions.menu.trucks import QUESTION
from pam_core.questions.trucks.demand import fleet_after


def run(arguments: Namespace, console: Console) -> int:
    gathered = gather(arguments, console, to_solve=True)
    saved, fleet = gathered.saved, _fleet(arguments, gathered)
    # A study's fixed units are in its plan already; asked for by a flag, they are refused by name.
    scenario = QUESTION.scenario(gathered.instance, scenario_from(arguments, gathered, with_units=False), fleet)
    scenario = replace(scenario, **given(arguments, Scenario))
    known = replace(saved, fleet=fleet) if isinstance(saved, Calendar) and saved.answers(scenario, fleet) else None
    return answer_question(arguments, console, gathered, QUESTION, scenario, fleet, known)


def _fleet(arguments: Namespace, gathered: Gathered) -> Fleet:
    """The fleet that the flags describe. A study supplies its trucks, or the demand that its plan leaves for them."""
    saved, changes, fleet = gathered.saved, given(arguments, Fleet), Fleet()
    if isinstance(saved, Calendar):
        fleet = replace(saved.fleet, fewest_trucks=saved.fleet.fewest_trucks and "bases" not in changes)
    elif saved and not (saved.found and gathered.as_saved):
        raise InputError.saying(
            "The study has no plan for these cities and distances, so it leaves the trucks nothing definite. "
            "Solve it and save it first.",
            "O estudo não tem um plano para estas cidades e distâncias, e não define o que sobra para as "
            "carretas. Resolva e salve o estudo antes.",
        )
    elif saved:
        fleet = fleet_after(gathered.instance, saved, fleet)
        rules = (Scenario.declared()[name].rule for name in given(arguments, Scenario))
        if any(rule and rule.admits for rule in rules):
            fleet = replace(fleet, stop_anywhere=False)  # Given to this command, they are meant for the trucks.
    if isinstance(saved, Investment) and "bases" not in changes:
        fleet = replace(fleet, fewest_trucks=True)
    fleet = replace(fleet, **changes)
    if fleet.fewest_trucks and "bases" in changes:
        raise InputError.saying(
            "--fewest-trucks suggests the bases, so it does not go with --base.",
            "--fewest-trucks sugere as bases, e não vale com --base.",
        )
    if not fleet.fewest_trucks and not fleet.bases:
        raise InputError.saying(
            "There are no trucks. Give them with --base ID:TRUCKS, or ask how few would do with --fewest-trucks.",
            "Não há carretas. Informe-as com --base CÓDIGO:CARRETAS, ou pergunte quantas bastam com --fewest-trucks.",
        )
    return replace(fleet, start=fleet.first_day)
