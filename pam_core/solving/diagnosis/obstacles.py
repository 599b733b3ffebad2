"""Simple counting arguments that prove, without a solver, that there is no plan."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pam_core.model import Formulation, Instance, Measure, Scenario
from pam_core.solving.diagnosis.contradictions import names, units_text
from pam_core.solving.problem.arrays import Problem
from pam_core.solving.problem.bounds import most_capacity
from pam_core.text import Text, text


@dataclass(frozen=True)
class Obstacle:
    reason: Text
    cities: tuple[str, ...] = ()
    more_units_may_help: bool = False
    remedy: dict[str, Any] = field(default_factory=dict)
    """Changes to the scenario that only this obstacle suggests; still to be tried."""


def limit_text(radius: float, measure: Measure) -> Text:
    if measure == Measure.KM:
        return text("{radius} km", "{radius} km", radius=radius)
    return text("{radius} minutes", "{radius} minutos", radius=radius)


def find_obstacle(instance: Instance, scenario: Scenario, problem: Problem) -> Obstacle | None:
    if obstacle := _no_room(problem):
        return obstacle
    if scenario.formulation == Formulation.MAX_COVERAGE:
        return None
    if problem.total_units == 0:
        en = "Every city needs a host, and there are no units."
        pt = "Toda cidade precisa de uma sede, e não há mamógrafos."
        return _too_little_capacity(problem) or Obstacle(Text(en, pt), more_units_may_help=True)
    return _out_of_reach(instance, scenario, problem) or _too_big(instance, problem) or _too_little_capacity(problem)


def _no_room(problem: Problem) -> Obstacle | None:
    room, wanted = int(problem.max_units.sum()), problem.total_units or int(problem.installed.sum())
    if room >= wanted and (room or problem.total_units == 0):
        return None
    if not room:
        return Obstacle(text("The rules let no city host a unit.", "As regras não deixam nenhuma cidade ser sede."))
    reason = text(
        "There are {wanted} to place, but the cities that may host have room for only {room}.",
        "Há {wanted} a instalar, mas as cidades que podem ser sede só comportam {room}.",
        wanted=units_text(wanted),
        room=room,
    )
    return Obstacle(reason, remedy={"units": room})


def _out_of_reach(instance: Instance, scenario: Scenario, problem: Problem) -> Obstacle | None:
    works = (problem.capacity[problem.site] > 0) | (problem.demand[problem.home] == 0)
    has_host = np.bincount(problem.home[works], minlength=problem.size) > 0
    stranded = np.flatnonzero(~has_host & np.isinf(problem.beyond))
    if not len(stranded):
        return None
    cities = [instance.cities[city] for city in stranded]
    ids = tuple(city.id for city in cities)
    if not scenario.formulation.strict_radius:
        en = "No city that may host can be reached from {cities}."
        pt = "Não há caminho até uma sede possível a partir de {cities}."
        return Obstacle(text(en, pt, cities=names(cities)), ids)
    reason = text(
        "No city that may host can be reached within {limit} of {cities}.",
        "Não há sede possível a até {limit} de {cities}.",
        limit=limit_text(scenario.radius, scenario.measure),
        cities=names(cities),
    )
    hosts = (problem.max_units > 0) & (problem.capacity > 0)
    needed = np.ceil(instance.trips(scenario.measure)[stranded].min(axis=1, where=hosts, initial=np.inf).max())
    return Obstacle(reason, ids, remedy={"radius": float(needed)} if scenario.radius < needed < np.inf else {})


def _too_big(instance: Instance, problem: Problem) -> Obstacle | None:
    # A site's cap is ignored if it only comes from the total: too few units is another obstacle.
    most_units = np.where(problem.max_units == problem.total_units, 1e12, problem.max_units)
    room = (most_units * problem.capacity)[problem.site]
    gather = np.add if problem.split_demand else np.maximum
    in_reach = gather.reduceat(room, problem.first_pair[:-1])
    large = np.flatnonzero((problem.demand > in_reach) & np.isinf(problem.beyond))
    if not len(large):
        return None
    largest, cities = large[np.argmax(problem.demand[large])], [instance.cities[city] for city in large]
    reason = text(
        "{name} needs {demand} exams a year, but under these rules {hosts} can do at most {room}.",
        "{name} precisa de {demand} exames por ano, mas com estas regras {hosts} no máximo {room}.",
        name=instance.cities[largest].name,
        demand=int(problem.demand[largest]),
        hosts=Text("the hosts in its reach together", "as sedes ao seu alcance fazem juntas")
        if problem.split_demand
        else Text("a single host in its reach", "uma só sede ao seu alcance faz"),
        room=int(in_reach[largest]),
    )
    if others := [city for city in cities if city is not instance.cities[largest]]:
        en, pt = "{reason} The same goes for {others}.", "{reason} O mesmo vale para {others}."
        reason = text(en, pt, reason=reason, others=names(others))
    return Obstacle(reason, tuple(city.id for city in cities))


def _too_little_capacity(problem: Problem) -> Obstacle | None:
    units = int(problem.max_units.sum()) if problem.total_units is None else problem.total_units
    capacity, demand = most_capacity(problem, units), int(problem.demand.sum())
    if capacity >= demand:
        return None
    reason = text(
        "{units} can do at most {capacity} exams a year, and {demand} are needed.",
        "Com {units} é possível fazer no máximo {capacity} exames por ano, e são necessários {demand}.",
        units=units_text(units),
        capacity=capacity,
        demand=demand,
    )
    return Obstacle(reason, more_units_may_help=True)
