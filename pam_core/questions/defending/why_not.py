"""Why not my city? The best plan that gives it a new unit."""

from dataclasses import dataclass

from pam_core.errors import InputError
from pam_core.model.budget import Spending
from pam_core.model.instance import City
from pam_core.questions.defending.proposal import Change, Item, Proposal
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.text import text


@dataclass(frozen=True)
class WhyNot:
    city: City
    other: Proposal | None
    """None where there is nothing to solve: the plan gives it a unit already, or the data say that it cannot host."""
    rule_lifted: bool = False
    """The manager's rules on hosts kept it out, and were set aside for this city alone."""


def why_not(answer: Proposal, city_id: str, time_budget: TimeBudget) -> WhyNot:
    if city_id not in answer.instance.position:
        raise InputError(
            text("No city here has the id {id}.", "Nenhuma cidade da seleção tem o código {id}.", id=city_id)
        )
    city = answer.instance.city(city_id)
    if city_id in answer.new_units or not city.candidate:
        return WhyNot(city, None)
    step = text("The best plan with a unit in {city}", "O melhor plano com um mamógrafo em {city}", city=city.name)
    time_budget.expect(1)
    change = Change(bounds={Item(Spending.NEW_UNITS, city_id): (1, None)}, admitted=city_id)
    return WhyNot(city, time_budget.ask(step, answer, change), not answer.admits(city))
