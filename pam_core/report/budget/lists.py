"""A budget's plan as tables. Money is a Decimal, so that it keeps its centavos."""

import math
from collections.abc import Iterable
from decimal import Decimal

from pam_core.model.budget import Spending
from pam_core.model.investment import Investment
from pam_core.questions.budget.actions import Action
from pam_core.report import words
from pam_core.report.budget.ledger import KINDS, Ledger, total_of
from pam_core.report.tables import CITY, CODE, DEMAND, REGION, Cell, Table, covered_percent, make_table, measured
from pam_core.text import Language, Text, alphabetical, text

Row = list[Cell | Text]

WHAT, TOTAL = Text("What", "O quê"), Text("Total", "Total")
REAIS = Text("R$ a year", "R$ por ano")
GAINED = Text("Extra exams served", "Exames a mais atendidos")
EACH = Text("R$ per extra exam", "R$ por exame a mais")
NEW_UNITS = Text("New units", "Novos mamógrafos")
DONE = Text("Exams there today", "Exames ali hoje")
USE = Text("Use of new units (%)", "Uso dos novos (%)")
PEOPLE = Text("Population", "População")
WITH_PLAN = Text("With the plan (%)", "Com o plano (%)")


def money(centavos: int) -> Decimal:
    return Decimal(centavos).scaleb(-2)


def _sums(actions: Iterable[Action]) -> Row:
    total = total_of(actions)
    return [total.gained, money(total.centavos), money(round(total.centavos / total.gained)) if total.gained else None]


def by_kind(ledger: Ledger, language: Language) -> Table:
    rows: list[Row] = [[KINDS[kind], len(actions), *_sums(actions)] for kind, actions in ledger.by_kind.items()]
    rows.append([TOTAL, len({action.city.id for action in ledger.actions}), *_sums(ledger.actions)])
    return make_table(language, Text("Totals", "Totais"), [WHAT, Text("Cities", "Cidades"), GAINED, REAIS, EACH], rows)


def actions(ledger: Ledger, language: Language) -> Table:
    """Every line, and no totals, so that a spreadsheet's sum is right."""
    paid = Text("Exams", "Exames")
    columns = [CITY, REGION, WHAT, NEW_UNITS, paid, GAINED, REAIS, EACH, USE, DONE, PEOPLE, CODE]
    rows: list[Row] = [
        [
            action.city.name,
            action.city.region,
            KINDS[action.kind],
            action.units or None,
            action.exams,
            *_sums([action]),
            None if action.use is None else math.floor(1000 * action.use + 1e-9) / 10,
            action.city.done,
            action.city.population,
            action.city.id,
        ]
        for action in ledger.actions
    ]
    return make_table(language, Text("What to do", "O que fazer"), columns, rows)


def actions_by_kind(ledger: Ledger, language: Language) -> list[Table]:
    """For reading: a table for each kind, with only the columns that it fills, under its total."""
    every, tables = actions(ledger, language), []
    for kind, listed in ledger.by_kind.items():
        rows = [row for row, action in zip(every.rows, ledger.actions, strict=True) if action.kind == kind]
        total, padding = total_of(listed), [None] * 4
        first: Row = [TOTAL, None, None, total.units or None, total.exams, *_sums(listed), *padding]
        table = make_table(language, KINDS[kind], [words.verbatim(title) for title in every.columns], [first, *rows])
        hidden = [WHAT, CODE, *([] if kind == Spending.NEW_UNITS else [PEOPLE])]
        hidden += [] if kind == Spending.EXTRA_EXAMS else [DONE]
        hidden += [GAINED] if total.gained == total.exams or not total.gained else []
        empty = [title for index, title in enumerate(table.columns) if all(row[index] is None for row in table.rows)]
        tables.append(table.without(*(title(language) for title in hidden), *empty))
    return tables


def by_region(ledger: Ledger, today: Investment | None, language: Language) -> Table:
    """The worst served first."""
    before = Ledger(ledger.instance, today) if today and today.found else None
    now, spent = Text("Today (%)", "Hoje (%)"), Text("R$ spent there", "R$ gastos ali")
    rows: list[Row] = []
    for name, cities in sorted(ledger.regions.items(), key=lambda region: ledger.coverage_of(region[1])):
        need, served = ledger.need_of(cities), ledger.served_in(cities)
        there = total_of(action for action in ledger.actions if (action.city.region or None) == name)
        was = covered_percent(before.served_in(cities), need) if before else None
        rows.append(
            [name or words.NOTHING, need, was, covered_percent(served, need), need - served, money(there.centavos)]
        )
    columns = [REGION, DEMAND, now, WITH_PLAN, Text("Still unserved", "Ainda sem atendimento"), spent]
    table = make_table(language, Text("By region", "Por região"), columns, rows)
    return table if before else table.without(now(language))


def by_city(ledger: Ledger, language: Language) -> Table:
    """One row for each trip, and one for the exams that a city is left without."""
    instance, scenario = ledger.instance, ledger.plan.scenario
    columns = [
        CODE,
        CITY,
        REGION,
        Text("Exams/year", "Exames/ano"),
        Text("Goes to", "Vai para"),
        measured(scenario, "Trip", "Viagem"),
        Text("Distance", "Distância"),
        Text("Note", "Observação"),
    ]
    lines: dict[str, list[Row]] = {city.id: [] for city in instance.cities}
    for trip in ledger.plan.assignments:
        basis = Text("estimated", "estimada") if trip.estimated else Text("given", "informada")
        paid = KINDS[Spending.TRANSPORT] if trip.distance > scenario.radius else None
        site = instance.city(trip.site).name
        lines[trip.city].append(
            [trip.exams, site, float(trip.distance), basis if trip.site != trip.city else None, paid]
        )
    rows: list[Row] = []
    for city in sorted(instance.cities, key=lambda city: alphabetical(city.name)):
        if left := scenario.demand_of(city) - ledger.served[city.id]:
            lines[city.id].append([left, None, None, None, text("unserved", "sem atendimento")])
        rows += [[city.id, city.name, city.region, *line] for line in lines[city.id]]
    return make_table(language, Text("By city", "Por cidade"), columns, rows)
