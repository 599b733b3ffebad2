"""`pam invest`: the best way to spend a yearly budget."""

from argparse import Namespace
from dataclasses import replace

from pam_core.cli.answering import answer_question
from pam_core.cli.console import Console
from pam_core.cli.flags import given
from pam_core.cli.gathering import gather, scenario_from
from pam_core.errors import InputError
from pam_core.model import Budget, Investment, Scenario
from pam_core.questions.menu.budget import QUESTION
from pam_core.sources.public.indicators import DEPRIVATION


def run(arguments: Namespace, console: Console) -> int:
    changes = given(arguments, Budget)
    gathered = gather(arguments, console, to_solve=True)
    saved = gathered.saved if isinstance(gathered.saved, Investment) else None
    if "amount" not in changes and not saved:
        raise InputError.saying(
            "Say how much there is for a year, with --budget.", "Informe quanto há por ano, com --budget."
        )
    budget = replace(saved.budget if saved else Budget(), **changes)
    if budget.recommended and (people := given(arguments, Scenario).get("min_host_population")) is not None:
        budget = replace(budget, host_population=people)
    # Of a study that answers another question, only the rules carry over.
    rules = replace(scenario_from(arguments, gathered, with_units=False), units=None)
    rules = replace(rules, max_moves=given(arguments, Scenario).get("max_moves", 0))
    scenario = QUESTION.scenario(gathered.instance, rules, budget)
    if budget.priority != 1 and not budget.priority_cities and not DEPRIVATION.is_cached():
        DEPRIVATION.fetch(console.progress)
    known = saved if saved and (saved.scenario, saved.budget) == (scenario, budget) else None
    return answer_question(arguments, console, gathered, QUESTION, scenario, budget, known)
