"""Writes every page of the site, in both languages."""

from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path

from pam_core.atlas.places import Level, Place, page_name
from pam_core.atlas.results import Result
from pam_core.atlas.site.comparison import Summary, comparison, in_brief, places_csv
from pam_core.atlas.site.country import country_map
from pam_core.atlas.site.shared import shared_files
from pam_core.atlas.tasks import Topic
from pam_core.report.exports.pages import Templates
from pam_core.report.exports.spreadsheets import workbook_file
from pam_core.report.tables import make_table
from pam_core.text import LANGUAGES, Text

_TEMPLATES = Templates(Path(__file__).parent / "templates")
_WORKBOOK = Text("comparison.xlsx", "comparacao.xlsx")
_NOTES_TITLE = Text("How to read it", "Como ler")
_NOTES = [
    Text(
        "Coverage is the share of the need that is met. Until real figures by residence are downloaded, today's is a "
        "rough estimate from the exams billed to SUS, and so is every plan's. A plan stops at 70% of a city's need.",
        "Cobertura é a parte da necessidade que é atendida. Sem os dados reais por residência, a de hoje é uma "
        "estimativa grosseira, feita com os exames faturados no SUS, assim como a de cada plano. O plano para em 70% "
        "da necessidade de cada cidade.",
    ),
    Text(
        "The amounts are new money for one year, for each inhabitant of any age. The trucks are a separate answer, "
        "for the cities with no SUS unit in reach: do not add it to a budget's.",
        "Os valores são dinheiro novo para um ano, por habitante de qualquer idade. As carretas são uma resposta à "
        "parte, para as cidades sem mamógrafo do SUS ao alcance: não a some à de um orçamento.",
    ),
    Text(
        "Today's network counts the units of the cities that did SUS screening, at full output. A budget may also "
        "contract any other unit, so it can pass what that network could do.",
        "A rede de hoje conta os mamógrafos das cidades que rastrearam pelo SUS, em plena capacidade. O orçamento pode "
        "contratar também os demais, e por isso pode superar o que essa rede poderia fazer.",
    ),
    Text(
        "Each place is planned on its own, so the regions do not add up to their state. A region also uses the spare "
        "room of the units just outside it; a state uses only its own units.",
        "Cada lugar é planejado em separado, e por isso as regiões não somam o estado. A região usa também a folga dos "
        "mamógrafos vizinhos; o estado usa apenas os seus.",
    ),
]


def write_site(
    folder: Path, places: Sequence[Place], topics: Sequence[Topic], result_of: Callable[[Place, Topic], Result]
) -> None:
    def write(name: str, content: str | bytes) -> None:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)

    summaries: list[Summary] = []
    # One state at a time, since all the country's sections would take much memory.
    for _, in_state in groupby(places, lambda place: place.uf):
        results = {place: {topic: result_of(place, topic) for topic in topics} for place in in_state}
        summaries += (of_state := [_summary(place, each) for place, each in results.items()])
        for summary in of_state:
            parts = [it for it in of_state if summary.place in it.place.lineage[:-1]]
            for language in LANGUAGES:
                values = {"summary": summary, "results": results[summary.place], "in_brief": in_brief}
                table = {"compared": parts, "table": comparison(parts, topics, language), "notes": _NOTES}
                write(summary.place.page(language), _TEMPLATES.fill("place.html", language, **values, **table))
    backdrop, drawing = country_map(summaries)
    write("assets/brazil.js", f"var pamBrazil = {backdrop};\n")
    for language in LANGUAGES:
        compared = comparison(summaries, topics, language)
        values = {"compared": summaries, "table": compared, "notes": _NOTES, "drawing": drawing, "levels": Level}
        write(page_name("index", language), _TEMPLATES.fill("index.html", language, workbook=_WORKBOOK, **values))
        notes = make_table(language, _NOTES_TITLE, [_NOTES_TITLE], [[note] for note in _NOTES])
        write(_WORKBOOK(language), workbook_file([compared, notes], language))
    write("places.csv", places_csv(summaries))
    for name, content in shared_files(places):
        write(name, content)


def _summary(place: Place, results: dict[Topic, Result]) -> Summary:
    failures = {topic: result.failure for topic, result in results.items() if result.failure}
    return Summary(place, {topic: result.figures for topic, result in results.items()}, failures)
