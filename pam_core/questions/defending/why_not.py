"""Why not my city? The best plan that gives it a new unit."""

from dataclasses import dataclass

from pam_core.errors import InputError
from pam_core.model import City, Investment, Spending
from pam_core.model.rules import rules_against
from pam_core.model.settings import Rule
from pam_core.questions.defending.solved import Purchase, Solved, WhatIf
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import text


@dataclass(frozen=True)
class WhyNot:
    city: City
    other: Solved | None
    """None where there is nothing to solve: the plan gives it a unit already, or the data say that it cannot host."""
    lifted: tuple[Rule, ...] = ()
    """The rules that denied the city a new unit, and were set aside for it alone."""
    not_lifted: tuple[Rule, ...] = ()
    """Those that cannot be set aside for one city."""
    least_population: int = 0
    """A recommended budget's minimum for a host, if the city is under it. Requiring the unit sets it aside."""


def why_not(answer: Solved, city_id: str, time_budget: TimeBudget) -> WhyNot:
    if city_id not in answer.instance.position:
        raise InputError.saying(
            "No city here has the id {id}.", "Nenhuma cidade da seleção tem o código {id}.", id=city_id
        )
    city = answer.instance.city(city_id)
    if city_id in answer.new_units or not city.candidate:
        return WhyNot(city, None)
    step = text("The best plan with a unit in {city}", "O melhor plano com um mamógrafo em {city}", city=city.name)
    time_budget.expect(1)
    change = WhatIf(bounds={Purchase(Spending.NEW_UNITS, city_id): (1, None)}, admitted=city_id)
    other = time_budget.ask(step, answer, change)
    remaining = rules_against(other.scenario, city)
    lifted = (rule for name, rule in rules_against(answer.scenario, city).items() if name not in remaining)
    least = answer.result.budget.host_population if isinstance(answer.result, Investment) and answer.recommended else 0
    is_small = city.population is not None and city.population < least
    return WhyNot(city, other, tuple(lifted), tuple(remaining.values()), least if is_small else 0)
