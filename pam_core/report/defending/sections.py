"""A defence as a summary for the report's first page, and as sections and sheets for each analysis."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pam_core.questions.defending.defence import PlanDefence
from pam_core.questions.defending.solved import Solved
from pam_core.questions.fairness.groups import Fairness
from pam_core.report import words
from pam_core.report.defending import comparisons, labels, phasing, risks, underuse
from pam_core.report.defending.fairness import FAIRNESS, fairness_sections, fairness_sources, fairness_summary
from pam_core.report.document import Document, Section
from pam_core.report.tables import Table, make_table
from pam_core.text import Language, Text, joined, text

WARNING, SOURCES = Text("Warning", "Atenção"), Text("Sources", "Fontes")


def with_defence(document: Document, defence: PlanDefence, language: Language) -> Document:
    """The document with a summary of the defence on its first page, and the analyses after the map."""
    points = summary(defence)
    opening = [Section(Text("Before you decide", "Antes de decidir"), bullets=points)] if points else []
    return replace(
        document,
        first_page=[*document.first_page, *opening],
        sections=[*document.sections, *defence_sections(defence, language)],
        sources=[*document.sources, *(fairness_sources(defence.fairness) if defence.fairness else ())],
    )


def summary(defence: PlanDefence) -> list[Text]:
    """A sentence or two for each analysis that was run, the warnings first."""
    answer = defence.answer
    points = [*underuse.use_warnings(answer, defence.today, defence.choices.least_use), *_left_out(answer)]
    if defence.fairness:
        cities = Text("These describe cities, not women.", "São dados de cidades, e não de mulheres.")
        points.append(joined([FAIRNESS, fairness_summary(defence.fairness), cities]))
    last_asked = defence.why_not[-1:]  # More would not fit on the first page.
    compared = [asked.other for asked in last_asked if asked.other]
    if defence.alternatives:
        points.append(comparisons.alternatives_summary(defence.alternatives))
        compared += [each.answer for each in defence.alternatives.listed[:2]]
    points += [comparisons.why_not_summary(answer, asked) for asked in last_asked]
    if compared and not all(plan.is_close for plan in (answer, *compared)):
        doubt = Text("Not all the plans compared are proven best.", "Nem todos os planos comparados têm prova.")
        points[-1] = joined([points[-1], doubt])
    if defence.sensitivity:
        points.append(joined([risks.SURVIVAL, risks.survival_summary(answer, defence.sensitivity)]))
    if defence.breakdowns is not None:
        points.append(risks.breakdowns_summary(answer, defence.breakdowns))
    if defence.schedule:
        points.append(joined([phasing.SCHEDULE, phasing.schedule_summary(answer, defence.schedule)]))
    return points


def defence_sections(defence: PlanDefence, language: Language) -> list[Section]:
    answer, sections = defence.answer, []
    if answer.from_today and answer.new_units:
        sections.append(underuse.use_section(answer, defence.choices.least_use, language))
    if defence.fairness:
        sections += fairness_sections(defence.fairness, language)
    sections += [comparisons.why_not_section(answer, asked, language) for asked in defence.why_not]
    if defence.alternatives:
        sections.append(comparisons.overview_section(defence.alternatives, language))
        for letter, alternative in comparisons.lettered(defence.alternatives).items():
            sections.append(comparisons.alternative_section(answer, letter, alternative))
    if defence.sensitivity:
        sections += risks.survival_sections(answer, defence.sensitivity, language)
    if defence.breakdowns is not None:
        sections.append(risks.breakdowns_section(answer, defence.breakdowns, language))
    if defence.schedule:
        sections.append(phasing.schedule_section(answer, defence.schedule, language))
    return sections


def standalone_sections(defence: PlanDefence, language: Language) -> list[Section]:
    """The analyses with the warnings and sources that a report would give on other pages."""
    sections = defence_sections(defence, language)
    if warnings := list(underuse.use_warnings(defence.answer, defence.today, defence.choices.least_use)):
        sections.insert(0, Section(WARNING, warnings))
    if defence.required_use:
        given, found = defence.required_use
        outcome = underuse.least_use_outcome(given, found, defence.choices.least_use)
        changes = [] if defence.answer is given else comparisons.comparison(given, found)
        sections.insert(0, Section(Text("Minimum use", "Uso mínimo"), [outcome], changes))
    if defence.fairness:
        sections.append(Section(SOURCES, fairness_sources(defence.fairness)))
    return sections


def defence_tables(defence: PlanDefence, language: Language) -> list[Table]:
    """The workbook's sheets for the analyses; none if nothing was analysed."""
    return sheets(standalone_sections(defence, language), language) if defence_sections(defence, language) else []


def fairness_tables(fairness: Fairness, language: Language) -> list[Table]:
    sources = Section(SOURCES, fairness_sources(fairness))
    return sheets([*fairness_sections(fairness, language), sources], language)


def sheets(sections: Sequence[Section], language: Language) -> list[Table]:
    """One sheet with every sentence, so that a workbook has the caveats too, and then a sheet for each table."""
    said = [(section.title, line) for section in sections for line in (*section.paragraphs, *section.bullets)]
    columns = [Text("Analysis", "Análise"), Text("Finding", "Conclusão")]
    listed = [make_table(language, Text("Analyses", "Análises"), columns, said)]
    tables = [section.table for section in sections if section.table and section.table.rows]
    # Numbered, since Excel cuts a sheet's name short and refuses two alike.
    return listed + [replace(table, title=f"{n} {table.title}") for n, table in enumerate(tables, start=1)]


def _left_out(answer: Solved) -> Iterator[Text]:
    short = +Counter({key: city.need - city.served for key, city in answer.access.items()})
    # A recommended plan leaves every city short of its need, on purpose.
    if short and not answer.recommended:
        yield text(
            "Still unserved: {exams} a year in {count}, most of all in {names}.",
            "Ainda sem atendimento: {exams} por ano em {count}, sobretudo em {names}.",
            exams=words.exams(short.total()),
            count=words.cities(len(short)),
            names=labels.names(answer, (key for key, _ in short.most_common(3))),
        )
