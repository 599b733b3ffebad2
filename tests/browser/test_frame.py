"""What surrounds every answer: the page's declared language, and charts that fit a laptop."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_the_curves_charts_fit_a_point_opens_its_plan_and_the_page_declares_its_language(visit):
    tab = visit("/?regions=Ouro Preto&question=curve")
    tab.sees("dá para atender todas com 3 mamógrafos (comprovadamente o mínimo)")
    tab.settle()
    expect(tab.page.locator("html")).to_have_attribute("lang", "pt-BR")
    for field in ("coverage", "mean", "longest"):
        frame = tab.current(tab.page.locator(f".st-key-curve-{field}"))
        room, chart = frame.bounding_box(), frame.locator("svg.marks").bounding_box()
        assert chart["x"] + chart["width"] <= room["x"] + room["width"] + 1 <= tab.page.viewport_size["width"]

    tab.current(tab.page.locator(".st-key-curve-coverage .mark-symbol.role-mark path")).first.click()
    tab.sees("Com 1 mamógrafo em 1 cidade")
    tab.click("Guardar para comparar")
    tab.sees("Ele está na página Comparar")
    tab.go_to("Comparar")
    tab.choose("Plano A", "Guardado 1")
    tab.sees("Os dois planos cobrem cidades diferentes")
    tab.click("English")
    expect(tab.page.locator("html")).to_have_attribute("lang", "en")


def test_a_new_visit_keeps_its_first_map_when_the_controls_arrive(visit):
    tab = visit()
    expect(tab.units_drawn()).to_have_count(16)
    tab.map().locator("body").evaluate("() => { window.isFirst = true }")
    tab.sees("Número de mamógrafos")
    tab.settle()
    assert tab.map().locator("body").evaluate("() => window.isFirst")


def test_a_click_on_the_menu_before_the_controls_arrive_is_not_lost(visit):
    tab = visit()
    tab.sees("Com 16 mamógrafos")
    tab.go_to("Dados e arquivos")
    tab.sees("Enviar um arquivo seu")
    tab.settle()
    assert "/data" in tab.page.url
