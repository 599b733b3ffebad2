"""Mobile units, sent to what the fixed ones leave unserved."""

from dataclasses import replace
from typing import Any

from pam_core.model import Calendar, Fleet, Instance, Scenario
from pam_core.questions.question import Question
from pam_core.questions.trucks.planning import TruckSearch
from pam_core.running.runner import run
from pam_core.text import Text


class Trucks(Question[Fleet]):
    key = "trucks"
    title = Text("Where should the trucks go, and when?", "Aonde as carretas devem ir, e quando?")
    rank = 34
    choices = Fleet
    from_today = True
    answer_type = Calendar
    gives_plan = False
    needs_installed = False
    fixed_rules = ("max_units_per_city", "unit_limits")

    def offers(self, name: str, choices: Fleet) -> bool:
        if name in ("split_demand", "capacity"):
            return not choices.recommended
        return not (choices.stops and name in ("min_use", "to_larger_towns", "stop_anywhere"))

    def fitted(self, instance: Instance, rules: Scenario, choices: Fleet) -> Fleet:
        """With no trucks given yet, the page opens on how few would do."""
        if choices.start is not None:
            return choices
        return replace(choices, start=choices.first_day, fewest_trucks=choices.fewest_trucks or not choices.bases)

    def scenario(self, instance: Instance, rules: Scenario, choices: Fleet) -> Scenario:
        of_fixed_units = ("formulation", "units", "max_moves", *self.fixed_rules)
        return replace(rules.reset(lambda rule: rule.name in of_fixed_units), keep_existing=True)

    def run(self, instance: Instance, scenario: Scenario, choices: Fleet, **options: Any) -> Calendar:
        """Pass the option `demand` if it is known, so that today's network is not solved again."""
        search = TruckSearch(instance, scenario, choices, options.pop("demand", None), options.pop("start", None))
        return run(search, **options)


QUESTION = Trucks()
