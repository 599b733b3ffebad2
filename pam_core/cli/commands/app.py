"""`pam app`: becomes the Streamlit server, with the settings that the dashboard needs."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from pam_core.cli.console import Console
from pam_core.running.pool import warm_up

SUMMARY = "open the dashboard"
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


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("--port", type=_port, metavar="N", help="default: $PORT, or the first free one from 8501")
    command.add_argument("--host", default="localhost", help="address to listen on (default: localhost)")
    command.add_argument("--no-browser", action="store_true", help="do not open a browser window")


def _port(value: str) -> int:
    if not value.isdecimal() or not 0 < int(value) < 65536:
        raise ArgumentTypeError("use a number from 1 to 65535")
    return int(value)


def app_script() -> Path:
    """Inside pam_ui when installed from a wheel, and beside it in a checkout."""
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
