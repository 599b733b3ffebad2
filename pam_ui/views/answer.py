"""What stands above the map: the answer in a sentence, its figures, and how far to trust it."""

from dataclasses import replace

import streamlit as st

from pam_core.model.plan import Fix, Status, StopReason
from pam_core.report.plans import changes, narrative
from pam_core.report.plans.outcome import Outcome
from pam_core.text import joined
from pam_ui.controls.area import offer_real_distances
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph, show_figures
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace


def show_answer(outcome: Outcome, today: Outcome | None) -> None:
    paragraph(narrative.headline(outcome), "answer")
    if outcome.plan.scenario.keep_existing and today:
        actions = changes.action_words(outcome) or [say("Nothing to buy or move.", "Nada a comprar nem a remanejar.")]  # type: ignore[list-item]
        notice("info", changes.gain_words(today, outcome), actions)
    elif actions := changes.action_words(outcome):
        notice("info", say("What to do:", "O que fazer:"), actions)
    with st.container(horizontal=True, vertical_alignment="center"):
        show_figures(narrative.figures(outcome))
        show_proof(outcome)


def show_proof(outcome: Outcome) -> None:
    plan = outcome.plan
    stopped = None if plan.stop_reason == StopReason.RUNNING else narrative.why_it_stopped(plan)
    notice(
        "success" if plan.status == Status.OPTIMAL else "info", joined(filter(None, [narrative.proof(plan), stopped]))
    )


def show_estimates(workspace: Workspace, outcome: Outcome) -> None:
    if estimates := narrative.estimate_notice(outcome):
        with st.container(horizontal=True, vertical_alignment="center"):
            notice("warning", estimates)
            offer_real_distances(workspace, outcome.instance)


def show_no_plan(workspace: Workspace, outcome: Outcome) -> None:
    plan = outcome.plan
    notice("error" if plan.status == Status.INFEASIBLE else "warning", narrative.no_plan_reason(plan))

    def apply(fix: Fix) -> None:
        workspace.ask(replace(plan.scenario, **fix.changes))

    with st.container(horizontal=True):
        for index, fix in enumerate(plan.diagnosis.fixes if plan.diagnosis else ()):
            kind = "secondary" if index else "primary"
            widgets.button(said(fix.label), lambda fix=fix: apply(fix), key=f"fix-{index}", type=kind)  # type: ignore[misc]
