"""The report on the trucks' calendar."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pam_core.model import Calendar, City, Instance
from pam_core.questions.menu.trucks import QUESTION
from pam_core.report import words
from pam_core.report.assumptions import BEST_USE, chosen, cite
from pam_core.report.base import MAP, REPORT, AnswerReport, Download, made_from
from pam_core.report.defending.fairness import fairness_sections, fairness_sources
from pam_core.report.defending.sections import fairness_tables
from pam_core.report.document import Document, Figure, Printed, Section
from pam_core.report.exports.spreadsheets import about_table
from pam_core.report.headings import SERVED
from pam_core.report.tables import Table
from pam_core.report.today import screening
from pam_core.report.trucks import cautions, sentences, tables
from pam_core.report.trucks.itinerary import Itinerary, Truck
from pam_core.report.trucks.layers import route_drawing
from pam_core.text import Text, joined, text

WORKING_DAYS = Text(
    "Monday to Friday, without national holidays. Carnival, Corpus Christi and state and local holidays count as "
    "working days.",
    "De segunda a sexta, sem os feriados nacionais. Carnaval, Corpus Christi e feriados estaduais e municipais contam "
    "como dias úteis.",
)
_CHECKED = Text(
    "A separate checker recomputed every rule, day and km of this calendar.",
    "Um verificador independente recalculou todas as regras, os dias e os km deste calendário.",
)
_PLANNING_FIGURES = Text(
    "The exams are planning figures: they suppose that every woman who is planned for comes, and that no day is lost "
    "to repairs or rain. The map joins stops by straight lines; the km are those of the distances.",
    "Os exames são valores de planejamento: supõem que todas as mulheres previstas compareçam e que nenhum dia se "
    "perca com conserto ou chuva. O mapa liga as paradas em linha reta; os km são os da tabela de distâncias.",
)
_BUDGET_STOPS = Text(
    "Those of the budget plan, each with no more exams than it pays for there. Its rules on hosts are met already.",
    "As do plano do orçamento, cada uma com no máximo os exames pagos ali. As regras de sedes já foram cumpridas nele.",
)
_NO_EVENTS = Text(
    "No truck has a stay or a move, so there is no iCalendar file.",
    "Nenhuma carreta tem parada ou deslocamento, então não há arquivo iCalendar.",
)


def _starting_point(instance: Instance, calendar: Calendar) -> Text | None:
    return screening.origin(instance, calendar.scenario) if calendar.fleet.recommended else None


def _assumptions(instance: Instance, calendar: Calendar) -> list[Figure]:
    scenario, fleet = calendar.scenario, calendar.fleet
    start = Figure(Text("Capacity of a fixed unit", "Capacidade de um mamógrafo fixo"), words.exams(scenario.capacity))
    if screened := _starting_point(instance, calendar):
        start = Figure(screening.SCREENED, screened)
    listed = [
        Figure(Text("Area", "Área"), words.cities(len(instance.members))),
        Figure(Text("Demand", "Demanda"), calendar.demand.origin),
        start,
        Figure(Text("Travel limit", "Limite de viagem"), words.radius(scenario)),
        *chosen(instance, fleet.in_force()),
        Figure(tables.DAYS, WORKING_DAYS),
    ]
    if fleet.stops:
        listed.append(Figure(Text("Stops", "Paradas"), _BUDGET_STOPS))
    if rules := scenario.departures(instance):
        listed.append(Figure(Text("Rules", "Regras"), joined(rules, "; ")))
    if fleet.recommended and calendar.routes:
        value = text(
            "Value {value}: the exams by their weights, less the women's travel. Bound {bound}.",
            "Valor {value}: os exames com seus pesos, menos a viagem das mulheres. Limitante {bound}.",
            value=round(calendar.objective or 0),
            bound=round(calendar.bound or 0),
        )
        listed.append(Figure(Text("Optimisation", "Otimização"), value))
    return listed


def _sources(instance: Instance, calendar: Calendar) -> list[Text]:
    at_their_best = instance.installed_units and not calendar.fleet.recommended
    return [*map(cite, instance.sources), *([BEST_USE] if at_their_best else [])]


class CalendarReport(AnswerReport[Calendar]):
    kinds = (*AnswerReport.kinds, "ics")
    main_table = "cities"
    itinerary = made_from(Itinerary, "instance", "answer")
    headline = made_from(sentences.headline, "itinerary")
    origin = made_from(sentences.origin, "itinerary")
    starting_point = made_from(_starting_point, "instance", "answer")
    proof = made_from(sentences.proof, "answer")
    figures = made_from(sentences.figures, "itinerary")
    estimates = made_from(cautions.estimates, "itinerary")
    findings = made_from(cautions.findings, "itinerary")
    assumptions = made_from(_assumptions, "instance", "answer")
    sources = made_from(_sources, "instance", "answer")
    drawing = made_from(route_drawing, "itinerary")
    trips = made_from(lambda itinerary: itinerary.trips, "itinerary")

    @property
    def progress(self) -> Text | None:
        return self.headline if self.answer.routes else None

    @property
    def no_plan_reason(self) -> Text:
        return sentences.no_calendar(self.answer)

    def tables(self) -> dict[str, Table]:
        itinerary, language = self.itinerary, self.language
        return {
            "stops": tables.by_truck(itinerary, language),
            "fleet": tables.fleet(itinerary, language),
            "cities": tables.by_town(itinerary, language),
            "unserved": tables.still_unserved(itinerary, language),
        }

    def _brief_tables(self, *keys: str) -> list[Table]:
        listed = self.tables() | {"cities": tables.brief_by_town(self.itinerary, self.language)}
        return [listed[key] for key in keys if listed[key].rows]

    def page_tables(self) -> list[Table]:
        return self._brief_tables("stops", "cities", "fleet", "unserved")

    def demand_of(self, city: City) -> int:
        return self.answer.demand.exams.get(city.id, 0)

    def city_figures(self, city: City) -> dict[str, Any]:
        stops = [stop for route in self.answer.routes for stop in route.stops if stop.city == city.id]
        return {
            "trucks_based": sum(route.base == city.id for route in self.answer.routes),
            "truck_days": sum(stop.days for stop in stops),
            "truck_exams": sum(stop.exams for stop in stops),
        }

    def _section(self, truck: Truck) -> Section:
        stops = tables.by_truck(self.itinerary, self.language, truck)
        return Section(truck.name, [sentences.truck_summary(truck, self.answer)], table=stops)

    def printed(self) -> Iterator[Printed]:
        yield from self.notes()
        for section in map(self._section, self.itinerary.trucks) if self.answer.demand.total else ():
            yield from ("", *section.paragraphs, section.table and section.table.without(SERVED(self.language)))

    def notes(self) -> Sequence[Text | None]:
        if not self.answer.demand.total:
            return [self.headline]
        return [self.headline, self.origin, self.proof, self.estimates, *self.findings]

    def to_json(self) -> dict[str, Any]:
        unserved = [vars(each) | {"reason": each.reason.value} for each in self.itinerary.unserved.values()]
        return super().to_json() | {"unserved": unserved}

    def document(self) -> Document:
        language, fairness = self.language, self.fairness
        sections = map(self._section, self.itinerary.trucks)
        return self._document(
            QUESTION.title,
            answer=[self.origin],
            map_tables=self._brief_tables("stops", "cities", "unserved"),
            sections=[*sections, *(fairness_sections(fairness, language) if fairness else ())],
            tables=self._brief_tables("cities", "unserved"),
            caveats=[self.proof, _CHECKED, self.estimates, _PLANNING_FIGURES],
            sources=[*self.sources, *(fairness_sources(fairness) if fairness else ())],
        )

    def sheets(self) -> list[Table]:
        return [
            *(table for table in self.tables().values() if table.rows),
            *(fairness_tables(self.fairness, self.language) if self.fairness else ()),
            about_table(replace(self, fairness=None).document(), self.language),
        ]

    def all_downloads(self) -> list[Download]:
        def named(ending: str) -> Text:
            return Text(f"pam-trucks{ending}", f"pam-carretas{ending}")

        listed = [
            Download("xlsx", Text("Calendar (Excel)", "Calendário (Excel)"), named(".xlsx"), primary=True),
            Download("ics", Text("Calendar (iCalendar)", "Calendário (iCalendar)"), named(".ics"), primary=True),
            Download("map", MAP.label, Text("pam-trucks-map.html", "pam-carretas-mapa.html")),
            Download("report", REPORT.label, Text("pam-trucks-report.html", "pam-carretas-relatorio.html")),
            Download("csv", Text("By town (CSV)", "Por cidade (CSV)"), named(".csv"), rare=True),
        ]
        for truck in (truck for truck in self.itinerary.trucks if truck.spans):
            label = words.noted(truck.name, "iCalendar")
            listed.append(Download(f"ics-{truck.number}", label, named(f"-{truck.number}.ics"), rare=True))
        return listed

    def refusal(self, kind: str) -> Text | None:
        no_events = kind == "ics" and not any(truck.spans for truck in self.itinerary.trucks)
        return super().refusal(kind) or (_NO_EVENTS if no_events else None)

    def _file(self, kind: str) -> bytes:
        if not kind.startswith("ics"):
            return super()._file(kind)
        from pam_core.report.trucks.ical import ical_file  # Slow to import.

        only = next((truck for truck in self.itinerary.trucks if kind == f"ics-{truck.number}"), None)
        return ical_file(self.itinerary, self.language, only)
