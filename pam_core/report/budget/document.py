"""A budget's plan as a document, whose first page is enough to decide from, and as a workbook."""

from collections.abc import Iterator

from pam_core.model.budget import Budget, Spending
from pam_core.model.money import reais
from pam_core.questions.budget.outlook import Outlook
from pam_core.questions.defending.defence import Defence
from pam_core.questions.menu.budget import QUESTION
from pam_core.report import assumptions, words
from pam_core.report.budget import cautions, lists, sentences, tradeoffs
from pam_core.report.budget.chart import TITLE, chart_of, chart_picture, chart_table
from pam_core.report.budget.layers import budget_drawing
from pam_core.report.budget.ledger import Ledger
from pam_core.report.defending.council import defence_tables, defended
from pam_core.report.document import Document, Figure, Section
from pam_core.report.exports.spreadsheets import about_table, workbook_file
from pam_core.report.plans.document import CHECKED
from pam_core.report.plans.narrative import estimate_notice
from pam_core.report.tables import make_table
from pam_core.report.today.suspects import impossible_words, suspects
from pam_core.sources.public.indicators import DEPRIVATION
from pam_core.text import Language, Text, alphabetical, joined, listing, text

RESTS_ON = Text("What it rests on", "Em que o plano se apoia")
_STARTING_POINT = Text(
    "The plan starts from the exams that SUS billed in each city. The bills do not say where the women live, so "
    "today's coverage is the most that those exams could serve within the travel limit. The need is a planning figure, "
    "and trips run from one city's seat to another's.",
    "O plano parte dos exames que o SUS faturou em cada cidade. O faturamento não diz onde as mulheres moram, e por "
    "isso a cobertura de hoje é o máximo que esses exames poderiam atender dentro do limite de viagem. A necessidade é "
    "um valor de planejamento, e as viagens vão do centro de uma cidade ao de outra.",
)


def budget_document(ledger: Ledger, outlook: Outlook, defence: Defence, language: Language) -> Document:
    instance, plan = ledger.instance, ledger.plan
    proof, estimates = sentences.proof(ledger), estimate_notice(ledger.as_outcome)
    doubtful = impossible_words(suspects(instance, plan.scenario))
    rests_on = [*_prices(ledger), *cautions.conditions(ledger), *costs_of_rules(ledger, outlook)]
    document = Document(
        area=instance.name,
        question=QUESTION.title,
        headline=sentences.headline(ledger),
        actions=sentences.what_to_do(ledger),
        figures=sentences.figures(ledger),
        proof=proof,
        estimates=estimates,
        first_page=[Section(RESTS_ON, bullets=[*rests_on, *filter(None, [doubtful])])],
        drawing=budget_drawing(ledger),
        findings=cautions.findings(ledger),
        sections=list(_sections(ledger, outlook, language)),
        trust=list(filter(None, [proof, sentences.ties(plan), CHECKED, estimates, _STARTING_POINT])),
        parameters=parameters(ledger),
        sources=sources(ledger),
    )
    return defended(document, defence, language)


def costs_of_rules(ledger: Ledger, outlook: Outlook) -> list[Text]:
    return [tradeoffs.sacrifice_words(ledger, sacrifice) for sacrifice in outlook.sacrifices]


def _prices(ledger: Ledger) -> Iterator[Text]:
    budget = ledger.plan.budget
    priced = (
        (budget.exam_price, Text("an exam", "por exame"), {Spending.EXTRA_EXAMS, Spending.NEW_UNITS}),
        (budget.unit_cost, Text("a year for a new unit", "ao ano por mamógrafo novo"), {Spending.NEW_UNITS}),
        (budget.truck_price, Text("a truck exam", "por exame em carreta"), {Spending.TRUCK_EXAMS}),
        (budget.transport_price, Text("a km", "por km"), {Spending.TRANSPORT}),
    )
    used = [joined([reais(price), what]) for price, what, kinds in priced if kinds & ledger.by_kind.keys()]
    if used:
        yield text(
            "Prices: {prices}. They are tariffs and assumptions, not quotes; the sources are at the end.",
            "Preços: {prices}. São valores de tabela e premissas, e não cotações; as fontes estão no fim.",
            prices=listing(used),
        )


def _sections(ledger: Ledger, outlook: Outlook, language: Language) -> Iterator[Section]:
    told = [
        tradeoffs.top_words(outlook.curve, ledger),
        tradeoffs.target_words(outlook.target, ledger) if outlook.target else None,
    ]
    if chart := chart_of(ledger, outlook.curve):
        paragraphs = [*filter(None, told), tradeoffs.curve_note(outlook.curve)]
        yield Section(TITLE, paragraphs, picture=chart_picture(chart, language))
    elif any(told):
        yield Section(TITLE, list(filter(None, told)))
    tables = [*lists.actions_by_kind(ledger, language), lists.by_region(ledger, outlook.curve.today, language)]
    for table in tables:
        yield Section(words.verbatim(table.title), table=table)


def parameters(ledger: Ledger) -> list[Figure]:
    instance, budget = ledger.instance, ledger.plan.budget
    area, *of_any_plan = assumptions.parameters(instance, ledger.as_outcome.plan)
    listed = [area, *assumptions.chosen(instance, budget, "main"), *assumptions.chosen(instance, budget, "prices")]
    if rules := budget.departures(instance):
        listed.append(Figure(Text("Rules of the budget", "Regras do orçamento"), joined(rules, "; ")))
    if budget.priority != 1:
        names = sorted((instance.city(key).name for key in budget.priority_cities), key=alphabetical)
        label = Text("Cities with priority", "Cidades prioritárias")
        listed.append(Figure(label, listing(names, most=len(names))))
    if weighted := sum(city.weight != 1 for city in instance.cities):
        listed.append(Figure(Text("With a weight of their own", "Com peso próprio"), words.cities(weighted)))
    return listed + [figure for figure in of_any_plan if figure.label.en != "Goal"]


def sources(ledger: Ledger) -> list[Text]:
    cited = [
        each for each in assumptions.sources(ledger.instance, ledger.as_outcome.plan) if each != assumptions.BEST_USE
    ]
    if ledger.plan.budget.priority != Budget().priority:
        unless = Text(
            "Unless they are named, the cities with priority are the most deprived fifth.",
            "Quando não são indicadas, as cidades prioritárias são o quinto de maior privação.",
        )
        cited.append(joined([unless, DEPRIVATION.credit.sentence, DEPRIVATION.caveat]))
    return cited


def budget_workbook(ledger: Ledger, outlook: Outlook, defence: Defence, language: Language) -> bytes:
    document, chart = budget_document(ledger, outlook, defence, language), chart_of(ledger, outlook.curve)
    notes = [*document.first_page[0].bullets, *document.findings, *document.trust]
    if outlook.target:
        notes.append(tradeoffs.target_words(outlook.target, ledger))
    title = Text("Worth noting", "Pontos de atenção")
    tables = [
        lists.actions(ledger, language),
        lists.by_kind(ledger, language),
        lists.by_region(ledger, outlook.curve.today, language),
        lists.by_city(ledger, language),
        *([chart_table(chart, language)] if chart else []),
        *defence_tables(defence, language),
        make_table(language, title, [title], [[note] for note in notes]),
        about_table(document, language),
    ]
    return workbook_file(tables, language)
