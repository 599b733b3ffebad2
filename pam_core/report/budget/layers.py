"""A budget's map layers: cities shaded by coverage, with a badge for each purchase."""

from collections import defaultdict

from pam_core.model.budget import Spending
from pam_core.model.money import reais
from pam_core.questions.budget.actions import Action
from pam_core.report import words
from pam_core.report.budget.outcome import COLOURS, KINDS, BudgetOutcome
from pam_core.report.maps.drawing import ESTIMATED_TRIP, TRIP, Badge, Drawing, LegendRow, Line, Pin, Place, Stroke
from pam_core.report.maps.shades import share_shade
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
    bought = defaultdict(list)
    for action in outcome.actions:
        bought[action.city.id].append(_action_words(action))
    places = {}
    for city in instance.cities:
        need, new, share = plan.scenario.demand_of(city), plan.new_units.get(city.id, 0), outcome.coverage_of([city])
        served = text(
            "Served: {served} of {need} ({share})",
            "Atendidos: {served} de {need} ({share})",
            served=outcome.served[city.id],
            need=words.exams(need),
            share=words.share(share),
        )
        tip = [*([text("Region: {it}", "Região: {it}", it=city.region)] if city.region else []), served]
        places[city.id] = Place(
            [*tip, *bought[city.id]], share_shade(share) if need else None, city.units + new, 0, new
        )
    pins = [
        Pin(each.city.id, _BADGES[each.kind], [_action_words(each)]) for each in outcome.actions if each.kind in _BADGES
    ]
    lines = _lines(outcome)
    strokes = {
        TRIP: Text("Trip to the exam", "Viagem até o exame"),
        ESTIMATED_TRIP: Text("Estimated distance", "Distância estimada"),
        _PAID_TRIP: KINDS[Spending.TRANSPORT],
    }
    keys: list[LegendRow] = [(badge, KINDS[kind]) for kind, badge in _BADGES.items() if kind in outcome.by_kind]
    keys += [(stroke, label) for stroke, label in strokes.items() if any(line.stroke == stroke for line in lines)]
    return Drawing(instance.cities, places, lines, pins, keys)


def _action_words(action: Action) -> Text:
    return text(
        "{what}: {exams}, {cost}",
        "{what}: {exams}, {cost}",
        what=KINDS[action.kind],
        exams=words.exams(action.exams),
        cost=reais(action.reais),
    )


def _lines(outcome: BudgetOutcome) -> list[Line]:
    as_plan, lines = outcome.as_plan, []
    for trip in outcome.plan.assignments:
        if trip.city != trip.site:
            stroke = _PAID_TRIP if as_plan.over_radius(trip) else ESTIMATED_TRIP if trip.estimated else TRIP
            lines.append(trip_line(as_plan, trip, stroke))
    return lines
