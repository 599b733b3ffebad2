"""A plan as a document."""

from pam_core.model.plan import Status
from pam_core.questions.menu import question_of
from pam_core.report import assumptions, tables
from pam_core.report.document import Document
from pam_core.report.plans import changes, narrative
from pam_core.report.plans.marks import plan_drawing
from pam_core.report.plans.outcome import Outcome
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


def plan_document(outcome: Outcome, language: Language, today: Outcome | None = None) -> Document:
    """`today` is the installed network under the same assumptions; without it there is no comparison."""
    instance, plan = outcome.instance, outcome.plan
    listed = [tables.by_region(outcome, language, today)]
    if today and plan.scenario.keep_existing:
        listed.append(tables.gains_and_losses(today, outcome, language))
    listed += [
        tables.shortfalls(outcome, language),
        tables.by_host(outcome, language).without(tables.CODE(language), tables.CAPACITY(language)),
    ]
    proof, estimates = narrative.proof(plan), narrative.estimate_notice(outcome)
    return Document(
        area=instance.name,
        question=question_of(plan.scenario).title,
        headline=narrative.headline(outcome),
        answer=[changes.gain_words(today, outcome)] if today else [],
        actions=changes.action_words(outcome),
        figures=narrative.figures(outcome),
        proof=joined(filter(None, [proof, narrative.why_it_stopped(plan)])),
        estimates=estimates,
        drawing=plan_drawing(outcome),
        findings=narrative.findings(outcome),
        tables=listed,
        trust=list(filter(None, [proof, _unproven_today(today), CHECKED, estimates, PLANNING_FIGURES])),
        parameters=assumptions.parameters(instance, plan),
        sources=assumptions.sources(instance, plan, against_today=today is not None),
    )


def _unproven_today(today: Outcome | None) -> Text | None:
    if today is None or today.plan.status == Status.OPTIMAL:
        return None
    return text("Today's network: {proof}", "Rede de hoje: {proof}", proof=narrative.proof(today.plan))
