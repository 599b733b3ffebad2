"""The case study on a machine with no network."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import PHONE

pytestmark = pytest.mark.browser


def host_names(tab, name="plan"):
    return tab.map(name).locator(".pam-host-name")


def test_a_servers_first_visit_may_go_straight_to_the_comparison(visit):
    tab = visit("/compare")
    tab.sees("Cidades que mudam de papel")
    expect(host_names(tab, "A").filter(has_text="Cristiano Otoni")).to_have_count(1)
    expect(host_names(tab, "B").filter(has_text="Conselheiro Lafaiete")).to_have_count(1)
    tab.go_to("Método")
    tab.sees("Como o PAM decide")


def test_the_map_follows_the_controls_and_its_export_draws_offline(visit, tmp_path):
    tab = visit()
    expect(tab.units_drawn()).to_have_count(16)
    tab.sees("As distâncias são estimativas")
    tab.nudge("Número de mamógrafos", "ArrowLeft")
    expect(tab.units_drawn()).to_have_count(15)

    tab.click("6.758")
    tab.sees("53,3%")
    tab.click("Cada cidade")
    tab.sees("Os modelos 1 e 2 não contam")
    expect(host_names(tab).filter(has_text="Conselheiro Lafaiete")).to_have_count(0)
    tab.settle()

    saved = visit(tab.download("Mapa (HTML)", tmp_path).as_uri())
    expect(saved.page.locator(".leaflet-marker-pane .pam-place")).to_have_count(51)
    expect(saved.page.locator(".leaflet-marker-pane :is(.pam-unit, .pam-idle)")).to_have_count(15)
    assert saved.page.locator(".pam-outline").count() >= 51
    for words in ("6.758 exames por ano", "estimativas", "Um mamógrafo", "IBGE"):
        saved.sees(words)

    restored = visit(tab.page.url, locale="en-US")
    restored.sees("With 15 units")
    restored.sees("Models 1 and 2 do not count")


def test_zooming_keeps_the_plan_and_a_new_plan_keeps_the_zoom(visit):
    tab = visit()
    expect(tab.units_drawn()).to_have_count(16)
    scale = tab.map().locator(".leaflet-control-scale-line")
    tab.settle()
    before = scale.inner_text()
    tab.map().get_by_role("button", name="Zoom in").click()
    expect(scale).not_to_have_text(before)
    zoomed = scale.inner_text()
    expect(tab.units_drawn()).to_have_count(16)
    tab.nudge("Número de mamógrafos", "ArrowRight")
    expect(tab.units_drawn()).to_have_count(17)
    expect(scale).to_have_text(zoomed)


def test_the_language_follows_the_browser_and_can_be_switched(visit):
    tab = visit(locale="en-US")
    tab.sees("all 54,082 exams")
    tab.click("Português")
    tab.sees("todos os 54.082 exames")
    expect(tab.map().get_by_text("Um mamógrafo")).to_be_visible()


def test_no_plan_is_explained_and_one_click_mends_it(visit):
    tab = visit("/?units=0")
    tab.current(tab.page.locator(".st-key-fix-0 button")).click()
    tab.sees("dá para fazer todos os 54.082")


def test_no_region_and_a_failed_download_lose_nothing(visit):
    tab = visit("/?regions=")
    tab.sees("Escolha ao menos uma região")
    tab.choose("Regiões de saúde", "Viçosa")
    tab.sees("dá para fazer todos os 8.681")
    tab.click("Baixar distâncias por estrada")
    tab.sees("Os arquivos já baixados ficam guardados")
    tab.sees("dá para fazer todos os 8.681")


def test_a_city_is_barred_from_the_map(visit):
    tab = visit("/?regions=Ouro Preto&units=3")
    expect(tab.units_drawn()).to_have_count(3)
    tab.settle()
    tab.units_drawn().first.click()
    tab.current(tab.page.get_by_role("radio", name="Sede proibida")).click()
    tab.sees("em 2 cidades")
    expect(tab.page).to_have_url(re.compile("barred=3131901"))


def test_on_a_phone_the_answer_fits_the_screen(visit):
    tab = visit(size=PHONE)
    expect(tab.units_drawn()).to_have_count(16)
    tab.sees("toque em »")
    assert tab.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
