"""The Dockerfile's image, as an operator runs it. The Dockerfile deletes parts of libraries, so each is used here."""

import json
import re
import shutil
from datetime import date

import icalendar
import openpyxl
import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.browser import Tab
from pam_core.solving.precompiling import _COMPILING
from tests.platforms.containers import BASE, IMAGE, Container, Store, free_port
from tests.servers import mirror_server
from tests.sources.datasus.helpers import units_file

pytestmark = pytest.mark.image
USERS = {"own-user": None, "other-user": "54321:54321"}
IMPORT_EVERY_MODULE = """
import importlib, pkgutil, pam_core, pam_ui
for package in (pam_core, pam_ui):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        print(importlib.import_module(module.name).__file__)
"""
# A notice may be gone before the test looks, so the page itself watches for it.
WATCH_FOR = """words => {
    window.seen = false;
    new MutationObserver(() => { window.seen ||= document.body.textContent.includes(words) })
        .observe(document.body, {subtree: true, childList: true, characterData: true});
}"""


@pytest.fixture(scope="module")
def store(test_data, tmp_path_factory):
    if missing := [tool for tool in ("buildah", "mmdebstrap") if not shutil.which(tool)]:
        pytest.skip(f"The image's tests need {' and '.join(missing)}")
    store = Store(tmp_path_factory.mktemp("images"))
    try:
        with mirror_server(test_data / "mirror") as mirror:
            store.build(STATES="RO TO", PAM_MIRROR=mirror.url)
        yield store
    finally:
        store.empty()


@pytest.fixture(scope="module", params=USERS)
def container(store, request, tmp_path_factory):
    return Container(store, USERS[request.param], tmp_path_factory.mktemp("files"))


@pytest.fixture(scope="module")
def port(container, tmp_path_factory):
    port, log = free_port(), tmp_path_factory.mktemp("server") / "log"
    # The image caps a solve at a minute, which a slow machine could need.
    with container.serving(port, log, PAM_MAX_SECONDS=3600):
        yield port
    # Streamlit logs a traceback of its own when a tab closes in mid-message.
    assert not re.search(r'File ".*/pam_(core|ui)/|ModuleNotFoundError|ImportError', log.read_text()), log.read_text()


@pytest.fixture
def visit(browser, port, tmp_path):
    tabs = []

    def open_tab(address):
        tabs.append(Tab.open(browser, f"http://127.0.0.1:{port}{address}"))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.screenshot(path=tmp_path / "page.png")
        tab.close()
        assert (tab.blocked, tab.errors) == ([], [])


def pam(container, command, **settings):
    return container.run("pam", *command.split(), "--lang", "en", **settings)


def compiled_loops(container):
    return set(container.run("find", "/", "-xdev", "-name", "*.nbc", "-printf", r"%p %T@\n", user="0").splitlines())


def sees_a_chart(tab):
    expect(tab.page.get_by_test_id("stVegaLiteChart").locator("canvas, svg.marks").first).to_be_attached()


def test_the_image_stays_small(store, capsys):
    base, image = store.megabytes(BASE), store.megabytes(IMAGE)
    with capsys.disabled():
        print(f"\nThe image is {image} MB, of which the stand-in base is {base} MB.")
    assert image - base < 800


def test_it_does_not_run_as_root(container):
    assert container.run("id", "-u").strip() == (container.user or "1000").split(":")[0]


def test_every_module_finds_its_libraries(container):
    files = container.run("python", "-c", IMPORT_EVERY_MODULE).split()
    assert any(file.endswith("/routing.py") for file in files) and all(file.startswith("/opt/pam/") for file in files)


def test_the_health_check_tells_a_server_from_none(container, port):
    assert container.is_healthy(port) and not container.is_healthy(free_port())
    assert {socket.laddr.ip for socket in psutil.net_connections() if socket.laddr.port == port} == {"127.0.0.1"}


def test_a_map_an_upload_and_an_export(visit, tmp_path):
    tab = visit("/")
    expect(tab.units_drawn()).to_have_count(16)
    expect(tab.map().locator(".pam-outline").nth(50)).to_be_attached()

    book = openpyxl.Workbook()
    for row in (["Município", "Demanda"], ["314610 Ouro Preto", 4321]):
        book.active.append(row)
    book.save(tmp_path / "demanda.xlsx")
    tab.go_to("Dados e arquivos")
    tab.upload("Arquivo CSV ou Excel", tmp_path / "demanda.xlsx")
    tab.sees("Valores para 1 das 51 cidades")
    tab.click("Usar este arquivo")
    tab.click("Ver o plano com meus dados")
    expect(tab.units_drawn()).to_have_count(16)
    tab.settle()
    tables = openpyxl.load_workbook(tab.download("Tabelas (Excel)", tmp_path))
    assert any("Ouro Preto" in row and 4321 in row for sheet in tables for row in sheet.values)


def test_a_hard_solve_compiles_nothing(container, visit):
    tab = visit("/?state=TO&formulation=fewest-units&time_limit=3600")
    tab.page.evaluate(WATCH_FOR, _COMPILING.pt)
    expect(tab.units_drawn().first).to_be_attached()
    tab.settle()
    tab.sees("55 mamógrafos")
    assert tab.page.evaluate("window.seen") is False
    # The server also compiles unasked, in the background, with no notice.
    assert compiled_loops(container) == compiled_loops(Container(container.store, None, container.files)) != set()


def test_a_budget(visit):
    tab = visit("/?state=RO&question=budget")
    tab.type("Orçamento de um ano", "R$ 2.000.000,00")
    tab.sees("Comprovado: nenhum plano")
    expect(tab.map("budget").locator(".leaflet-marker-pane .pam-pin").first).to_be_attached()
    sees_a_chart(tab)


def test_trucks_and_their_calendar(visit, tmp_path):
    tab = visit("/?state=TO&question=today&time_limit=3600")
    tab.click("Mandar carretas a quem ficou de fora")
    tab.sees("menos carretas não fazem tantos exames")
    tab.click("Parar e ficar com este")
    tab.sees("A busca foi interrompida")
    expect(tab.map("trucks").locator(".leaflet-marker-pane .pam-pin").first).to_be_attached()
    sees_a_chart(tab)
    for part, value in (("day", "02"), ("month", "03"), ("year", "2027")):
        tab.current(tab.page.get_by_role("spinbutton", name=re.compile(f"^{part},"))).press_sequentially(value)
    tab.page.get_by_role("button", name="terça-feira, 2 de março de 2027").click()
    expect(tab.page).to_have_url(re.compile("fleet.start=2027-03-02"))
    tab.settle()
    events = icalendar.Calendar.from_ical(tab.download("Calendário (iCalendar)", tmp_path).read_bytes()).events
    assert events[0].start == date(2027, 3, 2)


@pytest.mark.parametrize("engine", ["cbc", "highs"])
def test_each_engine_solves_and_the_plan_is_exported(container, engine):
    flags = f"--solver {engine} --time-limit 3600 --geojson /files/{engine}.geojson --report /files/{engine}.html"
    plan = json.loads(pam(container, f"solve --case m1 --json {flags}"))
    assert (plan["status"], plan["stop_reason"], sum(plan["units"].values())) == ("optimal", "finished", 16)
    features = json.loads((container.files / f"{engine}.geojson").read_bytes())["features"]
    assert sum(feature["geometry"]["type"] == "Point" for feature in features) == 51
    assert "<svg" in (container.files / f"{engine}.html").read_text("utf-8")


def test_a_dbc_file_is_read(container):
    (container.files / "EQAC2501.dbc").write_bytes(units_file())
    rows = json.loads(pam(container, "read /files/EQAC2501.dbc --json"))["rows"]
    assert [(row["name"], set(row["values"].values())) for row in rows if any(row["values"].values())] == [
        ("Rio Branco", {12})
    ]


def test_states_come_with_the_image_and_r_data_is_added_to_its_cache(container, test_data):
    with mirror_server(test_data / "mirror") as mirror:
        pam(container, "data fetch --state RO --state TO --indicator private-plans", PAM_MIRROR=mirror.url)
    assert [path.rpartition("/")[2] for path in mirror.requests] == ["bloco1.rda"]
    assert pam(container, "data status").count("  downloaded") == 6
