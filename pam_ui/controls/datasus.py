"""Controls that fetch units and exams from DATASUS.

Only a click contacts DATASUS, and only a click or the page's address puts a fetched count of units in use.
"""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

import streamlit as st

from pam_core.errors import PamError
from pam_core.report.data_sets import mobile_units_table
from pam_core.sources.datasus import fetching, partials, residents, saved
from pam_core.sources.datasus.codes import months_in_words
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.cache import OnProgress
from pam_core.text import Text
from pam_ui.controls.downloading import reporter
from pam_ui.parts import widgets
from pam_ui.parts.display import alert, caption, notice, paragraph, show_error, show_table
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace

Result = TypeVar("Result")

_ORDER = "datasus-order"
_DOWNLOAD = "datasus-exams"
_OFFERED_YEARS = 8


def chosen_state(workspace: Workspace) -> str | None:
    """The selected state, or None if the cities are the case study's or come from a file."""
    state = workspace.inputs.selection.state
    return state if state in STATES and not workspace.inputs.own_cities else None


def units_from_datasus(workspace: Workspace) -> None:
    if (state := chosen_state(workspace)) is None:
        return
    month = workspace.inputs.selection.cnes_month
    here = {equipment.month: equipment for equipment in saved.equipments(state)}
    shown = here.get(month or next(iter(here), ""))
    with st.container(horizontal=True, vertical_alignment="center"):
        if shown:
            when = months_in_words(shown.month)
            label = say("Use the CNES count of {month}", "Usar a contagem do CNES de {month}", month=when)
            widgets.toggle(
                "cnes", label, bool(month), lambda on: workspace.select(cnes_month=shown.month if on else None)
            )
        label = say("Get the current SUS units from DATASUS", "Buscar no DATASUS os mamógrafos atuais do SUS")
        clicked = widgets.clicked(label, icon=":material/cloud_download:")
    if clicked:
        _take_units(workspace, state, None)
    else:
        _partial_files(f"EQ{state}")
    if shown and month:
        paragraph(shown.summary, "small")
        if any("units" in edit for edit in workspace.inputs.edits.values()):
            caption(
                "Units that you uploaded or typed take the place of this count.",
                "Os mamógrafos que você enviou ou digitou valem no lugar desta contagem.",
            )
        if shown.mobile:
            show_table(mobile_units_table(shown, workspace.language))


def offer_missing_month(workspace: Workspace, error: saved.MissingMonthError) -> None:
    """Offers to fetch the CNES month that a link from another computer asks for."""
    alert(
        "info",
        "This plan uses the CNES count of {month}, which is not on this computer yet.",
        "Este plano usa a contagem do CNES de {month}, que ainda não está neste computador.",
        month=months_in_words(error.month),
    )
    with st.container(horizontal=True):
        clicked = widgets.clicked(say("Get it from DATASUS", "Buscar no DATASUS"), type="primary")
        label = say("Use the built-in count instead", "Usar a contagem que vem com o PAM")
        widgets.button(label, lambda: workspace.select(cnes_month=None))
    if clicked:
        _take_units(workspace, error.state, error.month)


def _take_units(workspace: Workspace, state: str, month: str | None) -> None:
    if equipment := _with_progress(lambda report: fetching.fetch_units(state, report, month)):
        workspace.select(cnes_month=equipment.month)
        workspace.refresh()
        st.rerun()


def exams_from_datasus(workspace: Workspace, state: str) -> int:
    """Asks for a year, which it returns; says the size on a first click, and downloads on a second."""
    this_year, here = date.today().year, saved.years(state)
    years = sorted({*here, *range(this_year, this_year - _OFFERED_YEARS, -1)}, reverse=True)
    key = f"datasus-year-{state}"
    st.session_state.setdefault(key, here[0] if here else this_year - 1)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        year: int = st.selectbox(say("Year of the exams", "Ano dos exames"), years, key=key, width=160)
        more = say("Look for more months", "Procurar mais meses")
        size = say("See the size of the download", "Ver o tamanho do download")
        asked = widgets.clicked(more if year in here else size, icon=":material/search:")
    if not st.session_state.get(_DOWNLOAD):
        _partial_files(f"PA{state}")
    if asked:
        st.session_state[_ORDER] = _with_progress(lambda report: fetching.order_exams(state, year, report))
    order: fetching.Order | None = st.session_state.get(_ORDER)
    if order and (order.state, order.year) == (state, year):
        _offer(workspace, order)
    if here:
        _choose_year_in_use(workspace, state, here)
    return year


def _choose_year_in_use(workspace: Workspace, state: str, years: list[int]) -> None:
    options = {}
    if latest := residents.production_in_use(state, saved.LATEST):
        others = [str(year) for year in years if year != latest.year and residents.production_in_use(state, str(year))]
        options = {saved.LATEST: f"SIA {latest.year}"} | {year: f"SIA {year}" for year in others}
    options[residents.NONE] = say("PAM's estimate", "Estimativa do PAM")
    in_use = residents.production_in_use(state, workspace.inputs.selection.sia)
    chosen = residents.NONE if in_use is None else saved.LATEST if in_use == latest else str(in_use.year)
    label = say("Who is screened today comes from", "O rastreamento de hoje vem de")
    widgets.radio("sia", label, options, chosen, lambda sia: workspace.select(sia=sia), horizontal=True)
    if any("resident_exams" in edit for edit in workspace.inputs.edits.values()):
        caption(
            "Exams by residence that you uploaded or typed take the place of these.",
            "Os exames por residência que você enviou ou digitou valem no lugar destes.",
        )


def _partial_files(prefix: str) -> None:
    partials.remove_stale()
    for note in partials.notes(prefix):
        paragraph(note, "small")


def _offer(workspace: Workspace, order: fetching.Order) -> None:
    if not order.files:
        caption("Every month that DATASUS has is here.", "Todos os meses que o DATASUS tem já estão aqui.")
        return
    advice = Text(
        "Leave this page as it is meanwhile. If the download stops, it goes on from where it was. "
        "Only totals by city are kept.",
        "Enquanto isso, não mexa nesta página. Se o download parar, ele continua de onde estava. "
        "Só os totais por cidade são guardados.",
    )
    notice("info", order.sentence, [advice])
    label = say("Download ({size})", "Baixar ({size})", size=fetching.size_in_words(order.size))
    clicked = widgets.clicked(label, icon=":material/cloud_download:", type="primary", key=_DOWNLOAD)
    if clicked and _with_progress(lambda report: fetching.fetch_exams(order, report)) is not None:
        st.session_state[_ORDER] = None
        workspace.refresh()
        st.rerun()


def _with_progress(work: Callable[[OnProgress], Result]) -> Result | None:
    """Runs `work` with a progress bar and a stop button. If it fails, shows why and returns None."""
    bar, stop = st.progress(0.0, say("Asking DATASUS…", "Consultando o DATASUS…")), st.empty()
    # Any click ends this run at its next report, so the button needs no action.
    stop.button(say("Stop the download", "Parar o download"), icon=":material/stop:")
    try:
        result = work(reporter(bar))
    except PamError as error:
        show_error(error)
        result = None
    bar.empty()
    stop.empty()
    return result
