"""Coverage against budget, by kind of spending: its figures, its table, and its picture for the report."""

import math
from dataclasses import dataclass

from markupsafe import Markup

from pam_core.model import Spending
from pam_core.questions.budget.outlook import BudgetCurve
from pam_core.report import words
from pam_core.report.budget.outcome import COLOURS, KINDS, BudgetOutcome, Total, total_of
from pam_core.report.budget.tables import money
from pam_core.report.headings import EXAMS
from pam_core.report.tables import Row, Table, covered_percent, make_table
from pam_core.text import Language, Text, number

TITLE = Text("Coverage against budget", "Cobertura conforme o orçamento")
TODAY, THIS_PLAN = Text("Paid for today", "Já pago hoje"), Text("This plan", "Este plano")
_GREY = "#b4bcc4"
_WIDTH, _HEIGHT, _LEFT, _TOP, _RIGHT, _BOTTOM = 680, 260, 44, 16, 460, 220


@dataclass(frozen=True)
class Point:
    amount: float
    exams: int
    totals: dict[Spending, Total]
    is_users: bool


@dataclass(frozen=True)
class Chart:
    need: int
    today: int
    points: list[Point]

    @property
    def kinds(self) -> list[Spending]:
        return [kind for kind in Spending if any(p.totals[kind].gained or p.totals[kind].centavos for p in self.points)]

    @property
    def layers(self) -> list[tuple[Text, str, list[int]]]:
        """The stacked areas from the bottom up, each with its name, its colour and its exams at each point."""
        spent = [(KINDS[kind], COLOURS[kind], [p.totals[kind].gained for p in self.points]) for kind in self.kinds]
        return [(TODAY, _GREY, [self.today] * len(self.points)), *spent]

    @property
    def unit(self) -> tuple[int, Text]:
        """The reais in one unit of the budget's axis, and the title of that axis."""
        if self.points[-1].amount >= 2e6:
            return 10**6, Text("Budget (R$ million a year)", "Orçamento (R$ milhões por ano)")
        return 1, Text("Budget (R$ a year)", "Orçamento (R$ por ano)")


def chart_of(outcome: BudgetOutcome, curve: BudgetCurve) -> Chart | None:
    """None until there are two points. The user's plan is a point, unless its budget far exceeds what can be spent."""
    if not curve.top or not outcome.need:
        return None
    outcomes = {plan.budget.amount: BudgetOutcome(outcome.instance, plan) for plan in curve.points}
    if outcome.plan.found and outcome.plan.budget.amount <= 1.25 * curve.top.budget.amount:
        outcomes[outcome.plan.budget.amount] = outcome
    points = []
    for amount, each in sorted(outcomes.items()):
        totals = {kind: total_of(each.by_kind.get(kind, [])) for kind in Spending}
        points.append(Point(amount, each.plan.exams, totals, each is outcome))
    return Chart(outcome.need, curve.top.exams_today or 0, points) if len(points) > 1 else None


def chart_table(chart: Chart, language: Language) -> Table:
    spent = [words.noted(KINDS[kind], "R$") for kind in chart.kinds]
    columns = [Text("Budget (R$)", "Orçamento (R$)"), EXAMS, Text("Coverage (%)", "Cobertura (%)"), *spent]
    rows: list[Row] = []
    for point in chart.points:
        costs = [money(point.totals[kind].centavos) for kind in chart.kinds]
        rows.append([money(round(100 * point.amount)), point.exams, covered_percent(point.exams, chart.need), *costs])
    return make_table(language, TITLE, columns, rows)


def chart_picture(chart: Chart, language: Language) -> Markup:
    most, (unit, title) = chart.points[-1].amount, chart.unit

    def at(amount: float, exams: float) -> tuple[float, float]:
        across, up = amount / most * (_RIGHT - _LEFT), exams / chart.need * (_BOTTOM - _TOP)
        return round(_LEFT + across, 1), round(_BOTTOM - up, 1)

    def label(x: float, y: float, caption: str, anchor: str = "middle") -> Markup:
        return Markup('<text x="{}" y="{}" text-anchor="{}">{}</text>').format(x, y, anchor, caption)

    parts = []
    for share in range(0, 101, 25):
        _, y = at(0, chart.need * share / 100)
        parts += [Markup('<path d="M{} {}H{}" stroke="#d5d9dd"/>').format(_LEFT, y, _RIGHT)]
        parts += [label(_LEFT - 5, y + 4, f"{share}%", "end")]
    amounts, below = [point.amount for point in chart.points], [0] * len(chart.points)
    for rank, (name, colour, exams) in enumerate(chart.layers):
        above = [under + more for under, more in zip(below, exams, strict=True)]
        corners = [*map(at, amounts, above), *map(at, amounts[::-1], below[::-1])]
        outline = " ".join(f"{x},{y}" for x, y in corners)
        y, below = _BOTTOM - 14 - 20 * rank, above
        parts += [Markup('<polygon points="{}" fill="{}" opacity=".85"/>').format(outline, colour)]
        parts += [Markup('<rect x="{}" y="{}" width="12" height="12" fill="{}"/>').format(_RIGHT + 14, y, colour)]
        parts += [label(_RIGHT + 31, y + 10, name(language), "start")]
    for point in chart.points:
        x, y = at(point.amount, point.exams)
        parts += [Markup('<circle cx="{}" cy="{}" r="{}"/>').format(x, y, 4.5 if point.is_users else 2)]
        if point.is_users:
            parts += [Markup('<path d="M{} {}V{}" stroke="#000" stroke-dasharray="4 3"/>').format(x, _TOP, _BOTTOM)]
            parts += [label(x, _TOP - 6, THIS_PLAN(language))]
    power = 10.0 ** math.floor(math.log10(most / 6))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= most / 6)
    for tick in (step * count for count in range(int(most / step) + 1)):
        parts += [label(at(tick, 0)[0], _BOTTOM + 15, number(tick / unit, language))]
    parts += [label((_LEFT + _RIGHT) / 2, _HEIGHT - 6, title(language))]
    frame = Markup('<svg viewBox="0 0 {} {}" font-size="11" role="img" aria-label="{}">{}</svg>')
    return frame.format(_WIDTH, _HEIGHT, TITLE(language), Markup().join(parts))
