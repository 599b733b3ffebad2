"""The launcher and the libraries' Windows builds, under Wine, for a user with accents and no Visual C++ library."""

import json
import re
import shutil
from contextlib import contextmanager, suppress

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.browser import Tab
from pam_core.sources.selection import case_regions
from tests.platforms.wine import HANG_SECONDS, PRELOADER, new_windows, wait_for

pytestmark = pytest.mark.windows
LAUNCHER = ("cmd", "/c", "Abrir-PAM.bat")
# No search proves this one, so it runs until it is stopped.
HARD = f"/?regions={'|'.join(case_regions())}&units=44&formulation=4&time_limit=999"
FAILURES = re.compile("Não foi possível carregar|falhou|inesperad|mais lento")


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    if not (shutil.which("wine") and PRELOADER.exists()):
        pytest.skip("No Wine, or no preloader: install the packages wine, wine64-preloader and binutils")
    with new_windows(tmp_path_factory.mktemp("windows")) as new:
        yield new


@pytest.fixture(scope="module")
def folder(windows):
    return windows.extract_pam(windows.profile / "OneDrive" / "Área de Trabalho" / "PAM (1)")


@pytest.fixture(scope="module")
def installed(windows):
    return windows.profile / "AppData" / "Local" / "pam"


@pytest.fixture(scope="module")
def mirror(windows, test_data):
    return windows.path(test_data / "mirror")


@contextmanager
def launched(windows, folder, **settings):
    """The launcher's window and the address that it opened. In the end the dashboard is killed."""
    before = len(windows.opened())
    window = windows.start(*LAUNCHER, cwd=folder, **settings)
    try:
        wait_for(lambda: windows.opened()[before:] or window.process.poll() is not None)
        assert windows.opened()[before:], window.output
        yield window, windows.opened()[before]
    finally:
        for process in windows.processes("python.exe", "pam.exe app"):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        window.wait()
        print(window.output)
    wait_for(lambda: not windows.processes("python.exe"))


@contextmanager
def tab_at(browser, address):
    tab = Tab.open(browser, address.replace("localhost", "127.0.0.1"))
    try:
        yield tab
        assert (tab.blocked, tab.errors) == ([], [])
        assert not FAILURES.search(tab.page.locator("body").inner_text())
    finally:
        print(tab.page.locator("body").inner_text())
        tab.close()


class TestWhileItIsOpen:
    @pytest.fixture(scope="class")
    @staticmethod
    def address(windows, folder, mirror, installed):
        before = set(windows.profile.rglob("*"))
        with launched(windows, folder, PAM_MIRROR=mirror) as (window, address):
            yield address
        assert "Traceback" not in window.output
        # Deleting two folders removes it all, but for uv's empty lock among the temporary files.
        new = {path for path in set(windows.profile.rglob("*")) - before if path.is_file() and path.stat().st_size}
        assert {path for path in new if not {folder, installed} & set(path.parents)} == set()

    def test_the_map_is_drawn_and_follows_the_controls(self, browser, address, tmp_path):
        with tab_at(browser, address) as tab:
            expect(tab.units_drawn()).to_have_count(16)
            tab.nudge("Número de mamógrafos", "ArrowLeft")
            expect(tab.units_drawn()).to_have_count(15)
            tab.settle()
            assert "Com 15 mamógrafos" in tab.download("Mapa (HTML)", tmp_path).read_text()

    def test_a_second_copy_opens_the_browser_at_the_first(self, windows, folder, address):
        before = windows.opened()
        status, output = windows.run(*LAUNCHER, cwd=folder)
        assert (status, "PAM is open already" in output, "internet" in output) == (0, True, False), output
        assert windows.opened() == [*before, address]

    def test_a_hard_solve_runs_compiled_code_and_can_be_stopped(self, browser, address, folder, installed, tmp_path):
        with tab_at(browser, address + HARD) as tab:
            # The first plan has trips of 168 km. The compiled search shortens them, once the compiler is done.
            good = tab.page.get_by_text(re.compile(r"viaja em média [1-4]\d(,\d)? km")).first
            expect(good).to_be_visible(timeout=HANG_SECONDS * 1000)
            tab.click("Parar e ficar com este")
            tab.sees("A busca foi interrompida")
            tab.sees("Com 44 mamógrafos")
            expect(tab.map().locator(".pam-line-over").first).to_be_attached()
            tab.page.screenshot(path=tmp_path / "stopped.png")
            assert not FAILURES.search(tab.page.locator("body").inner_text())
            tab.nudge("Número de mamógrafos", "End")
            tab.sees("Comprovadamente o melhor")
        assert list((installed / "numba").rglob("*.nbc"))
        assert not list(folder.rglob("*.nbc"))

    def test_tocantins_needs_55_units(self, windows, folder, installed, mirror, address):
        pam = windows.path(installed / "environment" / "Scripts" / "pam.exe")
        asked = ["solve", "--state", "TO", "--formulation", "fewest-units", "--time-limit", "500", "--json"]
        places = {
            "PAM_MIRROR": mirror,
            "PAM_DATA_DIR": "C:\\data",
            "NUMBA_CACHE_DIR": windows.path(installed / "numba"),
        }
        status, output = windows.run(pam, *asked, cwd=folder, **places)
        assert status == 0, output
        plan = json.loads(output.splitlines()[-1])
        assert (plan["status"], plan["objective"], plan["failure"]) == ("optimal", 55, None)
        assert "Warning" not in output

    def test_cbc_is_killed_once_its_answer_is_not_wanted(self, windows, browser, address):
        with tab_at(browser, address + HARD + "&solver=cbc") as tab:
            tab.sees("hourglass_top")
            engines = wait_for(lambda: windows.processes("cbc.exe", ".mps"))
            tab.nudge("Número de mamógrafos", "End")
            wait_for(lambda: not set(engines) & set(windows.processes("cbc.exe")))

    def test_a_budget_is_spent(self, browser, address):
        with tab_at(browser, address) as tab:
            tab.click("Usar todas as 12 regiões")
            tab.choose("Sua pergunta", "Com este dinheiro, o que fazer?")
            tab.type("Orçamento de um ano", "R$ 1.500.000,00")
            tab.sees("Pagar 33.333 exames a mais")
            tab.sees("Cidades que ganham")
            expect(tab.map("budget").locator(".leaflet-marker-pane .pam-pin").first).to_be_attached()

    def test_trucks_are_routed_and_can_be_stopped(self, browser, address, tmp_path):
        with tab_at(browser, address + "?state=TO&question=today&time_limit=900") as tab:
            tab.click("Baixar os dados")
            tab.click("Mandar carretas a quem ficou de fora")
            tab.sees("menos carretas não fazem tantos exames")
            tab.click("Parar e ficar com este")
            tab.sees("A busca foi interrompida")
            tab.sees("mulheres são rastreadas por ano")
            tab.settle()
            expect(tab.map("trucks").locator(".leaflet-marker-pane .pam-pin").first).to_be_attached()
            assert b"BEGIN:VEVENT" in tab.download("Calendário (iCalendar)", tmp_path).read_bytes()


def test_a_new_version_in_another_folder_takes_over_and_its_crash_is_not_blamed_on_the_internet(windows, browser):
    newer = windows.extract_pam(windows.profile / "Saúde & Gestão")
    (newer / "app.py").write_text('import os; print("The newer version", flush=True); os._exit(1)')
    # As OneDrive brings it from another computer, whose Python is not on this one.
    (newer / ".venv" / "Scripts").mkdir(parents=True)
    (newer / ".venv" / "Scripts" / "python.exe").write_text("")
    (newer / ".venv" / "pyvenv.cfg").write_text("home = C:\\elsewhere")
    with launched(windows, newer) as (window, address):
        tab = Tab.open(browser, address.replace("localhost", "127.0.0.1"))
        status = window.wait()
        tab.close()
    assert "The newer version" in window.output
    assert (status, "PAM stopped" in window.output, "internet" in window.output) == (1, True, False)


def test_uv_run_by_hand_solves_with_cbc_and_the_system_has_no_visual_cpp(windows):
    folder = windows.extract_pam(windows.profile / "OneDrive" / "Área de Trabalho" / "PAM (2)")
    run = ["C:\\stand-ins\\uv.exe", "run"]
    status, output = windows.run(*run, "pam", "solve", "--case", "m1", "--solver", "cbc", "--json", cwd=folder)
    assert status == 0, output
    plan = json.loads(output.splitlines()[-1])
    assert (plan["status"], plan["failure"]) == ("optimal", None)

    for library in folder.glob(".venv/**/msvcp140.dll"):
        library.unlink()
    status, output = windows.run(*run, "--no-sync", "python", "-c", "import pam_core, numba", cwd=folder)
    assert (status, "DLL load failed" in output) == (1, True), output


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"NO_INTERNET": "1"}, "uv could not be installed"),
        ({"UV_PYTHON_DOWNLOADS": "never"}, "Python could not be installed"),
        ({"UV_FIND_LINKS": "C:\\stand-ins"}, "libraries could not be installed"),
    ],
)
def test_a_failed_installation_names_its_step(windows, folder, tmp_path, settings, message):
    first_time = f"set LOCALAPPDATA=C:\\{tmp_path.name}&&Abrir-PAM.bat"
    status, output = windows.run("cmd", "/c", first_time, cwd=folder, **settings)
    assert (status, message in output, "Check the internet" in output) == (1, True, True), output
    assert output.count("could not be installed") == 1


def test_a_launcher_still_in_its_zip_file_says_so(windows, folder, tmp_path):
    shutil.copy(folder / "Abrir-PAM.bat", tmp_path)
    status, output = windows.run(*LAUNCHER, cwd=tmp_path)
    assert (status, "Extract the whole ZIP file" in output, "internet" in output) == (1, True, False), output
