"""Warnings about a budget's plan."""

from collections import Counter
from collections.abc import Iterator

from pam_core.model import Budget, Criterion, Measure, Spending
from pam_core.model.money import reais
from pam_core.questions.budget.actions import most_without_purchases
from pam_core.report import words
from pam_core.report.budget.outcome import BudgetOutcome, total_of
from pam_core.report.plans.sentences import purchase_cautions
from pam_core.text import Text, listing, text

# The price from which the default yearly cost of a unit is derived.
_PURCHASE_PRICE = 1_200_000
_NEGLIGIBLE_SHARE_OF_BUDGET = 0.001
_STEEP_RISE = 1.5
_MOSTLY_NEW = 0.8


def warnings(outcome: BudgetOutcome) -> list[Text]:
    """The warnings that could change the decision. They stand on the report's first page."""
    return [
        *_unknown_output(outcome),
        *_steep_rise(outcome),
        *_units_with_no_exams(outcome),
        *_upfront_price(outcome),
        *purchase_cautions(outcome.as_plan),
        *_taken_over(outcome),
        *_money_left(outcome),
    ]


def findings(outcome: BudgetOutcome) -> list[Text]:
    return [*_underused_stops(outcome), *_odd_billing(outcome), *_ineffective_settings(outcome)]


def _unknown_output(outcome: BudgetOutcome) -> Iterator[Text]:
    cities = outcome.instance.cities
    if all(city.done is None for city in cities):
        yield text(
            "The exams done today are not known, so the budget pays for every exam, from none. Give them in a column "
            "“done” to plan only for new money.",
            "Não se sabe quantos exames são feitos hoje, e por isso o orçamento paga todos, a partir de zero. "
            "Informe-os em uma coluna “done” para planejar só o dinheiro novo.",
        )
    elif unknown := [city.name for city in cities if city.units and city.done is None]:
        yield text(
            "The exams done today are not known in {names}. They count as none, so the budget pays for all there.",
            "Não se sabe quantos exames são feitos hoje em {names}. Contam como zero, e o orçamento paga todos ali.",
            names=listing(unknown, most=4),
        )


def _steep_rise(outcome: BudgetOutcome) -> Iterator[Text]:
    actions = outcome.by_kind.get(Spending.EXTRA_EXAMS, [])
    done, extra = sum(action.city.done or 0 for action in actions), total_of(actions).exams
    if done and done + extra > _STEEP_RISE * done:
        yield text(
            "The installed units that get money must go from {done} to {total} a year, {times} times as many. The plan "
            "assumes the staff, the hours and the women for that; cap the rise if it is not realistic.",
            "Os mamógrafos instalados que recebem dinheiro precisam ir de {done} para {total} por ano, {times} vezes o "
            "atual. O plano supõe equipe, horário e procura para isso; limite o aumento se não for realista.",
            done=done,
            total=words.exams(done + extra),
            times=round((done + extra) / done, 1),
        )


def _upfront_price(outcome: BudgetOutcome) -> Iterator[Text]:
    units = sum(outcome.plan.new_units.values())
    if units and outcome.plan.budget.unit_cost == Budget().unit_cost:
        yield text(
            "A new unit is counted at its cost for one of 10 years. Buying {units} takes about {price} at once.",
            "Um mamógrafo novo entra pelo custo de um ano em 10. Comprar {units} exige cerca de {price} de uma vez.",
            units=words.units(units),
            price=reais(units * _PURCHASE_PRICE),
        )


def _taken_over(outcome: BudgetOutcome) -> Iterator[Text]:
    """Warns where a new unit takes over exams from installed ones, which makes it look cheaper than it is."""
    bought = total_of(each for each in outcome.actions if each.kind in (Spending.NEW_UNITS, Spending.TRUCK_EXAMS))
    if not bought.gained or Spending.TRANSPORT in outcome.by_kind:
        return
    beyond = outcome.plan.exams - most_without_purchases(outcome.instance, outcome.plan)
    if 0 < beyond < _MOSTLY_NEW * bought.gained:
        yield text(
            "New units and trucks do {exams}, but only {beyond} are beyond what the installed units could do. The "
            "others could be done at those, mostly with longer trips.",
            "Os mamógrafos novos e as carretas fazem {exams}, mas só {beyond} vão além do que os instalados poderiam "
            "fazer. Os demais caberiam neles, em geral com viagens mais longas.",
            exams=words.exams(bought.gained),
            beyond=beyond,
        )


def _money_left(outcome: BudgetOutcome) -> Iterator[Text]:
    plan = outcome.plan
    left = plan.budget.centavos - total_of(outcome.actions).centavos
    if left <= _NEGLIGIBLE_SHARE_OF_BUDGET * plan.budget.centavos:
        return
    if plan.exams == outcome.need:
        why = Text("all the need is met", "toda a necessidade está atendida")
    elif Criterion.EXAMS in plan.proven:
        why = Text(
            "under these prices and rules it adds no exam", "com estes preços e regras, não acrescenta nenhum exame"
        )
    else:
        why = Text("no way was found to add an exam with it", "não se achou como acrescentar um exame com isso")
    yield text("Left unspent: {left}; {why}.", "Sobra: {left}; {why}.", left=reais(left / 100), why=why)


def _units_with_no_exams(outcome: BudgetOutcome) -> Iterator[Text]:
    if idle := [action for action in outcome.by_kind.get(Spending.EXTRA_EXAMS, []) if action.city.done == 0]:
        yield text(
            "The plan counts on {exams} from units that billed no SUS exam, in {names}. They may be private or out of "
            "order: check them first.",
            "O plano conta com {exams} de mamógrafos que não faturaram exame pelo SUS, em {names}. Podem ser privados "
            "ou estar parados: confira antes.",
            exams=words.exams(total_of(idle).exams),
            names=listing((action.city.name for action in idle), most=4),
        )


def _underused_stops(outcome: BudgetOutcome) -> Iterator[Text]:
    if thin := [action for action in outcome.by_kind.get(Spending.TRUCK_EXAMS, []) if action.gained < action.exams]:
        thin.sort(key=lambda action: action.gained)
        yield text(
            "A stop is paid for {least} at least, and these add fewer: {names}.",
            "Uma parada é paga por no mínimo {least}, e estas acrescentam menos: {names}.",
            least=words.exams(outcome.plan.budget.truck_least),
            names=listing((words.noted(each.city.name, each.gained) for each in thin), most=5),
        )


def _odd_billing(outcome: BudgetOutcome) -> Iterator[Text]:
    cities = sorted((city for city in outcome.instance.cities if city.done), key=lambda city: -(city.done or 0))
    if unitless := [city for city in cities if not city.units]:
        yield text(
            "Billed where no unit is counted, perhaps by a truck or a contract: {exams}, in {names}. The plan assumes "
            "that they go on, and do not grow.",
            "Faturados onde não consta mamógrafo, talvez por carreta ou contrato: {exams}, em {names}. O plano supõe "
            "que continuem, sem aumentar.",
            exams=words.exams(sum(city.done or 0 for city in unitless)),
            names=listing((city.name for city in unitless), most=4),
        )
    billed = sum(city.done or 0 for city in cities)
    if billed > outcome.today:
        unused = Counter({key: (city.city.done or 0) - city.load for key, city in outcome.as_plan.cities.items()})
        hubs = [outcome.as_plan.name(key) for key, exams in unused.most_common(3) if exams > 0]
        yield text(
            "SUS billed {billed}, and today's coverage counts {today}: the others exceed the need within {radius}, so "
            "they were probably for women from further away{where}.",
            "O SUS faturou {billed}, e a cobertura de hoje conta {today}: os demais excedem a necessidade em até "
            "{radius}, e devem ter sido de mulheres de mais longe{where}.",
            billed=words.exams(billed),
            today=outcome.today,
            radius=words.radius(outcome.plan.scenario),
            where=text(" (most in {names})", " (sobretudo em {names})", names=listing(hubs)) if hubs else "",
        )


def _ineffective_settings(outcome: BudgetOutcome) -> Iterator[Text]:
    scenario, reach = outcome.plan.scenario, outcome.plan.budget.transport_radius
    if reach and scenario.measure == Measure.KM and reach <= scenario.radius:
        yield text(
            "Transport is paid up to {reach} km, which is within the travel limit of {radius}, so it changes nothing.",
            "O transporte é pago até {reach} km, o que está dentro do limite de {radius}, e por isso nada muda.",
            reach=reach,
            radius=words.radius(scenario),
        )
    if outcome.plan.budget.least_coverage and list(outcome.as_plan.regions) == [""]:
        yield text(
            "These cities have no health region, so the minimum coverage holds for all of them together.",
            "Estas cidades não têm região de saúde, e a cobertura mínima vale para o conjunto delas.",
        )
