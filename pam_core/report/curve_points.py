"""The units curve as figures, for its chart and its table."""

from dataclasses import dataclass

from pam_core.model import Instance, Plan, Scenario, Status
from pam_core.questions.curve import Curve
from pam_core.report import words
from pam_core.report.headings import CAPACITY, COVERED, NOTE, UNITS, measured
from pam_core.report.outcome import Outcome, Totals
from pam_core.report.tables import Columns, Table, covered_percent, tabulate
from pam_core.text import Language, Text, joined, text


@dataclass(frozen=True)
class CurvePoint(Totals):
    capacity: int
    coverage_proven: bool
    proven: bool
    """Whether it is proven best in both coverage and travel."""
    fewest: bool
    """The fewest units known to serve everyone at this capacity."""


def curve_points(instance: Instance, curve: Curve) -> list[CurvePoint]:
    solved = [(plan, Outcome(instance, plan).totals) for plan in curve.points if plan.found]
    solved.sort(key=lambda pair: (pair[0].scenario.capacity, pair[1].units))
    fewest: dict[int, int] = {}
    for plan, totals in solved:
        if totals.served == totals.demand:
            fewest.setdefault(plan.scenario.capacity, totals.units)
    return [
        CurvePoint(
            **vars(totals),
            capacity=plan.scenario.capacity,
            coverage_proven=plan.gap == 0,
            proven=plan.status == Status.OPTIMAL,
            fewest=fewest.get(plan.scenario.capacity) == totals.units,
        )
        for plan, totals in solved
    ]


def fewest_words(plan: Plan, points: list[CurvePoint]) -> Text:
    """Says how few units serve everyone. `plan` is the set covering solution, which a point may have beaten."""
    capacity = plan.scenario.capacity
    opening = text("At {exams} a year per unit:", "Com {exams} por ano por mamógrafo:", exams=words.exams(capacity))
    known = [point.units for point in points if point.fewest and point.capacity == capacity]
    known += [sum(plan.units.values())] if plan.found else []
    if not known:
        none = Text("no plan that serves everyone was found.", "não se achou plano que atenda todas.")
        return joined([opening, plan.diagnosis.reason if plan.diagnosis else none])
    if plan.bound is not None and min(known) <= plan.bound:
        proof = Text("proven to be the fewest", "comprovadamente o mínimo")
    elif plan.bound:
        proof = text(
            "fewer than {least} is proven impossible", "com menos de {least} é impossível", least=round(plan.bound)
        )
    else:
        proof = Text("not proven to be the fewest", "sem prova de ser o mínimo")
    enough = words.noted(words.units(min(known)), proof)
    return joined([opening, text("everyone can be served with {it}.", "dá para atender todas com {it}.", it=enough)])


def curve_table(points: list[CurvePoint], scenario: Scenario, language: Language, *, estimated: bool) -> Table:
    mark = Text(", estimated", " estimada") if estimated else Text("", "")
    mean = measured(scenario, f"Mean trip{mark.en}", f"Viagem média{mark.pt}")
    longest = measured(scenario, f"Longest trip{mark.en}", f"Maior viagem{mark.pt}")
    fewest = Text("fewest found that serve everyone", "menor número achado que atende todas")
    columns: Columns[CurvePoint] = {
        CAPACITY: lambda point: point.capacity,
        UNITS: lambda point: point.units,
        COVERED: lambda point: covered_percent(point.served, point.demand),
        mean: lambda point: point.mean_trip,
        longest: lambda point: point.longest_trip,
        Text("Proven", "Comprovado"): proof_word,
        NOTE: lambda point: fewest if point.fewest else None,
    }
    return tabulate(language, Text("Points of the curve", "Pontos da curva"), points, columns)


def proof_word(point: CurvePoint) -> Text:
    partly = point.coverage_proven and not point.proven
    return Text("coverage only", "só a cobertura") if partly else words.yes_or_no(point.proven)
