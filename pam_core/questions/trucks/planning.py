"""The way in: `plan_trucks(instance, scenario, fleet) -> Calendar`."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec

from pam_core.checking.calendar import check_calendar
from pam_core.errors import SolverError
from pam_core.model.calendar import Calendar, Demand, Route, Stop
from pam_core.model.fleet import Fleet
from pam_core.model.instance import Instance
from pam_core.model.plan import Status, StopReason
from pam_core.model.scenario import Scenario
from pam_core.questions.trucks.demand import demand_for
from pam_core.questions.trucks.problem import Findings, Problem, Stay, Tour, Tours, build_problem, exams_of
from pam_core.questions.trucks.refusals import check_question
from pam_core.running.failures import recording, rejected, with_failures
from pam_core.running.worker import Channel
from pam_core.running.workers import run_outside
from pam_core.text import text


def plan_trucks(
    instance: Instance,
    fleet: Fleet,
    scenario: Scenario | None = None,
    demand: Demand | None = None,
    *,
    on_plan: Callable[[Calendar], None] | None = None,
    stop: threading.Event | None = None,
    start: Calendar | None = None,
) -> Calendar:
    """The best checked calendar found within the time limit, for `demand` or else the one that `fleet` names.

    Blocks, and may be called from any thread; the search runs in another process. `on_calendar` is called on this
    thread with each better calendar or bound. Setting `stop` returns the best so far. The result is no worse
    than `start`, an earlier calendar for the same question.

    Raises InputError for settings that cannot hold, and SolverError if the search fails before it finds anything.
    """
    began, stop = time.monotonic(), stop or threading.Event()
    scenario = scenario or Scenario(keep_existing=True)
    check_question(instance, scenario, fleet)

    def finished(calendar: Calendar) -> Calendar:
        return with_failures(replace(calendar, seconds=time.monotonic() - began), failures)

    def report(calendar: Calendar) -> None:
        if on_plan:
            on_plan(finished(replace(calendar, stop_reason=StopReason.RUNNING)))

    with recording() as failures:
        demand = demand or demand_for(instance, scenario, fleet, stop)
        blank = Calendar(scenario=scenario, fleet=fleet, demand=demand, status=Status.UNKNOWN)
        return finished(_best_calendar(instance, blank, start, began + scenario.time_limit, stop, report))


def _best_calendar(
    instance: Instance,
    blank: Calendar,
    start: Calendar | None,
    deadline: float,
    stop: threading.Event,
    report: Callable[[Calendar], None],
) -> Calendar:
    scenario, fleet, demand = blank.scenario, blank.fleet, blank.demand
    problem = build_problem(instance, scenario, fleet, demand)

    def checked(findings: Findings) -> Calendar:
        calendar = _calendar(instance, problem, blank, findings)
        if faults := check_calendar(instance, calendar):
            raise rejected(faults)
        return calendar

    latest = Findings.at_first(problem)
    best, reason = checked(latest), StopReason.FINISHED

    def take(post: Findings | int) -> None:
        nonlocal best, latest
        findings = replace(latest, bound=post) if isinstance(post, int) else post
        findings = replace(findings, bound=min(findings.bound, latest.bound))
        best, latest = checked(findings), findings
        report(best)

    if not latest.is_final(problem):
        _require_pyvrp()
        tours = () if start is None or start.demand != demand else _tours(instance, start)
        works = [partial(_search, problem, scenario, tours)]
        if problem.bases is not None and fleet.max_km is not None:
            works.append(partial(_bound, problem, scenario))
        try:
            reason = run_outside(*works, deadline=deadline, stop=stop, on_post=take, until=lambda: latest.ended)
        except SolverError:
            if not (best.routes or latest.is_final(problem)):
                raise
            reason = StopReason.ENGINE_FAILED
    if latest.is_final(problem):
        reason = StopReason.FINISHED
    elif latest.out_of_time and reason == StopReason.FINISHED:
        reason = StopReason.TIME_LIMIT
    return replace(best, stop_reason=reason)


def _require_pyvrp() -> None:
    if find_spec("pyvrp") is None:
        raise SolverError(
            text(
                "Truck routes need PyVRP, which is not installed. It does not exist for Macs with an Intel processor.",
                "As rotas de carretas precisam do PyVRP, que não está instalado. Ele não existe para Macs com "
                "processador Intel.",
            )
        )


def _search(problem: Problem, scenario: Scenario, start: Tours, channel: Channel) -> None:
    # Only the workers load the engines.
    from pam_core.questions.trucks.search.steps import search

    search(problem, scenario, start, channel)


def _bound(problem: Problem, scenario: Scenario, channel: Channel) -> None:
    from pam_core.questions.trucks.search.steps import bound_within_km

    bound_within_km(problem, scenario, channel)


def _tours(instance: Instance, calendar: Calendar) -> Tours:
    row_of = instance.position

    def stay(stop: Stop) -> Stay:
        return Stay(row_of[stop.city], tuple(sorted((row_of[town], exams) for town, exams in stop.serves.items())))

    return tuple(Tour(row_of[route.base], tuple(map(stay, route.stops))) for route in calendar.routes)


def _calendar(instance: Instance, problem: Problem, blank: Calendar, findings: Findings) -> Calendar:
    if findings.tours is None:
        return replace(blank, status=Status.INFEASIBLE) if findings.impossible else replace(blank, bound=findings.bound)
    tours = sorted(findings.tours, key=lambda tour: (instance.cities[tour.base].name, tour.base, -tour.exams))
    return replace(
        blank,
        status=Status.OPTIMAL if findings.is_optimal(problem) else Status.FEASIBLE,
        objective=exams_of(tours),
        bound=findings.bound,
        km=round(problem.km(tours), 9),
        trucks_bound=findings.trucks_bound if problem.bases is None else None,
        routes=tuple(_route(instance, problem, tour) for tour in tours),
    )


def _route(instance: Instance, problem: Problem, tour: Tour) -> Route:
    cities = instance.cities
    stops = tuple(
        Stop(
            cities[stay.site].id, problem.stay_days(stay.exams), {cities[town].id: exams for town, exams in stay.serves}
        )
        for stay in tour.stays
    )
    return Route(cities[tour.base].id, round(problem.km([tour]), 9), problem.days(tour), stops)
