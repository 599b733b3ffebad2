import re
from functools import cache

import pytest

from benchmarks.browser import LAPTOP, Tab, serving


@pytest.fixture(scope="module")
def settings():
    """The operator's settings; a module overrides this fixture to change them."""
    return {}


@pytest.fixture(scope="module")
def server(browser, settings, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "temp").mkdir()
    places = {"PAM_DATA_DIR": "cache", "PAM_MIRROR": "no-mirror", "PAM_DATASUS": "no-datasus", "TMPDIR": "temp"}
    with serving({name: str(folder / place) for name, place in places.items()} | settings, folder / "log") as running:
        yield running
    # Only tracebacks through our code: Streamlit logs one of its own when a tab closes in mid-message.
    assert re.findall(r'File ".*/(?:pam_core|pam_ui|pages)/.*', (folder / "log").read_text()) == []


@pytest.fixture(scope="module")
def profile(browser):
    """A module's tabs share a browser profile, so that Streamlit's scripts are fetched and compiled only once."""
    return cache(
        lambda locale, size: browser.new_context(locale=locale, viewport={"width": size[0], "height": size[1]})
    )


@pytest.fixture
def visit(profile, server):
    """Opens tabs, and fails the test if any asked another host or threw an error."""
    tabs = []

    def open_tab(address="", locale="pt-BR", size=LAPTOP):
        tabs.append(Tab.load(profile(locale, size).new_page(), address if "://" in address else server.url + address))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
        assert (tab.blocked, tab.errors) == ([], [])
