"""What a budget's plan leaves: the money that it does not spend, and the women whom it does not reach."""

from collections import Counter
from collections.abc import Iterator

from pam_core.model import Criterion
from pam_core.model.money import reais
from pam_core.model.roads import off_road
from pam_core.questions.budget.actions import can_be_helped
from pam_core.report import words
from pam_core.report.budget.outcome import BudgetOutcome, total_of
from pam_core.text import Text, joined, text

_NEGLIGIBLE_SHARE_OF_BUDGET = 0.001


def leftovers(outcome: BudgetOutcome) -> Iterator[Text]:
    budget = outcome.plan.budget
    left = (budget.centavos - total_of(outcome.actions).centavos) / 100
    if has_spare := left > _NEGLIGIBLE_SHARE_OF_BUDGET * budget.amount:
        why = _why_unspent(outcome, left)
        yield text("Left unspent: {left}; {why}.", "Sobra: {left}; {why}.", left=reais(left), why=why)
    if outcome.short:
        yield joined([_still_short(outcome), *_what_would_reach(outcome, has_spare=has_spare)])
    are_small = all(
        c.population is not None and c.population < budget.host_population for c in outcome.instance.members
    )
    is_felt = (outcome.short or outcome.plan.truck_exams) and not outcome.plan.new_units
    if budget.recommended and budget.buys_units and are_small and is_felt:
        yield text(
            "No town here has the {people} people that a new unit requires.",
            "Nenhuma cidade aqui tem os {people} habitantes exigidos para um mamógrafo novo.",
            people=budget.host_population,
        )


def _ceiling(outcome: BudgetOutcome) -> Text:
    share = outcome.plan.budget.declared()["ceiling"].in_words(outcome.plan.budget.ceiling, outcome.instance)
    return text("ceiling of {share} of the need", "teto de {share} da necessidade", share=share)


def _why_unspent(outcome: BudgetOutcome, left: float) -> Text:
    plan, budget = outcome.plan, outcome.plan.budget
    limit = budget.most_per_exam if budget.recommended else None
    stop = budget.truck_price * budget.truck_least
    if plan.exams == outcome.need:
        en, pt = "all the need is met", "toda a necessidade está atendida"
    elif not outcome.short and not outcome.gain:
        en = "every city is already at or above the {ceiling}. Raise the ceiling to plan for more"
        pt = "todas as cidades já estão no {ceiling}, ou acima. Aumente o teto para planejar mais"
    elif not outcome.short:
        en, pt = "every city reaches the {ceiling}", "todas as cidades chegam ao {ceiling}"
    elif not can_be_helped(outcome.instance, plan, outcome.short):
        en = "nothing that the rules allow reaches the cities still short"
        pt = "nada que as regras permitem alcança as cidades com falta"
    elif Criterion.EXAMS not in plan.proven:
        en = "no way was found to add an exam with it" + " for {limit} or less" * bool(limit)
        pt = "não se achou como acrescentar um exame com isso" + " por até {limit}" * bool(limit)
    elif limit and left >= _dearest_purchase(outcome):
        en = "each further exam would cost over {limit}, counted by its weight"
        pt = "cada exame a mais custaria acima de {limit}, contado pelo peso"
    elif budget.recommended:
        en = "it is too little for another purchase that is worth making"
        pt = "é pouco para outra compra que valha a pena"
        if budget.buys_trucks and left < stop:
            en, pt = (
                en + ", and a truck stop costs at least {stop}",
                pt + ", e uma parada de carreta custa ao menos {stop}",
            )
    else:
        en, pt = (
            "under these prices and rules it adds no exam",
            "com estes preços e regras, não acrescenta nenhum exame",
        )
    return text(en, pt, ceiling=_ceiling(outcome), limit=reais(limit or 0), stop=reais(stop))


def _dearest_purchase(outcome: BudgetOutcome) -> float:
    """With this much left, it is not for want of money that nothing more is bought."""
    budget = outcome.plan.budget
    unit, stop = budget.unit_cost + budget.exam_price * budget.good_output, budget.truck_price * budget.truck_most
    return max(budget.exam_price, budget.contract_price, unit * budget.buys_units, stop * budget.buys_trucks)


def _still_short(outcome: BudgetOutcome) -> Text:
    what = Text("Still unserved", "Ainda sem atendimento")
    if outcome.plan.budget.recommended:
        what = text("Still missing to the {ceiling}", "Ainda faltam para o {ceiling}", ceiling=_ceiling(outcome))
    return text(
        "{what}: {exams} a year in {where}.",
        "{what}: {exams} por ano em {where}.",
        what=what,
        exams=words.exams(outcome.short.total()),
        where=_largest(outcome, outcome.short),
    )


def _largest(outcome: BudgetOutcome, short: Counter[str]) -> Text:
    return words.places([outcome.as_plan.name(key) for key, _ in short.most_common()])


def _what_would_reach(outcome: BudgetOutcome, *, has_spare: bool) -> Iterator[Text]:
    roadless = {key for key in off_road(outcome.instance) if not outcome.as_plan.cities[key].unit_in_reach}
    stranded = Counter({key: exams for key, exams in outcome.short.items() if key in roadless})
    if stranded == outcome.short:
        yield Text(
            "With no road and no unit in reach, they need a boat.",
            "Sem estrada nem mamógrafo ao alcance, dependem de um barco.",
        )
    elif stranded:
        yield text(
            "With no road and no unit in reach, for a boat: {exams} in {where}.",
            "Sem estrada nem mamógrafo ao alcance, para um barco: {exams} em {where}.",
            exams=words.exams(stranded.total()),
            where=_largest(outcome, stranded),
        )
    if has_spare and outcome.plan.budget.transport_radius is None and len(stranded) < len(outcome.short):
        yield Text(
            "Paid transport, now off, may reach more women.",
            "O transporte pago, agora desligado, pode alcançar mais mulheres.",
        )
