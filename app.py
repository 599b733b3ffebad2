"""The dashboard's entry point. `pam app` runs it."""

from pam_ui.start import wait_for_imports

wait_for_imports()

from pam_ui.navigation import navigate  # noqa: E402

navigate()
