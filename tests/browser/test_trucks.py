import re
from datetime import date

import icalendar
import openpyxl
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def settings(test_data):
    return {"PAM_MIRROR": str(test_data / "mirror")}


def test_from_todays_network_to_a_downloaded_calendar(visit, tmp_path):
    tab = visit("?state=TO&question=today&time_limit=900")
    tab.click("Baixar os dados")
    tab.click("Mandar carretas a quem ficou de fora")
    tab.sees("menos carretas não fazem tantos exames")
    tab.click("Parar e ficar com este")
    tab.sees("A busca foi interrompida")
    tab.sees("mulheres são rastreadas por ano")
    expect(tab.map("trucks").locator(".leaflet-marker-pane .pam-pin").filter(has_text="2").first).to_be_attached()

    for part, value in (("day", "02"), ("month", "03"), ("year", "2027")):
        tab.current(tab.page.get_by_role("spinbutton", name=re.compile(f"^{part},"))).press_sequentially(value)
    tab.page.get_by_role("button", name="terça-feira, 2 de março de 2027").click()
    expect(tab.page).to_have_url(re.compile("fleet.start=2027-03-02"))
    tab.settle()
    tab.sees("A busca foi interrompida")

    events = icalendar.Calendar.from_ical(tab.download("Calendário (iCalendar)", tmp_path).read_bytes()).events
    assert [event.start for event in events[:2]] == [date(2027, 3, 2), date(2027, 3, 3)]
    assert all(event.start.weekday() < 5 for event in events)
    stops = openpyxl.load_workbook(tab.download("Calendário (Excel)", tmp_path))["Por carreta"]
    assert (events[1]["summary"], stops["D2"].value.date()) == (f"Carreta 1: {stops['C2'].value}", date(2027, 3, 3))

    later = visit("/data")
    later.upload("Arquivo do estudo", tab.download("Salvar estudo", tmp_path))
    later.click("Abrir no lugar")
    later.sees("A busca foi interrompida")
    later.click("Tenho carretas")
    later.sees("Carretas em Palmas")
    later.sees("Com 1 carreta, mais")
    later.sees("faltam dias de carreta")
    longest = later.current(later.page.get_by_label("Permanência máxima (dias úteis)", exact=True))
    expect(longest).to_have_value("22")
    later.type("Máximo de km de toda a frota", "1.500,5")
    expect(later.page).to_have_url(re.compile("fleet.max_km=1500.5"))


def test_a_recommended_budgets_stops_open_as_a_calendar(visit):
    tab = visit(
        "?state=TO&regions=Sudeste&question=budget&budget.amount=1000000&budget.recommended=true&time_limit=900"
    )
    tab.settle()
    if (download := tab.page.get_by_role("button", name="Baixar os dados")).count():
        download.click()
    tab.sees("Nenhuma cidade aqui tem os 20.000 habitantes")
    tab.sees("Comprovado: nenhum plano")
    tab.click("Montar o calendário dessas carretas")
    tab.sees("São 100,0% dos")
    tab.sees("a parte das carretas no plano do orçamento")
    expect(tab.page.locator(".pam-warning")).to_have_count(0)
