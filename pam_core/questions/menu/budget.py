"""A yearly budget, divided between exams, units, trucks and transport."""

from typing import Any

from pam_core.model import Budget, Instance, Investment, Scenario
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.rules import budget_scenario
from pam_core.questions.question import Question
from pam_core.text import Text


class Spend(Question[Budget]):
    key = "budget"
    title = Text("With this much money, what should we do?", "Com este dinheiro, o que fazer?")
    rank = 32
    choices = Budget
    from_today = True
    answer_type = Investment
    gives_plan = False
    needs_installed = False
    fixed_rules = ("split_demand",)

    def counts_every_unit(self, choices: Budget) -> bool:
        return choices.recommended

    def offers(self, name: str, choices: Budget) -> bool:
        # In their place, a recommended budget has `host_population` and `good_output`.
        return name not in ("min_host_population", "capacity") or not choices.recommended

    def scenario(self, instance: Instance, rules: Scenario, choices: Budget) -> Scenario:
        return budget_scenario(rules)

    def run(self, instance: Instance, scenario: Scenario, choices: Budget, **options: Any) -> Investment:
        return invest(instance, choices, scenario, **options)


QUESTION = Spend()
