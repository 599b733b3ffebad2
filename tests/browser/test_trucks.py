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
    tab = visit("?state=TO")
    tab.click("Baixar os dados")
    tab.click("Mandar carretas a quem ficou de fora")
    tab.sees("todas as que faltam são atendidas")

    tab.click("Tenho carretas")
    tab.sees("Carretas em Palmas")
    tab.sees("Com 1 carreta, são feitos")
    tab.click("Parar e ficar com este")
    tab.sees("A busca foi interrompida")
    expect(tab.map("trucks").locator(".leaflet-marker-pane .pam-pin").filter(has_text="1").first).to_be_visible()
    tab.sees("faltam dias de carreta")

    events = icalendar.Calendar.from_ical(tab.download("Calendário (iCalendar)", tmp_path).read_bytes()).events
    assert events[0]["summary"].startswith("Carreta 1: ")
    assert all(event.start.weekday() < 5 and event.start > date.today() for event in events)
    stops = openpyxl.load_workbook(tab.download("Calendário (Excel)", tmp_path))["Por carreta"]
    assert stops["D2"].value.date() == events[1].start

    study = tab.download("Salvar estudo", tmp_path)
    other = visit()
    other.go_to("Dados")
    other.upload("Arquivo do estudo", study)
    other.sees("Com 1 carreta, são feitos")
    other.sees("A busca foi interrompida")
