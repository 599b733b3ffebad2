"""The first page of a plan's report: what to do, and what changes against today."""

from dataclasses import replace

from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.solved import Solved
from pam_core.questions.defending.use import uses
from pam_core.report import words
from pam_core.report.defending import labels
from pam_core.report.defending.sections import summary
from pam_core.report.document import Document, Section
from pam_core.report.headings import UNITS, mean_trip
from pam_core.report.outcome import Outcome
from pam_core.report.plans import changes
from pam_core.report.tables import Row, covered_percent, make_table
from pam_core.text import Language, Text, text

# These limits keep the first page on one sheet of A4, whatever the plan.
_MOST_ACTIONS, _MOST_POINTS_BESIDE_TABLE = 5, 5


def with_first_page(document: Document, outcome: Outcome, defence: PlanDefence, language: Language) -> Document:
    answer, actions, sections = defence.answer, _actions(defence.answer, outcome), list(document.sections)
    if len(actions) > _MOST_ACTIONS + 1:
        sections.append(Section(Text("All the actions", "Todas as ações"), bullets=actions))
        rest = text("And {n} more, listed further on.", "E mais {n}, listadas adiante.", n=len(actions) - _MOST_ACTIONS)
        actions = [*actions[:_MOST_ACTIONS], rest]
    first_page = []
    if not answer.from_today and answer.purchases:
        hosts = labels.purchase_list(answer, answer.purchases, most=12)
        first_page.append(Section(Text("Where the units stand", "Onde ficam os mamógrafos"), [hosts]))
    # The opening sentences give the same figures, so the table is dropped when room is short.
    if defence.today and len(summary(defence)) <= _MOST_POINTS_BESIDE_TABLE:
        first_page.append(_against_today(answer, defence.today, language))
    return replace(document, actions=actions, first_page=first_page, sections=sections)


def _actions(answer: Solved, outcome: Outcome) -> list[Text]:
    use_at = {use.city.id: use for use in uses(answer)}

    def with_use(sentence: Text, city_id: str) -> Text:
        use = use_at[city_id]
        people = use.city.population
        return text(
            "{sentence}{people}: {exams} a year, {share} of capacity",
            "{sentence}{people}: {exams} por ano, {share} da capacidade",
            sentence=sentence,
            people="" if people is None else text(" ({n} people)", " ({n} habitantes)", n=people),
            exams=words.exams(use.exams),
            share=words.share(use.share),
        )

    return [with_use(sentence, city_id) for city_id, sentence in changes.actions(outcome)]


def _against_today(answer: Solved, today: Solved, language: Language) -> Section:
    radius = words.radius(answer.scenario)
    columns = [
        Text("Network", "Rede"),
        UNITS,
        text("Exams within {radius}", "Exames em até {radius}", radius=radius),
        Text("Of the need (%)", "Da necessidade (%)"),
        mean_trip(answer.scenario),
        Text("Cities left short", "Cidades com falta"),
    ]
    rows: list[Row] = []
    for name, side in ((Text("Today", "Hoje"), today), (Text("This plan", "Este plano"), answer)):
        cities = side.access.values()
        near, need = sum(city.served - city.far for city in cities), sum(city.need for city in cities)
        short = sum(city.served < city.need for city in cities)
        rows.append([name, sum(side.units.values()), near, covered_percent(near, need), side.mean_trip, short])
    title = Text("What changes", "O que muda")
    return Section(title, table=make_table(language, title, columns, rows))
