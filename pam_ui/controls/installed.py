"""Shows the count of installed units and its source, with an editor for the figures that look wrong."""

from functools import partial

import pandas as pd
import streamlit as st

from pam_core.model import Instance, Source
from pam_core.report import words
from pam_core.report.assumptions import cite
from pam_core.report.headings import CITY, UNITS
from pam_core.report.today.anomalies import BILLED, WHAT_TO_CHECK, Anomaly, anomalies, impossible_words
from pam_core.sources.public.bundled import case_study
from pam_core.sources.public.provenance import national_units
from pam_core.sources.selection import Selection
from pam_core.text import Text, joined, text
from pam_ui.controls.city_editor import editor_form
from pam_ui.controls.datasus import units_from_datasus
from pam_ui.navigation import DATA_PAGE
from pam_ui.parts import widgets
from pam_ui.parts.display import alert, notice, paragraph
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

SUS_UNITS_ONLY = Text("Count only cities that did SUS screening", "Contar só as cidades com rastreamento pelo SUS")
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
_ALL_COUNTED = Text(
    "CNES, December 2025. Private and idle units count here, since this plan can contract them.",
    "CNES, dezembro de 2025. Aqui contam os privados e os parados, pois este plano pode contratá-los.",
)
_SOME_LEFT_OUT = Text(
    "The units left out of this count cannot be contracted, so the plan may buy one beside them.",
    "Os que ficam fora desta contagem não podem ser contratados, e o plano pode comprar outro ao lado deles.",
)


def installed_units(workspace: Workspace, instance: Instance) -> bool:
    """Draws the count and its controls. Returns whether a count is known, even if that is 0."""
    inputs = workspace.inputs
    origins = [source for source in instance.sources if source.topic == "units"]
    national = not inputs.own_cities and inputs.selection.unit_count == "national"
    known = national or instance.installed_units > 0
    if not known:
        _ask_for_units()
    found = anomalies(instance, workspace.current_rules, inputs.edits)
    editable = [each for each in found if not each.city.is_neighbour]
    with st.container(horizontal=True, vertical_alignment="center"):
        if known:
            units = words.units(instance.member_units)
            origin_notes = [_IN_SHORT.get(each) or _description(each, national) for each in origins]
            typed = any("units" in inputs.edits.get(city.id, {}) for city in instance.cities)
            if origins and typed and "units" not in inputs.origins:
                origin_notes.append(Text("With your corrections.", "Com as suas correções."))
            if workspace.counts_every_unit and not inputs.own_cities:
                origin_notes = _for_contracts(inputs.selection, origins, origin_notes)
            count = text("Installed today: {units}.", "Instalados hoje: {units}.", units=units)
            with st.container(width=420):
                paragraph(joined([count, *origin_notes]), "small")
        in_case_study = not case_study().index.intersection(list(instance.position)).empty
        if any(each in _IN_SHORT for each in origins) or (origins and not national and in_case_study):
            on_change = widgets.setter(workspace.select, "sus_units_only")
            widgets.toggle("sus-units", said(SUS_UNITS_ONLY), inputs.selection.sus_units_only, on_change)
        label = say("Check or update", "Conferir ou atualizar") + (f" ({len(editable)})" if editable else "")
        with st.popover(label, icon=":material/fact_check:", key="check-figures"):
            units_from_datasus(workspace)
            _anomalies_editor(workspace, editable)
    for source in (source for source in instance.sources if source.topic == "neighbours"):
        paragraph(cite(source), "small")
    if impossible := impossible_words(found):
        notice("warning", impossible)
    return known


def _for_contracts(selection: Selection, origins: list[Source], notes: list[Text]) -> list[Text]:
    """The notes on the count, for a question that can contract private and idle units."""
    if selection.sus_units_only or selection.cnes_month:
        return [*notes, _SOME_LEFT_OUT] if origins else notes
    return [_ALL_COUNTED if note == _IN_SHORT[national_units(sus_only=False)] else note for note in notes]


def _description(source: Source, national: bool) -> Text:
    """Leaves out the caveat of a national count, which is shown beside its switch."""
    return source.description if national else joined(filter(None, [source.description, source.caveat]))


def _ask_for_units() -> None:
    alert(
        "warning",
        "No installed unit is known for these cities. Upload TabNet's table of units, or type them in "
        "“Correct the cities' figures” below.",
        "Não há mamógrafos instalados registrados para estas cidades. Envie a tabela de equipamentos do TabNet "
        "ou digite-os em “Corrigir os dados das cidades”, abaixo.",
    )
    st.page_link(DATA_PAGE, label=say("Upload a file", "Enviar um arquivo"), icon=":material/upload:")


def _anomalies_editor(workspace: Workspace, found: list[Anomaly]) -> None:
    elsewhere = Text(
        "Any city can be corrected at the foot of the page.", "Qualquer cidade pode ser corrigida no fim da página."
    )
    if not found:
        paragraph(joined([Text("No figure looks odd.", "Nenhum número parece estranho."), elsewhere]), "small")
        return
    frame = pd.DataFrame(
        {
            "name": [anomaly.city.name for anomaly in found],
            "units": [anomaly.city.units for anomaly in found],
            "done": pd.array([anomaly.city.done for anomaly in found], dtype="Int64"),
            "why": [said(anomaly.why) for anomaly in found],
        },
        index=[anomaly.city.id for anomaly in found],
    )
    columns = {
        "name": st.column_config.TextColumn(said(CITY), disabled=True, width=130),
        "units": st.column_config.NumberColumn(said(UNITS), width=105, min_value=0, step=1, required=True),
        "done": st.column_config.NumberColumn(said(BILLED), width=100, min_value=0, step=1),
        "why": st.column_config.TextColumn(said(WHAT_TO_CHECK), disabled=True),
    }
    how = Text("Double-click a figure to correct it.", "Clique duas vezes em um número para corrigi-lo.")
    hint = said(joined([how, elsewhere]))
    submit = partial(st.form_submit_button, say("Apply corrections", "Aplicar correções"))
    height = min(320, 38 + 35 * len(found))
    editor_form(workspace, "anomalies", frame, hint, submit, column_config=columns, width=660, height=height)
