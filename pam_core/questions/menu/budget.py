"""A yearly budget, divided between exams, units, trucks and transport."""

from typing import Any

from pam_core.model.budget import Budget
from pam_core.model.instance import Instance
from pam_core.model.investment import Investment
from pam_core.model.scenario import Scenario
from pam_core.questions.asking import Question
from pam_core.questions.budget.rules import budget_scenario
from pam_core.text import Text


class Spend(Question[Budget]):
    key = "budget"
    title = Text("With this much money, what should we do?", "Com este dinheiro, o que fazer?")
    rank = 32
    choices = Budget
    gives_plan = False
    needs_installed = False
    fixed_rules = ("split_demand",)

    def starts_from_today(self, choices: Budget) -> bool:
        return True

    def scenario(self, instance: Instance, rules: Scenario, choices: Budget) -> Scenario:
        return budget_scenario(rules)

    def read_answer(self, values: dict[str, Any]) -> Investment:
        return Investment.from_dict(values)


QUESTION = Spend()
