"""The nginx example of docs/deployment.md, as written."""

import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

pytestmark = pytest.mark.browser
EXAMPLE = re.search(r"```nginx\n(.*?)```", (Path(__file__).parents[2] / "docs/deployment.md").read_text(), re.S)[1]
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


@contextmanager
def proxy(location, server, folder):
    if not NGINX:
        pytest.skip("nginx is not installed")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    location = location.replace("http://127.0.0.1:8501", server.url)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    with subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while not (folder / "nginx.pid").exists():
                with pytest.raises(subprocess.TimeoutExpired):
                    process.wait(0.05)
            yield port
        finally:
            process.kill()


def open_stream(port):
    """As a browser at a public name would, but over loopback."""
    link = socket.create_connection(("127.0.0.1", port))
    with connect(f"ws://pam.example:{port}/_stcore/stream", sock=link, origin=f"http://pam.example:{port}"):
        pass


def test_the_example_serves_a_plan_under_a_public_name(visit, server, tmp_path):
    with proxy(EXAMPLE, server, tmp_path) as port:
        open_stream(port)
        tab = visit(f"http://127.0.0.1:{port}")
        tab.sees("Com 16 mamógrafos")
        tab.close()


def test_without_the_host_header_the_page_cannot_connect(server, tmp_path):
    without = EXAMPLE.replace("proxy_set_header Host $http_host;", "")
    with proxy(without, server, tmp_path) as port, pytest.raises(InvalidStatus, match="403"):
        open_stream(port)
