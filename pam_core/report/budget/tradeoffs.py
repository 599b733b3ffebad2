"""Sentences on what more money, or dropping a rule, would gain."""

import math
from collections.abc import Iterable

from pam_core.model import Budget, Status
from pam_core.model.money import reais
from pam_core.questions.budget.cheapest import Cheapest
from pam_core.questions.budget.outlook import BudgetCurve, RuleCost
from pam_core.report import words
from pam_core.report.budget.outcome import BudgetOutcome, roughly
from pam_core.report.budget.sentences import is_weighted
from pam_core.report.outcome import totals_of
from pam_core.report.tables import Row, Table, make_table
from pam_core.text import Language, Text, joined, percent, text

_RULES = {
    "priority": Text("The priority", "A prioridade"),
    "least_coverage": Text("The minimum coverage", "A cobertura mínima"),
    "least_use": Text("The minimum use", "O uso mínimo"),
}
# A side solve ends near its bound, so a smaller difference in exams may be chance.
_VISIBLE = 0.01
_ALL_AT_TARIFF = Text("With every exam at the tariff", "Com todo exame pelo valor de tabela")


def effect_words(outcome: BudgetOutcome, cost: RuleCost) -> Text:
    """Says what the plan would gain without one assumption. Gains are compared, since today's exams may differ."""
    other = BudgetOutcome(outcome.instance, cost.without)
    if cost.rule == "recommended":
        return text(
            "With none of these assumptions, this budget would add about {theirs} exams a year, against this plan's "
            "{ours}.",
            "Sem nenhuma destas premissas, este orçamento acrescentaria cerca de {theirs} exames por ano, contra "
            "{ours} deste plano.",
            theirs=roughly(other.gain),
            ours=outcome.gain,
        )
    more, dearer = other.gain - outcome.gain, (other.plan.cost or 0) - (outcome.plan.cost or 0)
    if abs(more) <= _VISIBLE * outcome.gain:
        parts = [Text("no visible change in exams", "nenhuma mudança visível nos exames")]
    elif more > 0:
        parts = [text("about {n} more exams a year", "cerca de {n} exames a mais por ano", n=roughly(more))]
    else:
        parts = [text("about {n} fewer exams a year", "cerca de {n} exames a menos por ano", n=roughly(-more))]
    if dearer > 5 * _VISIBLE * outcome.plan.budget.amount:
        parts.append(text("about {cost} more spent", "cerca de {cost} a mais de gasto", cost=reais(roughly(dearer))))
    if other.cities_that_gain < (1 - 5 * _VISIBLE) * outcome.cities_that_gain:
        fewer = "gains in only {theirs}, against {ours}", "ganho em só {theirs}, contra {ours}"
        parts.append(text(*fewer, theirs=words.cities(other.cities_that_gain), ours=outcome.cities_that_gain))
    without = _ALL_AT_TARIFF if cost.rule == "tariff_rise" else Text("Without it", "Sem ela")
    return words.neutral("{without}: {effects}.", without=without, effects=joined(parts, "; "))


def rule_cost_words(outcome: BudgetOutcome, rule_cost: RuleCost) -> Text:
    """Says how many exams the rule costs, and what it achieves."""
    other = BudgetOutcome(outcome.instance, rule_cost.without)
    lost = other.plan.exams - outcome.plan.exams
    sure = outcome.plan.status == other.plan.status == Status.OPTIMAL
    doubt = "" if sure else Text(", between the best plans found", ", entre os melhores planos achados")
    if lost > 0:
        en, pt = "{rule} costs {exams} a year{doubt}.", "{rule} custa {exams} por ano{doubt}."
    elif lost < 0 and is_weighted(other):
        en = "{rule} adds {exams} a year, of less weight{doubt}."
        pt = "{rule} acrescenta {exams} por ano, de menor peso{doubt}."
    else:
        en, pt = "{rule} costs no exam{doubt}.", "{rule} não custa nenhum exame{doubt}."
    cost = text(en, pt, rule=_RULES[rule_cost.rule], exams=words.exams(abs(lost)), doubt=doubt)
    return joined([cost, _benefit(outcome, other, rule_cost.rule)])


def _benefit(outcome: BudgetOutcome, other: BudgetOutcome, rule: str) -> Text:
    sides, ids = (outcome, other), outcome.instance.position.keys() & outcome.plan.budget.priority_cities
    if rule == "priority":
        en = "Coverage where it applies ({count}) is {ours}, against {theirs} without it."
        pt = "A cobertura onde ela vale ({count}) é de {ours}, contra {theirs} sem ela."
        ours, theirs = (words.share(totals_of(side.as_plan.cities[key] for key in ids).coverage) for side in sides)
    elif rule == "least_coverage":
        en = "The worst-served region has {ours}, against {theirs} without it."
        pt = "A região menos atendida tem {ours}, contra {theirs} sem ela."
        ours, theirs = (words.share(side.worst_region[1].coverage) for side in sides)
    else:
        en, pt = "New units: {ours}, against {theirs} without it.", "Novos mamógrafos: {ours}, contra {theirs} sem ele."
        ours, theirs = (words.figure(sum(side.plan.new_units.values())) for side in sides)
    return text(en, pt, count=words.cities(len(ids)), ours=ours, theirs=theirs)


def target_words(target: Cheapest, outcome: BudgetOutcome) -> Text:
    budget = outcome.plan.budget
    coverage = Budget.declared()["target"].in_words(target.coverage, outcome.instance)
    if target.plan is None:
        if target.impossible and budget.recommended and target.coverage > budget.ceiling:
            en = "No budget reaches {share}, which is above the ceiling that the plan assumes."
            pt = "Nenhum orçamento chega a {share}, que fica acima do teto suposto pelo plano."
        elif target.impossible:
            en = "No budget reaches {share} under these rules."
            pt = "Nenhum orçamento chega a {share} com estas regras."
        else:
            en = "No plan that reaches {share} was found in the time."
            pt = "Não se achou, no tempo dado, um plano que chegue a {share}."
        return text(en, pt, share=coverage)
    amount = target.plan.budget.amount
    if not amount:
        en, pt = "Reaching {share} takes no new money.", "Chegar a {share} não exige dinheiro novo."
    elif target.at_least >= amount:
        en = "Reaching {share} takes {amount} a year. It is proven that less will not do."
        pt = "Chegar a {share} exige {amount} por ano. Está provado que menos não basta."
    else:
        en = "Reaching {share} takes {amount} a year. It is proven that it takes at least {least}."
        pt = "Chegar a {share} exige {amount} por ano. Está provado que exige ao menos {least}."
    return text(en, pt, share=coverage, amount=reais(amount), least=reais(target.at_least))


def top_words(curve: BudgetCurve, outcome: BudgetOutcome) -> Text | None:
    if curve.top is None:
        return None
    return text(
        "With no limit on money, coverage reaches {share}, for about {amount} a year.",
        "Sem limite de dinheiro, a cobertura chega a {share}, por cerca de {amount} por ano.",
        share=words.share(outcome.share(curve.top.exams)),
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


def rules_table(outcome: BudgetOutcome, rule_costs: Iterable[RuleCost], language: Language) -> Table:
    columns = [Text("Rule", "Regra"), Text("Exams without it", "Exames sem ela"), Text("Exams lost", "Exames perdidos")]
    rows: list[Row] = [[_RULES[s.rule], s.without.exams, s.without.exams - outcome.plan.exams] for s in rule_costs]
    return make_table(language, Text("What the rules cost", "O que as regras custam"), columns, rows)
