"""What surrounds every page: the menu, the language switch, and the handler that keeps tracebacks from users."""

import logging
from functools import partial

import streamlit as st

from pam_core.errors import PamError
from pam_core.running.failures import library_failure, out_of_memory
from pam_core.text import Text
from pam_ui.parts import progress, widgets
from pam_ui.parts.display import notice, show_error
from pam_ui.parts.style import PORTUGUESE_STYLE, STYLE
from pam_ui.state import link, server
from pam_ui.state.session import current, is_started, say, start
from pam_ui.state.workspace import Workspace

PLAN_PAGE = "pages/plan.py"
DATA_PAGE = "pages/data.py"
_FIRST_RUN = "is-first-run"
_LANGUAGES = {"pt": "Português", "en": "English"}
_PAGE_FAILED = Text(
    "Something went wrong on this page. Your choices are kept: change one, or open another page.",
    "Algo deu errado nesta página. Suas escolhas foram mantidas: mude uma delas ou abra outra página.",
)


def navigate() -> None:
    st.set_page_config(page_title="PAM", page_icon="🎗️", layout="wide", initial_sidebar_state=330)
    server.queue()
    st.session_state[_FIRST_RUN] = not is_started() and not st.query_params
    if not is_started():
        start(link.workspace_from(st.query_params, st.context.locale))
    workspace = current()
    page = st.navigation(
        [
            st.Page(PLAN_PAGE, title=say("Plan", "Planejar"), icon=":material/map:", default=True),
            st.Page("pages/brazil.py", title=say("Brazil", "Brasil"), icon=":material/public:"),
            st.Page("pages/compare.py", title=say("Compare", "Comparar"), icon=":material/compare:"),
            st.Page(DATA_PAGE, title=say("Data and files", "Dados e arquivos"), icon=":material/table:"),
            st.Page("pages/method.py", title=say("Method", "Método"), icon=":material/menu_book:"),
        ],
        position="top",
    )
    st.html(STYLE + (PORTUGUESE_STYLE if workspace.language == "pt" else ""))
    # Screen readers and the browser's offer to translate go by this, and Streamlit always says "en".
    declared = "pt-BR" if workspace.language == "pt" else "en"
    with st.container(key="page-language"):
        st.html(f"<script>document.documentElement.lang = '{declared}'</script>", unsafe_allow_javascript=True)
    with st.container(key="language-switch", width="content"):
        label, switch = "Idioma / Language", partial(setattr, workspace, "language")
        widgets.segmented_control(
            "language", label, _LANGUAGES, workspace.language, switch, label_visibility="collapsed"
        )
    with st.container():
        if workspace.error:
            show_error(workspace.error)
    try:
        workspace.settle_regions()
        page.run()
    except PamError as error:
        show_error(error)
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        known = out_of_memory() if isinstance(error, MemoryError) else library_failure(error)
        notice("error", known.message if known else _PAGE_FAILED)
    widgets.forget_click()
    link.update_address(workspace)
    if is_first_run() and not page.url_path:
        progress.let_the_first_map_draw()
        st.empty()  # Lets a click made meanwhile take over; the rerun would discard it.
        st.rerun()


def is_first_run() -> bool:
    """Whether this is the first run of a tab with no choices in its URL. Its example is solved already."""
    return bool(st.session_state.get(_FIRST_RUN))


def open_page() -> Workspace:
    """Returns the tab's workspace. Every page calls it first.

    On a server's very first visit, Streamlit runs a script in pages/ directly, without app.py.
    """
    if not is_started():
        navigate()
        st.stop()
    return current()
