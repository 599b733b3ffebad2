"""Says why a budget has no plan, and offers only repairs that were tried and gave a checked plan."""

import math
import threading
import time
from dataclasses import replace
from typing import Any

from pam_core.model import Budget, Criterion, Diagnosis, Fix, Instance, Investment, Scenario, StopReason
from pam_core.model.money import reais
from pam_core.model.rules import rules_in_force
from pam_core.model.settings import Setting
from pam_core.questions.budget.attempt import Attempt
from pam_core.questions.budget.cheapest import cheapest
from pam_core.questions.budget.optimising.solution import losses
from pam_core.solving.diagnosis.repairs import dropping
from pam_core.text import Text, joined, percent, text

# A diagnosis needs a quick answer more than a proven one.
_TRIAL_SECONDS = 8
_ROUGHLY = 1e-3


def explain_unknown(reason: StopReason) -> Diagnosis:
    if reason == StopReason.STOPPED:
        return Diagnosis(text("Stopped before any plan was found.", "Interrompido antes de achar um plano."))
    return Diagnosis(
        text(
            "No plan was found in the time, nor a proof that there is none. Allow more time, or loosen a rule.",
            "Não se achou um plano no tempo dado, nem prova de que não exista. Dê mais tempo ou afrouxe uma regra.",
        )
    )


def explain_infeasible(
    instance: Instance, scenario: Scenario, budget: Budget, deadline: float, stop: threading.Event
) -> Diagnosis:
    def seconds() -> float:
        return min(_TRIAL_SECONDS, (deadline - time.monotonic()) / 2)

    def trial(criterion: Criterion, **changes: Any) -> tuple[Attempt, Investment]:
        attempt = Attempt(instance, scenario, replace(budget, **changes), (criterion,), tolerance=_ROUGHLY)
        return attempt, attempt.run(time.monotonic() + seconds(), stop)

    fixes = []
    needed = cheapest(instance, scenario, budget, 0, seconds(), stop)
    if needed.plan:
        amount = needed.plan.budget.amount
        label = text("Raise the budget to {amount}", "Aumentar o orçamento para {amount}", amount=reais(amount))
        fixes.append(Fix(label, {"amount": amount}, needed.plan))
    if budget.least_coverage:
        highest, plan = trial(Criterion.WORST_REGION, least_coverage=0)
        if solution := highest.progress.solution:
            floor = math.floor(-1000 * losses(highest.network, solution)[Criterion.WORST_REGION]) / 1000
            wording = "Lower the minimum coverage to {floor}", "Baixar a cobertura mínima para {floor}"
            fixes.append(Fix(text(*wording, floor=percent(floor, 1)), {"least_coverage": floor}, plan))
    # The minimum coverage is lowered, above, rather than dropped.
    for fix in (dropping(budget, [name]) for name in rules_in_force(budget) if name != "least_coverage"):
        _, plan = trial(Criterion.EXAMS, **fix.changes)
        if plan.found:
            fixes.append(replace(fix, start=plan))
    return Diagnosis(_reason(instance, scenario, budget, needed.impossible), tuple(fixes))


def _forces(declared: Setting) -> bool:
    return bool(declared.rule and declared.rule.forces_spending)


def _reason(instance: Instance, scenario: Scenario, budget: Budget, whatever_the_money: bool) -> Text:
    forcing = (each.reset(lambda it: not _forces(it)) for each in (budget, scenario))
    demands = joined((line for each in forcing for line in each.departures(instance)), "; ")
    if not whatever_the_money:
        return text(
            "{amount} a year is not enough for what is required: {demands}.",
            "{amount} por ano não bastam para o que se exige: {demands}.",
            amount=reais(budget.amount),
            demands=demands,
        )
    rules = [
        *budget.reset(lambda each: each.group != "spending").departures(instance),
        *scenario.reset(lambda each: _forces(each) or each.name == "split_demand").departures(instance),
    ]
    if not all(city.candidate for city in instance.cities):
        rules.append(Text("some cities are marked as not candidates", "há cidades marcadas como não candidatas"))
    in_force = text(" These rules are in force: {it}.", " Valem estas regras: {it}.", it=joined(rules, "; "))
    return text(
        "No budget is enough for what is required: {demands}.{rules}",
        "Nenhum orçamento basta para o que se exige: {demands}.{rules}",
        demands=demands,
        rules=in_force if rules else "",
    )
