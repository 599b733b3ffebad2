"""Says why there is no plan, and offers only repairs that were tried and gave a useful plan."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

from pam_core.model import Diagnosis, Fix, Formulation, Plan, Scenario, Settings, Solver
from pam_core.model.rules import quoted, rules_in_force
from pam_core.solving.diagnosis.contradictions import units_text
from pam_core.solving.diagnosis.obstacles import Obstacle, limit_text
from pam_core.solving.diagnosis.trials import Trials
from pam_core.text import Text, joined, percent, text

_SOFT = {Formulation.DISTANCE: Formulation.DISTANCE_SOFT, Formulation.TRAVEL: Formulation.TRAVEL_SOFT}
_LONGEST_RETRY = 600
_MOST_EXTRA_TRIP = 60
"""Km or minutes. No repair asks for a trip longer than the limit by both this and the limit itself."""
_WHOLE_CITIES_MUST_SERVE = 0.9
"""Of the exams served when cities are split."""


def explain_infeasible(trials: Trials, obstacle: Obstacle | None) -> Diagnosis:
    scenario = trials.scenario
    count_units = scenario.formulation != Formulation.FEWEST_UNITS and (not obstacle or obstacle.more_units_may_help)
    with ThreadPoolExecutor(1) as pool:
        counting = pool.submit(copy_context().run, lambda: _units_fix(trials) if count_units else (None, []))
        relaxed = _working(trials, [*_remedies(trials, obstacle), *_splitting(scenario)])
        coverage = _coverage(trials, relaxed, room=obstacle.remedy.get("units") if obstacle else None)
        dropped = _rules_to_drop(trials)
        longer_trips = _longer_trips(trials)
        fewest, more_units = counting.result()
    reason = obstacle.reason if obstacle else _no_plan(trials, fewest)
    if obstacle and fewest and fewest.bound and obstacle.more_units_may_help:
        en, pt = "{reason} It takes at least {units}.", "{reason} É preciso ter ao menos {units}."
        reason = text(en, pt, reason=reason, units=units_text(math.ceil(fewest.bound)))
    sentences = [reason, *_blame(trials, dropped, evident=bool(obstacle and obstacle.more_units_may_help))]
    fixes = *more_units, *relaxed, *longer_trips, *dropped, *coverage
    return Diagnosis(joined(sentences), fixes, obstacle.cities if obstacle else ())


def explain_unknown(trials: Trials) -> Diagnosis:
    scenario = trials.scenario
    reason = text(
        "The search ended before it found a plan or proved that there is none. That is common when the units are "
        "barely enough.",
        "A busca terminou sem achar um plano nem provar que ele não existe. Isso é comum quando os mamógrafos mal "
        "bastam.",
    )
    longer = max(min(4 * scenario.time_limit, _LONGEST_RETRY), 30.0)
    retries = []
    if scenario.solver != Solver.AUTO:
        retries.append(Fix(text("Try the automatic solver", "Tentar o otimizador automático"), {"solver": "auto"}))
    if longer > scenario.time_limit:
        label = text("Search for up to {seconds} s", "Buscar por até {seconds} s", seconds=longer)
        retries.append(Fix(label, {"time_limit": longer}))
    more_units = [] if scenario.formulation == Formulation.FEWEST_UNITS else _units_fix(trials)[1]
    relaxed = _working(trials, _splitting(scenario))
    return Diagnosis(reason, (*more_units, *relaxed, *_longer_trips(trials), *_coverage(trials, relaxed), *retries))


def _working(trials: Trials, fixes: list[Fix]) -> list[Fix]:
    return [fix for fix in fixes if trials.any_plan(fix.changes)]


def _use_units(trials: Trials, count: int) -> Fix:
    label, new = text("Use {units}", "Usar {units}", units=units_text(count)), count - trials.instance.installed_units
    if trials.scenario.keep_existing and new > 0:
        label = text("{label} ({new} more than today)", "{label} ({new} a mais que hoje)", label=label, new=new)
    return Fix(label, {"units": count})


def _units_fix(trials: Trials) -> tuple[Plan | None, list[Fix]]:
    """Returns the plan with the fewest units, whose bound explains the failure, and the fix that uses enough."""
    scenario = trials.scenario
    fewest = enough = trials.fewest_units(within_limit=scenario.formulation.strict_radius)
    if fewest and fewest.found and scenario.formulation.soft_radius:
        plan = trials.good_plan({"units": sum(fewest.units.values())}, fewest)
        if not (plan and _has_bearable_trips(plan)):
            within = trials.fewest_units(within_limit=True)
            enough = within if within and within.found else fewest
    if not enough or not enough.found:
        return fewest, []
    count = sum(enough.units.values())
    if count == scenario.total_units(trials.instance) or not trials.any_plan({"units": count}, enough):
        return fewest, []
    return fewest, [_use_units(trials, count)]


def _longest_bearable(scenario: Scenario) -> float:
    return scenario.radius + max(scenario.radius, _MOST_EXTRA_TRIP)


def _share_over_limit(plan: Plan) -> float:
    over = sum(trip.exams for trip in plan.assignments if trip.distance > plan.scenario.radius)
    return over / max(sum(trip.exams for trip in plan.assignments), 1)


def _has_bearable_trips(plan: Plan) -> bool:
    return (plan.max_distance or 0) <= _longest_bearable(plan.scenario) and _share_over_limit(plan) < 0.5


def _remedies(trials: Trials, obstacle: Obstacle | None) -> Iterator[Fix]:
    scenario, remedy = trials.scenario, obstacle.remedy if obstacle else {}
    if "units" in remedy:
        yield _use_units(trials, remedy["units"])
    if remedy.get("radius", math.inf) <= _longest_bearable(scenario):
        limit = limit_text(remedy["radius"], scenario.measure)
        yield Fix(text("Raise the limit to {limit}", "Aumentar o limite para {limit}", limit=limit), remedy)


def _splitting(scenario: Scenario) -> list[Fix]:
    label = text("Let a city's exams be split between hosts", "Permitir dividir os exames de uma cidade entre sedes")
    return [] if scenario.split_demand else [Fix(label, {"split_demand": True})]


def _longer_trips(trials: Trials) -> list[Fix]:
    scenario = trials.scenario
    if scenario.formulation not in _SOFT:
        return []
    changes = {"formulation": _SOFT[scenario.formulation].value}
    if not (plan := trials.good_plan(changes)) or not _has_bearable_trips(plan):
        return []
    label = text(
        "Allow some trips over {limit} (about {share} of the exams, up to about {longest})",
        "Permitir algumas viagens acima de {limit} (cerca de {share} dos exames, até cerca de {longest})",
        limit=limit_text(scenario.radius, scenario.measure),
        share=percent(max(_share_over_limit(plan), 0.01)),
        longest=limit_text(math.ceil(plan.max_distance or 0), scenario.measure),
    )
    return [Fix(label, changes)]


def _coverage(trials: Trials, offered: list[Fix], room: int | None = None) -> list[Fix]:
    """Serving only whole cities leaves out any that is too big for the units, which is usually the capital."""
    scenario = trials.scenario
    if scenario.formulation == Formulation.MAX_COVERAGE or not scenario.total_units(trials.instance):
        return []
    label = text(
        "Serve as many women as possible with {units}",
        "Atender o máximo de mulheres com {units}",
        units=units_text(room) if room else Text("these units", "estes mamógrafos"),
    )
    changes: dict[str, Any] = {"formulation": Formulation.MAX_COVERAGE.value} | ({"units": room} if room else {})
    plan = trials.any_plan(changes)
    if not scenario.split_demand:
        split = trials.any_plan(changes | {"split_demand": True})
        if split and not (plan and _serves_nearly_as_well(trials, plan, split)):
            how = Text("splitting cities' exams", "dividindo os exames das cidades")
            plan, label, changes = split, joined([label, how], ", "), changes | {"split_demand": True}
    needless = any(fix.changes.items() <= changes.items() for fix in offered)
    return [Fix(label, changes)] if plan and plan.objective and not needless else []


def _serves_nearly_as_well(trials: Trials, whole: Plan, split: Plan) -> bool:
    served: Counter[str] = Counter()
    for trip in split.assignments:
        served[trip.city] += trip.exams
    left_out = served.keys() - {trip.city for trip in whole.assignments}
    if any(served[city] >= trials.scenario.capacity * trials.scenario.output_share for city in left_out):
        return False
    return (whole.objective or 0) >= _WHOLE_CITIES_MUST_SERVE * served.total()


def _fewest_moves(trials: Trials, drop: Fix) -> Fix:
    """Nobody would uproot a whole network: where moving units gives a plan, say how few need to move."""
    free = trials.any_plan(drop.changes)
    if free is None:
        return drop
    most = sum(max(city.units - free.units.get(city.id, 0), 0) for city in trials.instance.cities)
    if not trials.any_plan({"max_moves": most}, free):
        return drop
    least = min(trials.scenario.max_moves + 1, most)
    moves = bisect_left(range(most), True, least, key=lambda count: bool(trials.any_plan({"max_moves": count})))
    label = text("Allow moving up to {units}", "Permitir remanejar até {units}", units=units_text(moves))
    return Fix(label, {"max_moves": moves})


def dropping(settings: Settings, names: list[str]) -> Fix:
    """Returns the fix that turns these rules off."""
    rules, off = rules_in_force(settings), type(settings)().to_dict()
    label = Text("Drop the rule", "Retirar a regra") if len(names) == 1 else Text("Drop the rules", "Retirar as regras")
    return Fix(joined([label, quoted(rules[name] for name in names)]), {name: off[name] for name in names})


def _rules_to_drop(trials: Trials) -> list[Fix]:
    """Offers each rule whose removal gives a plan. Failing that, it offers a minimal set of rules to remove."""

    def without(names: list[str]) -> Fix:
        fix = dropping(trials.scenario, names)
        if "keep_existing" in names:
            fix.changes["units"] = trials.scenario.total_units(trials.instance)
        return fix

    names = list(rules_in_force(trials.scenario))
    singly = _working(trials, [without([name]) for name in names])
    if singly or len(names) < 2 or not trials.any_plan(without(names).changes):
        return [_fewest_moves(trials, fix) if "keep_existing" in fix.changes else fix for fix in singly]
    for name in tuple(names):
        others = [other for other in names if other != name]
        if len(others) > 1 and trials.any_plan(without(others).changes):
            names = others
    return [without(names)]


def _no_plan(trials: Trials, fewest: Plan | None) -> Text:
    scenario, total = trials.scenario, trials.scenario.total_units(trials.instance)
    limit = limit_text(scenario.radius, scenario.measure)
    where = text("within {limit}", "com viagens de até {limit}", limit=limit)
    if not scenario.formulation.strict_radius:
        where = Text("with these routes and rules", "com estes caminhos e regras")
    if total is None:
        en = "No number of units can serve every city {where}."
        pt = "Nenhum número de mamógrafos atende todas as cidades {where}."
        return text(en, pt, where=where)
    # A plan stays a plan with one unit more, unless that unit must make its city a host that serves itself.
    needed = max(math.ceil(fewest.bound or 0) if fewest else 0, 0 if scenario.host_serves_itself else total + 1)
    if scenario.formulation == Formulation.MAX_COVERAGE or not (fewest and fewest.found) or needed <= total:
        en, pt = "There is no plan with {units} {where}.", "Não existe plano com {units} {where}."
        return text(en, pt, units=units_text(total), where=where)
    return text(
        "{units} can do the exams, but {where} at least {needed} are needed.",
        "Com {units} há capacidade para os exames, mas {where} são necessários ao menos {needed}.",
        units=units_text(total),
        where=where,
        needed=needed,
    )


def _blame(trials: Trials, dropped: list[Fix], evident: bool) -> Iterator[Text]:
    in_force = rules_in_force(trials.scenario)
    changed = {"keep_existing" if name == "max_moves" else name for fix in dropped for name in fix.changes}
    if guilty := [rule for name, rule in in_force.items() if name in changed]:
        yield text("In the way: {rules}.", "O que impede: {rules}.", rules=quoted(guilty))
    elif in_force and not evident:
        yield text("Rules in force: {rules}.", "Regras em vigor: {rules}.", rules=quoted(in_force.values()))
    if not evident and not all(city.candidate for city in trials.instance.cities):
        yield text(
            "The table marks some cities as unable to host.",
            "A tabela marca algumas cidades como não candidatas a sede.",
        )
