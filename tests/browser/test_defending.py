"""From a plan that nobody would sign to one that she can defend."""

import os
import re
from unittest import mock

import openpyxl
import pytest
from playwright.sync_api import expect

from pam_core.sources.public.downloads import fetch
from tests.browser.test_busy_server import HARD, assert_nothing_is_left

pytestmark = pytest.mark.browser

FIVE_MORE = "/?state=SC&formulation=max-coverage&keep_existing=true&split_demand=true&units=275&sus_units_only=false"


@pytest.fixture(scope="module")
def settings(test_data, tmp_path_factory):
    """The states are here already; the indicators are not."""
    places = {"PAM_MIRROR": str(test_data / "mirror"), "PAM_DATA_DIR": str(tmp_path_factory.mktemp("cache"))}
    with mock.patch.dict(os.environ, places):
        fetch(["SC", "RO"])
    return places


def open_tab(tab, name):
    tab.settle()
    tab.current(tab.page.get_by_role("tab", name=name, exact=True)).click()


def pages_before_the_map(report):
    """The opening page's height, in printable pages of A4."""
    return report.page.locator(".first-page").evaluate("it => it.getBoundingClientRect().bottom") / (267 / 25.4 * 96)


def test_five_more_units_in_santa_catarina_are_one_click_from_a_plan_to_sign(visit):
    tab = visit(FIVE_MORE + "&time_limit=600")
    tab.sees("acrescenta só 3.719 exames por ano")
    tab.sees("Cerro Negro (3.326 habitantes), com 37,1%")
    tab.click("Comprar só o que acrescenta exames")
    tab.sees("Com 272 mamógrafos")
    tab.sees("279 exames a menos por ano")
    tab.settle()
    expect(tab.page.get_by_text("Comprar 1 para")).to_have_text([re.compile("Mafra|Bom Retiro")] * 2)
    expect(tab.page.get_by_text("Pense bem")).to_have_count(0)
    tab.click("Voltar ao plano anterior")
    tab.sees("Com 275 mamógrafos")


@pytest.mark.slow
def test_every_analysis_reaches_the_report_and_an_adopted_plan_the_address_and_the_study(visit, tmp_path):
    tab = visit(FIVE_MORE + "&time_limit=600")
    tab.sees("Pense bem antes de assinar")
    tab.click("Defender este plano")
    tab.click("e ver por grupo")
    tab.sees("descrevem cidades, e não mulheres")
    open_tab(tab, "Por que não a minha cidade?")
    tab.choose("Cidade em questão", "Lages")
    tab.click("Por que não esta cidade?")
    tab.sees("Um mamógrafo novo em Lages dá o mesmo número de exames")
    open_tab(tab, "O plano resiste?")
    tab.click("Testar os cenários")
    tab.sees("em todos os 5 cenários: 3 de 5")
    tab.click("E se um mamógrafo quebrar?")
    tab.sees("A pior é São Joaquim")
    open_tab(tab, "O que vem primeiro?")
    tab.click("Programar em quatro anos")
    tab.sees("anos 1 a 4: 3.440; 279; 0; 0")
    open_tab(tab, "Alternativas")
    tab.type("Tolerância (%)", 8)
    tab.settle()
    tab.click("Procurar alternativas")
    tab.sees("A menor cidade que recebe mamógrafo é Urubici")

    report = visit(tab.download("Relatório (A4)", tmp_path).as_uri())
    for gist in ("acrescenta só", "maior privação", "dentro da tolerância", "em Lages", "5 cenários", "Comece por"):
        expect(report.page.locator(".first-page")).to_contain_text(gist)
    assert pages_before_the_map(report) < 1
    assert len(openpyxl.load_workbook(tab.download("Tabelas (Excel)", tmp_path)).sheetnames) > 14

    tab.current(tab.page.locator(".st-key-adopt-A button")).click()
    tab.sees("Comprar 1 para Urubici")
    tab.settle()
    study = tab.download("Salvar estudo", tmp_path)
    linked, reopened = visit(tab.page.url), visit("/data")
    reopened.upload("Arquivo do estudo", study)
    reopened.click("Abrir no lugar")
    for later in (linked, reopened):
        later.sees("Comprar 1 para Urubici")
        later.click("Defender este plano")
        open_tab(later, "Alternativas")
        expect(later.page.get_by_label("Tolerância (%)", exact=True)).to_have_value("8")


def test_a_click_on_the_map_asks_why_not_and_nothing_runs_unasked(visit):
    tab = visit("/?regions=Ouro Preto&units=1&capacity=20000&formulation=4", locale="en-US")
    tab.settle()
    expect(tab.page.get_by_text("Think twice").locator("visible=true")).to_have_count(0)
    tab.map().locator(".leaflet-marker-pane .pam-city").first.click()
    tab.click("Why not this city?")
    tab.sees("Who loses")
    tab.click("Adopt this plan")
    tab.sees("Adopted, in place of your earlier plan")
    tab.settle()
    assert "unit_limits=" in tab.page.url


@pytest.mark.slow
def test_a_budget_is_defended_and_its_alternative_adopted(visit, tmp_path):
    tab = visit("/?state=RO&question=budget&budget.amount=6000000&sus_units_only=false&time_limit=600", locale="en-US")
    tab.sees("Think twice before signing")
    tab.click("Require a minimum use of 50%")
    tab.sees("Every new unit is used to at least 50%")
    tab.settle()
    assert "budget.least_use=0.5" in tab.page.url
    tab.click("Defend this plan")
    tab.click("how by group")
    tab.sees("Most deprived fifth:")
    open_tab(tab, "Why not my city?")
    tab.choose("City to ask about", "Cabixi")
    tab.click("Why not this city?")
    tab.sees("no plan with a new unit in Cabixi keeps the other rules")
    tab.choose("City to ask about", "Presidente Médici")
    tab.click("Why not this city?")
    tab.sees("A new unit in Presidente Médici means")
    report = visit(tab.download("Report (A4)", tmp_path).as_uri())
    report.sees("Why not Presidente Médici?")
    assert pages_before_the_map(report) < 1
    tab.click("Adopt this plan")
    tab.sees("Adds: Presidente Médici")
    tab.settle()
    assert "budget.limits=new_units" in tab.page.url


def test_a_long_analysis_shows_its_progress_and_can_be_stopped(visit, server):
    tab = visit(HARD)
    tab.sees("Com 44 mamógrafos")
    tab.click("Parar e ficar com este")
    tab.click("Defender este plano")
    open_tab(tab, "O plano resiste?")
    tab.click("Testar os cenários")
    expect(tab.page.get_by_role("progressbar")).to_be_visible()
    tab.current(tab.page.get_by_role("button", name="Parar", exact=True)).click()
    expect(tab.current(tab.page.get_by_role("button", name="Testar os cenários"))).to_be_enabled()
    assert_nothing_is_left(server)
