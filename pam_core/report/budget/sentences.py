"""A budget's plan in plain words: what it achieves, what to do, and what is proven."""

import math
from collections.abc import Iterator

from pam_core.model import Criterion, Investment, Spending, Status, StopReason
from pam_core.model.money import reais
from pam_core.questions.budget.actions import Action
from pam_core.report import words
from pam_core.report.budget.outcome import BudgetOutcome, total_of
from pam_core.report.document import Figure
from pam_core.text import Text, joined, listing, percent, text

THEORETICAL = Text(
    "This is a theoretical limit, not a plan to sign: it assumes that every woman comes and that any unit can reach "
    "full output at the tariff.",
    "Este é um limite teórico, e não um plano para assinar: supõe que toda mulher compareça e que qualquer mamógrafo "
    "chegue à capacidade máxima pelo valor de tabela.",
)
_TO_DO = {
    Spending.EXTRA_EXAMS: (
        "Pay for a further {exams} at the installed units of {places}: {cost}{each}.",
        "Pagar {exams} a mais nos mamógrafos instalados em {places}: {cost}{each}.",
    ),
    Spending.CONTRACTED_EXAMS: (
        "Contract {exams} at private or underused units in {places}: {cost}{each}.",
        "Contratar {exams} em mamógrafos privados ou pouco usados em {places}: {cost}{each}.",
    ),
    Spending.NEW_UNITS: (
        "Install {units} in {places}, to do {exams}: {cost} with the exams{each}.",
        "Instalar {units} em {places}, para fazer {exams}: {cost} com os exames{each}.",
    ),
    Spending.TRUCK_EXAMS: (
        "Hire a truck for {exams}, stopping in {places}: {cost}{each}.",
        "Contratar carreta para {exams}, com parada em {places}: {cost}{each}.",
    ),
    Spending.TRANSPORT: (
        "Pay the transport for {exams} of women from {places}: {cost}.",
        "Pagar o transporte para {exams} de mulheres de {places}: {cost}.",
    ),
}
_TIES = {
    Criterion.COST: Text("the least cost", "o menor custo"),
    Criterion.WORST_REGION: Text("the most for the worst-served region", "o máximo para a região menos atendida"),
    Criterion.TRAVEL: Text("the least travel", "a menor viagem"),
}


def headline(outcome: BudgetOutcome) -> Text:
    plan = outcome.plan
    if outcome.gain:
        en = "With {money} a year, coverage goes from {was} to {now} of the need: from {today} to {exams} a year."
        pt = "Com {money} por ano, a cobertura vai de {was} para {now} da necessidade: de {today} para {exams} por ano."
    elif not plan.budget.amount:
        en = "With no new money, what is paid for today serves {exams} a year, {was} of the need."
        pt = "Sem dinheiro novo, o que já se paga hoje atende {exams} por ano, {was} da necessidade."
    else:
        en = "With {money} a year, this plan adds no exam to today's {today}, {was} of the need."
        pt = "Com {money} por ano, este plano não acrescenta exame aos {today} de hoje, {was} da necessidade."
    was, now = (words.share(outcome.share(exams)) for exams in (outcome.today, plan.exams))
    if plan.budget.recommended and outcome.today_is_estimated and outcome.today:
        was = text("an estimated {share}", "estimados {share}", share=was)
    money = reais(plan.budget.centavos / 100)
    return text(en, pt, money=money, was=was, now=now, today=outcome.today, exams=words.exams(plan.exams))


def what_to_do(outcome: BudgetOutcome) -> list[Text]:
    """One sentence for each kind of spending."""
    sentences = []
    for kind, actions in outcome.by_kind.items():
        total, each = total_of(actions), words.verbatim("")
        if total.gained:
            price = per_exam(total.centavos, total.gained)
            each = text(", or {price} an extra exam", ", ou {price} por exame a mais", price=price)
        values = {"exams": words.exams(total.exams), "units": words.units(total.units), "each": each}
        names = words.places(
            [action.city.name + (f" ({action.units})" if action.units > 1 else "") for action in actions]
        )
        to_do = text(*_TO_DO[kind], places=names, cost=reais(total.centavos / 100), **values)
        sentences.append(joined([to_do, *_proviso(kind, actions)]))
    return sentences


def _proviso(kind: Spending, actions: list[Action]) -> Iterator[Text]:
    total, unbilled = total_of(actions), total_of(action for action in actions if action.city.done == 0).exams
    if kind == Spending.TRUCK_EXAMS and total.gained < total.exams:
        en, pt = "Each stop is paid a minimum; the gain is {n}.", "Há um mínimo pago por parada; o ganho é de {n}."
        yield text(en, pt, n=words.exams(total.gained))
    if kind == Spending.CONTRACTED_EXAMS and unbilled:
        en, pt = "Of these, {n} where SUS bills none today.", "Desses, {n} onde o SUS hoje não fatura nenhum."
        yield text(en, pt, n=unbilled)


def per_exam(centavos: int, exams: int) -> Text:
    return reais(round(centavos / exams) / 100) if exams > 0 else words.NOTHING


def figures(outcome: BudgetOutcome) -> list[Figure]:
    centavos = total_of(outcome.actions).centavos
    listed = [
        Figure(Text("Extra exams a year", "Exames a mais por ano"), words.figure(outcome.gain)),
        Figure(Text("Spent a year", "Gasto por ano"), reais(centavos / 100)),
        Figure(Text("Per extra exam", "Por exame a mais"), per_exam(centavos, outcome.gain)),
    ]
    if outcome.plan.budget.recommended:
        gaining = text("{n} of {all}", "{n} de {all}", n=outcome.cities_that_gain, all=len(outcome.instance.members))
        listed.append(Figure(Text("Cities that gain", "Cidades que ganham"), gaining))
    if len(outcome.as_plan.regions) > 1:
        name, totals = outcome.worst_region
        label = text("Worst region: {name}", "Pior região: {name}", name=name or words.NOTHING)
        listed.append(Figure(label, words.share(totals.coverage)))
    return listed


def is_weighted(outcome: BudgetOutcome) -> bool:
    return any(outcome.plan.budget.weight_of(city) != 1 for city in outcome.instance.cities)


def proof(outcome: BudgetOutcome) -> Text:
    """What is proven about this plan, and no more."""
    plan = outcome.plan
    if plan.status == Status.OPTIMAL and plan.budget.recommended:
        en = "Proven: no plan within this budget has more value. {value}"
        pt = "Comprovado: nenhum plano dentro deste orçamento tem mais valor. {value}"
    elif plan.status == Status.OPTIMAL:
        en = "Proven: no plan within this budget serves more exams{weighted}."
        pt = "Comprovado: nenhum plano dentro deste orçamento atende mais exames{weighted}."
    elif not plan.budget.recommended:
        en = "A valid plan, not proven best: another could serve at most a further {more} ({gap}){weighted}."
        pt = "Plano válido, sem prova de ser o melhor: outro poderia atender no máximo {more} a mais ({gap}){weighted}."
    elif (plan.objective or 0) > 0:
        en = "A valid plan, not proven best: another could have at most {gap} more value. {value}"
        pt = "Plano válido, sem prova de ser o melhor: outro poderia ter no máximo {gap} a mais de valor. {value}"
    else:
        en, pt = "A valid plan, not proven best.", "Plano válido, sem prova de ser o melhor."
    said = text(
        en,
        pt,
        more=words.exams(math.ceil((plan.bound or 0) - (plan.objective or 0))),
        gap=percent(math.ceil(10_000 * (plan.gap or 0)) / 10_000, 2),
        weighted=Text(", counting their weights", ", contando os pesos") if is_weighted(outcome) else "",
        value=Text(
            "Value counts the added exams, and favours poorly covered cities and short trips.",
            "O valor conta os exames a mais, e favorece cidades pouco cobertas e viagens curtas.",
        ),
    )
    cut_short = plan.stop_reason in (StopReason.STOPPED, StopReason.ENGINE_FAILED)
    return joined([said, words.ENDINGS[plan.stop_reason]]) if cut_short else said


def ties(plan: Investment) -> Text | None:
    """How plans that serve as many exams are ranked, and how much of that is proven. A value leaves few ties."""
    if plan.budget.recommended:
        return None
    order = text(
        "Among plans that serve as many, PAM looks for {order}, in that order, and then evens out the regions.",
        "Entre planos que atendem o mesmo, o PAM procura {order}, nessa ordem, e depois equilibra as regiões.",
        order=listing(_TIES.values()),
    )
    proven = [label for criterion, label in _TIES.items() if criterion in plan.proven]
    if not proven:
        return joined([order, Text("None of these is proven here.", "Nada disso está provado aqui.")])
    return joined([order, text("Proven here: {proven}.", "Provado aqui: {proven}.", proven=listing(proven))])
