"""Buttons that open the trucks question with the demand that a plan or a budget leaves for trucks."""

from functools import partial

from pam_core.model import Fleet, Instance, Investment
from pam_core.model.fleet import Origin
from pam_core.questions.menu.trucks import QUESTION
from pam_core.questions.question import is_today
from pam_core.questions.trucks.demand import fleet_after, left_by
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
        fleet = workspace.chosen(Fleet).sent_to(origin, demand)
        label = say("Send trucks to those left out", "Mandar carretas a quem ficou de fora")
        widgets.button(label, partial(_open, workspace, fleet), icon=_ICON, key="to-trucks")


def offer_for_budget(workspace: Workspace, instance: Instance, plan: Investment) -> None:
    """Draws nothing where the plan has no truck exams."""
    if (fleet := fleet_after(instance, plan, workspace.chosen(Fleet))).demand:
        label = say("Plan these trucks' calendar", "Montar o calendário dessas carretas")
        widgets.button(label, partial(_open, workspace, fleet), icon=_ICON, key="to-trucks")


def _open(workspace: Workspace, fleet: Fleet) -> None:
    workspace.choices[Fleet] = fleet
    workspace.choose(Fleet, fewest_trucks=fleet.origin == Origin.BUDGET or fleet.fewest_trucks or not fleet.bases)
    workspace.set_question(QUESTION)
