import pytest

from pam_core.running import launcher


@pytest.fixture(params=["fork", "spawn"])
def start_method(request, monkeypatch):
    if request.param == "fork" and not launcher.CAN_FORK:
        pytest.skip("this system cannot fork")
    monkeypatch.setattr(launcher, "CAN_FORK", request.param == "fork")
