"""What stands beside the map: the answer in a sentence, its figures, and how far to trust it."""

from dataclasses import replace

import streamlit as st

from pam_core.model.plan import Fix, Status, StopReason
from pam_core.questions.question import is_today
from pam_core.report import words
from pam_core.report.plans import changes, narrative
from pam_core.report.plans.document import cautions
from pam_core.report.plans.outcome import Outcome
from pam_core.report.today import wording
from pam_core.report.today.balance import balance_of
from pam_core.text import Text, joined
from pam_ui.controls.area import offer_real_distances
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph, show_figures
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

_FEW_ESTIMATES = 0.1


def show_answer(outcome: Outcome, today: Outcome | None) -> None:
    paragraph(narrative.headline(outcome), "answer")
    actions = changes.action_words(outcome)
    if outcome.plan.scenario.keep_existing and today:
        nothing = Text("Nothing to buy or move.", "Nada a comprar nem a remanejar.")
        notice("info", changes.gain_words(today, outcome), actions or [nothing])
    elif actions:
        notice("info", say("What to do:", "O que fazer:"), actions)
    if is_today(outcome.plan.scenario):
        show_figures(wording.today_figures(outcome))
        balance = balance_of(outcome.cities.values())
        notice("info", wording.limit_words(balance, words.radius(outcome.plan.scenario)))
    show_proof(outcome)


def show_particulars(outcome: Outcome, today: Outcome | None) -> None:
    if warnings := cautions(outcome, today):
        paragraph(joined(warnings), "small")
    if not is_today(outcome.plan.scenario):
        show_figures(narrative.figures(outcome))


def show_proof(outcome: Outcome) -> None:
    plan = outcome.plan
    stopped = None if plan.stop_reason == StopReason.RUNNING else words.ENDINGS.get(plan.stop_reason)
    notice(
        "success" if plan.status == Status.OPTIMAL else "info", joined(filter(None, [narrative.proof(plan), stopped]))
    )


def _rests_on_estimates(outcome: Outcome) -> bool:
    """A few doubtful trips do not earn a warning."""
    estimated = outcome.instance.estimated
    trips = [trip.estimated for trip in outcome.plan.assignments if trip.city != trip.site]
    return estimated is not None and (bool(estimated.mean() >= 0.5) or sum(trips) > _FEW_ESTIMATES * len(trips))


def show_estimates(workspace: Workspace, outcome: Outcome) -> None:
    if estimates := narrative.estimate_notice(outcome):
        with st.container():
            if _rests_on_estimates(outcome):
                notice("warning", estimates)
            else:
                paragraph(estimates, "small")
            offer_real_distances(workspace, outcome.instance)


def show_no_plan(workspace: Workspace, outcome: Outcome) -> None:
    plan = outcome.plan
    notice("error" if plan.status == Status.INFEASIBLE else "warning", narrative.no_plan_reason(plan))

    def apply(fix: Fix) -> None:
        workspace.set_scenario(replace(plan.scenario, **fix.changes))

    with st.container(horizontal=True):
        for index, fix in enumerate(plan.diagnosis.fixes if plan.diagnosis else ()):
            kind = "secondary" if index else "primary"
            widgets.button(said(fix.label), lambda fix=fix: apply(fix), key=f"fix-{index}", type=kind)  # type: ignore[misc]
