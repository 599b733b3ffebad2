"""`pam solve`: a plan of fixed units."""

from argparse import Namespace
from dataclasses import replace

from pam_core.cli.answering import answer_question
from pam_core.cli.console import Console
from pam_core.cli.flags import given
from pam_core.cli.gathering import gather, scenario_from
from pam_core.errors import InputError
from pam_core.model import Plan, Scenario
from pam_core.questions.menu import question_of
from pam_core.questions.question import installed_scenario


def run(arguments: Namespace, console: Console) -> int:
    gathered = gather(arguments, console, to_solve=True)
    scenario, saved = scenario_from(arguments, gathered), gathered.saved
    if arguments.today:
        if given(arguments, Scenario).keys() & {"units", "max_moves"}:
            raise InputError.saying(
                "--today takes the units as installed, so it does not go with --units or --max-moves.",
                "--today usa os mamógrafos como estão instalados, e não vale com --units nem --max-moves.",
            )
        scenario = replace(installed_scenario(scenario), time_limit=scenario.time_limit)
    question = question_of(scenario)
    known = saved if isinstance(saved, Plan) and saved.scenario == scenario else None
    return answer_question(arguments, console, gathered, question, scenario, question.choices(), known)
