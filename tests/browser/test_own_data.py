"""Another state's data, and the manager's own files."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from pam_core.sources.public.bundled import municipalities
from tests.real_osrm import osrm_for
from tests.samples import AWKWARD_NAMES, awkward_instance, write_files
from tests.servers import mirror_server
from tests.sources.files.helpers import FAULTS

pytestmark = pytest.mark.browser
FILE = "Arquivo CSV ou Excel"


def test_bahia_from_an_empty_cache_to_the_exported_map(visit, test_data, tmp_path):
    near_braganca = municipalities().query("uf == 'SP' and -23.4 < lat < -22.4 and -46.9 < lon < -46")
    with mirror_server(test_data / "mirror") as mirror, osrm_for(near_braganca.itertuples(), tmp_path) as osrm:
        settings = {"PAM_MIRROR": mirror.url, "PAM_OSRM_URL": osrm.url}
        with serving(settings, tmp_path / "log") as server:
            tab = visit(server.url)
            tab.choose("Estado", "Bahia")
            tab.click("Baixar os dados")
            tab.sees("Macrorregiões")
            tab.settle()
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
            # A map that is still loading its scripts would throw once the server is gone.
            tab.close()
            other.close()


def test_awkward_names_stay_text_and_reach_no_other_user(visit, tmp_path):
    cities, distances = write_files(tmp_path, awkward_instance())
    tab = visit("/data")
    tab.click("Uma tabela completa de cidades")
    tab.upload(FILE, cities)
    tab.click("Usar este arquivo")
    tab.sees("Em uso. Cidades: 5")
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


def test_a_doubtful_file_is_not_used_until_she_answers(visit, tmp_path):
    tab = visit("/data")
    use = tab.current(tab.page.get_by_role("button", name="Usar este arquivo"))
    (tmp_path / "cnes.csv").write_text(
        "CNES - Equipamentos\nEquipamento: Mamógrafo\nPeríodo:Jan-Dez/2024\nMunicípio;Equipamentos_em_Uso\n"
        "314610 Ouro Preto;24\n314000 Mariana;12\n"
    )
    tab.upload(FILE, tmp_path / "cnes.csv")
    tab.sees("soma 12 períodos")
    expect(use).to_have_count(0)
    tab.click("Usar a média dos períodos: 3 ao todo (provável)")
    tab.sees("entra como “Mamógrafos instalados”: 3, no lugar de")
    use.click()
    tab.sees("Resposta do usuário: Usar a média")

    tab.current(tab.page.get_by_text("Distâncias", exact=True)).click()
    tab.upload(FILE, FAULTS / "flow-matrix.csv")
    tab.click("Não usar")
    tab.settle()
    expect(use).to_have_count(0)
    tab.upload(FILE, FAULTS / "qneat3.csv")
    tab.click("São metros (provável)")
    tab.sees("Distâncias para 6 das")
    use.click()
    tab.sees("Resposta do usuário: São metros")


def test_she_is_asked_in_the_files_own_words_and_sees_the_result_before_it_counts(visit, tmp_path):
    tab = visit("/data")
    use = tab.current(tab.page.get_by_role("button", name="Usar este arquivo"))
    (tmp_path / "list.csv").write_text(
        "Rede própria\nIBGE;Hospital;Situação;Mamógrafos\n314610;A;**Ativo**;2\n314610;B;Em reparo;3\n314000;C;Novo;1\n"
    )
    tab.upload(FILE, tmp_path / "list.csv")
    tab.sees("Só “**Ativo**” (1 linha)")
    tab.choose("Escolha uma ou mais", "Só “**Ativo**”")
    tab.sees("o arquivo diz “Rede própria”")
    expect(use).to_have_count(0)
    tab.click("A tabela está completa")
    tab.sees("“Mamógrafos” entra como “Mamógrafos instalados”: 2, no lugar de")
    tab.sees("Não entram em “Mamógrafos instalados”: 4. Exclusão pela coluna “Situação”.")
    use.click()
    tab.sees("Resposta do usuário: Só “**Ativo**”")

    tab.current(tab.page.get_by_text("Distâncias", exact=True)).click()
    tab.upload(FILE, FAULTS / "org-dest.csv")
    tab.choose("Escolha uma", "“org”")
    tab.sees("Distâncias para 6 das")


def test_her_regions_are_chosen_in_the_sidebar_and_a_typed_slip_is_asked_about(visit, tmp_path):
    tab = visit("/data")
    (tmp_path / "regions.csv").write_text("IBGE;Consórcio\n314610;Ouro\n314000;Ouro\n315210;Ouro\n")
    tab.upload(FILE, tmp_path / "regions.csv")
    tab.click("Usar este arquivo")
    tab.sees("Regiões de saúde (do seu arquivo)")
    tab.settle()
    tab.current(tab.page.get_by_role("button", name="Clear all")).first.click()
    tab.sees("Escolha ao menos uma região")
    tab.settle()
    tab.choose("Regiões de saúde (do seu arquivo)", "Ouro")
    tab.sees("Minas Gerais: Ouro. 3 cidades")

    tab.click("Ver o plano com meus dados")
    tab.settle()
    tab.click("Corrigir os dados das cidades")
    tab.click("Mais colunas")
    tab.settle()
    grid = tab.current(tab.page.get_by_test_id("stForm")).last.get_by_test_id("stDataFrame")
    grid.click(position={"x": 30, "y": 52})
    for key in ("ArrowRight", "Enter"):
        tab.page.wait_for_timeout(300)
        tab.page.keyboard.press(key)
    cell = tab.page.locator("#portal input")
    cell.fill("500")
    cell.press("Enter")
    tab.page.wait_for_timeout(500)
    tab.click("Aplicar alterações")
    tab.sees("difíceis de acreditar: Mariana, 500")
    tab.click("Os números estão certos")
    tab.settle()
    tab.click("Aplicar alterações")
    expect(tab.page.get_by_text("difíceis de acreditar")).to_have_count(0)
    tab.go_to("Dados e arquivos")
    tab.sees("Minas Gerais: Ouro. 3 cidades")
    expect(tab.page.get_by_text(re.compile(r"50\d mamógrafos na rede"))).to_be_visible()


def test_a_whole_table_of_cities_is_narrowed_to_one_of_its_regions(visit, tmp_path, tiny):
    tab = visit("/data")
    tab.click("Uma tabela completa de cidades")
    tab.upload(FILE, write_files(tmp_path, tiny)[0])
    tab.click("Usar este arquivo")
    tab.choose("Regiões de saúde (do seu arquivo)", "East")
    tab.sees("cities.csv. 2 cidades")
