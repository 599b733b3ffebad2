"""Capacitated maximal covering: the most exams that too few units can do."""

from dataclasses import dataclass, replace

from pam_core.model import Formulation, Instance, Scenario, Settings
from pam_core.model.scenario import UNITS, UNITS_LABEL
from pam_core.model.settings import setting
from pam_core.questions.question import Question
from pam_core.questions.sizing import units_by_capacity
from pam_core.text import Text

# It opens at this share of the need, so that there is something to see.
_SCARCE = 0.7


@dataclass(frozen=True, kw_only=True)
class CoverageChoices(Settings):
    units: int | None = setting(None, UNITS, UNITS_LABEL, group="main", per_area=True)


class Coverage(Question[CoverageChoices]):
    key = "coverage"
    title = Text("With too few units, whom can we serve?", "Com poucos mamógrafos, quem dá para atender?")
    rank = 40
    choices = CoverageChoices
    goals = (Formulation.MAX_COVERAGE,)

    def fitted(self, instance: Instance, rules: Scenario, choices: CoverageChoices) -> CoverageChoices:
        if choices.units is not None:
            return choices
        return CoverageChoices(units=max(1, round(_SCARCE * units_by_capacity(instance, rules))))

    def scenario(self, instance: Instance, rules: Scenario, choices: CoverageChoices) -> Scenario:
        return replace(rules, formulation=Formulation.MAX_COVERAGE, units=choices.units)

    def choices_in(self, instance: Instance, scenario: Scenario, choices: CoverageChoices) -> CoverageChoices:
        return CoverageChoices(units=scenario.units)


QUESTION = Coverage()
