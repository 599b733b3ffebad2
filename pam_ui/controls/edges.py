"""Tells of the units just outside the selected area, with a button that adds their cities."""

import streamlit as st

from pam_core.report import words
from pam_core.report.outcome import Outcome
from pam_core.report.today.sentences import crossing_words
from pam_core.studies.outside import find_crossings
from pam_core.text import joined, listing, text
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace


def edge_controls(workspace: Workspace, outcome: Outcome) -> None:
    added = workspace.inputs.selection.added
    found = find_crossings(outcome.instance, outcome.plan, workspace.inputs)
    guests = [city.name for city in outcome.instance.cities if city.id in added]
    sentences = [crossing_words(found, outcome, most=1)] if found else []
    if guests and outcome.plan.scenario.keep_existing and not workspace.inputs.own_cities:
        sentences.append(
            text(
                "The figures include {names}, added with their own women, units and exams.",
                "Os números incluem {names}, com suas próprias mulheres, mamógrafos e exames.",
                names=listing(guests, most=3),
            )
        )
    if not sentences:
        return
    with st.container(gap=None):
        paragraph(joined(sentences), "small")
        if hosts := sorted({crossing.host.id for crossing in found}):
            widgets.button(
                say("Count those units ({count})", "Contar esses mamógrafos ({count})", count=words.cities(len(hosts))),
                lambda: workspace.select(added=[*added, *hosts]),
                key="count-outside",
                icon=":material/add_location_alt:",
                type="tertiary",
                help=say(
                    "Their cities join the selection with their own women, who need those units too. "
                    "Undo it under “Add or drop municipalities”.",
                    "As cidades deles entram na seleção com as suas mulheres, que também precisam desses aparelhos. "
                    "Desfaça em “Incluir ou retirar municípios”.",
                ),
            )
