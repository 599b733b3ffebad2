"""The entry point: `plan_trucks(instance, fleet) -> Calendar`."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec

from pam_core.errors import SolverError, check_types
from pam_core.model import Calendar, Fleet, Instance, Investment, Plan, Scenario, Status, StopReason
from pam_core.model.calendar import Demand, Route, Stop
from pam_core.questions.trucks.demand import demand_for, fleet_after
from pam_core.questions.trucks.problem import RoutingProblem, SearchState, Stay, Tour, Tours, build_problem
from pam_core.questions.trucks.refusals import check_question
from pam_core.running.runner import Context, Search, run
from pam_core.running.worker import Channel


def plan_trucks(
    instance: Instance,
    fleet: Fleet,
    scenario: Scenario | None = None,
    *,
    after: Plan | Investment | None = None,
    on_plan: Callable[[Calendar], None] | None = None,
    stop: threading.Event | None = None,
    start: Calendar | None = None,
) -> Calendar:
    """The best checked year of stops for mobile units: the most exams, and then the fewest km.

    In a recommended calendar, exams count for more where few women are screened, and for less the farther they are.
    It blocks, and raises the same errors as `solve`.

    Parameters
    ----------
    instance
        The cities, with their installed units, and the trips between them.
    fleet
        The trucks at each base, or `fewest_trucks`, and what a truck can do.
    scenario
        The rules on travel and stops, the capacity of the fixed units, and the time limit.
    after
        A plan, whose unserved exams the trucks are sent to, or a budget's plan, whose truck exams they are to do.
        They follow a budget's model, and stop where a recommended one says.
        Without one they serve what the installed units leave.
    on_plan
        Called on this thread with each better calendar or bound, a few times a second at most.
    stop
        Set it from another thread to get the best calendar so far.
    start
        An earlier calendar for the same question. The result is no worse.
    """
    scenario = scenario or Scenario()
    check_types(instance=(instance, Instance), fleet=(fleet, Fleet), scenario=(scenario, Scenario))
    fleet = fleet if after is None else fleet_after(instance, after, fleet)
    search = TruckSearch(instance, replace(scenario, keep_existing=True), fleet, start=start)
    return run(search, on_plan=on_plan, stop=stop)


@dataclass
class TruckSearch(Search[Calendar]):
    instance: Instance
    scenario: Scenario
    fleet: Fleet
    demand: Demand | None = None
    """The trucks' demand, if it has been worked out already."""
    start: Calendar | None = None

    def prepare(self, stop: threading.Event) -> Calendar:
        check_question(self.instance, self.scenario, self.fleet)
        demand = self.demand or demand_for(self.instance, self.scenario, self.fleet, stop)
        return Calendar(scenario=self.scenario, fleet=self.fleet, demand=demand, status=Status.UNKNOWN)

    def solve(self, context: Context[Calendar]) -> StopReason:
        instance, scenario, start, blank = self.instance, self.scenario, self.start, context.incumbent
        problem = build_problem(instance, scenario, self.fleet, blank.demand)
        latest = SearchState.initial(problem)
        context.accept(_calendar(instance, problem, blank, latest), trivial=True)
        if latest.is_final(problem):
            return StopReason.FINISHED

        def take(post: SearchState | float) -> None:
            nonlocal latest
            state = post if isinstance(post, SearchState) else replace(latest, bound=post)
            state = replace(state, bound=min(state.bound, latest.bound))
            context.accept(_calendar(instance, problem, blank, state))
            latest = state

        _require_pyvrp()
        tours = () if start is None or start.demand != blank.demand else _tours(instance, start)
        works = [partial(_search, problem, scenario, tours)]
        if problem.bases is not None and self.fleet.max_km is not None:
            works.append(partial(_bound, problem, scenario))
        reason = context.run_workers(works, take, until=lambda: latest.ended)
        if latest.is_final(problem):
            return StopReason.FINISHED
        if latest.out_of_time and reason == StopReason.FINISHED:
            # A worker that is told to stop sees its time run out, and may say so before it is dismissed.
            return StopReason.STOPPED if context.stop.is_set() else StopReason.TIME_LIMIT
        return reason


def _require_pyvrp() -> None:
    if find_spec("pyvrp") is None:
        raise SolverError.saying(
            "Truck routes need PyVRP, which is not installed. It does not exist for Macs with an Intel processor.",
            "As rotas de carretas precisam do PyVRP, que não está instalado. Ele não existe para Macs com "
            "processador Intel.",
        )


def _search(problem: RoutingProblem, scenario: Scenario, start: Tours, channel: Channel) -> None:
    # Only the workers load the engines.
    from pam_core.questions.trucks.search.steps import search

    search(problem, scenario, start, channel)


def _bound(problem: RoutingProblem, scenario: Scenario, channel: Channel) -> None:
    from pam_core.questions.trucks.search.steps import bound_within_km

    bound_within_km(problem, scenario, channel)


def _tours(instance: Instance, calendar: Calendar) -> Tours:
    row_of = instance.position

    def stay(stop: Stop) -> Stay:
        return Stay(row_of[stop.city], tuple(sorted((row_of[town], exams) for town, exams in stop.serves.items())))

    return tuple(Tour(row_of[route.base], tuple(map(stay, route.stops))) for route in calendar.routes)


def _calendar(instance: Instance, problem: RoutingProblem, blank: Calendar, state: SearchState) -> Calendar:
    bound = state.bound if problem.seeks_value else problem.most_value(int(state.bound))
    if state.tours is None:
        return replace(blank, status=Status.INFEASIBLE) if state.impossible else replace(blank, bound=bound)
    tours = sorted(state.tours, key=lambda tour: (instance.cities[tour.base].name, tour.base, -tour.exams))
    optimal, value = state.is_optimal(problem), problem.value(tours)
    if problem.valuation and (optimal or (problem.seeks_value and problem.reaches(tours, bound))):
        bound = value
    return replace(
        blank,
        status=Status.OPTIMAL if optimal else Status.FEASIBLE,
        objective=value,
        bound=max(bound, value) if problem.valuation and not problem.seeks_value else bound,
        exams_bound=int(state.bound) if problem.bases is None else None,
        km=round(problem.km(tours), 9),
        trucks_bound=state.trucks_bound if problem.bases is None else None,
        routes=tuple(_route(instance, problem, tour) for tour in tours),
    )


def _route(instance: Instance, problem: RoutingProblem, tour: Tour) -> Route:
    cities = instance.cities

    def stop(stay: Stay) -> Stop:
        serves = {cities[town].id: exams for town, exams in stay.serves}
        return Stop(cities[stay.site].id, problem.stay_days(stay.exams), serves)

    return Route(cities[tour.base].id, round(problem.km([tour]), 9), problem.days(tour), tuple(map(stop, tour.stays)))
