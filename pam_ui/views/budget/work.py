"""The solves behind the budget's page. Each is keyed by what it depends on, so a new amount keeps the chart."""

import time
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pam_core.model.budget import Budget
from pam_core.model.instance import Instance
from pam_core.model.investment import Investment
from pam_core.model.plan import StopReason
from pam_core.model.scenario import Scenario
from pam_core.questions.budget.investing import invest
from pam_core.questions.budget.outlook import BudgetCurve, Outlook, budget_curve, price_of_target, sacrifices
from pam_core.questions.budget.rules import checked_budget
from pam_core.running.jobs import Job, Task
from pam_ui.parts import progress
from pam_ui.state import server
from pam_ui.state.workspace import Workspace

_START, _FINISHED = "budget-start", "budget-finished"
_BRIEF_WAIT_SECONDS = 20


@dataclass(frozen=True)
class Work:
    plan: Job
    curve: Job
    target: Job
    sacrifices: Job

    @property
    def beside(self) -> list[Job]:
        return [self.curve, self.target, self.sacrifices]

    def patient_outlook(self) -> Outlook:
        """For a download, which should have the chart even if she was quick to ask."""
        deadline = time.monotonic() + _BRIEF_WAIT_SECONDS
        for job in self.beside:
            job.finished.wait(max(0.0, deadline - time.monotonic()))
        return outlook_of(*(job.result for job in self.beside))


def outlook_of(curve: Any, target: Any, given_up: Any) -> Outlook:
    """From the results of `Work.beside`, however far they have come."""
    return Outlook(curve or BudgetCurve(), given_up or (), target)


def start_work(workspace: Workspace, instance: Instance) -> Work:
    """Raises InputError for rules that cannot hold."""
    held: Investment | None = workspace.held_answer(instance)
    scenario, chosen = workspace.scenario_for(instance), workspace.chosen(Budget)
    scenario = replace(scenario, time_limit=min(scenario.time_limit, server.time_cap()))
    budget = replace(checked_budget(instance, scenario, held.budget if held else chosen), target=None)
    rules, prices, place = replace(scenario, seed=0), replace(budget, amount=0), instance.fingerprint
    aim = replace(prices, target=chosen.target)

    tasks = {} if held else {"plan": _plan_task(instance, scenario, budget)}
    if aim.target is not None:
        tasks["target"] = Task(
            ("target", place, rules, aim), lambda _, stop: price_of_target(instance, rules, aim, stop)
        )
    tasks["curve"] = Task(
        ("budgets", place, rules, prices),
        lambda publish, stop: budget_curve(instance, rules, prices, on_curve=publish, stop=stop),
    )

    def want(plan: Investment | None) -> dict[str, Job]:
        if plan and plan.found:
            key = ("sacrifices", place, scenario, budget, plan.objective)
            tasks["sacrifices"] = Task(key, lambda _, stop: sacrifices(instance, plan, stop))
        return dict(zip(tasks, server.want(*tasks.values()), strict=True))

    # What is not wanted is cancelled, so the plan of the last run must keep its sacrifices in the first call.
    asked, known = st.session_state.get(_FINISHED, (None, None))
    jobs = want(held or (known if asked == tasks["plan"].key else None))
    if not held:
        progress.wait_briefly(jobs["plan"])
        finished, plan = progress.snapshot(jobs["plan"])
        if finished:
            st.session_state[_FINISHED] = tasks["plan"].key, plan
            jobs = want(plan)
    beside = (jobs.get(name) or Job.done(None) for name in ("curve", "target", "sacrifices"))
    return Work(jobs.get("plan") or Job.done(held), *beside)


def _plan_task(instance: Instance, scenario: Scenario, budget: Budget) -> Task:
    asked, start = st.session_state.get(_START, (None, None))
    start = start if asked == (instance.fingerprint, scenario.seed) else None
    return Task(
        ("budget", instance.fingerprint, scenario, budget, start and start.assignments),
        lambda publish, stop: invest(instance, budget, scenario, on_plan=publish, stop=stop, start=start),
    )


def search_further(workspace: Workspace, instance: Instance, plan: Investment) -> None:
    workspace.release_answer()
    # The same seed would retrace the same search.
    workspace.set_rules(seed=(workspace.current_rules.seed + 1) % 2**31)
    st.session_state[_START] = (instance.fingerprint, workspace.current_rules.seed), plan


def as_stopped(plan: Investment) -> Investment:
    return replace(plan, stop_reason=StopReason.STOPPED) if plan.stop_reason == StopReason.RUNNING else plan
