"""`pam app`: becomes the Streamlit server, with the settings that the dashboard needs."""

import os
from argparse import Namespace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from pam_core.cli.console import Console
from pam_core.running.pool import warm_up

_SETTINGS = {
    "browser.gatherUsageStats": "false",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "100",
    "runner.magicEnabled": "false",
    # Otherwise a tab's next run starts while its last one still changes the same workspace.
    "runner.fastReruns": "false",
    # A full collection after every poll of every waiting tab would take the server's whole core.
    "runner.postScriptGC": "false",
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    # The grids' own CSV export knows nothing of formulas or of Brazilian Excel.
    "client.disableDataExport": "true",
    "theme.base": "light",
    "theme.primaryColor": "#9c2763",
    "theme.baseFontSize": "15",
}


def app_script() -> Path:
    """The script is inside pam_ui when installed from a wheel, and beside it in a checkout."""
    package = find_spec("pam_ui")
    assert package and package.origin
    folder = Path(package.origin).parent
    return folder / "_app" / "app.py" if (folder / "_app").is_dir() else folder.parent / "app.py"


def run(arguments: Namespace, console: Console) -> int:
    settings = _SETTINGS | {"server.address": arguments.host}
    if port := arguments.port or os.environ.get("PORT"):
        settings["server.port"] = str(port)
    if arguments.no_browser:
        settings["server.headless"] = "true"
    warm_up()
    flags = [f"--{name}={value}" for name, value in settings.items()]
    import_module("pam_ui.start").serve(["run", str(app_script()), *flags])
    return 0
