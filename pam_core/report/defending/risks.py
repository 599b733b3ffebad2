"""The sensitivity analysis, the purchases that hold in all its scenarios, and the loss of one unit."""

from collections.abc import Iterator

from pam_core.model import Formulation, Status
from pam_core.model.money import reais
from pam_core.questions.defending.breakdowns import Breakdown
from pam_core.questions.defending.sensitivity import Metrics, Sensitivity, Variant
from pam_core.questions.defending.solved import TIE, Solved
from pam_core.report import words
from pam_core.report.defending import labels
from pam_core.report.document import Section
from pam_core.report.headings import CITY, HOST, RESULT, UNITS, measured
from pam_core.report.tables import Cell, Columns, Row, covered_percent, make_table, tabulate
from pam_core.text import Language, Text, joined, listing, percent, text

SURVIVAL = Text("Would it survive?", "O plano resiste?")
BREAKDOWNS = Text("If one unit breaks down", "Se um mamógrafo quebrar")
_PAID = Text(" No city does more than is paid for there.", " Nenhuma cidade faz mais do que está pago ali.")
_CONTRACTED = Text(
    " Other units take over up to a well-run unit's output, which may need contracts beyond this budget. Today's exams "
    "at a host count as its own women's.",
    " Os outros mamógrafos assumem até a produção de um aparelho bem usado, o que pode exigir contratos além deste "
    "orçamento. Os exames de hoje de uma sede contam como das mulheres dela.",
)


def survival_summary(answer: Solved, sensitivity: Sensitivity) -> Text:
    return joined(_survival_sentences(answer, sensitivity))


def _survival_sentences(answer: Solved, sensitivity: Sensitivity) -> Iterator[Text]:
    variants = sensitivity.variants
    if answer.purchases and sensitivity.with_a_plan:
        firm = {item: n for item, count in answer.purchases.items() if (n := sensitivity.firm(item, count))}
        yield text(
            "Chosen again in all {count} scenarios{planned}: {firm} of {all} actions{partly}{names}.",
            "Ações escolhidas de novo em todos os {count} cenários{planned}: {firm} de {all}{partly}{names}.",
            count=len(sensitivity.with_a_plan),
            planned="" if len(sensitivity.with_a_plan) == len(variants) else Text(" with a plan", " com plano"),
            firm=len(firm),
            partly="" if firm.items() <= answer.purchases.items() else Text(" (some in part)", " (algumas em parte)"),
            all=len(answer.purchases),
            names=text(", in {it}", ", em {it}", it=labels.purchase_list(answer, firm, 3)) if firm else "",
        )
    if failing := [variant.label for variant in variants if variant.kept.status == Status.INFEASIBLE]:
        yield text(
            "These units could not keep the rules in: {names}.",
            "Estes mamógrafos não cumpririam as regras em: {names}.",
            names=listing(failing),
        )
    elif all(variant.kept.found for variant in variants):
        yield text(
            "At worst the plan covers {share}% of the need.",
            "No pior deles, o plano cobre {share}% da necessidade.",
            share=min(covered_percent(variant.kept.exams, variant.kept.need) for variant in variants),
        )
    if not answer.is_close or not all(map(_is_close, variants)):
        yield Text(
            "Not all these plans are proven best, so an action may come or go by the luck of the search.",
            "Nem todos esses planos têm prova de ser os melhores; uma ação pode entrar ou sair por acaso da busca.",
        )


def _is_close(variant: Variant) -> bool:
    return variant.best.is_close and variant.kept.is_close


def survival_sections(answer: Solved, sensitivity: Sensitivity, language: Language) -> list[Section]:
    def figures(metrics: Metrics) -> list[Cell]:
        if not metrics.found:
            return [None, None]
        return [covered_percent(metrics.exams, metrics.need), metrics.mean_trip]

    columns = [
        Text("Scenario", "Cenário"),
        Text("Yours: covered (%)", "Seu: cobertura (%)"),
        measured(answer.scenario, "Yours: trip", "Seu: viagem"),
        Text("Best: covered (%)", "Melhor: cobertura (%)"),
        measured(answer.scenario, "Best: trip", "Melhor: viagem"),
        RESULT,
    ]
    rows: list[Row] = [
        [variant.label, *figures(variant.kept), *figures(variant.best), _verdict(answer, variant)]
        for variant in sensitivity.variants
    ]
    method = text(
        "“Yours” keeps the units where you put them{cities} and sends the women anew; “best” starts over. Trips are "
        "means. A difference under {tie} is a tie.",
        "“Seu” mantém os mamógrafos{cities} e redistribui as mulheres; “melhor” recomeça do zero. As viagens são "
        "médias. Diferença menor que {tie} é empate.",
        cities=Text(", buys exams only in your plan's cities,", ", só compra exames nas cidades do seu plano")
        if answer.recommended
        else "",
        tie=percent(TIE, 1),
    )
    prices = (
        Text("The rest of the money is divided anew in both.", "O resto do dinheiro é redividido nos dois.")
        if answer.has_prices
        else Text("This question has no prices to vary.", "Esta pergunta não tem preços para variar.")
    )
    paragraphs = [survival_summary(answer, sensitivity), joined([method, prices, *labels.whose_trips(answer)])]
    sections = [Section(SURVIVAL, paragraphs, table=make_table(language, SURVIVAL, columns, rows), key="survival")]
    if answer.purchases and sensitivity.with_a_plan:
        sections.append(_actions_section(answer, sensitivity, language))
    return sections


def _verdict(answer: Solved, variant: Variant) -> Text:
    if variant.best.status == Status.INFEASIBLE:
        verdict = Text("no plan keeps the rules", "nenhum plano cumpre as regras")
    elif not variant.best.found:
        verdict = Text("no plan found in time", "nenhum plano achado a tempo")
    elif variant.kept.status == Status.INFEASIBLE:
        verdict = Text("your plan cannot keep the rules", "seu plano não cumpre as regras")
    elif not variant.kept.found:
        verdict = Text("yours was not worked out in time", "o seu não foi calculado a tempo")
    elif variant.gain or variant.saving:
        how = _advantage_words(answer, variant)
        verdict = text("another plan does better: {how}", "outro plano se sai melhor: {how}", how=how)
    elif variant.best.is_close and variant.best.status != Status.OPTIMAL:
        verdict = Text("yours is still the best found", "o seu segue o melhor achado")
    else:
        verdict = Text("yours is still the best", "o seu segue o melhor")
    return verdict if _is_close(variant) else words.noted(verdict, Text("not proven", "sem prova"))


def _advantage_words(answer: Solved, variant: Variant) -> Text:
    kept = variant.kept
    if variant.saving and answer.has_prices:
        return text("{n} less", "{n} a menos", n=reais(round(variant.saving, 2)))
    if variant.saving:
        return text("{n} less travel", "{n} menos viagem", n=percent(variant.saving / kept.travel, 1))
    if answer.formulation == Formulation.FEWEST_UNITS:
        return text("{n} fewer", "{n} a menos", n=words.units(round(variant.gain)))
    more = variant.best.exams - kept.exams
    if variant.gain == more or (answer.recommended and more > 0):
        return text("{n} more", "{n} a mais", n=words.exams(more))
    if answer.recommended:
        return Text("no more exams, but better placed", "sem mais exames, porém mais bem distribuídos")
    share = variant.gain / max(kept.objective, variant.best.objective)
    return text("{n} at the goal", "{n} no objetivo", n=percent(share, 1))


def _actions_section(answer: Solved, sensitivity: Sensitivity, language: Language) -> Section:
    title = Text("Actions that hold", "Ações que se mantêm")
    columns = [
        CITY,
        Text("Action", "Ação"),
        Text("Planned", "No plano"),
        Text("In every scenario", "Em todos os cenários"),
        Text("Holds", "Mantém-se"),
        Text("Dropped in", "Sai em"),
    ]
    rows: list[Row] = []
    for item in sorted(labels.in_order(answer, answer.purchases), key=lambda item: not sensitivity.firm(item, 1)):
        planned = answer.purchases[item]
        firm = sensitivity.firm(item, planned)
        mark = Text("in part", "em parte") if 0 < firm < planned else words.yes_or_no(firm > 0)
        dropped = listing(variant.label for variant in sensitivity.with_a_plan if item not in variant.best.purchases)
        rows.append([answer.instance.city(item.city).name, labels.KINDS[item.kind], planned, firm, mark, dropped])
    return Section(title, table=make_table(language, title, columns, rows), key="survival_actions")


def breakdowns_summary(answer: Solved, breakdowns: tuple[Breakdown, ...]) -> Text:
    harmful = [each for each in breakdowns if each.lost]
    if not harmful:
        return Text(
            "If any one unit breaks down, the others within reach have room for all its exams.",
            "Se qualquer um dos mamógrafos quebrar, os outros ao alcance têm lugar para todos os exames dele.",
        )
    return text(
        "One broken unit leaves women without an exam at {count} of the {hosts} hosts. The worst is {host}: "
        "{exams} a year, for {names}.",
        "Um mamógrafo quebrado deixa mulheres sem exame em {count} das {hosts} sedes. A pior é {host}: "
        "{exams} por ano, de {names}.",
        count=len(harmful),
        hosts=len(breakdowns),
        host=harmful[0].host.name,
        exams=words.exams(harmful[0].lost),
        names=labels.names(answer, harmful[0].waiting, 3),
    )


def breakdowns_section(answer: Solved, breakdowns: tuple[Breakdown, ...], language: Language) -> Section:
    cut_off = Text("Left with no unit in reach", "Ficam sem mamógrafo ao alcance")
    columns: Columns[Breakdown] = {
        HOST: lambda each: each.host.name,
        UNITS: lambda each: each.units,
        Text("Exams to move", "Exames a realocar"): lambda each: each.displaced,
        Text("Exams lost a year", "Exames perdidos por ano"): lambda each: each.lost,
        cut_off: lambda each: labels.names(answer, each.cut_off),
        Text("Share the loss", "Dividem a perda"): lambda each: labels.names(answer, each.waiting),
    }
    method = text(
        "For a year out of order. Its exams go to any room within {radius}, or as far as the plan already sends those "
        "women; cities may be split, and others may change host to make room.{paid}",
        "Para um ano parado. Os exames dele vão para qualquer vaga em até {radius}, ou até onde o plano já manda essas "
        "mulheres; cidades podem ser divididas, e outras podem mudar de sede para abrir vaga.{paid}",
        radius=words.radius(answer.scenario),
        paid=_CONTRACTED if answer.recommended else _PAID if answer.has_prices else "",
    )
    table = tabulate(language, BREAKDOWNS, (each for each in breakdowns if each.lost), columns)
    return Section(BREAKDOWNS, [breakdowns_summary(answer, breakdowns), method], table=table, key="breakdowns")
