"""The prices, settings and sources that a budget's plan rests on."""

from collections.abc import Iterator, Mapping

from pam_core.model import Budget, Spending
from pam_core.model.money import reais
from pam_core.report import assumptions, words
from pam_core.report.budget.outcome import BudgetOutcome
from pam_core.report.document import Figure
from pam_core.report.today.screening import SCREENED, origin
from pam_core.sources.public.indicators import DEPRIVATION
from pam_core.text import Text, alphabetical, joined, listing, text

TITLE = Text("Prices and assumptions", "Preços e premissas")
THEORETICAL_LIMIT = Text("Theoretical limit", "Limite teórico")
# The price from which the default yearly cost of a unit is derived.
_PURCHASE_PRICE = 1_200_000
_SHARED_OUT = Text(
    "The plan starts from the exams that SUS billed in each city. The bills do not say where the women live, so "
    "today's coverage is the most that those exams could serve within the travel limit.",
    "O plano parte dos exames que o SUS faturou em cada cidade. O faturamento não diz onde as mulheres moram, e por "
    "isso a cobertura de hoje é o máximo que esses exames poderiam atender dentro do limite de viagem.",
)


def starting_point(outcome: BudgetOutcome) -> Text:
    """Where the figures of who is screened today come from."""
    return origin(outcome.instance, outcome.plan.scenario) if outcome.plan.budget.recommended else _SHARED_OUT


def upfront_price(outcome: BudgetOutcome) -> Iterator[Text]:
    units = sum(outcome.plan.new_units.values())
    if units and outcome.plan.budget.unit_cost == Budget().unit_cost:
        yield text(
            "A new unit is counted at its cost for one of 10 years. Buying {units} takes about {price} at once.",
            "Um mamógrafo novo entra pelo custo de um ano em 10. Comprar {units} exige cerca de {price} de uma vez.",
            units=words.units(units),
            price=reais(units * _PURCHASE_PRICE),
        )


def prices(outcome: BudgetOutcome) -> Iterator[Text]:
    """One sentence with the prices that the plan pays, if it pays any."""
    budget = outcome.plan.budget
    priced = (
        (budget.exam_price, Text("an exam", "por exame"), {Spending.EXTRA_EXAMS, Spending.NEW_UNITS}),
        (budget.contract_price, Text("a contracted exam", "por exame contratado"), {Spending.CONTRACTED_EXAMS}),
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


def premises(outcome: BudgetOutcome, effects: Mapping[str, Text]) -> list[Figure]:
    """The figures that she may doubt, each with its evidence and, from `effects`, with the plan without it."""
    instance, budget = outcome.instance, outcome.plan.budget
    listed = [Figure(SCREENED, starting_point(outcome))]
    for group in ("prices", "assumptions"):
        listed += assumptions.chosen(instance, budget, group, effects)
    limit = effects.get("recommended")
    return [*listed, Figure(THEORETICAL_LIMIT, limit)] if limit else listed


def parameters(outcome: BudgetOutcome) -> list[Figure]:
    """The area, the amount and the rules."""
    instance, budget = outcome.instance, outcome.plan.budget
    area, *of_any_plan = assumptions.parameters(instance, outcome.as_plan.plan)
    listed = [area, *assumptions.chosen(instance, budget, "main")]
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
