"""The nginx examples of docs/deployment.md, as written."""

import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from benchmarks.browser import Tab, serving

pytestmark = pytest.mark.browser
GUIDE = (Path(__file__).parents[2] / "docs/deployment.md").read_text()
EXAMPLE, SEVERAL = re.findall(r"```nginx\n(.*?)```", GUIDE, re.S)
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


@contextmanager
def proxy(location, server, folder, above=""):
    if not NGINX:
        pytest.skip("nginx is not installed")
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    folders = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    location = location.replace("http://127.0.0.1:8501", server.url)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f"http {{ access_log off; {folders} {above} server {{ listen 127.0.0.1:{port}; {location} }} }}"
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


def test_behind_two_dashboards_each_browser_keeps_to_one(browser, server, tmp_path):
    with serving({}, tmp_path / "log") as second:
        ports = {"127.0.0.1:8501": server.url, "127.0.0.1:8502": second.url}
        above = re.sub("|".join(ports), lambda port: ports[port[0]].removeprefix("http://"), SEVERAL)
        location = EXAMPLE.replace("http://127.0.0.1:8501", "http://pam")
        with proxy(location, server, tmp_path, f"{above} add_header Chosen $upstream_addr;") as port:
            tab, chosen = Tab.open(browser, f"http://127.0.0.1:{port}"), set()
            tab.page.on("response", lambda response: chosen.add(response.headers.get("chosen")))
            tab.sees("Com 16 mamógrafos")
            tab.settle()
            assert tab.download("Tabelas (Excel)", tmp_path).stat().st_size > 1000
            tab.close()
            assert len(chosen - {None}) == 1
            others = {requests.get(f"http://127.0.0.1:{port}/_stcore/health").headers["Chosen"] for _ in range(40)}
            assert len(others) == 2
