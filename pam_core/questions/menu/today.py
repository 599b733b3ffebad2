"""The installed units, as they stand."""

from pam_core.model import Instance, Scenario, Settings
from pam_core.questions.question import Question, is_today, today_scenario
from pam_core.text import Text


class Today(Question[Settings]):
    key = "today"
    title = Text("How is today's network doing?", "Como está a rede de hoje?")
    rank = 20
    choices = Settings
    from_today = True
    places_units = False

    def scenario(self, instance: Instance, rules: Scenario, choices: Settings) -> Scenario:
        return today_scenario(rules)

    def is_asked_by(self, scenario: Scenario) -> bool:
        return is_today(scenario)


QUESTION = Today()
