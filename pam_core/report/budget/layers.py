"""A budget's map layers: cities shaded by coverage, with a badge for each purchase."""

from collections import defaultdict

from pam_core.model import Spending
from pam_core.model.money import reais
from pam_core.questions.budget.actions import Action
from pam_core.report import words
from pam_core.report.budget.outcome import COLOURS, KINDS, BudgetOutcome
from pam_core.report.maps.drawing import ESTIMATED_TRIP, TRIP, Badge, Drawing, LegendRow, Pin, Place, Shade, Stroke
from pam_core.report.maps.shades import LOW_BANDS, share_shade
from pam_core.report.outcome import CityOutcome, Outcome
from pam_core.report.plans.layers import trip_line
from pam_core.text import Text, text

_EXAMS = Badge("$", COLOURS[Spending.EXTRA_EXAMS])
_STOP = Badge("C", COLOURS[Spending.TRUCK_EXAMS], square=True)
# One badge for both prices of an exam, since most cities that get one get the other.
_BADGES = {Spending.EXTRA_EXAMS: _EXAMS, Spending.CONTRACTED_EXAMS: _EXAMS, Spending.TRUCK_EXAMS: _STOP}
_LABELS = {_EXAMS: KINDS[Spending.EXTRA_EXAMS], _STOP: KINDS[Spending.TRUCK_EXAMS]}
_PAID_TRIP = Stroke(COLOURS[Spending.TRANSPORT], 2, "dashed")


def budget_drawing(outcome: BudgetOutcome) -> Drawing:
    instance, plan = outcome.instance, outcome.plan
    if not plan.found:
        return Drawing(instance.cities, {city.id: Place(units=city.units) for city in instance.cities})
    places = {key: _place(outcome, city) for key, city in outcome.as_plan.cities.items()}
    tips = defaultdict(list)
    for action in outcome.actions:
        if action.kind in _BADGES:
            tips[action.city.id, _BADGES[action.kind]].append(_action_words(action))
    pins = [Pin(*pin, tip) for pin, tip in tips.items()]
    lines = []
    for trip in plan.assignments:
        if trip.city != trip.site:
            stroke = _PAID_TRIP if outcome.as_plan.over_radius(trip) else ESTIMATED_TRIP if trip.estimated else TRIP
            lines.append(trip_line(outcome.as_plan, trip, stroke))
    strokes = {
        TRIP: Text("Trip to the exam", "Viagem até o exame"),
        ESTIMATED_TRIP: Text("Estimated distance", "Distância estimada"),
        _PAID_TRIP: KINDS[Spending.TRANSPORT],
    }
    legend: list[LegendRow] = [row for row in _LABELS.items() if any(pin.badge == row[0] for pin in pins)]
    legend += [(stroke, label) for stroke, label in strokes.items() if any(line.stroke == stroke for line in lines)]
    return Drawing(instance.cities, places, lines, pins, legend)


def coverage_places(outcome: BudgetOutcome, side: Outcome) -> dict[str, Place]:
    """Only the shades, for coverage before the plan or after it."""
    return {key: Place(shade=_shade(outcome, there)) for key, there in side.cities.items()}


def _shade(outcome: BudgetOutcome, there: CityOutcome) -> Shade | None:
    if not there.demand:
        return None
    share = there.served / there.demand
    # A recommended plan fills a city to a tenth of its need, which in whole exams may fall a hair short.
    return share_shade(round(share, 2), LOW_BANDS) if outcome.plan.budget.recommended else share_shade(share)


def _place(outcome: BudgetOutcome, there: CityOutcome) -> Place:
    def of_need(exams: int) -> Text:
        part = text("{n} of {need}", "{n} de {need}", n=exams, need=words.exams(there.demand))
        return words.noted(part, words.share(exams / there.demand))

    city = there.city
    tip = [text("Region: {it}", "Região: {it}", it=city.region)] if city.region else []
    if outcome.plan.budget.recommended and there.demand:
        rough = Text(", estimated", ", estimativa") if city.resident_exams is None else ""
        tip.append(text("Today{rough}: {it}", "Hoje{rough}: {it}", rough=rough, it=of_need(there.kept)))
    if there.demand:
        tip.append(text("With the plan: {it}", "Com o plano: {it}", it=of_need(there.served)))
    tip += [_action_words(action) for action in outcome.actions if action.city.id == city.id]
    return Place(tip, _shade(outcome, there), there.units, change=there.units - city.units)


def _action_words(action: Action) -> Text:
    exams, cost = words.exams(action.exams), reais(action.reais)
    return words.neutral("{what}: {exams}, {cost}", what=KINDS[action.kind], exams=exams, cost=cost)
