"""Buttons that open the trucks question with the demand that a plan or a budget leaves for trucks."""

from collections.abc import Mapping
from functools import partial

from pam_core.model import Fleet
from pam_core.model.fleet import Origin
from pam_core.questions.menu.trucks import QUESTION
from pam_core.questions.question import is_today
from pam_core.questions.trucks.demand import left_by
from pam_core.report.outcome import Outcome
from pam_ui.parts import widgets
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace

_ICON = ":material/local_shipping:"


def offer_for_plan(workspace: Workspace, outcome: Outcome) -> None:
    """Draws nothing where the plan serves everyone."""
    if left := left_by(outcome.instance, outcome.plan):
        scenario = outcome.plan.scenario
        # Today's network is worked out again whenever its figures change.
        origin, demand = (Origin.TODAY, {}) if is_today(scenario) and scenario.split_demand else (Origin.PLAN, left)
        label = say("Send trucks to those left out", "Mandar carretas a quem ficou de fora")
        widgets.button(label, partial(_open, workspace, origin, demand), icon=_ICON, key="to-trucks")


def offer_for_budget(workspace: Workspace, demand: Mapping[str, int]) -> None:
    """`demand` is the truck exams by home city. Draws nothing where there are none."""
    if demand:
        label = say("Plan these trucks' calendar", "Montar o calendário dessas carretas")
        widgets.button(label, partial(_open, workspace, Origin.BUDGET, demand), icon=_ICON, key="to-trucks")


def _open(workspace: Workspace, origin: Origin, demand: Mapping[str, int]) -> None:
    fleet = workspace.choices[Fleet] = workspace.chosen(Fleet).sent_to(origin, demand)
    workspace.choose(Fleet, fewest_trucks=origin == Origin.BUDGET or fleet.fewest_trucks or not fleet.bases)
    workspace.set_question(QUESTION)
