"""Controls that choose the state, regions and cities, and download the data that they need."""

from dataclasses import replace

import streamlit as st

from pam_core.errors import PamError
from pam_core.model.instance import Instance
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
from pam_ui.controls.own_regions import own_region_controls
from pam_ui.parts import widgets
from pam_ui.parts.display import notice, paragraph, show_error
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace

_CASE_STUDY = "case"


def area_controls(workspace: Workspace) -> None:
    inputs = workspace.inputs
    if inputs.own_cities:
        notice(
            "info",
            say("Cities from your file {name}.", "Cidades do seu arquivo {name}.", name=inputs.own_cities.file_name),
        )
        widgets.button(
            say("Go back to the built-in cities", "Voltar às cidades do programa"),
            lambda: setattr(workspace, "inputs", replace(inputs, own_cities=None, own_distances=None)),
        )
        own_region_controls(workspace)
        return
    selection = inputs.selection
    names = {_CASE_STUDY: say("Case study (Minas Gerais)", "Estudo de caso (Minas Gerais)"), **STATES}
    widgets.selectbox(
        "state",
        say("State", "Estado"),
        list(names),
        selection.state or _CASE_STUDY,
        lambda state: workspace.open_state(None if state == _CASE_STUDY else state),
        format_func=names.get,
    )
    try:
        macros = regions_of(selection.state)
    except downloads.MissingDataError:
        return
    if not own_region_controls(workspace):
        _region_controls(workspace, macros)
    title = say("Add or drop municipalities", "Incluir ou retirar municípios")
    if (box := st.expander(title, key="add-or-drop", on_change="rerun")).open:
        with box:
            _municipality_controls(workspace, macros)


def _region_controls(workspace: Workspace, macros: dict[str, tuple[str, ...]]) -> None:
    selection = workspace.inputs.selection
    chosen = set(selection.regions)
    every = [region for regions in macros.values() for region in regions]
    whole = selection.state is not None and chosen.issuperset(every)
    # With a whole state the lists stand empty, so that picking one name narrows it to that.
    hint = {"placeholder": say("All", "Todas")} if whole else {}
    chosen, offered = set() if whole else chosen, every

    def choose(regions: list[str]) -> None:
        workspace.select(regions=regions or (every if selection.state and not selection.added else []))

    if len(macros) > 1:
        touched = [macro for macro, regions in macros.items() if chosen.intersection(regions)]
        offered = [region for macro in touched for region in macros[macro]] or every

        def choose_macros(picked: list[str]) -> None:
            choose([region for macro in picked for region in macros[macro] if region in chosen or macro not in touched])

        widgets.multiselect(
            "macros", say("Macro-regions", "Macrorregiões"), list(macros), touched, choose_macros, **hint
        )
    label = say("Health regions", "Regiões de saúde") + ("" if selection.state else " (2017)")
    widgets.multiselect("regions", label, sorted(offered, key=alphabetical), chosen, choose, **hint)
    if not whole and len(chosen) < len(every):
        widgets.button(
            say("Use all {count} regions", "Usar todas as {count} regiões", count=len(every)),
            lambda: workspace.select(regions=every),
            icon=":material/select_all:",
            type="tertiary",
        )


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
    for name, label, options in (
        ("added", say("Add", "Incluir"), [city_id for city_id in ordered if city_id not in inside]),
        ("dropped", say("Drop", "Retirar"), [city_id for city_id in ordered if city_id in inside]),
    ):
        widgets.multiselect(
            name,
            label,
            options,
            getattr(selection, name),
            widgets.setter(workspace.select, name),
            format_func=labels.get,
        )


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
    except downloads.MissingDataError as error:
        _ask_for_download(workspace, error.state)
    except MissingMonthError as error:
        offer_missing_month(workspace, error)
    except MissingIndicatorError as error:
        needed = error.indicator
        ask = say("This needs a download: {title}.", "Para isso é preciso baixar: {title}.", title=needed.credit.title)
        notice("info", ask)
        fetch_button(workspace, Text("Download the data", "Baixar os dados"), needed.size, needed.fetch, primary=True)
        widgets.button(say("Go on without it", "Seguir sem isso"), lambda: workspace.select(private_plans_proxy=False))
    except PamError as error:
        show_error(error)
    return None


def _ask_for_download(workspace: Workspace, state: str) -> None:
    """After the first state only the roads are missing, and estimates can stand in for them."""
    only_roads = all(cache.load(manifest()[key]) is not None for key in NATIONAL)
    what = (
        Text("the road distances", "as distâncias por estrada")
        if only_roads
        else Text(
            "the population, health regions and road distances",
            "a população, as regiões de saúde e as distâncias por estrada",
        )
    )
    ask = ("{state}: {what} must be downloaded, just this once.", "{state}: é preciso baixar {what}, só desta vez.")
    notice("info", say(*ask, state=STATES[state], what=what))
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
            workspace.inputs = replace(inputs, routed=True)
            if note := unsaved_routes_note():
                workspace.error = PamError(note)

        with_progress(workspace, lambda report: measure_roads(instance, report, times=True), use_routes)


def phone_hint() -> None:
    paragraph(
        say("Regions and options: tap » at the top left.", "Regiões e opções: toque em » no alto, à esquerda."),
        "phone-only",
    )
