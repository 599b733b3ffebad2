"""Sentences on what more money, or dropping a rule, would gain."""

import math

from pam_core.model.budget import Budget
from pam_core.model.money import reais
from pam_core.model.plan import Status
from pam_core.questions.budget.cheapest import Cheapest
from pam_core.questions.budget.outlook import BudgetCurve, Sacrifice
from pam_core.report import words
from pam_core.report.budget.ledger import Ledger
from pam_core.report.budget.sentences import is_weighted
from pam_core.text import Text, joined, percent, text

_RULES = {
    "priority": Text("The priority", "A prioridade"),
    "least_coverage": Text("The least coverage", "A cobertura mínima"),
    "least_use": Text("The least use", "O uso mínimo"),
}


def sacrifice_words(ledger: Ledger, sacrifice: Sacrifice) -> Text:
    """Says how many exams the rule costs, and what it achieves."""
    other = Ledger(ledger.instance, sacrifice.without)
    lost = other.plan.exams - ledger.plan.exams
    sure = ledger.plan.status == other.plan.status == Status.OPTIMAL
    values = {
        "rule": _RULES[sacrifice.rule],
        "exams": words.exams(abs(lost)),
        "doubt": "" if sure else Text(", between the best plans found", ", entre os melhores planos achados"),
    }
    if lost > 0:
        cost = text("{rule} costs {exams} a year{doubt}.", "{rule} custa {exams} por ano{doubt}.", **values)
    elif lost < 0 and is_weighted(other):
        cost = text(
            "{rule} adds {exams} a year, of less weight{doubt}.",
            "{rule} acrescenta {exams} por ano, de menor peso{doubt}.",
            **values,
        )
    else:
        cost = text("{rule} costs no exam{doubt}.", "{rule} não custa nenhum exame{doubt}.", **values)
    return joined([cost, _what_it_gets(ledger, other, sacrifice.rule)])


def _what_it_gets(ledger: Ledger, other: Ledger, rule: str) -> Text:
    if rule == "priority":
        cities = [city for city in ledger.instance.cities if city.id in ledger.plan.budget.priority_cities]
        return text(
            "Coverage where it applies ({count}) is {share}, against {other} without it.",
            "A cobertura onde ela vale ({count}) é de {share}, contra {other} sem ela.",
            count=words.cities(len(cities)),
            share=words.share(ledger.coverage_of(cities)),
            other=words.share(other.coverage_of(cities)),
        )
    if rule == "least_coverage":
        return text(
            "The worst-served region has {share}, against {other} without it.",
            "A região menos atendida tem {share}, contra {other} sem ela.",
            share=words.share(ledger.worst_region[1]),
            other=words.share(other.worst_region[1]),
        )
    return text(
        "New units: {count}, against {other} without it.",
        "Novos mamógrafos: {count}, contra {other} sem ele.",
        count=sum(ledger.plan.new_units.values()),
        other=sum(other.plan.new_units.values()),
    )


def target_words(target: Cheapest, ledger: Ledger) -> Text:
    coverage = Budget.declared()["target"].in_words(target.coverage, ledger.instance)
    if target.plan is None:
        return text(
            "No budget reaches {coverage} under these rules."
            if target.impossible
            else "No plan that reaches {coverage} was found in the time.",
            "Nenhum orçamento chega a {coverage} com estas regras."
            if target.impossible
            else "Não se achou, no tempo dado, um plano que chegue a {coverage}.",
            coverage=coverage,
        )
    amount = target.plan.budget.amount
    if not amount:
        return text("Reaching {share} takes no new money.", "Chegar a {share} não exige dinheiro novo.", share=coverage)
    takes = text(
        "Reaching {share} takes {amount} a year.",
        "Chegar a {share} exige {amount} por ano.",
        share=coverage,
        amount=reais(amount),
    )
    if target.at_least >= amount:
        return joined([takes, Text("It is proven that less will not do.", "Está provado que menos não basta.")])
    least = text(
        "It is proven that it takes at least {least}.",
        "Está provado que exige ao menos {least}.",
        least=reais(target.at_least),
    )
    return joined([takes, least])


def top_words(curve: BudgetCurve, ledger: Ledger) -> Text | None:
    if curve.top is None:
        return None
    return text(
        "With no limit on money, coverage reaches {share}, for about {amount} a year.",
        "Sem limite de dinheiro, a cobertura chega a {share}, por cerca de {amount} por ano.",
        share=words.share(ledger.share(curve.top.exams)),
        amount=reais(curve.top.budget.amount),
    )


def curve_note(curve: BudgetCurve) -> Text:
    gap = max((point.gap or 0 for point in curve.points), default=0)
    note = text(
        "Each point of the curve is a plan within {gap} of the best for its budget. The lines between them are not.",
        "Cada ponto da curva é um plano a até {gap} do melhor para o seu orçamento. As linhas entre eles não são.",
        gap=percent(max(1, math.ceil(1000 * gap)) / 1000, 1),
    )
    missing = Text("There was no time for some points.", "Faltou tempo para alguns pontos.")
    return note if curve.whole else joined([note, missing])
