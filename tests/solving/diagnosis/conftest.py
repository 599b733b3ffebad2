import pytest

from pam_core.solving.diagnosis import trials


@pytest.fixture(autouse=True)
def patient_on_a_busy_machine(monkeypatch):
    for name in ("ENGINE", "ALL_ENGINES", "JUDGING", "COUNTING", "NEARLY_COUNTED"):
        monkeypatch.setattr(trials, f"_{name}_SECONDS", 30)
