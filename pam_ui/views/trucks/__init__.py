"""Where should the trucks go, and when?"""

from pam_ui.views.trucks.page import show

__all__ = ["show"]
