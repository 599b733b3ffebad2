"""Hard solves, and many managers at once."""

import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.browser import PHONE
from pam_core.sources.selection import case_regions

pytestmark = pytest.mark.browser
HARD = f"/?regions={'|'.join(case_regions())}&units=44&formulation=4&time_limit=999"


@pytest.fixture(scope="module")
def settings():
    return {"PAM_SOLVE_SLOTS": "1", "PAM_MAX_SECONDS": "900"}


def solver_processes(server):
    """Those at work or hung. Idle workers are kept, and wait on their pipes."""
    family, busy = psutil.Process(server.pid).children(recursive=True), []
    for _ in range(5):
        for process in family:
            with suppress(psutil.NoSuchProcess):
                if process.status() != psutil.STATUS_SLEEPING and process not in busy:
                    busy.append(process)
        time.sleep(0.05)
    return busy


def assert_nothing_is_left(server):
    deadline = time.monotonic() + 60
    while solver_processes(server):
        assert time.monotonic() < deadline
    assert list(Path(psutil.Process(server.pid).environ()["TMPDIR"]).glob("pam*/*")) == []


def test_a_hard_plan_shows_while_it_improves_and_can_be_kept(visit, server, tmp_path):
    tab = visit(HARD)
    tab.sees("Com 44 mamógrafos")
    tab.sees("de no máximo 900 s")
    tab.sees("do melhor possível")
    tab.click("Parar e ficar com este")
    tab.sees("A busca foi interrompida")
    expect(tab.map().locator(".pam-line-over").first).to_be_attached()
    assert_nothing_is_left(server)
    assert "A busca foi interrompida" in tab.download("Mapa (HTML)", tmp_path).read_text()
    assert solver_processes(server) == []

    tab.click("Procurar mais")
    tab.sees("Procurando um plano melhor")
    tab.nudge("Número de mamógrafos", "End")
    tab.sees("Comprovadamente o melhor")
    assert_nothing_is_left(server)


def test_a_killed_engine_leaves_the_plan_and_the_app(visit, server):
    tab = visit(HARD + "&seed=7")
    tab.sees("Procurando um plano melhor")
    while tab.page.get_by_text("Procurando um plano melhor").count():
        for process in solver_processes(server):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        tab.page.wait_for_timeout(500)
    tab.sees("Parte do otimizador falhou durante a busca")
    tab.sees("Um dos processos do otimizador parou de forma inesperada")
    tab.sees("Com 44 mamógrafos")

    # A worker that was killed just as it went idle stays a zombie until the next solve.
    tab.nudge("Número de mamógrafos", "End")
    tab.sees("Comprovadamente o melhor")
    assert_nothing_is_left(server)


# Ten pages take minutes to load in one browser on two cores.
@pytest.mark.parametrize("count", [3, pytest.param(10, marks=pytest.mark.slow)])
def test_tabs_queue_and_each_gets_its_own_answer(visit, server, count):
    blocker = visit(HARD + "&seed=8")
    blocker.sees("Procurando um plano melhor")
    # A hung solve holds the only slot, and leaves the cores to the browser.
    deadline = time.monotonic() + 300
    while len(solving := solver_processes(server)) != 2:
        assert time.monotonic() < deadline  # Further workers are still loading the compiled code.
    for process in solving:
        process.suspend()
    # Each count has its own numbers of units: a cached plan would skip the queue.
    fewest, *others = range(17 + count, 16 + 2 * count)
    first = visit(f"/?units={fewest}", size=PHONE)
    first.sees("Sua posição na fila")
    tabs = {fewest: first} | {units: visit(f"/?units={units}", size=PHONE) for units in others}
    tabs[max(tabs)].sees("Sua posição na fila")
    blocker.page.close()
    for units, tab in tabs.items():
        tab.sees(f"Com {units} mamógrafos")
        expect(tab.units_drawn()).to_have_count(units)
    assert_nothing_is_left(server)
