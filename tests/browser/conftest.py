import re

import pytest

from benchmarks.browser import Tab, serving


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


@pytest.fixture
def visit(browser, server):
    """Opens tabs, and fails the test if any asked another host or threw an error."""
    tabs = []

    def open_tab(address="", **options):
        tabs.append(Tab.open(browser, address if "://" in address else server.url + address, **options))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
        assert (tab.blocked, tab.errors) == ([], [])
