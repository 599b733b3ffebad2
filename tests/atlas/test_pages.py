"""The site in a browser, opened from its folder as from a pen drive."""

from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

from benchmarks.browser import LAPTOP, PHONE, Tab, serving

pytestmark = pytest.mark.browser


@pytest.fixture
def visit(browser, site):
    tabs = []

    def open_tab(page, size):
        tabs.append(Tab.open(browser, (site / page).as_uri(), size=size))
        return tabs[-1].page

    yield open_tab
    for tab in tabs:
        tab.close()
        assert (tab.blocked, tab.errors) == ([], [])


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def saved(page, link, folder):
    with page.expect_download() as started:
        link.click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_from_a_city_to_its_regions_workbook_on_a_phone(visit, tmp_path):
    page = visit("index.html", PHONE)
    page.get_by_label("Sua cidade").fill("Xique")
    expect(page.locator("#found")).to_contain_text("Nenhuma cidade")
    page.get_by_label("Sua cidade").fill("rorainopolis")
    assert fits(page)
    page.get_by_role("link", name="Rorainópolis").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Sul")
    page.get_by_role("link", name="por habitante").click()
    budget = page.locator("#orcamento-1")
    expect(budget.locator(".pam-outline")).to_have_count(6)
    expect(budget.locator(".pam-legend")).to_contain_text("0% a 10%")
    budget.get_by_text("Por cidade").click()
    assert fits(page)
    workbook = openpyxl.load_workbook(saved(page, budget.get_by_role("link", name="Planilha"), tmp_path))
    assert "Rorainópolis" in [row[0] for row in workbook["Por cidade"].values]
    page.get_by_role("link", name="English").click()
    expect(page.locator("#carretas")).to_contain_text("With 1 truck")


def test_the_table_sorts_and_filters_and_the_map_opens_a_region(visit):
    page = visit("index.en.html", LAPTOP)
    names = page.locator(".comparison tbody tr:visible a")
    page.get_by_role("button", name="Population").click()
    expect(names).to_have_text(["Sul", "Centro Norte"])
    page.get_by_label("Level").select_option("state")
    expect(names).to_have_text(["Roraima"])
    page.locator("#brazil .pam-outline").nth(1).dispatch_event("click")
    expect(page.get_by_role("heading", level=1)).to_have_text("SulHealth region · RR")


def test_a_study_opens_in_the_dashboard(visit, browser, tmp_path):
    page = visit("RR/regiao-sul.html", LAPTOP)
    headline = page.locator("#orcamento-1 b").first.inner_text()
    page.locator("#orcamento-1").get_by_role("link", name="Estudo").click()
    study = Path(page.locator("#orcamento-1 code").inner_text())
    with serving({"PAM_DATA_DIR": str(tmp_path / "empty")}, tmp_path / "log") as server:
        tab = Tab.open(browser, server.url + "/data")
        tab.upload("Arquivo do estudo", study)
        tab.click("Abrir no lugar")
        tab.sees(headline)
        tab.close()
