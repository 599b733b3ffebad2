"""Units and exams from an FTP server that stands in for DATASUS."""

import openpyxl
import pytest
from playwright.sync_api import expect

from pam_core.sources.public.downloads import fetch
from tests.sources.datasus.helpers import ftp_server

pytestmark = pytest.mark.browser
GET_UNITS = "Buscar no DATASUS os mamógrafos atuais do SUS"


@pytest.fixture(scope="module")
def ftp(test_data):
    with ftp_server(test_data / "datasus") as server:
        yield server


@pytest.fixture(scope="module")
def settings(test_data, ftp, tmp_path_factory):
    cache = str(tmp_path_factory.mktemp("cache"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PAM_MIRROR", str(test_data / "mirror"))
        patch.setenv("PAM_DATA_DIR", cache)
        fetch(["SC", "AC"])
    return {"PAM_DATA_DIR": cache, "PAM_DATASUS": ftp.url}


def test_one_click_takes_the_units_and_no_other_address_changes(visit, ftp, tmp_path):
    tab = visit("/?state=SC")
    tab.sees("235 mamógrafos")
    tab.settle()
    tab.click("Conferir ou atualizar")
    ftp.faults[:] = ["550 Gone."]
    tab.click(GET_UNITS)
    tab.sees("continuam valendo")
    tab.click(GET_UNITS)
    tab.sees("184 mamógrafos")
    tab.sees("Móveis, que não contam como fixos: 2")
    tab.settle()
    assert "janeiro de 2025" in tab.download("Relatório (A4)", tmp_path).read_text("utf-8")
    visit("/?state=SC").sees("235 mamógrafos")
    visit(tab.page.url).sees("184 mamógrafos")
    older = visit(tab.page.url.replace("2025-01", "2024-06"))
    older.sees("junho de 2024, que ainda não está neste computador")
    older.click("Usar a contagem que vem com o PAM")
    older.sees("235 mamógrafos")


def test_exams_state_their_size_and_then_show_real_coverage(visit, ftp, tmp_path):
    tab = visit("/?state=AC")
    tab.sees("costuma errar em cerca de 12 pontos")
    tab.settle()
    tab.page.get_by_role("radio", name="Rastreadas hoje").click()
    expect(tab.map().get_by_text("% (estimativa)").first).to_be_visible()
    tab.click("Cobertura real e viagens reais")
    tab.settle()
    tab.choose("Ano dos exames", "2024")
    tab.settle()
    tab.click("Ver o tamanho do download")
    tab.sees("1 arquivo, 1,6 MB")
    assert "PAAC2401.dbc" not in dict(ftp.sent)
    ftp.faults[:] = ["stall"]
    tab.click("Baixar (1,6 MB)")
    tab.sees("O DATASUS não está respondendo")
    tab.click("Parar o download")
    tab.sees("49% de PAAC2401.dbc está guardado em")
    tab.settle()
    tab.click("Baixar (1,6 MB)")
    tab.sees("janeiro de 2024 (1 de 12 meses)")
    assert ftp.sent[-1] == ("PAAC2401.dbc", 1_591_351 // 2)
    expect(tab.page.get_by_text("está guardado em")).to_have_count(0)
    tab.sees("Rastreadas hoje, por residência (dado real)")
    expect(tab.map().get_by_text("Viagem real")).to_be_visible()
    tab.settle()
    book = openpyxl.load_workbook(tab.download("Exames reais (Excel)", tmp_path))
    assert sum(row[4] for row in book["Cobertura real"].iter_rows(min_row=2, values_only=True)) == 1_472 - 41
    tab.click("Estimativa do PAM")
    tab.sees("Rastreadas hoje, por residência (estimativa)")
