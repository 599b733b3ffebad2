import pytest

from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.downloads import fetch
from pam_core.sources.public.manifest import NATIONAL, manifest
from tests.servers import mirror_server


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="session")
def full_cache(test_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("full cache")
    with mirror_server(test_data / "mirror") as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("PAM_DATA_DIR", str(folder))
        patch.setenv("PAM_MIRROR", server.url)
        fetch(STATES)
    return folder


@pytest.fixture
def all_cached(full_cache, monkeypatch):
    """Every state is cached and the server is gone. Shared: do not write to it."""
    monkeypatch.setenv("PAM_DATA_DIR", str(full_cache))


@pytest.fixture
def national(full_cache):
    """A cache of its own, with the national tables and no roads."""
    for key in NATIONAL:
        path = cache.path_of(manifest()[key])
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes((full_cache / cache.FORMAT / path.name).read_bytes())
