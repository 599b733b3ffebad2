"""The budget question on the first page."""

from pam_ui.views.budget.page import show

__all__ = ["show"]
