"""What the trucks are sent to do: the exams that a network of fixed units leaves unserved."""

import threading
from collections import Counter
from dataclasses import replace

import numpy as np

from pam_core.errors import InputError, SolverError
from pam_core.model import Fleet, Instance, Investment, Plan, Scenario, tally
from pam_core.model.calendar import Demand
from pam_core.model.fleet import ORIGINS, Origin
from pam_core.model.screening import screened_today
from pam_core.model.worth import Worth
from pam_core.questions.budget.actions import truck_demand
from pam_core.questions.question import installed_scenario
from pam_core.solving.api import solve
from pam_core.text import Text, percent, text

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
    budget, fleet = answer.budget, fleet.sent_to(Origin.BUDGET, truck_demand(instance, answer))
    fleet = replace(fleet, **{name: getattr(budget, name) for name in Worth.declared()})
    if not budget.recommended:
        return fleet
    return replace(fleet, stops=tuple(answer.truck_exams.items()), transport_radius=budget.transport_radius)


def starts_from_installed(instance: Instance, fleet: Fleet) -> bool:
    """Whether the demand takes a solve of today's network."""
    return fleet.origin == Origin.TODAY and not fleet.recommended and instance.installed_units > 0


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
    if fleet.recommended:
        return _room_to_gain(instance, scenario, fleet)
    if starts_from_installed(instance, fleet):
        return left_today(instance, solve(instance, installed_scenario(scenario), stop=stop))
    need = _need(instance, scenario)
    if fleet.origin == Origin.TODAY:
        return Demand(dict(need), _WHOLE_NEED)
    return Demand(dict(tally(fleet.demand) & need), ORIGINS[fleet.origin])


def _room_to_gain(instance: Instance, scenario: Scenario, fleet: Fleet) -> Demand:
    need, screened = _need(instance, scenario), Counter(screened_today(instance, scenario).exams)
    wanted = far_from_units(instance, scenario) if fleet.origin == Origin.TODAY else tally(fleet.demand)
    if fleet.origin == Origin.PLAN:
        screened |= need - wanted
    room = Counter({key: fleet.room(exams, screened[key]) for key, exams in need.items()})
    origin = ORIGINS[fleet.origin]
    if fleet.origin == Origin.TODAY:
        origin = Text(
            "what the cities with no SUS screening unit in reach may still gain",
            "o que ainda podem ganhar as cidades sem mamógrafo do SUS ao alcance",
        )
    if fleet.origin != Origin.BUDGET:
        wording = "{it}, up to {share} of each city's need", "{it}, até {share} da necessidade de cada cidade"
        origin = text(*wording, it=origin, share=percent(fleet.ceiling, 0))
    return Demand(dict(room & wanted), origin, dict(+screened))


def far_from_units(instance: Instance, scenario: Scenario) -> Counter[str]:
    """Returns the need of the cities with no SUS screening unit in reach. A unit of unknown output counts as one."""
    cities = instance.cities
    sites = [row for row, city in enumerate(cities) if city.units and city.done != 0]
    near = instance.trips(scenario.measure)[:, sites] <= scenario.radius
    if scenario.within_region:
        region = np.array([city.region or "" for city in cities])
        near &= region[:, None] == region[sites]
    return +Counter({cities[row].id: scenario.demand_of(cities[row]) for row in np.flatnonzero(~near.any(axis=1))})


def _need(instance: Instance, scenario: Scenario) -> Counter[str]:
    return Counter({city.id: exams for city in instance.cities if (exams := scenario.demand_of(city))})
