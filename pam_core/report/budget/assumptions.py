"""The prices, settings and sources that a budget's plan rests on."""

from collections.abc import Iterator

from pam_core.model import Budget, Spending
from pam_core.model.money import reais
from pam_core.report import assumptions, words
from pam_core.report.budget.outcome import BudgetOutcome
from pam_core.report.document import Figure
from pam_core.sources.public.indicators import DEPRIVATION
from pam_core.text import Text, alphabetical, joined, listing, text


def prices(outcome: BudgetOutcome) -> Iterator[Text]:
    """One sentence with the prices that the plan pays, if it pays any."""
    budget = outcome.plan.budget
    priced = (
        (budget.exam_price, Text("an exam", "por exame"), {Spending.EXTRA_EXAMS, Spending.NEW_UNITS}),
        (budget.unit_cost, Text("a year for a new unit", "ao ano por mamógrafo novo"), {Spending.NEW_UNITS}),
        (budget.truck_price, Text("a truck exam", "por exame em carreta"), {Spending.TRUCK_EXAMS}),
        (budget.transport_price, Text("a km", "por km"), {Spending.TRANSPORT}),
    )
    used = [joined([reais(price), what]) for price, what, kinds in priced if kinds & outcome.by_kind.keys()]
    if used:
        yield text(
            "Prices: {prices}. They are tariffs and assumptions, not quotes; the sources are at the end.",
            "Preços: {prices}. São valores de tabela e premissas, e não cotações; as fontes estão no fim.",
            prices=listing(used),
        )


def parameters(outcome: BudgetOutcome) -> list[Figure]:
    instance, budget = outcome.instance, outcome.plan.budget
    area, *of_any_plan = assumptions.parameters(instance, outcome.as_plan.plan)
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


def sources(outcome: BudgetOutcome) -> list[Text]:
    cited = [each for each in assumptions.sources(outcome.as_plan) if each != assumptions.BEST_USE]
    if outcome.plan.budget.priority != Budget().priority:
        unless = Text(
            "Unless they are named, the cities with priority are the most deprived fifth.",
            "Quando não são indicadas, as cidades prioritárias são o quinto de maior privação.",
        )
        cited.append(joined([unless, DEPRIVATION.credit.sentence, DEPRIVATION.caveat]))
    return cited
