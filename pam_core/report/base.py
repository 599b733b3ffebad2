"""What the commands, the page and the public `Report` may ask about an answer of any kind."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from pam_core.errors import InputError
from pam_core.model import Answer, Assignment, City, Instance, Plan, Status, tally
from pam_core.questions.budget.outlook import Outlook
from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.fairness.groups import Fairness
from pam_core.report.document import Document, Figure, Printed, Section
from pam_core.report.exports.geojson import geojson_file
from pam_core.report.exports.spreadsheets import csv_file, workbook_file
from pam_core.report.maps.drawing import Drawing, Place, missing_coordinates
from pam_core.report.tables import Table
from pam_core.studies.inputs import Inputs
from pam_core.text import Language, Text, text

AnswerT = TypeVar("AnswerT", bound=Answer)
T = TypeVar("T")
_IN_DOCUMENT = ("headline", "actions", "figures", "proof", "estimates", "drawing", "findings", "assumptions", "sources")


def made_from(make: Callable[..., T], *attributes: str) -> cached_property[T]:
    """A cached property whose value is `make` called with these attributes of the report."""
    return cached_property(lambda report: make(*(getattr(report, name) for name in attributes)))


class Download(NamedTuple):
    """A download button. `AnswerReport.export(kind)` makes its bytes."""

    kind: str
    label: Text
    file_name: Text
    primary: bool = False
    rare: bool = False
    """Whether it belongs under "Other formats"."""


MAP = Download("map", Text("Map (HTML)", "Mapa (HTML)"), Text("pam-map.html", "pam-mapa.html"))
REPORT = Download("report", Text("Report (A4)", "Relatório (A4)"), Text("pam-report.html", "pam-relatorio.html"), True)
WORKBOOK = Download("xlsx", Text("Tables (Excel)", "Tabelas (Excel)"), Text("pam-tables.xlsx", "pam-tabelas.xlsx"))


@dataclass(frozen=True, eq=False)
class AnswerReport(ABC, Generic[AnswerT]):
    """An answer as sentences, tables, map layers and files. Make one with `api.report_for`.

    Making one costs nothing, and only `with_comparisons` ever solves. Each kind uses those of the optional fields that
    concern it. If the answer has no plan, ask only for `progress`, `no_plan_reason`, `estimates`, `drawing`, `to_json`
    and `refusal`.
    """

    instance: Instance
    answer: AnswerT
    language: Language = "en"
    today: Plan | None = None
    """Today's network under the same rules, to compare a plan with. It is ignored if its search failed."""
    outlook: Outlook | None = None
    """A budget's curve, the exams that each of its rules costs, and the money that its target takes."""
    defence: PlanDefence | None = None
    """The analyses that were run on a plan or a budget."""
    fairness: Fairness | None = None
    """A calendar's access by group."""
    inputs: Inputs | None = None
    """What the instance was made from. With it, a plan's findings name the units just outside the selection."""

    kinds: ClassVar[tuple[str, ...]] = ("csv", "xlsx", "map", "report", "geojson")
    """The kinds of file that `export` makes."""
    main_table: ClassVar[str]
    """The key of the table that the CSV file holds."""

    headline: ClassVar[cached_property[Text]]
    """The answer in one sentence."""
    actions: ClassVar[cached_property[list[Text]]] = made_from(list)
    """What to buy, move or pay for."""
    figures: ClassVar[cached_property[list[Figure]]]
    """The few numbers that stand under the headline."""
    proof: ClassVar[cached_property[Text]]
    """What is proven about the answer, and why the search ended if it was cut short."""
    estimates: ClassVar[cached_property[Text | None]]
    """Which distances are estimates, if any are."""
    cautions: ClassVar[cached_property[list[Text]]] = made_from(list)
    """Warnings that could change the decision. They stand near the headline."""
    findings: ClassVar[cached_property[list[Text]]]
    """Whatever else is wrong or odd in the answer, worst first."""
    assumptions: ClassVar[cached_property[list[Figure]]]
    """The settings that the answer rests on."""
    sources: ClassVar[cached_property[list[Text]]]
    """Where the data and the models come from, each with its caveat."""
    drawing: ClassVar[cached_property[Drawing]]
    """The map layers. With no plan, they show just the cities."""
    trips: ClassVar[cached_property[Sequence[Assignment]]] = made_from(lambda plan: plan.assignments, "answer")
    """Who goes where."""

    def with_comparisons(self, outputs: Collection[str], stop: threading.Event) -> Self:
        """Returns the report with the comparisons that these outputs need, such as today's network. It may solve.

        `outputs` holds kinds of file, "text" for `printed`, "json", "tables", and "curve" for a budget's chart.
        """
        return self

    # Sentences

    @property
    def progress(self) -> Text | None:
        """What a command prints about the best answer so far."""
        return self.proof if self.answer.found else None

    @property
    def no_plan_reason(self) -> Text:
        """Why there is no plan. The ways to get one are in `answer.diagnosis`."""
        if self.answer.diagnosis:
            return self.answer.diagnosis.reason
        if self.answer.status == Status.INFEASIBLE:
            return Text(
                "It is proven that no plan keeps these rules.", "Está provado que nenhum plano cumpre estas regras."
            )
        return Text(
            "No plan was found in time. That does not prove there is none.",
            "Nenhum plano foi encontrado a tempo. Isso não prova que não exista um.",
        )

    def council_notes(self) -> list[Section]:
        """What a council should read beside the answer, the most urgent first."""
        return []

    # Tables and maps

    @abstractmethod
    def tables(self) -> dict[str, Table]:
        """Every table, even an empty one, by a key that the public API promises to keep."""

    def page_tables(self) -> list[Table]:
        """The tables for the page's tabs, in order."""
        return [table for table in self.tables().values() if table.rows]

    def demand_of(self, city: City) -> int:
        """The exams of this city that the answer set out to serve."""
        return self.answer.scenario.demand_of(city)

    @abstractmethod
    def city_figures(self, city: City) -> dict[str, Any]:
        """What the answer puts in this city, as further columns of `city_records`."""

    def city_records(self) -> list[dict[str, Any]]:
        """A record for each city, with its shade on the map so that a GIS can draw the same picture."""
        served = tally((trip.city, trip.exams) for trip in self.trips)
        places, records = self.drawing.places, []
        for city in self.instance.cities:
            shade = places.get(city.id, Place()).shade
            records.append(
                {"id": city.id, "name": city.name, "region": city.region}
                | {"demand": self.demand_of(city), "served": served[city.id], **self.city_figures(city)}
                | {"access": shade and shade.label(self.language), "colour": shade and shade.colour}
            )
        return records

    # The command's output

    @abstractmethod
    def printed(self) -> Iterator[Printed]:
        """The lines and tables that the command prints, in order."""

    def notes(self) -> Sequence[Text | None]:
        """The sentences that go to standard error when the command prints JSON. Skip a None."""
        return []

    def to_json(self) -> dict[str, Any]:
        """All that the command prints with --json."""
        instance, answer = self.instance, self.answer
        done = [city.done for city in instance.cities if city.done is not None]
        return answer.to_dict() | {
            "estimated_distances": instance.has_estimates,
            "need": sum(map(answer.scenario.demand_of, instance.cities)),
            "done": sum(done) if done else None,
            "failure": answer.failure and asdict(answer.failure),
        }

    # Files

    @abstractmethod
    def document(self) -> Document:
        """The content of the A4 report."""

    def map_document(self) -> Document:
        """The content of the saved map."""
        return self.document()

    @abstractmethod
    def sheets(self) -> list[Table]:
        """The content of the workbook."""

    @abstractmethod
    def all_downloads(self) -> list[Download]:
        """The page's download buttons in order, including any that `refusal` rules out."""

    def downloads(self) -> list[Download]:
        """The buttons to show. The page adds "Save study" after those that are not rare."""
        return [download for download in self.all_downloads() if not self.refusal(download.kind)]

    def refusal(self, kind: str) -> Text | None:
        """Why `export` cannot make this kind of file, or None if it can."""
        if not self.answer.found:
            return text("There is no plan. {why}", "Não há plano. {why}", why=self.no_plan_reason)
        return missing_coordinates(self.instance.cities) if kind in ("map", "geojson") else None

    def export(self, kind: str) -> bytes:
        """The file of one of `kinds`, or of a `Download`. Raises the `refusal`, if there is one, as an InputError."""
        if refusal := self.refusal(kind):
            raise InputError(refusal)
        return self._file(kind)

    def _file(self, kind: str) -> bytes:
        if kind == "csv":
            return csv_file(self.tables()[self.main_table])
        if kind == "xlsx":
            return workbook_file(self.sheets(), self.language)
        if kind == "geojson":
            return geojson_file(self.map_document(), self.city_records(), self._trip_records(), self.language)
        # Folium and GeoPandas take longer to import than an easy case takes to solve.
        from pam_core.report.exports.pages import render

        if kind == "map":
            return render("map", self.map_document(), self.language).encode()
        assert kind == "report", f"{kind} is not one of {self.kinds}"
        return render("report", self.document(), self.language).encode()

    def _trip_records(self) -> list[dict[str, Any]]:
        scenario = self.answer.scenario
        return [
            {"city": trip.city, "site": trip.site, "exams": trip.exams, "distance": trip.distance}
            | {"measure": scenario.measure.value, "estimated": trip.estimated}
            | {"over_radius": trip.distance > scenario.radius}
            for trip in self.trips
            if trip.city != trip.site
        ]

    def _document(self, question: Text, *, caveats: Sequence[Text | None], **parts: Any) -> Document:
        """A document with these parts. Those that are not given are the report's attributes of the same name."""
        parts = {name: getattr(self, name) for name in _IN_DOCUMENT if name not in parts} | parts
        return Document(area=self.instance.name, question=question, caveats=list(filter(None, caveats)), **parts)
