import pytest

from tests.questions.patience import lift_time_caps


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    lift_time_caps(monkeypatch)
