import os

import pytest

from benchmarks.browser import chromium, chromium_path
from pam_core.running.failures import recording
from tests.reference_data import reference_folder
from tests.samples import tiny_instance


@pytest.fixture(scope="session")
def test_data():
    """The folder of third-party reference data, which the project does not carry."""
    return reference_folder()


@pytest.fixture(autouse=True)
def isolated_environment(tmp_path, monkeypatch):
    """An empty cache and an empty mirror, so that no test touches the user's cache or the network."""
    monkeypatch.setenv("PAM_DATA_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("PAM_MIRROR", str(tmp_path / "no-mirror"))
    monkeypatch.setenv("PAM_DATASUS", str(tmp_path / "no-datasus"))
    monkeypatch.delenv("PAM_OSRM_URL", raising=False)


@pytest.fixture
def failing():
    """For a test that makes the solver fail on purpose."""


@pytest.fixture(autouse=True)
def no_hidden_failure(request):
    """A slower method gives the right answer after a failure, which would hide the fault from every other check."""
    with recording() as failures:
        yield
    assert "failing" in request.fixturenames or not failures


@pytest.fixture
def tiny():
    return tiny_instance()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("PAM_FORBID_SKIPS"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped here: {report.longrepr}"
    return report


@pytest.fixture(scope="module")
def browser():
    if not chromium_path():
        pytest.skip("No Chromium on PATH or in PAM_CHROMIUM: this test needs a browser")
    with chromium() as launched:
        yield launched
