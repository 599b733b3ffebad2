"""`pam solve`: a plan of fixed units."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from pam_core.cli.answering import Request, answer_request
from pam_core.cli.console import Console
from pam_core.cli.flags import given
from pam_core.cli.gathering import Gathered, scenario_from
from pam_core.errors import InputError
from pam_core.model.plan import Plan
from pam_core.model.scenario import Scenario
from pam_core.questions.menu import question_of
from pam_core.questions.question import today_scenario
from pam_core.text import text


def run(arguments: Namespace, console: Console) -> int:
    return answer_request(arguments, console, partial(_request, arguments))


def _request(arguments: Namespace, gathered: Gathered) -> Request:
    scenario, saved = _scenario(arguments, gathered), gathered.saved
    question = question_of(scenario)
    known = saved if isinstance(saved, Plan) and saved.scenario == scenario else None
    return Request(question, scenario, question.choices(), known)


def _scenario(arguments: Namespace, gathered: Gathered) -> Scenario:
    scenario = scenario_from(arguments, gathered)
    if not arguments.today:
        return scenario
    if given(arguments, Scenario).keys() & {"units", "max_moves"}:
        raise InputError(
            text(
                "--today takes the units as installed, so it does not go with --units or --max-moves.",
                "--today usa os mamógrafos como estão instalados, e não vale com --units nem --max-moves.",
            )
        )
    return replace(today_scenario(scenario), split_demand=True, time_limit=scenario.time_limit)
