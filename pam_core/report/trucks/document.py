"""A calendar as a document, for the saved map, the report and the workbook."""

from pam_core.questions.fairness.groups import Fairness
from pam_core.questions.menu.trucks import QUESTION
from pam_core.report import assumptions, words
from pam_core.report.defending import council, equity
from pam_core.report.document import Document, Figure, Section
from pam_core.report.exports.spreadsheets import about_table, workbook_file
from pam_core.report.trucks import schedules, sentences
from pam_core.report.trucks.itinerary import Itinerary
from pam_core.report.trucks.layers import route_drawing
from pam_core.text import Language, Text, joined

_CHECKED = Text(
    "A separate checker recomputed every rule, day and km of this calendar.",
    "Um verificador independente recalculou todas as regras, os dias e os km deste calendário.",
)
_PLANNING_FIGURES = Text(
    "The exams are planning figures: they suppose that every woman comes, and that no day is lost to repairs or rain. "
    "The map joins stops by straight lines; the km are those of the distances.",
    "Os exames são valores de planejamento: supõem que todas as mulheres compareçam e que nenhum dia se perca com "
    "conserto ou chuva. O mapa liga as paradas em linha reta; os km são os da tabela de distâncias.",
)
WORKING_DAYS = Text(
    "Monday to Friday, without national holidays. Carnival, Corpus Christi and state and local holidays count as "
    "working days.",
    "De segunda a sexta, sem os feriados nacionais. Carnaval, Corpus Christi e feriados estaduais e municipais contam "
    "como dias úteis.",
)


def parameters(itinerary: Itinerary) -> list[Figure]:
    instance, calendar = itinerary.instance, itinerary.calendar
    listed = [
        Figure(Text("Area", "Área"), words.cities(len(instance.cities))),
        Figure(Text("Demand", "Demanda"), calendar.demand.origin),
        Figure(
            Text("Capacity of a fixed unit", "Capacidade de um mamógrafo fixo"), words.exams(calendar.scenario.capacity)
        ),
        Figure(Text("Travel limit", "Limite de viagem"), words.radius(calendar.scenario)),
        *assumptions.chosen(instance, calendar.fleet),
        Figure(Text("Working days", "Dias úteis"), WORKING_DAYS),
    ]
    if rules := calendar.scenario.departures(instance):
        listed.append(Figure(Text("Rules", "Regras"), joined(rules, "; ")))
    return listed


def sources(itinerary: Itinerary) -> list[Text]:
    instance = itinerary.instance
    cited = [joined(filter(None, [source.description, source.caveat])) for source in instance.sources]
    return [*cited, assumptions.BEST_USE] if instance.installed_units else cited


def calendar_document(itinerary: Itinerary, language: Language, fairness: Fairness | None = None) -> Document:
    calendar = itinerary.calendar
    proof, estimates = sentences.proof(calendar), sentences.estimates(itinerary)
    sections = [
        Section(
            truck.name, [sentences.truck_summary(truck, calendar)], table=schedules.by_truck(itinerary, language, truck)
        )
        for truck in itinerary.trucks
    ]
    by_town, left = schedules.brief_by_town(itinerary, language), schedules.still_unserved(itinerary, language)
    return Document(
        area=itinerary.instance.name,
        question=QUESTION.title,
        headline=sentences.headline(calendar),
        answer=[sentences.origin(calendar)],
        figures=sentences.figures(itinerary),
        proof=proof,
        estimates=estimates,
        drawing=route_drawing(itinerary),
        map_tables=[table for table in (schedules.by_truck(itinerary, language), by_town, left) if table.rows],
        findings=sentences.findings(itinerary),
        sections=[*sections, *(equity.fairness_sections(fairness, language) if fairness else ())],
        tables=[table for table in (by_town, left) if table.rows],
        trust=list(filter(None, [proof, _CHECKED, estimates, _PLANNING_FIGURES])),
        parameters=parameters(itinerary),
        sources=[*sources(itinerary), *(equity.fairness_sources(fairness) if fairness else ())],
    )


def calendar_workbook(itinerary: Itinerary, language: Language, fairness: Fairness | None = None) -> bytes:
    makers = schedules.by_truck, schedules.fleet, schedules.by_town, schedules.still_unserved
    tables = [table for make in makers if (table := make(itinerary, language)).rows]
    tables += council.fairness_tables(fairness, language) if fairness else []
    return workbook_file([*tables, about_table(calendar_document(itinerary, language), language)], language)
