import shutil

import pytest

from tests.atlas.sites import build


@pytest.fixture(scope="session")
def first_build(test_data, tmp_path_factory):
    """Roraima's atlas, and the cache that it was made from."""
    folder = tmp_path_factory.mktemp("atlas")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PAM_MIRROR", str(test_data / "mirror"))
        patch.setenv("PAM_DATA_DIR", str(folder / "cache"))
        build(folder / "site")
    return folder


@pytest.fixture
def site(first_build, test_data, tmp_path, monkeypatch):
    """A copy of that atlas, for a test to change."""
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    monkeypatch.setenv("PAM_DATA_DIR", str(first_build / "cache"))
    return shutil.copytree(first_build / "site", tmp_path / "Atlas da saúde")
