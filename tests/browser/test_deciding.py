"""From today's network to the meeting."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_from_today_through_buying_three_to_the_report_and_back(visit, tmp_path):
    tab = visit()
    tab.click("Usar todas as 12 regiões")
    tab.choose("Sua pergunta", "Como está a rede de hoje?")
    tab.sees("Instalados hoje: 103 mamógrafos")
    tab.click("Contar só as cidades com rastreamento")
    tab.sees("Instalados hoje: 123 mamógrafos")
    tab.sees("inclui aparelhos privados")
    tab.settle()
    tab.click("Contar só as cidades com rastreamento")
    tab.sees("Com 103 mamógrafos")
    tab.sees("sem mamógrafo em até 60 km")
    expect(tab.map().locator(".leaflet-marker-pane .pam-unreached").first).to_be_attached()

    tab.choose("Sua pergunta", "O que comprar ou remanejar?")
    tab.type("Quantos comprar", 3)
    tab.sees("Com 106 mamógrafos")
    tab.settle()
    tab.sees("Em relação a hoje: mais")
    expect(tab.page.get_by_text("Comprar 1 para")).to_have_count(3)
    expect(tab.map().locator(".leaflet-marker-pane .pam-added")).to_have_count(3)

    report = visit(tab.download("Relatório (A4)", tmp_path).as_uri())
    expect(report.page.get_by_text("Comprar 1 para")).to_have_count(3)
    expect(report.page.locator(".leaflet-marker-pane .pam-place")).to_have_count(142)
    for words in ("O que comprar ou remanejar?", "Mamógrafos, hoje", "Premissas", "Fontes", "O que é comprovado"):
        report.sees(words)

    study = tab.download("Salvar estudo", tmp_path)
    later = visit("/data")
    later.upload("Arquivo do estudo", study)
    later.click("Abrir no lugar")
    later.sees("Com 106 mamógrafos")
    later.go_to("Comparar")
    later.choose("Plano A", "A rede de hoje")
    later.choose("Plano B", "Meu plano atual")
    later.sees("Com 103 mamógrafos")
    later.sees("Com 106 mamógrafos")
    later.sees("Cidades que mudam de papel")


def test_a_point_of_the_curve_opens_its_plan(visit):
    tab = visit("/?regions=Ouro Preto&question=curve")
    tab.sees("dá para atender todas com 3 mamógrafos (comprovadamente o mínimo)")
    tab.settle()
    tab.current(tab.page.locator(".st-key-curve-coverage .mark-symbol.role-mark path")).first.click()
    tab.sees("Com 1 mamógrafo em 1 cidade")
    tab.click("Guardar para comparar")
    tab.sees("Ele está na página Comparar")
    tab.go_to("Comparar")
    tab.choose("Plano A", "Guardado 1")
    tab.sees("Os dois planos cobrem cidades diferentes")
