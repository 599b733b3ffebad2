"""A defence as a summary for the report's first page, and as sections and sheets for each analysis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pam_core.model.plan import Plan
from pam_core.questions.defending.defence import Defence
from pam_core.questions.defending.of_plan import PlanProposal
from pam_core.questions.defending.proposal import Proposal
from pam_core.questions.defending.use import uses
from pam_core.questions.fairness.access import access_by_city
from pam_core.questions.fairness.groups import Fairness
from pam_core.report import words
from pam_core.report.defending import equity, phasing, phrases, risks, rivals, underuse
from pam_core.report.document import Document, Section
from pam_core.report.plans import changes
from pam_core.report.plans.outcome import Outcome
from pam_core.report.tables import UNITS, Row, Table, covered_percent, make_table, measured
from pam_core.text import Language, Text, joined, listing, text

WARNING, SOURCES = Text("Warning", "Atenção"), Text("Sources", "Fontes")
# With these, the opening page stays one page of A4 whatever the plan.
_MOST_ACTIONS, _MOST_WHY_NOT, _MOST_POINTS_BESIDE_TABLE = 5, 1, 5


def plan_defence(outcome: Outcome, today: Outcome | None, defence: Defence | None = None) -> Defence:
    """What has been run for a plan of units, if anything, beside today's network."""
    defence = defence or Defence(PlanProposal(outcome.instance, outcome.plan))
    return replace(defence, today=PlanProposal(today.instance, today.plan)) if today else defence


def defended(document: Document, defence: Defence, language: Language) -> Document:
    """The document with a summary of the dossier on its first page, and the analyses after the map."""
    answer, sections = defence.answer, defence_sections(defence, language)
    first_page, points = list(document.first_page), summary(defence)
    if isinstance(answer.result, Plan):
        actions = _actions(answer, answer.result)
        if len(actions) > _MOST_ACTIONS + 1:
            sections.insert(0, Section(Text("All the actions", "Todas as ações"), bullets=actions))
            rest = text(
                "And {n} more, listed further on.", "E mais {n}, listadas adiante.", n=len(actions) - _MOST_ACTIONS
            )
            actions = [*actions[:_MOST_ACTIONS], rest]
        document = replace(document, actions=actions)
        first_page += _hosts(answer)
        # The opening sentences say the same, so the table gives way.
        if defence.today and len(points) <= _MOST_POINTS_BESIDE_TABLE:
            first_page.append(_against_today(answer, defence.today, language))
    if points:
        first_page.append(Section(Text("Before you decide", "Antes de decidir"), bullets=points))
    return replace(
        document,
        first_page=first_page,
        sections=[*document.sections, *sections],
        sources=[*document.sources, *(equity.fairness_sources(defence.fairness) if defence.fairness else ())],
    )


def summary(defence: Defence) -> list[Text]:
    """A sentence or two for each analysis that was run, the warnings first."""
    answer = defence.answer
    points = underuse.use_warnings(answer, defence.today, defence.choices.least_use)
    points += _left_out(answer)
    if defence.fairness:
        cities = Text("These describe cities, not women.", "São dados de cidades, e não de mulheres.")
        points.append(joined([equity.FAIRNESS, equity.fairness_summary(defence.fairness), cities]))
    compared = [asked.other for asked in defence.why_not[-_MOST_WHY_NOT:] if asked.other]
    if defence.alternatives:
        points.append(rivals.alternatives_summary(defence.alternatives))
        compared += [each.answer for each in defence.alternatives.listed[:2]]
    points += [rivals.why_not_summary(answer, asked) for asked in defence.why_not[-_MOST_WHY_NOT:]]
    if compared and not all(plan.settled for plan in (answer, *compared)):
        doubt = Text("Not all the plans compared are proven best.", "Nem todos os planos comparados têm prova.")
        points[-1] = joined([points[-1], doubt])
    if defence.survival:
        points.append(joined([risks.SURVIVAL, risks.survival_summary(answer, defence.survival)]))
    if defence.breakdowns is not None:
        points.append(risks.breakdowns_summary(answer, defence.breakdowns))
    if defence.schedule:
        points.append(joined([phasing.SCHEDULE, phasing.schedule_summary(answer, defence.schedule)]))
    return points


def defence_sections(defence: Defence, language: Language) -> list[Section]:
    answer, sections = defence.answer, []
    if answer.from_today and answer.new_units:
        sections.append(underuse.use_section(answer, defence.choices.least_use, language))
    if defence.fairness:
        sections += equity.fairness_sections(defence.fairness, language)
    sections += [rivals.why_not_section(answer, asked, language) for asked in defence.why_not]
    if defence.alternatives:
        sections.append(rivals.alternatives_section(defence.alternatives, language))
        sections += [rivals.rival_section(answer, *pair) for pair in rivals.rivals_in(defence.alternatives).items()]
    if defence.survival:
        sections += risks.survival_sections(answer, defence.survival, language)
    if defence.breakdowns is not None:
        sections.append(risks.breakdowns_section(answer, defence.breakdowns, language))
    if defence.schedule:
        sections.append(phasing.schedule_section(answer, defence.schedule, language))
    return sections


def defence_tables(defence: Defence, language: Language) -> list[Table]:
    """The workbook's sheets for the analyses; none if nothing was analysed."""
    if not (sections := defence_sections(defence, language)):
        return []
    warnings = underuse.use_warnings(defence.answer, defence.today, defence.choices.least_use)
    sources = equity.fairness_sources(defence.fairness) if defence.fairness else []
    return sheets([Section(WARNING, warnings), *sections, Section(SOURCES, sources)], language)


def fairness_tables(fairness: Fairness, language: Language) -> list[Table]:
    sources = Section(SOURCES, equity.fairness_sources(fairness))
    return sheets([*equity.fairness_sections(fairness, language), sources], language)


def sheets(sections: Sequence[Section], language: Language) -> list[Table]:
    """Every sentence on one sheet, so that the caveats travel with the figures; then each table."""
    said = [(section.title, line) for section in sections for line in (*section.paragraphs, *section.bullets)]
    columns = [Text("Analysis", "Análise"), Text("Finding", "Conclusão")]
    listed = [make_table(language, Text("Analyses", "Análises"), columns, said)]
    tables = [section.table for section in sections if section.table and section.table.rows]
    # Numbered, since Excel cuts a sheet's name short and refuses two alike.
    return listed + [replace(table, title=f"{n} {table.title}") for n, table in enumerate(tables, start=1)]


def _actions(answer: Proposal, plan: Plan) -> list[Text]:
    outcome, use_at = Outcome(answer.instance, plan), {use.city.id: use for use in uses(answer)}

    def told(sentence: Text, city_id: str) -> Text:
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

    pairs = zip(changes.action_words(outcome), changes.actions(outcome), strict=True)
    return [told(sentence, action.destination) for sentence, action in pairs]


def _hosts(answer: Proposal) -> Iterator[Section]:
    if not answer.from_today and answer.purchases:
        title = Text("Where the units stand", "Onde ficam os mamógrafos")
        yield Section(title, [phrases.purchase_list(answer, answer.purchases, most=12)])


def _against_today(answer: Proposal, today: Proposal, language: Language) -> Section:
    radius = words.radius(answer.scenario)
    columns = [
        Text("Network", "Rede"),
        UNITS,
        text("Exams within {radius}", "Exames em até {radius}", radius=radius),
        Text("Of the need (%)", "Da necessidade (%)"),
        measured(answer.scenario, "Mean trip", "Viagem média"),
        Text("Cities left short", "Cidades com falta"),
    ]
    rows: list[Row] = []
    for name, side in ((Text("Today", "Hoje"), today), (Text("This plan", "Este plano"), answer)):
        cities = access_by_city(side.instance, side.scenario, side.result.assignments).values()
        near, need = sum(city.served - city.far for city in cities), sum(city.need for city in cities)
        short = sum(city.served < city.need for city in cities)
        rows.append([name, sum(side.units.values()), near, covered_percent(near, need), phrases.mean_trip(side), short])
    title = Text("What changes", "O que muda")
    return Section(title, table=make_table(language, title, columns, rows))


def _left_out(answer: Proposal) -> list[Text]:
    access = access_by_city(answer.instance, answer.scenario, answer.result.assignments)
    short = {key: city.need - city.served for key, city in access.items() if city.served < city.need}
    if not short:
        return []
    worst = sorted(short, key=lambda key: -short[key])
    return [
        text(
            "Still unserved: {exams} a year in {count}, most of all in {names}.",
            "Ainda sem atendimento: {exams} por ano em {count}, sobretudo em {names}.",
            exams=words.exams(sum(short.values())),
            count=words.cities(len(short)),
            names=listing(answer.instance.city(key).name for key in worst[:3]),
        )
    ]
