import pytest

from tests.sources.datasus.helpers import exams_file, ftp_server, publish, set_patience, units_file


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    set_patience(monkeypatch)


@pytest.fixture
def root(tmp_path):
    publish(tmp_path / "host", "EQAC2501.dbc", units_file())
    publish(tmp_path / "host", "PAAC2401.dbc", exams_file("202401"))
    return tmp_path / "host"


@pytest.fixture
def ftp(root, monkeypatch):
    with ftp_server(root) as server:
        monkeypatch.setenv("PAM_DATASUS", server.url)
        yield server
