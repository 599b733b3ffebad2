"""What the trucks are sent to do: the exams that a network of fixed units leaves unserved."""

import threading
from collections import Counter

from pam_core.errors import InputError, SolverError
from pam_core.model import Fleet, Instance, Investment, Plan, Scenario, tally
from pam_core.model.calendar import Demand
from pam_core.model.fleet import ORIGINS, Origin
from pam_core.questions.budget.actions import truck_demand
from pam_core.questions.question import installed_scenario
from pam_core.solving.api import solve
from pam_core.text import Text, text

_WHOLE_NEED = Text("the whole need, since no unit is installed", "toda a necessidade, pois não há mamógrafo instalado")


def left_by(instance: Instance, plan: Plan) -> dict[str, int]:
    served = tally((trip.city, trip.exams) for trip in plan.assignments)
    return dict(_need(instance, plan.scenario) - served)


def fleet_after(instance: Instance, answer: Plan | Investment, fleet: Fleet) -> Fleet:
    """The fleet, sent to what a plan leaves unserved or to the truck exams that a budget's plan pays for."""
    if not answer.found:
        raise InputError.saying(
            "There is no plan for the trucks to follow, so it is not known what they should serve.",
            "Não há plano para as carretas seguirem, e por isso não se sabe o que elas devem atender.",
        )
    if isinstance(answer, Plan):
        return fleet.sent_to(Origin.PLAN, left_by(instance, answer))
    return fleet.sent_to(Origin.BUDGET, truck_demand(instance, answer))


def starts_from_installed(instance: Instance, fleet: Fleet) -> bool:
    return fleet.origin == Origin.TODAY and instance.installed_units > 0


def left_today(instance: Instance, today: Plan) -> Demand:
    today.raise_for_failure()
    if not today.found:
        raise SolverError.saying(
            "There was no time to work out what today's units leave unserved. Allow more time.",
            "Não houve tempo de calcular o que os mamógrafos de hoje deixam de atender. Dê mais tempo.",
        )
    origin = ORIGINS[Origin.TODAY]
    if today.objective != today.bound:
        origin = text("{it}, in the best use found for them", "{it}, no melhor uso encontrado para eles", it=origin)
    return Demand(left_by(instance, today), origin)


def demand_for(instance: Instance, scenario: Scenario, fleet: Fleet, stop: threading.Event | None = None) -> Demand:
    """Returns the trucks' demand. That takes a solve of today's network if they start from the installed units."""
    if starts_from_installed(instance, fleet):
        return left_today(instance, solve(instance, installed_scenario(scenario), stop=stop))
    need = _need(instance, scenario)
    if fleet.origin == Origin.TODAY:
        return Demand(dict(need), _WHOLE_NEED)
    return Demand(dict(tally(fleet.demand) & need), ORIGINS[fleet.origin])


def _need(instance: Instance, scenario: Scenario) -> Counter[str]:
    return Counter({city.id: exams for city in instance.cities if (exams := scenario.demand_of(city))})
