"""A place's figures beside those of others: as a table for people, and as places.csv for programs."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from pam_core.atlas.places import Place
from pam_core.atlas.tasks import TODAY, TRUCKS, Topic
from pam_core.model.money import reais
from pam_core.report import words
from pam_core.report.headings import POPULATION, UNITS
from pam_core.report.tables import Cell, Columns, Table, covered_percent, tabulate
from pam_core.text import Language, Text, text

TITLE = Text("Places compared", "Comparação entre lugares")
FAILED = Text("failed", "falhou")
_CSV_FIGURES = ("budget", "cost", "need", "exams_today", "exams", "new_units", "gap", "seconds")


@dataclass(frozen=True)
class Summary:
    place: Place
    figures: dict[Topic, dict[str, Any]]
    """Empty for a topic that failed."""
    failures: dict[Topic, Text]


def coverage_today(summaries: Iterable[Summary]) -> Text:
    if all(it.figures[TODAY].get("is_real") for it in summaries):
        return Text("Coverage today", "Cobertura de hoje")
    return Text("Coverage today, estimated", "Cobertura de hoje, estimada")


def comparison(summaries: Sequence[Summary], topics: Sequence[Topic], language: Language) -> Table:
    def figure(topic: Topic, name: str) -> Callable[[Summary], Cell | Text]:
        return lambda it: it.figures[topic].get(name, FAILED)

    def coverage(topic: Topic, exams: str) -> Callable[[Summary], Cell | Text]:
        return lambda it: covered_percent(of[exams], of["need"]) if (of := it.figures[topic]) else FAILED

    columns: Columns[Summary] = {
        Text("Place", "Lugar"): lambda it: it.place.name,
        Text("State", "UF"): lambda it: it.place.uf,
        Text("Level", "Nível"): lambda it: it.place.level.label,
        words.noted(coverage_today(summaries), "%"): coverage(TODAY, "exams_today"),
        **{words.noted(topic.title, "%"): coverage(topic, "exams") for topic in topics if topic.per_person is not None},
        Text("Today's units could do (%)", "Os mamógrafos de hoje poderiam fazer (%)"): coverage(TODAY, "exams"),
        UNITS: figure(TODAY, "units"),
        Text("Truck days a year", "Dias de carreta por ano"): figure(TRUCKS, "days"),
        Text("Need (exams/year)", "Necessidade (exames/ano)"): figure(TODAY, "need"),
        POPULATION: figure(TODAY, "population"),
    }
    return tabulate(language, TITLE, summaries, columns)


def in_brief(summary: Summary, topic: Topic) -> Text:
    """One line, for the list at the top of a place's page."""
    it = summary.figures[topic]
    if topic in summary.failures:
        return FAILED
    if topic == TRUCKS:
        en, pt = "{days} working days a year, for {exams}.", "{days} dias úteis por ano, para {exams}."
        none = Text("None is sent.", "Nenhuma é enviada.")
        return text(en, pt, days=it["days"], exams=words.exams(it["exams"])) if it["days"] else none
    before, after = (words.share(it[exams] / it["need"]) for exams in ("exams_today", "exams"))
    if topic == TODAY:
        en, pt = (
            "{today}: {before}. The units could do {after}.",
            "{today}: {before}. Os mamógrafos poderiam fazer {after}.",
        )
    else:
        en, pt = "Coverage of {after}, spending {cost} a year.", "Cobertura de {after}, gastando {cost} por ano."
    cost = reais(round(it.get("cost", 0)))
    return text(en, pt, today=coverage_today([summary]), before=before, after=after, cost=cost)


def places_csv(summaries: Iterable[Summary]) -> bytes:
    """Plain CSV, with commas and decimal points. docs/atlas.md lists the columns."""
    rows = [
        {"uf": it.place.uf, "level": it.place.level.value, "name": it.place.name}
        | {"status": figures.get("status", "failed"), "page": it.place.page("pt"), "per_person": topic.per_person}
        | {name: figures.get(name) for name in _CSV_FIGURES}
        | {"failures": " ".join(f"{other.title}: {cause}" for other, cause in it.failures.items())}
        for it in summaries
        for topic, figures in it.figures.items()
        if topic.per_person is not None
    ]
    writer = csv.DictWriter(buffer := io.StringIO(), list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return buffer.getvalue().encode()
