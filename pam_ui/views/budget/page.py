"""A budget's plan: solved or held, told, mapped, listed and offered for download."""

from functools import partial
from typing import cast

import streamlit as st

from pam_core.errors import InputError
from pam_core.model.budget import Budget
from pam_core.model.instance import Instance
from pam_core.model.investment import Investment
from pam_core.model.plan import Status
from pam_core.questions.budget.actions import truck_demand
from pam_core.questions.budget.outlook import Outlook
from pam_core.questions.defending.of_budget import BudgetProposal
from pam_core.questions.defending.proposal import Proposal
from pam_core.report.budget import cautions, document, lists, sentences
from pam_core.report.budget.layers import budget_drawing
from pam_core.report.budget.ledger import Ledger
from pam_core.report.plans.narrative import no_plan_reason
from pam_core.running.jobs import Job
from pam_core.sources.public.indicators import MissingIndicatorError
from pam_core.text import Text, joined, text
from pam_ui.controls.downloading import fetch_button
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import bullets, notice, paragraph, show_figures, show_table
from pam_ui.state import server
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.answer import show_estimates
from pam_ui.views.budget.choices import show_choices
from pam_ui.views.budget.coverage import show_coverage
from pam_ui.views.budget.downloads import show_downloads
from pam_ui.views.budget.work import Work, as_stopped, outlook_of, search_further, start_work
from pam_ui.views.defending.panel import Defending
from pam_ui.views.map import show_drawing
from pam_ui.views.to_trucks import offer_for_budget


def show(workspace: Workspace, instance: Instance) -> None:
    try:
        work = start_work(workspace, instance)
    except InputError as refusal:
        server.want()
        work = Work(*(Job.done(None) for _ in range(4)))
        work.plan.error = refusal
    jobs = [work.plan, *work.beside]
    drawn = [progress.snapshot(job) for job in jobs]
    (finished, plan), outlook = drawn[0], outlook_of(*(result for _, result in drawn[1:]))
    blank = Investment(
        scenario=workspace.scenario_for(instance), budget=workspace.chosen(Budget), status=Status.UNKNOWN
    )
    ledger = Ledger(instance, plan or blank)
    found = ledger.plan.found
    defending = _defending(workspace, ledger, outlook) if found else None

    # The map keeps its frame, and the controls what is being typed, only while as many elements stand before them.
    told, mapped = st.columns([1, 1])
    with told:
        with st.container():
            if isinstance(work.plan.error, MissingIndicatorError):
                _offer_index(workspace, work.plan.error)
            else:
                progress.show_failures(*jobs)
            if found:
                _show_answer(ledger, outlook)
            elif finished and not work.plan.error:
                _show_no_plan(workspace, ledger)
        with st.container():
            if not finished:
                progress.follow(jobs, drawn, lambda: workspace.hold_answer(instance, as_stopped(work.plan.result)))
            elif ledger.plan.status in (Status.FEASIBLE, Status.UNKNOWN) and not work.plan.error:
                further = partial(search_further, workspace, instance, ledger.plan)
                widgets.button(say("Search further", "Procurar mais"), further)
        with st.container():
            show_estimates(workspace, ledger.as_outcome)
    with mapped:
        clicked = show_drawing(budget_drawing(ledger), "budget", height=560, clickable=True)
    with st.container():
        if defending:
            defending.warning()
        if conditions := found and cautions.conditions(ledger):
            notice("warning", document.RESTS_ON, conditions)
    show_choices(workspace, instance)
    with st.container():
        if defending:
            show_downloads(workspace, ledger, work, defending.panel(clicked, mapped))
            _show_list(workspace, ledger, outlook)
    show_coverage(workspace, ledger, outlook)
    with st.container():
        if finished and not all(done for done, _ in drawn):
            progress.follow(jobs, drawn)
    if found:
        _show_small_print(ledger)


def _defending(workspace: Workspace, ledger: Ledger, outlook: Outlook) -> Defending:
    def adopt(other: Proposal) -> None:
        plan = cast(Investment, other.result)
        target = workspace.chosen(Budget).target
        workspace.choices[Budget] = plan.budget
        workspace.choose(Budget, target=target)
        hosts = (name for name, rule in plan.scenario.declared().items() if rule.group == "hosts")
        workspace.set_rules(**{name: getattr(plan.scenario, name) for name in hosts})
        workspace.hold_answer(ledger.instance, plan)

    today = outlook.curve.today
    before = BudgetProposal(ledger.instance, today) if today and today.found else None
    return Defending(workspace, BudgetProposal(ledger.instance, ledger.plan), before, adopt)


def _show_answer(ledger: Ledger, outlook: Outlook) -> None:
    paragraph(sentences.headline(ledger), "answer")
    if ledger.actions:
        notice("info", say("What to do, each year:", "O que fazer, a cada ano:"), sentences.what_to_do(ledger))
    elif not ledger.plan.budget.amount:
        notice(
            "info",
            say("Type a budget above to see what it buys.", "Digite um orçamento acima para ver o que ele paga."),
        )
        return
    show_figures(sentences.figures(ledger))
    notice("success" if ledger.plan.status == Status.OPTIMAL else "info", sentences.proof(ledger))
    bullets(document.costs_of_rules(ledger, outlook))


def _show_no_plan(workspace: Workspace, ledger: Ledger) -> None:
    plan = ledger.plan
    notice("error" if plan.status == Status.INFEASIBLE else "warning", no_plan_reason(ledger.as_outcome.plan))
    with st.container(horizontal=True):
        for index, fix in enumerate(plan.diagnosis.fixes if plan.diagnosis else ()):
            apply = partial(workspace.choose, Budget, **fix.changes)
            widgets.button(said(fix.label), apply, key=f"fix-{index}", type="secondary" if index else "primary")


def _offer_index(workspace: Workspace, error: MissingIndicatorError) -> None:
    notice("info", say("The priority needs the deprivation index.", "A prioridade precisa do índice de privação."))
    label = Text("Download the index", "Baixar o índice")
    fetch_button(workspace, label, error.indicator.size, error.indicator.fetch, primary=True)


def _show_list(workspace: Workspace, ledger: Ledger, outlook: Outlook) -> None:
    language = workspace.language
    tables = [
        *lists.actions_by_kind(ledger, language),
        lists.by_region(ledger, outlook.curve.today, language),
        lists.by_city(ledger, language),
    ]
    titles = [table.title for table in tables]
    # With other tabs it opens on the first again, so that a new budget shows its list.
    for tab, table in zip(st.tabs(titles, key=f"list-{'-'.join(titles)}"), tables, strict=True):
        with tab:
            show_table(table)
    offer_for_budget(workspace, truck_demand(ledger.instance, ledger.plan))


def _show_small_print(ledger: Ledger) -> None:
    if findings := cautions.findings(ledger):
        notice("warning", say("Worth noting:", "Pontos de atenção:"), findings)
    with st.expander(say("Assumptions and sources", "Premissas e fontes")):
        paragraph(sentences.ties(ledger.plan))
        bullets(
            text("{label}: {value}", "{label}: {value}", label=item.label, value=item.value)
            for item in document.parameters(ledger)
        )
        paragraph(joined(document.sources(ledger)), "small")
