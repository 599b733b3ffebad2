"""A plan as a document."""

from dataclasses import replace

from pam_core.model.plan import Status
from pam_core.questions.menu import question_of
from pam_core.questions.question import is_today
from pam_core.report import assumptions, tables, words
from pam_core.report.document import Document, Section
from pam_core.report.plans import changes, narrative
from pam_core.report.plans.layers import plan_drawing
from pam_core.report.plans.outcome import Outcome
from pam_core.report.plans.purchases import purchase_cautions
from pam_core.report.today import wording
from pam_core.report.today.edges import crossing_words, crossings
from pam_core.report.today.suspects import Suspect, impossible_words, suspects, suspects_table
from pam_core.studies.inputs import Inputs
from pam_core.text import Language, Text, joined, text

CHECKED = Text(
    "A separate checker recomputed every rule and the objective of this plan.",
    "Um verificador independente recalculou todas as regras e o objetivo deste plano.",
)
PLANNING_FIGURES = Text(
    "Demand and capacity are planning figures, not counts of exams done. Trips run from one city's seat to "
    "another's, so a woman served in her own city counts as no trip.",
    "Demanda e capacidade são valores de planejamento, e não contagens de exames feitos. As viagens vão do centro de "
    "uma cidade ao de outra; quem é atendida na própria cidade conta como viagem zero.",
)


def plan_document(
    outcome: Outcome, language: Language, today: Outcome | None = None, inputs: Inputs | None = None
) -> Document:
    """`today` is the installed network under the same assumptions; without it there is no comparison.

    With `inputs` it also tells of the units just outside the selection.
    """
    instance, plan = outcome.instance, outcome.plan
    assessed = is_today(plan.scenario)
    network = _network(outcome, today)
    listed = [] if assessed else [tables.by_region(outcome, language, today)]
    if today and plan.scenario.keep_existing:
        listed.append(tables.gains_and_losses(today, outcome, language))
    listed += [
        tables.shortfalls(outcome, language),
        tables.by_host(outcome, language).without(tables.CODE(language), tables.CAPACITY(language)),
        *([suspects_table(_suspects(outcome, inputs), language)] if network else []),
    ]
    proof, estimates = narrative.proof(plan), narrative.estimate_notice(outcome)
    return Document(
        area=instance.name,
        question=question_of(plan.scenario).title,
        headline=narrative.headline(outcome),
        answer=wording.today_words(outcome) if assessed else [changes.gain_words(today, outcome)] if today else [],
        actions=changes.action_words(outcome),
        figures=wording.today_figures(outcome) if assessed else narrative.figures(outcome),
        proof=joined(filter(None, [proof, words.ENDINGS.get(plan.stop_reason)])),
        estimates=estimates,
        drawing=plan_drawing(outcome),
        findings=all_findings(outcome, today, inputs),
        sections=[_network_section(network, language)] if network else [],
        tables=listed,
        trust=list(filter(None, [proof, _unproven_today(today), CHECKED, estimates, PLANNING_FIGURES])),
        parameters=assumptions.parameters(instance, plan),
        sources=assumptions.sources(instance, plan, against_today=today is not None),
    )


def cautions(outcome: Outcome, today: Outcome | None) -> list[Text]:
    """What she should know before she buys or moves anything."""
    if is_today(outcome.plan.scenario) or not outcome.plan.scenario.keep_existing:
        return []
    return list(filter(None, [wording.output_caution(today) if today else None, *purchase_cautions(outcome)]))


def with_cautions_first(document: Document, warnings: list[Text]) -> Document:
    """Moves them from among the findings to the end of the report's first page."""
    if not (warnings and document.first_page):
        return document
    *earlier, last = document.first_page
    return replace(
        document,
        first_page=[*earlier, replace(last, bullets=[*warnings, *last.bullets])],
        findings=[finding for finding in document.findings if finding not in warnings],
    )


def all_findings(outcome: Outcome, today: Outcome | None = None, inputs: Inputs | None = None) -> list[Text]:
    impossible = impossible_words(_suspects(outcome, inputs)) if outcome.plan.scenario.keep_existing else None
    outside = crossings(outcome, inputs) if inputs else []
    edges = crossing_words(outside, outcome) if outside else None
    return list(filter(None, [impossible, *cautions(outcome, today), *narrative.findings(outcome), edges]))


def all_tables(outcome: Outcome, language: Language, today: Outcome | None = None) -> list[tables.Table]:
    """Those that have rows, the most pressing first."""
    scenario = outcome.plan.scenario
    listed = [
        *([wording.balance_table(outcome, language)] if is_today(scenario) else []),
        *([tables.gains_and_losses(today, outcome, language)] if today and scenario.keep_existing else []),
        tables.shortfalls(outcome, language),
        tables.by_host(outcome, language),
        tables.by_city(outcome, language),
        tables.by_region(outcome, language, today),
    ]
    return [table for table in listed if table.rows]


def _network(outcome: Outcome, today: Outcome | None) -> Outcome | None:
    """Today's network, where the plan rests on it."""
    scenario = outcome.plan.scenario
    return outcome if is_today(scenario) else today if scenario.keep_existing else None


def _network_section(today: Outcome, language: Language) -> Section:
    title = Text("Today: need, could do and did", "Hoje: o necessário, o possível e o feito")
    known = any(city.done is not None for city in today.instance.cities)
    return Section(title, [wording.WHERE_BILLED] if known else [], table=wording.balance_table(today, language))


def _suspects(outcome: Outcome, inputs: Inputs | None) -> list[Suspect]:
    return suspects(outcome.instance, outcome.plan.scenario, inputs.edits if inputs else None)


def _unproven_today(today: Outcome | None) -> Text | None:
    if today is None or today.plan.status == Status.OPTIMAL:
        return None
    return text("Today's network: {proof}", "Rede de hoje: {proof}", proof=narrative.proof(today.plan))
