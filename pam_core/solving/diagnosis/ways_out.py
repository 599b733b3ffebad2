"""Says why there is no plan, and offers only the ways out for which a plan has been found."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pam_core.model.plan import Diagnosis, Fix, Plan
from pam_core.model.scenario import Formulation, Scenario, Solver
from pam_core.solving.diagnosis.contradictions import units_text
from pam_core.solving.diagnosis.obstacles import Obstacle, limit_text
from pam_core.solving.diagnosis.trials import Trials
from pam_core.text import Text, joined, listing, text

_SOFT = {Formulation.DISTANCE: Formulation.DISTANCE_SOFT, Formulation.TRAVEL: Formulation.TRAVEL_SOFT}
_RULES = {
    "max_units_per_city": Text("most units per city", "máximo de mamógrafos por cidade"),
    "within_region": Text("women stay in their health region", "mulheres ficam na própria região de saúde"),
    "host_serves_itself": Text("a host serves its own women first", "a sede atende primeiro as suas mulheres"),
    "min_host_population": Text("least population of a host", "população mínima de uma sede"),
    "allowed_hosts": Text("allowed hosts", "sedes permitidas"),
    "barred": Text("barred cities", "sedes proibidas"),
    "pinned": Text("pinned cities", "sedes obrigatórias"),
    "keep_existing": Text("keep the existing units", "manter os mamógrafos existentes"),
}
_LONGEST_RETRY = 600


def explain_infeasible(trials: Trials, obstacle: Obstacle | None) -> Diagnosis:
    scenario = trials.scenario
    count_units = scenario.formulation != Formulation.FEWEST_UNITS and (not obstacle or obstacle.more_units_may_help)
    with ThreadPoolExecutor(1) as pool:
        counting = pool.submit(lambda: _units_fix(trials) if count_units else (None, []))
        coverage = _working(trials, _coverage(trials))
        relaxed = _working(trials, [*_remedies(scenario, obstacle), *_relaxations(scenario)])
        dropped = _rules_to_drop(trials)
        fewest, more_units = counting.result()
    reason = obstacle.reason if obstacle else _no_plan(trials, fewest)
    if obstacle and fewest and fewest.bound and obstacle.more_units_may_help:
        en, pt = "{reason} It takes at least {units}.", "{reason} É preciso ter ao menos {units}."
        reason = text(en, pt, reason=reason, units=units_text(math.ceil(fewest.bound)))
    sentences = [reason, *_blame(trials, dropped, evident=bool(obstacle and obstacle.more_units_may_help))]
    return Diagnosis(
        joined(sentences), (*more_units, *relaxed, *dropped, *coverage), obstacle.cities if obstacle else ()
    )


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
    return Diagnosis(reason, (*more_units, *_working(trials, [*_relaxations(scenario), *_coverage(trials)]), *retries))


def _working(trials: Trials, fixes: list[Fix]) -> list[Fix]:
    return [fix for fix in fixes if trials.works(fix.changes)]


def _use_units(count: int) -> Fix:
    return Fix(text("Use {units}", "Usar {units}", units=units_text(count)), {"units": count})


def _units_fix(trials: Trials) -> tuple[Plan | None, list[Fix]]:
    fewest = trials.fewest_units()
    if not fewest or not fewest.found:
        return fewest, []
    count = sum(fewest.units.values())
    if count == trials.scenario.total_units(trials.instance) or not trials.works({"units": count}, fewest):
        return fewest, []
    return fewest, [_use_units(count)]


def _remedies(scenario: Scenario, obstacle: Obstacle | None) -> Iterator[Fix]:
    remedy = obstacle.remedy if obstacle else {}
    if "units" in remedy:
        yield _use_units(remedy["units"])
    if "radius" in remedy:
        limit = limit_text(remedy["radius"], scenario.measure)
        yield Fix(text("Raise the limit to {limit}", "Aumentar o limite para {limit}", limit=limit), remedy)


def _relaxations(scenario: Scenario) -> Iterator[Fix]:
    if scenario.formulation in _SOFT:
        limit = limit_text(scenario.radius, scenario.measure)
        label = text("Allow some trips over {limit}", "Permitir algumas viagens acima de {limit}", limit=limit)
        yield Fix(label, {"formulation": _SOFT[scenario.formulation].value})
    if not scenario.split_demand:
        label = text(
            "Let a city's exams be split between hosts", "Permitir dividir os exames de uma cidade entre sedes"
        )
        yield Fix(label, {"split_demand": True})


def _coverage(trials: Trials) -> list[Fix]:
    scenario = trials.scenario
    if scenario.formulation == Formulation.MAX_COVERAGE or not scenario.total_units(trials.instance):
        return []
    label = text(
        "Serve as many women as possible with these units", "Atender o máximo de mulheres com estes mamógrafos"
    )
    return [Fix(label, {"formulation": Formulation.MAX_COVERAGE.value})]


def _rules_in_force(scenario: Scenario) -> dict[str, Any]:
    """Each with the value that turns it off."""
    now, off = scenario.to_dict(), Scenario().to_dict()
    return {rule: off[rule] for rule in _RULES if now[rule] != off[rule]}


def _rules_to_drop(trials: Trials) -> list[Fix]:
    """Each rule whose removal gives a plan; failing that, a set of rules none of which can be spared."""
    in_force = _rules_in_force(trials.scenario)

    def dropping(rules: list[str]) -> Fix:
        changes = {rule: in_force[rule] for rule in rules}
        if "keep_existing" in rules:
            changes["units"] = trials.scenario.total_units(trials.instance)
        label = (
            Text("Drop the rule", "Retirar a regra") if len(rules) == 1 else Text("Drop the rules", "Retirar as regras")
        )
        return Fix(joined([label, _quoted(rules)]), changes)

    rules = list(in_force)
    singly = _working(trials, [dropping([rule]) for rule in rules])
    if singly or len(rules) < 2 or not trials.works(dropping(rules).changes):
        return singly
    for rule in in_force:
        others = [other for other in rules if other != rule]
        if len(others) > 1 and trials.works(dropping(others).changes):
            rules = others
    return [dropping(rules)]


def _quoted(rules: list[str]) -> Text:
    return listing(text("“{rule}”", "“{rule}”", rule=_RULES[rule]) for rule in rules)


def _no_plan(trials: Trials, fewest: Plan | None) -> Text:
    scenario, total = trials.scenario, trials.scenario.total_units(trials.instance)
    limit = limit_text(scenario.radius, scenario.measure)
    where = text("within {limit}", "com viagens de até {limit}", limit=limit)
    if not scenario.formulation.strict_radius:
        where = Text("with these routes and rules", "com estes caminhos e regras")
    if total is None:
        en, pt = (
            "No number of units can serve every city {where}.",
            "Nenhum número de mamógrafos atende todas as cidades {where}.",
        )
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
    in_force = list(_rules_in_force(trials.scenario))
    if guilty := [rule for rule in in_force if any(rule in fix.changes for fix in dropped)]:
        yield text("In the way: {rules}.", "O que impede: {rules}.", rules=_quoted(guilty))
    elif in_force and not evident:
        yield text("Rules in force: {rules}.", "Regras em vigor: {rules}.", rules=_quoted(in_force))
    if not evident and not all(city.candidate for city in trials.instance.cities):
        yield text(
            "The table marks some cities as unable to host.",
            "A tabela marca algumas cidades como não candidatas a sede.",
        )
