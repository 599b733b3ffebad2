"""A budget's plan as tables. Money is a Decimal, so that it keeps its centavos."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from pam_core.model import Investment, Spending
from pam_core.questions.budget.actions import Action
from pam_core.report import words
from pam_core.report.budget.outcome import KINDS, BudgetOutcome, total_of
from pam_core.report.headings import CITY, CODE, DEMAND, EXAMS, POPULATION, REAIS, REGION, UNITS, YEARLY_EXAMS
from pam_core.report.plans import tables as plan_tables
from pam_core.report.tables import Row, Table, covered_percent, make_table
from pam_core.text import Language, Text

WHAT, TOTAL = Text("What", "O quê"), Text("Total", "Total")
GAINED = Text("Extra exams served", "Exames a mais atendidos")
EACH = Text("R$ per extra exam", "R$ por exame a mais")
DONE = Text("Exams there today", "Exames ali hoje")
USE = Text("Use of new units (%)", "Uso dos novos (%)")
WITH_PLAN = Text("With the plan (%)", "Com o plano (%)")
_COLUMNS = [CITY, REGION, WHAT, KINDS[Spending.NEW_UNITS], EXAMS, GAINED, REAIS, EACH, USE, DONE, POPULATION, CODE]


def money(centavos: int) -> Decimal:
    return Decimal(centavos).scaleb(-2)


def _sums(actions: Iterable[Action]) -> Row:
    total = total_of(actions)
    return [total.gained, money(total.centavos), money(round(total.centavos / total.gained)) if total.gained else None]


def by_kind(outcome: BudgetOutcome, language: Language) -> Table:
    rows: list[Row] = [[KINDS[kind], len(actions), *_sums(actions)] for kind, actions in outcome.by_kind.items()]
    rows.append([TOTAL, len({action.city.id for action in outcome.actions}), *_sums(outcome.actions)])
    return make_table(language, Text("Totals", "Totais"), [WHAT, Text("Cities", "Cidades"), GAINED, REAIS, EACH], rows)


def actions(outcome: BudgetOutcome, language: Language) -> Table:
    """A row for each action, and none for totals, so that a spreadsheet's sum is right."""
    return make_table(language, Text("What to do", "O que fazer"), _COLUMNS, [_row(each) for each in outcome.actions])


def _row(action: Action) -> Row:
    city, use = action.city, None if action.use is None else math.floor(1000 * action.use + 1e-9) / 10
    what: Row = [KINDS[action.kind], action.units or None, action.exams, *_sums([action]), use]
    return [city.name, city.region, *what, city.done, city.population, city.id]


def actions_by_kind(outcome: BudgetOutcome, language: Language) -> Iterator[Table]:
    """A table for each kind of spending, with its total first and only the columns that it fills."""
    for kind, listed in outcome.by_kind.items():
        total, padding = total_of(listed), [None] * 4
        rows: list[Row] = [[TOTAL, None, None, total.units or None, total.exams, *_sums(listed), *padding]]
        rows += map(_row, listed)
        hidden = [title for index, title in enumerate(_COLUMNS) if all(row[index] is None for row in rows)]
        hidden += [WHAT, CODE, *([] if kind == Spending.NEW_UNITS else [POPULATION])]
        hidden += [] if kind == Spending.EXTRA_EXAMS else [DONE]
        hidden += [GAINED] if total.gained in (0, total.exams) else []
        yield make_table(language, KINDS[kind], _COLUMNS, rows).without(*(title(language) for title in hidden))


def by_region(outcome: BudgetOutcome, today: Investment | None, language: Language) -> Table:
    """Coverage and spending by region, the worst served first."""
    before = BudgetOutcome(outcome.instance, today).as_plan.region_totals if today and today.found else None
    now, spent = Text("Today (%)", "Hoje (%)"), Text("R$ spent there", "R$ gastos ali")
    rows: list[Row] = []
    for name, region in sorted(outcome.as_plan.region_totals.items(), key=lambda region: region[1].coverage):
        need, served = region.demand, region.served
        cost = money(sum(action.centavos for action in outcome.actions if (action.city.region or "") == name))
        was = covered_percent(before[name].served, need) if before else None
        rows.append([name or words.NOTHING, need, was, covered_percent(served, need), need - served, cost])
    columns = [REGION, DEMAND, now, WITH_PLAN, Text("Still unserved", "Ainda sem atendimento"), spent]
    table = make_table(language, Text("By region", "Por região"), columns, rows)
    return table if before else table.without(now(language))


def by_city(outcome: BudgetOutcome, language: Language) -> Table:
    """As for any plan, but with no units and no row for a city that needs nothing."""
    unserved = Text("unserved", "sem atendimento")
    table = plan_tables.by_city(outcome.as_plan, language, far=KINDS[Spending.TRANSPORT], unserved=unserved)
    exams = table.columns.index(YEARLY_EXAMS(language))
    return replace(table, rows=[row for row in table.rows if row[exams]]).without(UNITS(language))
