"""The breakdown of any answer by deprivation, rural share and race."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import streamlit as st

from pam_core.model import Scenario
from pam_core.questions.defending.time_budget import TimeBudget
from pam_core.questions.fairness.groups import Fairness, missing_indicators
from pam_core.report.defending.fairness import FAIRNESS, fairness_sections, fairness_sources
from pam_core.text import joined
from pam_ui.parts.display import paragraph
from pam_ui.state.session import current, said, say
from pam_ui.views.defending.analyses import Analyses, analyses_of, show_section

NAME = "fairness"


def fairness_panel(key: Hashable, scenario: Scenario, work: Callable[[TimeBudget], Fairness]) -> Fairness | None:
    """Draws the breakdown in an expander of its own, and returns it once the user has run it."""
    analyses = analyses_of(key, scenario.time_limit)
    with st.expander(said(FAIRNESS), key="defence-fairness"):
        analyses.follow("panel")
        show_fairness(analyses, work)
    return analyses.results.get(NAME)


def show_fairness(analyses: Analyses, work: Callable[[TimeBudget], Fairness]) -> None:
    if NAME not in analyses.results:
        _offer(analyses, work)
        return
    opening, *tables = fairness_sections(analyses.results[NAME], current().language)
    show_section(opening)
    for section in tables:
        show_section(replace(section, paragraphs=()))
        paragraph(joined(section.paragraphs), "small")
    paragraph(joined(fairness_sources(analyses.results[NAME])), "small")


def _offer(analyses: Analyses, work: Callable[[TimeBudget], Fairness]) -> None:
    def download_and_work(time_budget: TimeBudget) -> Fairness:
        for indicator in missing_indicators():
            indicator.fetch(time_budget.report)
        return work(time_budget)

    paragraph(
        say(
            "Coverage and travel by the cities' deprivation, rural share and race, and who gains or loses against "
            "today.",
            "Cobertura e viagem conforme a privação, a parcela rural e a raça nas cidades, e quem ganha ou perde em "
            "relação a hoje.",
        )
    )
    label = say("Show by group", "Ver por grupo")
    if size := sum(indicator.size for indicator in missing_indicators()):
        label = say("Download ({mb} MB) and show by group", "Baixar ({mb} MB) e ver por grupo", mb=round(size / 1e6, 1))
    analyses.button(label, "panel", NAME, download_and_work)
