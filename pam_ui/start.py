"""Runs the Streamlit server, and prepares the first page while the browser is still loading Streamlit itself."""

import contextlib
import gc
import importlib
import logging
import sys
import threading
import time

from pam_core.model import Instance

_importing = threading.Lock()
_SLOW_TO_IMPORT = ("pam_ui.navigation", "pam_ui.views.plan", "pam_ui.controls.city_editor")


def serve(arguments: list[str]) -> None:
    # Imports make many objects and no garbage.
    gc.disable()
    from streamlit.web.cli import main

    threading.Thread(target=_prepare, name="pam-start", daemon=True).start()
    main(arguments, prog_name="streamlit")


def wait_for_imports() -> None:
    """Two threads that import the same libraries at once can each get half of one."""
    with _importing:
        pass


def _prepare() -> None:
    from streamlit import runtime

    outside_a_page = logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context")
    outside_a_page.addFilter(lambda record: record.threadName != "pam-start")
    usual = sys.getswitchinterval()
    # Whatever fails here fails again on the page, where it is explained.
    with contextlib.suppress(Exception), _importing:
        while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
            time.sleep(0.02)
        # The browser's many small requests must not each wait for this thread.
        sys.setswitchinterval(usual / 10)
        instance = _solve_the_first_page()
        for module in _SLOW_TO_IMPORT:
            importlib.import_module(module)
        # A component that is imported outside a page's run does not register itself, and would not be served.
        component = importlib.import_module("streamlit_folium")._component_func
        runtime.get_instance().component_registry.register_component(component)
        importlib.import_module("pam_core.report.maps.leaflet").backdrop_of(instance.cities)
    sys.setswitchinterval(usual)
    gc.freeze()
    gc.enable()


def _solve_the_first_page() -> Instance:
    from pam_ui.state import link, server

    workspace = link.workspace_from({}, None)
    instance = workspace.instance()
    server.queue().want("", [server.answer_task(workspace.request(instance))])
    return instance
