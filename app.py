"""The dashboard's entry point. `pam app` runs it."""

from pam_ui.navigation import navigate

navigate()
