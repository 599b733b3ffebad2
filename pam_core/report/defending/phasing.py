"""The order of the purchases over four years, in words and as a table."""

from pam_core.questions.defending.solved import CLOSE, Solved
from pam_core.questions.defending.years import Schedule, Year
from pam_core.report import words
from pam_core.report.defending import labels
from pam_core.report.document import Section
from pam_core.report.headings import COVERED, REAIS, YEARLY_EXAMS, mean_trip
from pam_core.report.tables import Row, covered_percent, make_table
from pam_core.text import Language, Text, joined, percent, text

SCHEDULE = Text("What first?", "O que vem primeiro?")


def schedule_summary(answer: Solved, schedule: Schedule) -> Text:
    return text(
        "Start with {first}. Exams gained in years 1 to 4: {gains}.",
        "Comece por {first}. Exames ganhos nos anos 1 a 4: {gains}.",
        first=labels.purchase_list(answer, next((y.purchases for y in schedule.years if y.purchases), {}), 3),
        gains=joined((words.figure(year.gain) for year in schedule.years), "; "),
    )


def schedule_section(answer: Solved, schedule: Schedule, language: Language) -> Section:
    need = sum(map(answer.scenario.demand_of, answer.instance.cities))
    gained, starting = Text("Exams gained", "Exames ganhos"), Text("What starts", "O que começa")
    columns = [Text("Year", "Ano"), gained, YEARLY_EXAMS, COVERED, mean_trip(answer.scenario), REAIS, starting]

    def row(name: Text, stage: Solved, gain: int | None, starts: Text | None) -> Row:
        covered = covered_percent(stage.exams, need)
        return [name, gain, stage.exams, covered, stage.mean_trip, round(stage.cost or 0), starts]

    rows = [row(Text("Today", "Hoje"), schedule.today, None, None)] if schedule.today else []
    for number, year in enumerate(schedule.years, start=1):
        rows.append(row(words.figure(number), year.answer, year.gain, _starts(answer, year)))
    table = make_table(language, SCHEDULE, columns, rows)
    table = table if answer.has_prices else table.without(REAIS(language))
    return Section(SCHEDULE, [schedule_summary(answer, schedule), _method(answer, schedule)], table=table, key="years")


def _starts(answer: Solved, year: Year) -> Text:
    starts = labels.purchase_list(answer, year.purchases, most=len(year.purchases))
    if not year.released:
        return starts
    origins = labels.names(answer, year.released)
    return text("{starts}; moved from {origins}", "{starts}; remanejando de {origins}", starts=starts, origins=origins)


def _method(answer: Solved, schedule: Schedule) -> Text:
    if answer.has_prices:
        pace = Text("Spending rises by a quarter of the plan's a year.", "O gasto sobe um quarto do total a cada ano.")
    else:
        pace = text(
            "A quarter of the units arrive each year, rounded up{start}, and only exams within {radius} count.",
            "Um quarto dos mamógrafos chega a cada ano, arredondando para cima{start}, e só contam exames em até "
            "{radius}.",
            start="" if answer.from_today else Text(", starting from none", ", partindo do zero"),
            radius=words.radius(answer.scenario),
        )
    if all(year.answer.settled for year in schedule.years):
        proof = Text(
            "Each year is proven best given the years before it; another order might add more over all four.",
            "Cada ano é comprovadamente o melhor, dados os anteriores; outra ordem talvez some mais nos quatro.",
        )
    elif all(year.answer.is_close for year in schedule.years):
        proof = text(
            "Each year is within {gap} of the best, given the years before it.",
            "Cada ano fica a até {gap} do melhor, dados os anteriores.",
            gap=percent(CLOSE, 1),
        )
    else:
        proof = Text("Not every year is proven best.", "Nem todo ano tem prova de ser o melhor.")
    return joined([pace, proof, *labels.whose_trips(answer)])
