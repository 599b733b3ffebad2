"""Compares the user's plan with others: one that has a unit in a given city, and the near-optimal ones."""

import math

from pam_core.model import City, Formulation, Status
from pam_core.model.money import reais
from pam_core.model.rules import quoted
from pam_core.questions.defending import alternatives
from pam_core.questions.defending.alternatives import Alternative, Alternatives, Margin, Merit
from pam_core.questions.defending.solved import TIE, Solved
from pam_core.questions.defending.use import uses
from pam_core.questions.defending.why_not import WhyNot
from pam_core.questions.fairness.access import shifts
from pam_core.report import words
from pam_core.report.defending import labels
from pam_core.report.document import Section
from pam_core.report.headings import REAIS, UNITS, YEARLY_EXAMS, mean_trip, measured
from pam_core.report.tables import Columns, covered_percent, tabulate
from pam_core.text import Language, Text, alphabetical, joined, listing, percent, text

ALTERNATIVES = Text("Plans that are almost as good", "Planos quase tão bons")
_MERITS = {
    Merit.LARGEST_HOSTS: Text("Largest host towns", "Maiores cidades-sede"),
    Merit.FEWEST_UNITS: Text("Fewest units", "Menos mamógrafos"),
    Merit.ELSEWHERE: Text("Other cities", "Outras cidades"),
}
_EXAMS = {
    1: ("{n} more a year", "{n} a mais por ano"),
    0: ("the same number of exams", "o mesmo número de exames"),
    -1: ("{n} fewer a year", "{n} a menos por ano"),
}


def price_words(answer: Solved, other: Solved) -> Text:
    """Lists what changes in exams, units, cost and travel if `other` is chosen."""
    measure, more = answer.scenario.measure, other.exams - answer.exams

    def instead(en: str, pt: str, now: Text, was: Text) -> list[Text]:
        return [text(en + " instead of {was}", pt + " em vez de {was}", now=now, was=was)] if now != was else []

    parts = [text(*_EXAMS[(more > 0) - (more < 0)], n=words.exams(abs(more)))]
    sides = other, answer
    if other.bought != answer.bought:
        units = ("{now} to buy", "{now} a comprar") if answer.from_today else ("{now}", "{now}")
        parts += instead(*units, words.units(other.bought), words.figure(answer.bought))
    if not math.isclose(other.cost or 0, answer.cost or 0, rel_tol=TIE):
        parts += instead("{now} a year", "{now} por ano", *(reais(round(s.cost or 0)) for s in sides))
    means = (words.length(side.mean_trip, measure) for side in sides)
    parts += instead("a mean trip of {now}", "viagem média de {now}", *means)
    far = [sum(t.exams for t in side.result.assignments if t.distance > side.scenario.radius) for side in sides]
    if far[0] != far[1]:
        beyond = text("{n} beyond {r}", "{n} além de {r}", n=words.exams(far[0]), r=words.radius(answer.scenario))
        parts += instead("{now}", "{now}", beyond, words.figure(far[1]))
    if answer.formulation == Formulation.MINIMAX:
        longest = (words.length(side.objective, measure) for side in sides)
        parts += instead("a longest trip of {now}", "maior viagem de {now}", *longest)
    elif answer.recommended:
        if (
            more >= 0
            and other.loss_against(answer) > TIE * answer.objective
            and (shortfall := _neediest(answer, other))
        ):
            parts.append(shortfall)
    elif answer.formulation != Formulation.FEWEST_UNITS and answer.objective != answer.exams and answer.objective:
        share = other.loss_against(answer) / answer.objective
        how = Text("worse", "pior") if share >= 0 else Text("better", "melhor")
        size = percent(abs(share), 1)
        parts.append(text("a result {n} {how} at the goal", "um resultado {n} {how} no objetivo", n=size, how=how))
    return listing(parts)


def _neediest(answer: Solved, other: Solved) -> Text | None:
    """Says why a recommended plan with as many exams is still worse, where that is not its travel or its cost."""
    lost = sum(-shift.exams for shift in shifts(answer.instance, answer.access, other.access) if shift.exams < 0)
    sentence = "{n} taken from cities that your plan puts first", "{n} a menos em cidades que o seu plano põe na frente"
    return text(*sentence, n=words.exams(lost)) if lost else None


def comparison(answer: Solved, other: Solved, *, by_city: bool = True) -> list[Text]:
    """What it costs, what it buys instead, who loses and who gains, and how far that is proven."""
    lines = [text("It means {price}.", "Isso dá {price}.", price=price_words(answer, other))]
    for sentence, one, two in (
        (("Adds: {items}.", "Entra: {items}."), other, answer),
        (("Gives up: {items}.", "Sai: {items}."), answer, other),
    ):
        if extra := {item: n for item, count in one.purchases.items() if (n := count - two.purchases.get(item, 0)) > 0}:
            lines.append(text(*sentence, items=labels.purchase_list(one, extra)))
    return [*lines, *(_winners_and_losers(answer, other) if by_city else ()), _proof_words(answer, other)]


def _winners_and_losers(answer: Solved, other: Solved) -> list[Text]:
    changes, measure = shifts(answer.instance, answer.access, other.access), answer.scenario.measure
    losing = [shift for shift in changes if shift.gain < (0, 0)]
    lines = labels.shift_words(Text("Who loses", "Quem perde"), losing, measure)
    lines += labels.shift_words(Text("Who gains", "Quem ganha"), changes[len(losing) :][::-1], measure)
    return lines if losing else [*lines, Text("No city loses.", "Nenhuma cidade perde.")]


def _proof_words(answer: Solved, other: Solved) -> Text:
    if answer.settled and other.settled:
        return Text(
            "Each of the two plans is proven best under its own rules.",
            "Cada um dos dois planos é comprovadamente o melhor com as suas regras.",
        )
    if answer.is_close and other.is_close:
        gap = max(TIE, answer.result.gap or 0, other.result.gap or 0)
        return text(
            "Each of the two plans is within {gap} of the best under its own rules.",
            "Cada um dos dois planos fica a até {gap} do melhor com as suas regras.",
            gap=percent(math.ceil(1000 * gap) / 1000, 1),
        )
    which = {
        (False, False): Text("Neither plan is proven best", "Nenhum dos dois planos tem prova de ser o melhor"),
        (False, True): Text("The first plan is not proven best", "O primeiro plano não tem prova de ser o melhor"),
        (True, False): Text("This plan is not proven best", "Este plano não tem prova de ser o melhor"),
    }[answer.settled, other.settled]
    return text(
        "{which}, so part of the difference may be the luck of the search.",
        "{which}, e por isso parte da diferença pode ser acaso da busca.",
        which=which,
    )


def why_not_summary(answer: Solved, asked: WhyNot) -> Text:
    other, city = asked.other, asked.city.name
    if other is None and asked.city.id in answer.new_units:
        count = words.units(answer.new_units[asked.city.id])
        return text("The plan already gives {city} {count}.", "O plano já dá {count} a {city}.", city=city, count=count)
    if other and other.found:
        price = price_words(answer, other)
        return text("A new unit in {at} means {price}.", "Um mamógrafo novo em {at} dá {price}.", at=city, price=price)
    if other is None:
        en = "The cities' figures mark {city} as unable to host. Correct them to ask."
        pt = "Os dados das cidades dizem que {city} não pode ser sede. Corrija-os para perguntar."
    elif other.result.status == Status.INFEASIBLE:
        en = "It is proven that no plan with a new unit in {city} keeps the other rules."
        pt = "Está provado que nenhum plano com um mamógrafo novo em {city} cumpre as demais regras."
    else:
        en = "No plan with a new unit in {city} was found in time. That does not prove there is none."
        pt = "Nenhum plano com um mamógrafo novo em {city} foi achado a tempo. Isso não prova que não exista."
    return text(en, pt, city=city)


def _already_words(answer: Solved, city: City) -> Text:
    """What the city's women get from a recommended plan with no new unit, which is often the whole answer."""
    access = answer.access[city.id]
    today = text(
        "{share}% of its need today{how}",
        "{share}% da necessidade hoje{how}",
        share=covered_percent(access.kept, access.need),
        how=Text(" (an estimate)", " (estimativa)") if city.resident_exams is None else "",
    )
    if access.served == access.kept:
        en, pt = (
            "Your plan adds no exam for its women: they stay at {today}.",
            "Seu plano não dá exames a mais às mulheres dela: seguem com {today}.",
        )
        return text(en, pt, today=today)
    sites = [trip.site for trip in answer.result.assignments if trip.city == city.id]
    return text(
        "Your plan gives its women {exams} more a year, in {sites}: from {today} to {share}%.",
        "Seu plano dá às mulheres dela {exams} a mais por ano, em {sites}: de {today} para {share}%.",
        exams=words.exams(access.served - access.kept),
        sites=labels.names(answer, sites, 3),
        today=today,
        share=covered_percent(access.served, access.need),
    )


def _room_words(answer: Solved, city: City) -> list[Text]:
    room = answer.room_at(city) - (city.done or 0) - answer.loads[city.id]
    en = "With {units} installed, it still has room for {exams} a year."
    pt = "Com os mamógrafos que já tem ({n}), ainda há lugar para {exams} por ano."
    values = {"units": words.units(city.units), "n": city.units, "exams": words.exams(room)}
    return [text(en, pt, **values)] if city.units and room > 0 else []


def why_not_section(answer: Solved, asked: WhyNot, language: Language) -> Section:
    other, title, lines = asked.other, text("Why not {city}?", "Por que não {city}?", city=asked.city.name), []
    if answer.recommended:
        lines += [_already_words(answer, asked.city), *_room_words(answer, asked.city)]
    if asked.least_population:
        en = "A recommended plan buys no unit in a town under {n} people. That was set aside for {town} alone."
        pt = "O plano recomendado não compra mamógrafo abaixo de {n} habitantes. Abriu-se exceção só para {town}."
        lines.append(text(en, pt, n=asked.least_population, town=labels.town(asked.city)))
    if asked.lifted:
        en = "Your rules keep this city out ({rules}); they were set aside for it alone."
        pt = "Suas regras excluem esta cidade ({rules}); foram deixadas de lado só para ela."
        lines.append(text(en, pt, rules=quoted(asked.lifted)))
    if asked.not_lifted:
        en = "The rule {rules} leaves this city no room for a new unit, and cannot be set aside for one city."
        pt = "A regra {rules} não deixa esta cidade receber outro mamógrafo, e não pode ser suspensa só para ela."
        lines.append(text(en, pt, rules=quoted(asked.not_lifted)))
    if other is None or not other.found:
        diagnosis = other and other.result.diagnosis
        return Section(title, [why_not_summary(answer, asked)], [*lines, *([diagnosis.reason] if diagnosis else [])])
    use = next(use for use in uses(other) if use.city.id == asked.city.id)
    en = "It would do {exams} a year there, {share} of its capacity of {most}."
    pt = "Ele faria ali {exams} por ano, {share} da capacidade de {most}."
    lines.append(
        text(en, pt, exams=words.exams(use.exams), share=words.share(use.share), most=use.units * use.capacity)
    )
    lines += [*comparison(answer, other)[1:], *labels.whose_trips(answer)]
    titles = [
        Text("Exams, your plan", "Exames, seu plano"),
        Text("Exams, this one", "Exames, este"),
        measured(answer.scenario, "Mean trip, your plan", "Viagem média, seu plano"),
        measured(answer.scenario, "Mean trip, this one", "Viagem média, este"),
    ]
    table = labels.shift_table(language, title, titles, shifts(answer.instance, answer.access, other.access))
    return Section(title, [why_not_summary(answer, asked)], lines, table, key=f"why_not_{asked.city.id}")


def lettered(found: Alternatives) -> dict[str, Alternative]:
    """The alternatives that differ from the user's plan, by letter."""
    others = [each for each in found.listed if each.answer is not found.margin.answer]
    return {chr(ord("A") + index): each for index, each in enumerate(others)}


def _title(letter: str, alternative: Alternative) -> Text:
    return joined([words.verbatim(letter), _MERITS[alternative.merit]], ": ")


def alternative_section(answer: Solved, letter: str, alternative: Alternative) -> Section:
    differences = comparison(answer, alternative.answer)
    return Section(_title(letter, alternative), [_merit_words(answer, alternative)], differences)


def _merit_words(answer: Solved, alternative: Alternative) -> Text:
    other = alternative.answer
    if alternative.merit == Merit.ELSEWHERE:
        sentence = ("{n} of the money goes elsewhere.", "{n} do dinheiro vai para outros lugares.")
        if not answer.has_prices:
            sentence = ("{n} of the new units stand elsewhere.", "{n} dos mamógrafos novos ficam em outros lugares.")
        return text(*sentence, n=percent(alternatives.difference(answer, other)))
    if alternative.merit == Merit.FEWEST_UNITS and not other.bought:
        return Text("It buys no unit.", "Não compra nenhum mamógrafo.")
    if alternative.merit == Merit.FEWEST_UNITS:
        fact = text("New units: {n}.", "Mamógrafos novos: {n}.", n=other.bought)
        proof = Text("No plan within the tolerance has fewer.", "Nenhum plano dentro da tolerância tem menos.")
    else:
        fact = _host_words(other, alternative.excused)
        proof = Text(
            "No plan within the tolerance has a larger one.", "Nenhum plano dentro da tolerância tem uma maior."
        )
    doubt = Text("It is not proven that this is the limit.", "Não está provado que esse é o limite.")
    return joined([fact, proof if alternative.proven else doubt])


def _host_words(answer: Solved, excused: frozenset[str]) -> Text:
    kept = sorted((answer.instance.city(key).name for key in excused & answer.new_units.keys()), key=alphabetical)
    host = alternatives.smallest_host(answer, excused) or alternatives.smallest_host(answer)
    return text(
        "The smallest town that receives a unit{by}{aside} is {town}.",
        "A menor cidade que recebe mamógrafo{by}{aside} é {town}.",
        by="" if answer.knows_populations else Text(", by need", ", pela necessidade"),
        aside=text(", leaving aside {names},", ", fora {names},", names=listing(kept))
        if kept
        else ("" if answer.knows_populations else ","),
        town=labels.town(answer.instance.city(str(host))),
    )


def _tolerance_words(margin: Margin) -> Text:
    tolerance = percent(margin.tolerance, 0 if round(100 * margin.tolerance, 6) % 1 == 0 else 1)
    if margin.on_travel:
        return text(
            "The plan adds no exams, so the tolerance of {n} is on the travel that it saves.",
            "O plano não acrescenta exames, e a tolerância de {n} vale sobre a viagem que ele poupa.",
            n=tolerance,
        )
    if margin.today is None:
        return text("Tolerance: at most {n} worse at the goal.", "Tolerância: até {n} pior no objetivo.", n=tolerance)
    if margin.answer.recommended:
        return text(
            "Tolerance: {n} of what the plan adds to today. An exam counts for more where few women are screened, and "
            "for less after a long trip.",
            "Tolerância: {n} do que o plano acrescenta a hoje. Um exame conta mais onde poucas mulheres são "
            "rastreadas, e menos depois de uma viagem longa.",
            n=tolerance,
        )
    return text(
        "Tolerance: {n} of what the plan adds to today, which is {exams}{weighted}.",
        "Tolerância: {n} do que o plano acrescenta a hoje, ou seja, {exams}{weighted}.",
        n=tolerance,
        exams=words.exams(int(margin.allowed_loss + 1e-6)),
        weighted="" if margin.answer.objective == margin.answer.exams else Text(", weighted", ", com os pesos"),
    )


def alternatives_summary(found: Alternatives) -> Text:
    answer, others = found.margin.answer, list(lettered(found).values())
    if not others:
        return Text(
            "No really different plan was found within the tolerance.",
            "Nenhum plano realmente diferente foi achado dentro da tolerância.",
        )
    return text(
        "Plans found within the tolerance: {count}. The first ({merit}) means {price}.",
        "Planos achados dentro da tolerância: {count}. O primeiro ({merit}) dá {price}.",
        count=len(others),
        merit=Text(_MERITS[others[0].merit].en.lower(), _MERITS[others[0].merit].pt.lower()),
        price=price_words(answer, others[0].answer),
    )


def overview_section(found: Alternatives, language: Language) -> Section:
    """The plans side by side. `alternative_section` describes each one."""
    answer, others = found.margin.answer, lettered(found)
    lines = [_tolerance_words(found.margin), *(labels.whose_trips(answer) if others else [alternatives_summary(found)])]
    for each in found.listed:
        if each.answer is answer:
            own = Text("No plan with larger hosts was found.", "Não foi achado plano com sedes maiores.")
            lines.append(joined([own, _merit_words(answer, each)]))
    if found.out_of_time:
        lines.append(
            Text(
                "The search reached its time limit; with more time it may find others.",
                "A busca chegou ao tempo limite; com mais tempo, pode achar outros.",
            )
        )

    def smallest_town(plan: Solved) -> Text | None:
        host = alternatives.smallest_host(plan)
        return labels.town(plan.instance.city(host)) if host else None

    names = {answer: Text("Your plan", "Seu plano")} | {each.answer: _title(key, each) for key, each in others.items()}
    columns: Columns[Solved] = {
        Text("Plan", "Plano"): lambda plan: names[plan],
        YEARLY_EXAMS: lambda plan: plan.exams,
        Text("Units to buy", "Mamógrafos a comprar") if answer.from_today else UNITS: lambda plan: plan.bought,
        REAIS: lambda plan: round(plan.cost or 0),
        mean_trip(answer.scenario): lambda plan: plan.mean_trip,
        Text("Lowest use (%)", "Menor uso (%)"): lambda plan: min(map(labels.use_percent, uses(plan)), default=None),
        Text("Proven best", "Comprovado"): lambda plan: words.yes_or_no(plan.settled),
        Text("Smallest new host", "Menor sede nova"): smallest_town,
    }
    if not answer.has_prices:
        del columns[REAIS]
    table = tabulate(language, ALTERNATIVES, names if others else [], columns)
    return Section(ALTERNATIVES, lines, table=table, key="alternatives")
