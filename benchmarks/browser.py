"""The real server and a real Chromium, with every other host blocked. Browser tests and benchmarks share it."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, FrameLocator, Locator, Page, Request, expect, sync_playwright
from playwright.sync_api import TimeoutError as BrowserTimeout

LAPTOP = (1366, 768)
PHONE = (390, 844)
PATIENCE_MS = 120_000
_UPLOAD_START_MS = 20_000
_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@dataclass(frozen=True)
class Server:
    url: str
    pid: int


@contextmanager
def serving(settings: Mapping[str, str], log: Path, pam: str | None = None) -> Iterator[Server]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [pam or str(Path(sys.executable).with_name("pam")), "app", "--no-browser"]
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--host", "127.0.0.1", "--port", str(port)],
            env={**os.environ, **settings},
            cwd=log.parent,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        _wait_for(port, process, log)
        yield Server(f"http://127.0.0.1:{port}", process.pid)
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def _wait_for(port: int, process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
            return
        time.sleep(0.1)
    raise RuntimeError(f"The dashboard did not start:\n{log.read_text()}")


def chromium_path() -> str | None:
    return os.environ.get("PAM_CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


@contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_CHROMIUM_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@dataclass
class Tab:
    """A browser tab, with the actions of a user."""

    page: Page
    blocked: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, browser: Browser, url: str, locale: str = "pt-BR", size: tuple[int, int] = LAPTOP) -> "Tab":
        """Opens it in a profile of its own, with an empty cache."""
        return cls.load(browser.new_page(locale=locale, viewport={"width": size[0], "height": size[1]}), url)

    @classmethod
    def load(cls, page: Page, url: str) -> "Tab":
        tab = cls(page)
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", tab._note)
        page.on("pageerror", lambda error: tab.errors.append(error.message))
        page.goto(url)
        return tab

    def _note(self, request: Request) -> None:
        # Chromium's flags block it. Routing requests through Playwright would turn the browser's cache off.
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.blocked.append(request.url)

    def close(self) -> None:
        self.page.close()

    def current(self, elements: Locator) -> Locator:
        """Until a run ends, Streamlit keeps the last run's elements, dimmed, beside those that replace them."""
        return elements.and_(self.page.locator(":not([data-stale=true] *)"))

    def map(self, name: str = "plan") -> FrameLocator:
        return self.current(self.page.locator(f".st-key-map-{name} iframe")).first.content_frame

    def units_drawn(self) -> Locator:
        return self.map().locator(".leaflet-marker-pane :is(.pam-unit, .pam-idle)")

    def sees(self, words: str) -> None:
        expect(self.page.get_by_text(words).locator("visible=true").first).to_be_visible()

    def settle(self) -> None:
        """Until the script has run and nothing is being solved."""
        for _ in range(2):
            self.page.wait_for_timeout(300)
            expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
            expect(self.page.get_by_text("hourglass_top")).to_have_count(0)

    def click(self, label: str) -> None:
        self.current(self.page.get_by_text(label)).locator("visible=true").first.click()

    def choose(self, label: str, option: str) -> None:
        box = self.current(self.page.get_by_role("combobox", name=label)).first
        # A list that opens while the page still scrolls closes again.
        box.scroll_into_view_if_needed()
        self.page.wait_for_timeout(300)
        box.click()
        wanted = self.page.get_by_role("option", name=option).first
        self.page.get_by_role("option").first.wait_for()
        if not wanted.count():
            box.fill(option)
        wanted.click()
        # A list of several choices stays open. Escape would close it, but clears a box whose list is closed already.
        self.page.evaluate("document.activeElement.blur()")
        expect(self.page.get_by_role("option")).to_have_count(0)

    def type(self, label: str, value: object) -> None:
        box = self.current(self.page.get_by_label(label, exact=True))
        box.fill(str(value))
        box.press("Enter")

    def nudge(self, label: str, key: str) -> None:
        self.current(self.page.get_by_role("slider", name=label)).press(key)

    def go_to(self, title: str) -> None:
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).locator("visible=true").first.click()

    def upload(self, label: str, path: Path) -> None:
        """Streamlit loses a file chosen in the instant that a run starts: it drops its reply with the upload address.

        Nobody gets through a file dialog that fast, but a script does. So wait for quiet, and see the file leave.
        """
        field = self.current(self.page.get_by_test_id("stFileUploader")).filter(has_text=label).locator("input")
        for _ in range(PATIENCE_MS // _UPLOAD_START_MS):
            self.settle()
            with suppress(BrowserTimeout):
                with self.page.expect_request(lambda request: request.method == "PUT", timeout=_UPLOAD_START_MS):
                    field.set_input_files(path)
                return
        raise AssertionError(f"The browser never sent {path.name}")

    def download(self, label: str, folder: Path) -> Path:
        with self.page.expect_download() as started:
            self.current(self.page.get_by_role("button", name=label)).click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path
