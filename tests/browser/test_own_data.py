"""Another state's data, and the manager's own files."""

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from tests.samples import AWKWARD_NAMES, awkward_instance, write_files
from tests.servers import mirror_server, osrm_server

pytestmark = pytest.mark.browser
FILE = "Arquivo CSV ou Excel"


def test_bahia_from_an_empty_cache_to_the_exported_map(visit, test_data, tmp_path):
    with mirror_server(test_data / "mirror") as mirror, osrm_server() as osrm:
        settings = {"PAM_MIRROR": mirror.url, "PAM_OSRM_URL": osrm.url}
        with serving(settings, tmp_path / "log") as server:
            tab = visit(server.url)
            tab.choose("Estado", "Bahia")
            tab.click("Baixar os dados")
            tab.sees("Macrorregiões")
            tab.current(tab.page.get_by_role("button", name="Clear all")).first.click()
            tab.sees("Escolha ao menos uma região")
            tab.choose("Macrorregiões", "Extremo Sul")
            expect(tab.map().locator(".pam-place")).to_have_count(21)
            tab.settle()
            tab.current(tab.page.get_by_role("radio", name="minutos")).click()
            tab.sees("Limite de viagem (min)")

            tab.go_to("Dados e arquivos")
            tab.upload(FILE, test_data / "exports" / "tabnet_cnes_mamografos_BA_2017-2021.csv")
            tab.sees("entendido como 417 cidades")
            tab.sees("Valores para 21 das 21 cidades")
            tab.click("Usar este arquivo")
            tab.click("Ver o plano com meus dados")
            tab.choose("Sua pergunta", "Como está a rede de hoje?")
            tab.sees("Instalados hoje:")
            tab.settle()
            saved = visit(tab.download("Mapa (HTML)", tmp_path).as_uri())
            expect(saved.page.locator(".leaflet-marker-pane .pam-place")).to_have_count(21)
            saved.sees("tabnet_cnes_mamografos_BA_2017-2021.csv")
            tab.choose("Macrorregiões", "Sudoeste")
            tab.sees("Instalados hoje: 56 mamógrafos")

            other = visit(server.url + "/?state=SP&regions=Bragança&formulation=fewest-units")
            other.sees("As distâncias são estimativas")
            other.click("Calcular rotas por estrada")
            expect(other.page.get_by_text("As distâncias são estimativas")).to_have_count(0)
            other.sees("dá para fazer todos")
            assert osrm.requests


def test_awkward_names_stay_text_and_reach_no_other_user(visit, tmp_path):
    cities, distances = write_files(tmp_path, awkward_instance())
    tab = visit("/data")
    tab.click("Uma tabela completa de cidades")
    tab.upload(FILE, cities)
    tab.click("Usar este arquivo")
    tab.sees("Em uso. 5 cidades")
    tab.current(tab.page.get_by_text("Distâncias", exact=True)).click()
    tab.upload(FILE, distances)
    tab.sees("Distâncias para 20 das 20 viagens")
    tab.click("Usar este arquivo")
    tab.click("Ver o plano com meus dados")
    expect(tab.map().locator(".pam-name")).to_have_count(5)
    assert set(tab.map().locator(".pam-name").all_inner_texts()) == set(AWKWARD_NAMES)
    tab.map().locator(".pam-place .pam-dot").nth(2).hover()
    expect(tab.map().locator(".pam-tip")).to_contain_text(AWKWARD_NAMES[2])
    tab.settle()
    for label in ("Mapa (HTML)", "Relatório (A4)"):
        saved = visit(tab.download(label, tmp_path).as_uri())
        expect(saved.page.locator(".pam-name")).to_have_count(5)
        assert set(saved.page.locator(".pam-name").all_inner_texts()) == set(AWKWARD_NAMES)
        expect(saved.page.locator("img")).to_have_count(0)
    visit(tab.page.url).sees("todos os 54.082 exames")


def test_a_faulty_upload_is_explained_and_an_ambiguous_one_is_asked_about(visit, tmp_path):
    tab = visit("/data?year=2024")
    tab.sees("Em uso agora")
    (tmp_path / "bad.csv").write_bytes(b"%PDF-1.7 not a table")
    tab.upload(FILE, tmp_path / "bad.csv")
    expect(tab.current(tab.page.get_by_role("alert")).filter(has_text="bad.csv")).to_be_visible()
    (tmp_path / "one.csv").write_text("Município\tDemanda\n314610 Ouro Preto\t1.234\n")
    tab.upload(FILE, tmp_path / "one.csv")
    tab.click("Vírgula decimal")
    tab.sees("Valores para 1 das 51 cidades")
    tab.sees("2024")
