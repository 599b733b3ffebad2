"""The map and table of today's network in all of Brazil. A click on a place opens it on the plan page."""

from typing import Any, cast

import streamlit as st

from pam_core.report.brazil import report
from pam_core.report.brazil.survey import Area, Survey, saved_survey, survey
from pam_core.report.exports.spreadsheets import csv_file, workbook_file
from pam_core.running.jobs import Task
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import download_size
from pam_core.text import Text, joined
from pam_ui.controls.downloading import with_size
from pam_ui.controls.installed import SUS_UNITS_ONLY
from pam_ui.navigation import PLAN_PAGE
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import alert, notice, paragraph, show_figures, show_table
from pam_ui.state import server
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace
from pam_ui.views.map import show_drawing

_WORKING, _KEPT = "brazil-working", "brazil-kept"


def brazil_view(workspace: Workspace) -> None:
    title, choices = st.columns([3, 5], vertical_alignment="center")
    with title:
        st.subheader(say("Brazil's network today", "A rede de hoje no Brasil"), anchor=False)
    with choices, st.container(horizontal=True, vertical_alignment="center"):
        places = {False: say("States", "Estados"), True: say("Health regions", "Regiões de saúde")}
        by_region = _switch(say("Places", "Lugares"), places, f"brazil-places-{workspace.language}")
        shares = {"did": say("SUS did", "O SUS fez"), "could": say("Could do", "Poderiam fazer")}
        shade = _switch(say("Shade by", "Colorir por"), shares, f"brazil-shade-{workspace.language}")
    text_column, map_column = st.columns([3, 5])
    with text_column:
        sus_only = st.toggle(said(SUS_UNITS_ONLY), True, key="brazil-sus")
        found = _surveyed(sus_only)
        if found is None:
            return
        _show_summary(workspace, found, sus_only, by_region)
    areas = report.areas_of(found, by_region=by_region)
    with map_column:
        drawing = report.areas_drawing(areas, shade)
        ground = report.areas_backdrop(found, areas, drawing)
        clicked = show_drawing(drawing, "brazil", height=600, clickable=True, ground=ground)
    row = show_table(report.areas_table(found, workspace.language, by_region=by_region), clickable=True)
    paragraph(joined(report.notes(found, sus_only)), "small")
    if clicked or row is not None:
        _open(workspace, areas[int(clicked.id) if clicked else row or 0], sus_only)


def _switch(label: str, options: dict[Any, str], key: str) -> Any:
    look: dict[str, Any] = {"format_func": options.get, "label_visibility": "collapsed"}
    return st.segmented_control(label, options, default=next(iter(options)), required=True, key=key, **look)


def _surveyed(sus_only: bool) -> Survey | None:
    """The survey of all states. Until it is complete, shows a button or the progress and returns None."""
    # Where the cache cannot be written, the tab keeps what it has worked out.
    kept: dict[bool, Survey] = st.session_state.setdefault(_KEPT, {})
    found = kept.get(sus_only, {}) | saved_survey(sus_only)
    unfinished = [state for state in STATES if state not in found]
    size = download_size(unfinished or [state for state in STATES if found[state].on_estimates])
    if not (st.session_state.get(_WORKING) or (unfinished and not size)):
        server.want()
        if unfinished:
            alert(
                "info",
                "The first time, PAM downloads every state's data and works the states out one by one.",
                "Na primeira vez, o PAM baixa os dados de todos os estados e calcula um por um.",
            )
            _offer_work(Text("Download and work out", "Baixar e calcular"), size, "primary")
            return None
        if size:
            _offer_work(Text("Download road distances", "Baixar distâncias por estrada"), size, "tertiary")
        return found
    st.session_state[_WORKING] = True
    # The disk keeps the survey, and knows when it is out of date.
    task = Task(("brazil", sus_only), lambda publish, stop: survey(sus_only, publish, stop), worth_caching=False)
    (job,) = server.want(task)
    drawn = progress.snapshot(job)
    if not drawn.finished:
        count = len(drawn.result or ())
        step = say(
            "{count} of {all} federative units", "{count} de {all} unidades da federação", count=count, all=len(STATES)
        )
        st.progress(count / len(STATES), step)
        progress.follow([drawn])
        return None
    st.session_state[_WORKING] = False
    server.want()
    progress.show_failures(job)
    if job.error:
        _offer_work(Text("Try again", "Tentar de novo"), size, "primary")
        return None
    kept[sus_only] = drawn.result
    if job.failures:
        return cast(Survey, drawn.result)
    st.rerun()


def _offer_work(label: Text, size: int, kind: str) -> None:
    widgets.button(
        with_size(label, size), lambda: st.session_state.update({_WORKING: True}), icon=":material/download:", type=kind
    )


def _show_summary(workspace: Workspace, found: Survey, sus_only: bool, by_region: bool) -> None:
    language = workspace.language
    show_figures(report.country_figures(found))
    notice("info", report.country_words(found))
    hint = Text(
        "The shades are shares of the need. Click a place, on the map or in the table, to open it.",
        "As cores são parcelas da necessidade. Clique em um lugar, no mapa ou na tabela, para abri-lo.",
    )
    paragraph(joined(filter(None, [hint, report.estimates_note(found)])), "small")
    with st.container(horizontal=True):
        widgets.download(
            say("Tables (Excel)", "Tabelas (Excel)"),
            lambda: workbook_file(report.workbook_tables(found, sus_only, language), language),
            say("pam-brazil.xlsx", "pam-brasil.xlsx"),
        )
        widgets.download(
            "CSV",
            lambda: csv_file(report.areas_table(found, language, by_region=by_region)),
            say("pam-brazil.csv", "pam-brasil.csv"),
        )


def _open(workspace: Workspace, area: Area, sus_only: bool) -> None:
    if workspace.inputs.own_cities:
        st.toast(
            say(
                "Your own cities are in use. Go back to the built-in ones on the Plan page first.",
                "Suas próprias cidades estão em uso. Antes, volte às cidades do programa na página Planejar.",
            )
        )
        return
    workspace.open_state(area.state)
    workspace.select(sus_units_only=sus_only)
    if area.region:
        workspace.awaits_regions = False
        workspace.select(regions=[area.region])
    st.switch_page(PLAN_PAGE)
