"""No answer in a test may hang on a time limit, so the limits here only guard against hangs."""

from pam_core.questions import question
from pam_core.questions.budget import outlook, repairs

HANG_SECONDS = 3_600


def lift_time_caps(monkeypatch):
    """Side questions have caps of their own, far below the scenario's limit."""
    monkeypatch.setattr(question, "_TODAY_SECONDS", HANG_SECONDS)
    monkeypatch.setattr(outlook, "_SECONDS", HANG_SECONDS)
    monkeypatch.setattr(repairs, "_TRIAL_SECONDS", HANG_SECONDS)
