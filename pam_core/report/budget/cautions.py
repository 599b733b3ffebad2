"""Warnings about a budget's plan."""

from collections import Counter
from collections.abc import Iterator

from pam_core.model import Budget, Measure, Spending
from pam_core.model.budget import MOST_PER_EXAM
from pam_core.model.money import reais
from pam_core.questions.budget.actions import beyond_installed
from pam_core.report import words
from pam_core.report.budget.outcome import BudgetOutcome, total_of
from pam_core.report.plans.sentences import estimate_notice, purchase_cautions
from pam_core.text import Text, joined, listing, text

_STEEP_RISE = 1.5
_MOSTLY_NEW = 0.8
_BOUGHT = (Spending.NEW_UNITS, Spending.TRUCK_EXAMS)


def warnings(outcome: BudgetOutcome) -> list[Text]:
    """The warnings that could change the decision. They stand on the report's first page."""
    if outcome.plan.budget.recommended:
        own = [*needless_purchases(outcome), *_unknown_population(outcome)]
    else:
        own = [*_steep_rise(outcome), *_units_with_no_exams(outcome), *_taken_over(outcome)]
    return [*_unknown_output(outcome), *own, *purchase_cautions(outcome.as_plan)]


def findings(outcome: BudgetOutcome) -> list[Text]:
    return [*([] if outcome.plan.budget.recommended else _odd_billing(outcome)), *_ineffective_settings(outcome)]


def _unknown_output(outcome: BudgetOutcome) -> Iterator[Text]:
    cities = outcome.instance.members
    unknown = [city.name for city in cities if city.units and city.done is None]
    none_known = all(city.done is None for city in cities)
    if not outcome.plan.budget.recommended and none_known:
        en = "The exams done today are not known, so the budget pays for every exam, from none. Give them in a column "
        en += "“done” to plan only for new money."
        pt = "Não se sabe quantos exames são feitos hoje, e por isso o orçamento paga todos, a partir de zero. "
        pt += "Informe-os em uma coluna “done” para planejar só o dinheiro novo."
    elif not unknown:
        return
    elif outcome.plan.budget.recommended:
        en = "The exams done today are not known in {names}. The units there count as idle, so their exams are "
        en += "contracted and they may have less room than the plan assumes. Give the figures in a column “done”."
        pt = "Não se sabe quantos exames são feitos hoje em {names}. Os mamógrafos dali contam como parados: os exames "
        pt += "são contratados, e a folga pode ser menor que a suposta. Informe os valores em uma coluna “done”."
    else:
        en = "The exams done today are not known in {names}. They count as none, so the budget pays for all there."
        pt = "Não se sabe quantos exames são feitos hoje em {names}. Contam como zero, e o orçamento paga todos ali."
    yield text(en, pt, names=listing(unknown, most=4))


def _unknown_population(outcome: BudgetOutcome) -> Iterator[Text]:
    hosts = (action.city for action in outcome.by_kind.get(Spending.NEW_UNITS, []))
    if (unknown := [city.name for city in hosts if city.population is None]) and outcome.plan.budget.host_population:
        yield text(
            "New units go to {names}, whose population is not given, so the minimum of {people} people could not be "
            "applied. Give it in a column “population”.",
            "Há mamógrafo novo para {names}, sem população informada, e por isso o mínimo de {people} habitantes não "
            "pôde ser aplicado. Informe-a em uma coluna “population”.",
            names=listing(unknown, most=4),
            people=outcome.plan.budget.host_population,
        )


def estimated_distances(outcome: BudgetOutcome) -> Text | None:
    notice, count = estimate_notice(outcome.as_plan), len(outcome.instance.cities)
    estimated = outcome.instance.estimated
    if not (notice and outcome.plan.truck_exams and estimated is not None and estimated.sum() >= count * (count - 1)):
        return notice
    check = Text("Check that a road reaches each truck stop.", "Confira se há estrada até cada parada de carreta.")
    return joined([notice, check])


def needless_purchases(outcome: BudgetOutcome) -> Iterator[Text]:
    """With no limit on the price of an exam, spare money goes to units and stops that mostly shorten trips."""
    bought = [action for action in outcome.actions if action.kind in _BOUGHT]
    if outcome.plan.budget.most_per_exam is not None or not bought:
        return
    total, beyond = total_of(bought), beyond_installed(outcome.instance, outcome.plan)
    if dear := [action for action in bought if action.reais > MOST_PER_EXAM * action.gained]:
        total, beyond = total_of(dear), min(beyond, total_of(dear).gained)
    if total.centavos > 100 * MOST_PER_EXAM * beyond:
        yield text(
            "{cost} goes to new units and truck stops that add at most {exams} a year. To leave such money unspent, "
            "set “{label}” to {limit} (--most-per-exam {flag}).",
            "{cost} vão para mamógrafos novos e paradas de carreta que acrescentam no máximo {exams} por ano. Para "
            "não gastar assim, ponha {limit} em “{label}” (--most-per-exam {flag}).",
            cost=reais(total.centavos / 100),
            exams=words.exams(beyond),
            label=Budget.declared()["most_per_exam"].label,
            limit=reais(MOST_PER_EXAM),
            flag=f"{MOST_PER_EXAM:g}",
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


def _taken_over(outcome: BudgetOutcome) -> Iterator[Text]:
    """Warns where a new unit takes over exams from installed ones, which makes it look cheaper than it is."""
    bought = total_of(each for each in outcome.actions if each.kind in _BOUGHT)
    if not bought.gained or Spending.TRANSPORT in outcome.by_kind:
        return
    beyond = beyond_installed(outcome.instance, outcome.plan)
    if 0 < beyond < _MOSTLY_NEW * bought.gained:
        yield text(
            "New units and trucks do {exams}, but only {beyond} are beyond what the installed units could do. The "
            "others could be done at those, mostly with longer trips.",
            "Os mamógrafos novos e as carretas fazem {exams}, mas só {beyond} vão além do que os instalados poderiam "
            "fazer. Os demais caberiam neles, em geral com viagens mais longas.",
            exams=words.exams(bought.gained),
            beyond=beyond,
        )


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
