"""A budget's plan as tables. Money is a Decimal, so that it keeps its centavos."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from pam_core.model import Spending
from pam_core.questions.budget.actions import Action
from pam_core.report import words
from pam_core.report.budget.outcome import KINDS, BudgetOutcome, total_of
from pam_core.report.headings import CITY, CODE, DEMAND, EXAMS, GOES_TO, POPULATION, REAIS, REGION, UNITS, YEARLY_EXAMS
from pam_core.report.outcome import CityOutcome, Outcome
from pam_core.report.plans import tables as plan_tables
from pam_core.report.tables import Columns, Row, Table, covered_percent, make_table, tabulate
from pam_core.text import Language, Text, alphabetical, text

WHAT, TOTAL = Text("What", "O quê"), Text("Total", "Total")
GAINED = Text("Extra exams served", "Exames a mais atendidos")
EACH = Text("R$ per extra exam", "R$ por exame a mais")
DONE = Text("Exams there today", "Exames ali hoje")
USE = Text("Use of new units (%)", "Uso dos novos (%)")
TODAY, WITH_PLAN = Text("Today (%)", "Hoje (%)"), Text("With the plan (%)", "Com o plano (%)")
_ADDED = Text("Added exams", "Exames a mais")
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
        hidden += [] if kind in (Spending.EXTRA_EXAMS, Spending.CONTRACTED_EXAMS) else [DONE]
        hidden += [GAINED] if total.gained in (0, total.exams) else []
        yield make_table(language, KINDS[kind], _COLUMNS, rows).without(*(title(language) for title in hidden))


def largest_actions(outcome: BudgetOutcome, most: int, language: Language) -> Table:
    """The dearest lines, one for all the others, and the total."""

    def sums(listed: Iterable[Action]) -> Row:
        total = total_of(listed)
        return [total.gained or None, money(total.centavos)]

    ranked = sorted(outcome.actions, key=lambda action: -action.centavos)
    shown = len(ranked) if len(ranked) <= most + 1 else most
    rows: list[Row] = [[each.city.name, _in_short(each), *sums([each])] for each in ranked[:shown]]
    title = Text("The list", "A lista")
    if others := ranked[shown:]:
        title = Text("The largest lines of the list", "As maiores linhas da lista")
        rest = text("{n} more lines", "Mais {n} linhas", n=len(others))
        rows.append([rest, Text("listed further on", "listadas adiante"), *sums(others)])
    rows.append([TOTAL, None, *sums(ranked)])
    return make_table(language, title, [CITY, WHAT, _ADDED, REAIS], rows)


def _in_short(action: Action) -> Text:
    return {
        Spending.EXTRA_EXAMS: Text("at the tariff", "pela tabela"),
        Spending.CONTRACTED_EXAMS: Text("contract", "contrato"),
        Spending.NEW_UNITS: words.units(action.units),
        Spending.TRUCK_EXAMS: Text("truck stop", "carreta"),
        Spending.TRANSPORT: Text("transport", "transporte"),
    }[action.kind]


def by_region(outcome: BudgetOutcome, before: Outcome | None, language: Language) -> Table:
    """Coverage and spending by region, the worst served first."""
    rows: list[Row] = []
    for name, region in sorted(outcome.as_plan.region_totals.items(), key=lambda region: region[1].coverage):
        need, served = region.demand, region.served
        cost = money(sum(action.centavos for action in outcome.actions if (action.city.region or "") == name))
        was = before.region_totals[name].served if before else 0
        shares = covered_percent(was, need), covered_percent(served, need)
        rows.append([name or words.NOTHING, need, *shares, need - served, cost, served - was])
    spent = Text("R$ spent there", "R$ gastos ali")
    is_rough = outcome.plan.budget.recommended and outcome.today_is_estimated
    today = Text("Today, estimated (%)", "Hoje, estimativa (%)") if is_rough else TODAY
    columns = [REGION, DEMAND, today, WITH_PLAN, Text("Still unserved", "Ainda sem atendimento"), spent, _ADDED]
    hidden = [] if outcome.plan.budget.recommended else [_ADDED] if before else [_ADDED, TODAY]
    table = make_table(language, Text("By region", "Por região"), columns, rows)
    return table.without(*(title(language) for title in hidden))


def by_city(outcome: BudgetOutcome, language: Language) -> dict[str, Table]:
    """The trips; and for a recommended plan, which knows who is screened today, each city's coverage before them."""
    unserved = Text("unserved", "sem atendimento")
    table = plan_tables.by_city(outcome.as_plan, language, far=KINDS[Spending.TRANSPORT], unserved=unserved)
    exams, site = (table.columns.index(title(language)) for title in (YEARLY_EXAMS, GOES_TO))
    trips = replace(table, rows=[row for row in table.rows if row[exams]]).without(UNITS(language))
    if not outcome.plan.budget.recommended:
        return {"cities": trips}
    title = Text("Where the women go", "Aonde as mulheres vão")(language)
    added = replace(table, title=title, rows=[row for row in table.rows if row[exams] and row[site]])
    return {"cities": _coverage_by_city(outcome, language), "trips": added.without(UNITS(language))}


def _coverage_by_city(outcome: BudgetOutcome, language: Language) -> Table:
    columns: Columns[CityOutcome] = {
        CITY: lambda there: there.city.name,
        REGION: lambda there: there.city.region,
        DEMAND: lambda there: there.demand,
        Text("Exams today", "Exames hoje"): lambda there: there.kept,
        _ADDED: lambda there: there.assigned,
        TODAY: lambda there: covered_percent(there.kept, there.demand),
        WITH_PLAN: lambda there: covered_percent(there.served, there.demand),
        Text("Missing to the ceiling", "Faltam para o teto"): lambda there: outcome.short[there.city.id],
        Text("Today's figure", "Valor de hoje"): lambda there: (
            Text("estimated", "estimado") if there.city.resident_exams is None else Text("given", "informado")
        ),
        CODE: lambda there: there.city.id,
    }
    cities = sorted(outcome.as_plan.cities.values(), key=lambda there: alphabetical(there.city.name))
    return tabulate(language, Text("By city", "Por cidade"), (there for there in cities if there.demand), columns)
