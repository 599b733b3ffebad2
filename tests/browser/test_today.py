"""Real states from an empty cache, with no file of the manager's own."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def settings(test_data):
    return {"PAM_MIRROR": str(test_data / "mirror")}


def open_state(visit, address):
    tab = visit(address)
    download = tab.page.get_by_role("button", name="Baixar os dados")
    expect(download.or_(tab.page.get_by_text("Instalados hoje:"))).to_be_visible()
    if download.count():
        download.click()
    tab.sees("Instalados hoje")
    tab.settle()
    return tab


def test_from_picking_bahia_to_buying_three_and_the_report(visit, tmp_path):
    tab = visit()
    tab.choose("Estado", "Bahia")
    tab.click("Baixar os dados")
    for words in ("1.161.897", "817.440 (70,3%)", "352.196 (30,3%)", "O que mais limita o acesso é a produção"):
        tab.sees(words)
    tab.sees("só nas cidades com rastreamento pelo SUS")
    tab.settle()
    crosses = tab.map().locator(".leaflet-marker-pane .pam-unreached")
    expect(crosses).to_have_count(229)
    expect(crosses.first).to_be_hidden()
    expect(tab.map().get_by_text("Sem mamógrafo em 60 km")).to_be_in_viewport()
    tab.map().get_by_role("button", name="Zoom in").click()
    expect(crosses.first).to_be_visible()

    tab.choose("Sua pergunta", "O que comprar ou remanejar?")
    tab.type("Quantos comprar", 3)
    tab.sees("Com 312 mamógrafos")
    tab.settle()
    tab.sees("mais 15.207 exames por ano")
    expect(tab.map().locator(".leaflet-marker-pane .pam-added")).to_have_count(3)

    report = visit(tab.download("Relatório (A4)", tmp_path).as_uri())
    expect(report.page.locator("ol").get_by_text("Comprar 1 para")).to_have_count(3)
    expect(report.page.locator(".pam-outline:not([fill='#fff'])")).to_have_count(417)
    for words in ("O SUS fez 30,3% da necessidade em 2025", "352.196", "onde foram faturadas", "Números a conferir"):
        report.sees(words)


def test_a_second_state_offers_its_roads_or_estimates(visit):
    tab = open_state(visit, "/?state=AC")
    tab.choose("Estado", "Sergipe")
    tab.sees("Sergipe: é preciso baixar as distâncias por estrada")
    tab.click("Seguir com distâncias estimadas")
    tab.sees("As distâncias são estimativas")
    tab.sees("O que mais limita o acesso")


def test_units_just_outside_are_counted_and_need_is_changed(visit):
    tab = open_state(visit, "/?state=BA&regions=Paulo Afonso&question=today")
    tab.sees("Instalados hoje: 0 mamógrafos")
    tab.sees("Paulo Afonso → Delmiro Gouveia")
    tab.click("Contar esses mamógrafos")
    tab.sees("Os números incluem Delmiro Gouveia")
    tab.settle()
    tab.click("Necessidade de exames")
    tab.click("A cada dois anos")
    expect(tab.page).to_have_url(re.compile("rates=0%7C0.5%7C0.5"))
    tab.settle()
    tab.click("Descontar mulheres com plano")
    expect(tab.page).to_have_url(re.compile("private_plans_proxy=true"))


def test_a_count_that_cannot_be_true_is_corrected_where_it_is_shown(visit):
    tab = open_state(visit, "/?state=SP&regions=&added=3519071&question=today")
    tab.sees("Hortolândia (141 mamógrafos para só 247.331 habitantes)")
    tab.click("Conferir ou atualizar")
    grid = tab.page.get_by_test_id("stPopoverBody").locator(".dvn-scroller")
    grid.dblclick(position={"x": 190, "y": 52}, delay=100)
    cell = tab.page.locator(".gdg-input")
    cell.fill("4")
    cell.press("Enter")
    cell.wait_for(state="detached")
    tab.settle()
    tab.click("Aplicar correções")
    tab.sees("Instalados hoje: 4 mamógrafos")
    expect(tab.page.get_by_text("altas demais")).to_have_count(0)


def test_brazil_is_worked_out_once_and_a_click_opens_a_state(visit, tmp_path):
    tab = visit("/brazil")
    tab.click("Baixar e calcular")
    tab.sees("de 27 unidades da federação")
    tab.sees("4.440.742")

    again = visit("/brazil")
    states = again.map("brazil").locator(".pam-outline")
    expect(states).to_have_count(27)
    again.settle()
    rows = again.download("CSV", tmp_path).read_text("utf-8-sig").splitlines()
    assert len(rows) == 28 and rows[5].startswith("Bahia;309;1161897;817440;70,3;352196;30,3;produção;")
    states.nth(4).click()
    again.sees("817.440 (70,3%)")
    expect(again.page).to_have_url(re.compile("state=BA"))
