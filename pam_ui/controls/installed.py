"""Shows the count of installed units and its source, with an editor for the figures that look wrong."""

import pandas as pd
import streamlit as st

from pam_core.model.instance import Instance, Source
from pam_core.report import words
from pam_core.report.tables import CITY, UNITS
from pam_core.report.today.suspects import BILLED, WHAT_TO_CHECK, Suspect, impossible_words, suspects
from pam_core.sources.public.bundled import case_study
from pam_core.sources.public.provenance import national_units
from pam_core.text import Text, joined, text
from pam_ui.controls.city_editor import apply_or_ask, show_doubts
from pam_ui.controls.datasus import units_from_datasus
from pam_ui.navigation import DATA_PAGE
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

_IN_SHORT = {
    national_units(sus_only=True): Text(
        "CNES, December 2025, only in cities that did SUS screening; private units included.",
        "CNES, dezembro de 2025, só nas cidades com rastreamento pelo SUS; inclui aparelhos privados.",
    ),
    national_units(sus_only=False): Text(
        "CNES, December 2025. The count includes private units, which may not serve SUS.",
        "CNES, dezembro de 2025. A contagem inclui aparelhos privados, que podem não atender o SUS.",
    ),
}


def installed_units(workspace: Workspace, instance: Instance) -> bool:
    """Draws the count and its controls. Returns whether a count is known, even if that is 0."""
    inputs = workspace.inputs
    origins = [source for source in instance.sources if source.topic == "units"]
    national = not inputs.own_cities and inputs.selection.unit_count == "national"
    if not (instance.installed_units or national):
        _ask_for_units()
    found = suspects(instance, workspace.current_rules, inputs.edits)
    with st.container(horizontal=True, vertical_alignment="center"):
        if instance.installed_units or national:
            units = words.units(instance.installed_units)
            told = [_IN_SHORT.get(each) or _description(each, national) for each in origins]
            typed = any("units" in inputs.edits.get(city.id, {}) for city in instance.cities)
            if origins and typed and "units" not in inputs.origins:
                told.append(Text("With your corrections.", "Com as suas correções."))
            count = text("Installed today: {units}.", "Instalados hoje: {units}.", units=units)
            with st.container(width=420):
                paragraph(joined([count, *told]), "small")
        in_case_study = not case_study().index.intersection(list(instance.position)).empty
        if any(each in _IN_SHORT for each in origins) or (origins and not national and in_case_study):
            widgets.toggle(
                "sus-units",
                say("Count only cities that did SUS screening", "Contar só as cidades com rastreamento pelo SUS"),
                inputs.selection.sus_units_only,
                lambda on: workspace.select(sus_units_only=on),
            )
        label = say("Check or update", "Conferir ou atualizar") + (f" ({len(found)})" if found else "")
        with st.popover(label, icon=":material/fact_check:", key="check-figures"):
            units_from_datasus(workspace)
            _suspects_editor(workspace, instance, found)
    if impossible := impossible_words(found):
        notice("warning", impossible)
    return national or instance.installed_units > 0


def _description(source: Source, national: bool) -> Text:
    """Leaves out the caveat of a national count, which is shown beside its switch."""
    return source.description if national else joined(filter(None, [source.description, source.caveat]))


def _ask_for_units() -> None:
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


def _suspects_editor(workspace: Workspace, instance: Instance, found: list[Suspect]) -> None:
    elsewhere = Text(
        "Any city can be corrected at the foot of the page.", "Qualquer cidade pode ser corrigida no fim da página."
    )
    if not found:
        paragraph(joined([Text("No figure looks odd.", "Nenhum número parece estranho."), elsewhere]), "small")
        return
    frame = pd.DataFrame(
        {
            "name": [suspect.city.name for suspect in found],
            "units": [suspect.city.units for suspect in found],
            "done": pd.array([suspect.city.done for suspect in found], dtype="Int64"),
            "why": [said(suspect.why) for suspect in found],
        }
    )
    columns = {
        "name": st.column_config.TextColumn(said(CITY), disabled=True, width=130),
        "units": st.column_config.NumberColumn(said(UNITS), width=105, min_value=0, step=1, required=True),
        "done": st.column_config.NumberColumn(said(BILLED), width=100, min_value=0, step=1),
        "why": st.column_config.TextColumn(said(WHAT_TO_CHECK), disabled=True),
    }
    # Rows are found by position, so the key changes with them.
    name = f"suspects-{instance.fingerprint[:12]}-{hash(tuple(frame['name']))}"
    key = widgets.versioned_key(name)

    def apply() -> None:
        edited = st.session_state[key]["edited_rows"]
        if apply_or_ask(workspace, {found[int(row)].city.id: cells for row, cells in edited.items()}, key):
            widgets.versioned_key(name, renew=True)

    with st.form("suspects", border=False):
        how = Text("Double-click a figure to correct it.", "Clique duas vezes em um número para corrigi-lo.")
        paragraph(joined([how, elsewhere]), "small")
        height = min(320, 38 + 35 * len(found))
        st.data_editor(frame, column_config=columns, hide_index=True, key=key, placeholder="", width=660, height=height)
        st.form_submit_button(say("Apply corrections", "Aplicar correções"), on_click=widgets.callback(apply))
    show_doubts(key)
