"""A budget's map layers: cities shaded by coverage, with a badge for each purchase."""

from pam_core.model import Spending
from pam_core.model.money import reais
from pam_core.questions.budget.actions import Action
from pam_core.report import words
from pam_core.report.budget.outcome import COLOURS, KINDS, BudgetOutcome
from pam_core.report.maps.drawing import ESTIMATED_TRIP, TRIP, Badge, Drawing, LegendRow, Pin, Place, Stroke
from pam_core.report.maps.shades import share_shade
from pam_core.report.outcome import CityOutcome
from pam_core.report.plans.layers import trip_line
from pam_core.text import Text, text

_BADGES = {
    Spending.EXTRA_EXAMS: Badge("$", COLOURS[Spending.EXTRA_EXAMS]),
    Spending.TRUCK_EXAMS: Badge("C", COLOURS[Spending.TRUCK_EXAMS], square=True),
}
_PAID_TRIP = Stroke(COLOURS[Spending.TRANSPORT], 2, "dashed")


def budget_drawing(outcome: BudgetOutcome) -> Drawing:
    instance, plan = outcome.instance, outcome.plan
    if not plan.found:
        return Drawing(instance.cities, {city.id: Place(units=city.units) for city in instance.cities})
    places = {key: _place(outcome, city) for key, city in outcome.as_plan.cities.items()}
    pins = [
        Pin(each.city.id, _BADGES[each.kind], [_action_words(each)]) for each in outcome.actions if each.kind in _BADGES
    ]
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
    legend: list[LegendRow] = [(badge, KINDS[kind]) for kind, badge in _BADGES.items() if kind in outcome.by_kind]
    legend += [(stroke, label) for stroke, label in strokes.items() if any(line.stroke == stroke for line in lines)]
    return Drawing(instance.cities, places, lines, pins, legend)


def _place(outcome: BudgetOutcome, there: CityOutcome) -> Place:
    city, share = there.city, there.served / there.demand if there.demand else 1.0
    tip = [text("Region: {it}", "Região: {it}", it=city.region)] if city.region else []
    served = text("{n} of {need}", "{n} de {need}", n=there.served, need=words.exams(there.demand))
    tip.append(text("Served: {it}", "Atendidos: {it}", it=words.noted(served, words.share(share))))
    tip += [_action_words(action) for action in outcome.actions if action.city.id == city.id]
    return Place(tip, share_shade(share) if there.demand else None, there.units, change=there.units - city.units)


def _action_words(action: Action) -> Text:
    exams, cost = words.exams(action.exams), reais(action.reais)
    return words.neutral("{what}: {exams}, {cost}", what=KINDS[action.kind], exams=exams, cost=cost)
