"""The installed units that a question about today's network rests on."""

import streamlit as st

from pam_core.model.instance import Instance
from pam_core.report import words
from pam_core.sources.public.bundled import case_study
from pam_core.text import joined, text
from pam_ui.navigation import DATA_PAGE
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace


def installed_units(workspace: Workspace, instance: Instance) -> bool:
    """Says what the count is and offers to mend it. False when there are no units to ask about."""
    caveats = [source.caveat for source in instance.sources if source.topic == "units" and source.caveat]
    if not instance.installed_units:
        notice(
            "warning",
            say(
                "No installed unit is known for these cities. Upload TabNet's table of units, or type them in "
                "“Correct the cities' figures” below.",
                "Não há mamógrafos instalados registrados para estas cidades. Envie a tabela de equipamentos do TabNet "
                "ou digite-os em “Corrigir os dados das cidades”, abaixo.",
            ),
        )
        st.page_link(DATA_PAGE, label=say("Upload a file", "Enviar um arquivo"), icon=":material/upload:")
    with st.container(horizontal=True, vertical_alignment="center"):
        if instance.installed_units:
            count = text(
                "Installed today: {units}.", "Instalados hoje: {units}.", units=words.units(instance.installed_units)
            )
            mend = text("You can correct them at the foot of the page.", "Você pode corrigi-los no fim da página.")
            paragraph(joined([count, *caveats, mend]), "small")
        if caveats and not case_study().index.intersection(list(instance.position)).empty:
            widgets.toggle(
                "sus-units",
                say("Count only cities that did SUS screening", "Contar só as cidades com rastreamento pelo SUS"),
                workspace.inputs.selection.sus_units_only,
                lambda on: workspace.select(sus_units_only=on),
            )
    return instance.installed_units > 0
