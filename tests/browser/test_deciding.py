"""From today's network, or from a budget, to the meeting."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
BUDGET = "Orçamento de um ano"


def test_from_today_through_buying_three_to_the_report_and_back(visit, tmp_path):
    tab = visit()
    tab.choose("Sua pergunta", "Como está a rede de hoje?")
    tab.sees("Instalados hoje")
    tab.click("Usar todas as 12 regiões")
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


def test_from_a_budget_to_the_report_the_study_and_the_trucks(visit, tmp_path):
    tab = visit()
    tab.choose("Sua pergunta", "Com este dinheiro, o que fazer?")
    tab.sees("Instalados hoje")
    tab.click("Usar todas as 12 regiões")
    tab.sees("Digite um orçamento")
    tab.sees("SIGTAP, agosto de 2026")
    tab.sees("são premissas nossas")
    tab.type(BUDGET, "-5")
    tab.sees("e não -5")
    tab.type(BUDGET, "R$ 1.500.000,00")
    tab.sees("Cidades que ganham")
    tab.sees("Biópsias a oferecer")
    tab.sees("Sem nenhuma destas premissas")
    expect(tab.page.locator(".pam-warning")).to_have_text([re.compile("distâncias são estimativas")])
    tab.click("Plano recomendado")
    tab.sees("Este é um limite teórico")
    tab.sees("Pagar 33.333 exames a mais")
    tab.sees("Comprovado: nenhum plano")
    expect(tab.map("budget").locator(".leaflet-marker-pane .pam-pin").first).to_be_attached()
    tab.type("Um exame a mais", "100")
    tab.sees("Pagar 15.000 exames a mais")
    tab.sees("Valor seu")

    tab.click("Prioridade e cobertura mínima")
    tab.type("Cobertura mínima de cada região (%)", 100)
    tab.sees("não bastam")
    tab.click("Aumentar o orçamento para")
    tab.sees("A cobertura mínima não custa nenhum exame")
    tab.type("Quanto custaria chegar a esta cobertura? (%)", 90)
    tab.sees("Chegar a 90% exige")
    tab.settle()
    tab.sees("Clique em um ponto")
    headline = tab.page.locator(".pam-answer").inner_text()
    assert "100%" in headline

    report = visit(tab.download("Relatório (A4)", tmp_path).as_uri())
    for words in (
        headline,
        "Hoje (estimativa)",
        "Em que o plano se apoia",
        "Cobertura conforme o orçamento",
        "R$ por exame a mais",
    ):
        report.sees(words)
    assert report.page.locator(".first-page").evaluate("it => it.getBoundingClientRect().bottom") < 267 / 25.4 * 96

    visit(tab.page.url).sees(headline)
    later = visit("/data")
    later.upload("Arquivo do estudo", tab.download("Salvar estudo", tmp_path))
    later.click("Abrir no lugar")
    later.sees(headline)

    tab.type("Um mamógrafo novo, por ano", "5 milhões")
    tab.sees("não bastam")
    tab.settle()
    tab.type(BUDGET, "50 milhões")
    expect(tab.page.get_by_text(re.compile("Contratar carreta"))).to_be_visible()
    tab.settle()
    tab.click("Montar o calendário dessas carretas")
    tab.sees("parte das carretas no plano do orçamento")
