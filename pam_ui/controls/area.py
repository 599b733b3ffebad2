"""Controls that choose the state, regions and cities, and download the data that they need."""

import streamlit as st

from pam_core.errors import PamError
from pam_core.model import Instance
from pam_core.sources.datasus.saved import MissingMonthError
from pam_core.sources.public import cache, downloads
from pam_core.sources.public.bundled import STATES, municipalities
from pam_core.sources.public.indicators import MissingIndicatorError
from pam_core.sources.public.manifest import NATIONAL, manifest
from pam_core.sources.roads.osrm import measure_roads, osrm_configured, unsaved_routes_note
from pam_core.sources.selection import Selection, match_regions, members, regions_of, states_needed
from pam_core.text import Text, alphabetical
from pam_ui.controls.datasus import offer_missing_month
from pam_ui.controls.downloading import fetch_button, with_progress
from pam_ui.controls.regions import built_in_region_controls, own_region_controls
from pam_ui.parts import widgets
from pam_ui.parts.display import alert, paragraph, show_error
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace

_CASE_STUDY = "case"


def area_controls(workspace: Workspace) -> None:
    inputs = workspace.inputs
    if inputs.own_cities:
        alert(
            "info", "Cities from your file {name}.", "Cidades do seu arquivo {name}.", name=inputs.own_cities.file_name
        )
        label = say("Go back to the built-in cities", "Voltar às cidades do programa")
        widgets.button(label, lambda: workspace.set_inputs(own_cities=None, own_distances=None))
        own_region_controls(workspace)
        return
    selection = inputs.selection
    states = {_CASE_STUDY: say("Case study (Minas Gerais)", "Estudo de caso (Minas Gerais)"), **STATES}
    widgets.selectbox(
        "state",
        say("State", "Estado"),
        states,
        selection.state or _CASE_STUDY,
        lambda state: workspace.open_state(None if state == _CASE_STUDY else state),
    )
    try:
        macros = regions_of(selection.state)
    except cache.MissingDataError:
        return
    if not own_region_controls(workspace):
        built_in_region_controls(workspace, macros)
    title = say("Add or drop municipalities", "Incluir ou retirar municípios")
    if (box := st.expander(title, key="add-or-drop", on_change="rerun")).open:
        with box:
            _municipality_controls(workspace, macros)


def _municipality_controls(workspace: Workspace, macros: dict[str, tuple[str, ...]]) -> None:
    selection, places = workspace.inputs.selection, municipalities()
    known = [region for regions in macros.values() for region in regions if region in selection.regions]
    inside = set(members(Selection(selection.state, tuple(known))))
    anywhere = st.toggle(say("List other states too", "Listar também outros estados"), key="anywhere")
    listed = (
        places if anywhere else places[(places["uf"] == (selection.state or "MG")) | places.index.isin(selection.added)]
    )
    labels = dict((listed["name"] + " (" + listed["uf"] + ")").items())
    ordered = sorted(labels, key=lambda city_id: alphabetical(labels[city_id]))
    for name, label in {"added": say("Add", "Incluir"), "dropped": say("Drop", "Retirar")}.items():
        options = {city_id: labels[city_id] for city_id in ordered if (city_id in inside) == (name == "dropped")}
        widgets.multiselect(name, label, options, getattr(selection, name), widgets.setter(workspace.select, name))
    lending = say("Use the spare room of units just outside", "Usar a folga dos mamógrafos vizinhos")
    widgets.toggle("neighbours", lending, selection.neighbours, widgets.setter(workspace.select, "neighbours"))


def load_instance(workspace: Workspace) -> Instance | None:
    """The workspace's instance. If it cannot be built, shows what is missing and returns None."""
    workspace.settle_regions()
    selection = workspace.inputs.selection
    if selection.regions:
        workspace.awaits_regions = False
    if workspace.awaits_regions and selection.state and not workspace.inputs.own_cities:
        _ask_for_download(workspace, selection.state)
        return None
    try:
        return workspace.instance()
    except cache.MissingDataError as error:
        _ask_for_download(workspace, error.state)
    except MissingMonthError as error:
        offer_missing_month(workspace, error)
    except MissingIndicatorError as error:
        needed = error.indicator
        ask = "This needs a download: {title}.", "Para isso é preciso baixar: {title}."
        alert("info", *ask, title=needed.credit.title)
        fetch_button(workspace, Text("Download the data", "Baixar os dados"), needed.size, needed.fetch, primary=True)
        widgets.button(say("Go on without it", "Seguir sem isso"), lambda: workspace.select(private_plans_proxy=False))
    except PamError as error:
        show_error(error)
    return None


def _ask_for_download(workspace: Workspace, state: str) -> None:
    """After the first state only the roads are missing, and estimates can stand in for them."""
    only_roads = all(cache.load(manifest()[key]) is not None for key in NATIONAL)
    roads = Text("the road distances", "as distâncias por estrada")
    everything = Text(
        "the population, health regions and road distances",
        "a população, as regiões de saúde e as distâncias por estrada",
    )
    ask = ("{state}: {what} must be downloaded, just this once.", "{state}: é preciso baixar {what}, só desta vez.")
    alert("info", *ask, state=STATES[state], what=roads if only_roads else everything)
    with st.container(horizontal=True):
        download_button(workspace, (state,), Text("Download the data", "Baixar os dados"), primary=True)
        if only_roads:
            label = say("Go on with estimated distances", "Seguir com distâncias estimadas")
            widgets.button(label, lambda: workspace.select(regions=match_regions(state, [])))


def download_button(workspace: Workspace, states: tuple[str, ...], label: Text, *, primary: bool = False) -> None:
    size = downloads.download_size(states)
    fetch_button(workspace, label, size, lambda report: downloads.fetch(states, report), primary=primary)


def offer_real_distances(workspace: Workspace, instance: Instance) -> None:
    """Buttons that replace estimated distances with downloaded ones, or with routes from an OSRM server."""
    inputs = workspace.inputs
    if not inputs.own_cities and (states := states_needed(inputs.selection)):
        download_button(workspace, states, Text("Download road distances", "Baixar distâncias por estrada"))
    label = say("Get road routes", "Calcular rotas por estrada")
    if osrm_configured() and widgets.clicked(label, icon=":material/route:"):

        def use_routes() -> None:
            workspace.set_inputs(routed=True)
            if note := unsaved_routes_note():
                workspace.error = PamError(note)

        with_progress(workspace, lambda report: measure_roads(instance, report, times=True), use_routes)


def phone_hint() -> None:
    hint = say("Regions and options: tap » at the top left.", "Regiões e opções: toque em » no alto, à esquerda.")
    paragraph(hint, "phone-only")
