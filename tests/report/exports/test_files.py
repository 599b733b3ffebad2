"""Exports carry the plan's figures, and users' text stays text in each."""

import csv
import io
import json

import openpyxl
import pytest

from pam_core import Scenario, solve
from pam_core.report.exports.spreadsheets import workbook_file
from pam_core.report.maps.leaflet import inert_json
from pam_core.report.outcome import Outcome
from pam_core.report.tables import Table
from tests.report.networks import report_on
from tests.samples import AWKWARD_NAMES, awkward_instance


@pytest.fixture(scope="module")
def outcome():
    instance = awkward_instance()
    return Outcome(instance, solve(instance, Scenario(units=2, capacity=1100)))


def test_csv_is_brazilian_and_runs_no_formula(outcome):
    content = report_on(outcome, "pt").export("csv")
    assert content.startswith(b"\xef\xbb\xbf")
    rows = {row["Código"]: row for row in csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=";")}
    assert [rows[code]["Cidade"] for code in "abcde"] == [*AWKWARD_NAMES[:4], "'=1+1"]
    assert (rows["c"]["Viagem (km)"], rows["c"]["Distância"]) == ("50,0", "estimada")


def test_xlsx_has_numbers_as_numbers_and_names_as_text(outcome):
    workbook = openpyxl.load_workbook(io.BytesIO(report_on(outcome).export("xlsx")))
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert set(AWKWARD_NAMES) <= {cell.value for cell in cells}
    assert [cell.value for cell in workbook["By host"]["C"]] == ["Exams/year", 1100, 800]
    assert any("estimates" in str(cell.value) for cell in workbook["About this plan"]["B"])


def test_a_sheets_name_may_be_cut_at_an_apostrophe():
    table = Table("10 Por que não Santa Bárbara d'Oeste?", ["Cidade"], [["Americana"]])
    workbook = openpyxl.load_workbook(io.BytesIO(workbook_file([table], "pt")))
    assert workbook.sheetnames == ["10 Por que não Santa Bárbara d"]


def test_geojson_has_a_point_per_city_and_a_line_per_trip(outcome):
    features = json.loads(report_on(outcome).export("geojson"))["features"]
    assert [feature["properties"]["name"] for feature in features[:5]] == AWKWARD_NAMES
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [-44, -20]}
    assert [(line["properties"]["city"], line["properties"]["estimated"]) for line in features[5:]] == [
        ("b", True),
        ("c", True),
        ("e", True),
    ]


@pytest.mark.parametrize("kind", ["map", "report"])
def test_documents_link_nothing_and_escape_names(outcome, kind):
    page = report_on(outcome, "pt").export(kind).decode()
    assert "<script src" not in page
    assert 'rel="stylesheet"' not in page
    assert "<img src=x" not in page


def test_inert_json_reads_back_the_same():
    awkward = [*AWKWARD_NAMES, 'back\\slash "quoted" \\u0041 \n 😀 map_div2']
    written = inert_json({"names": awkward})
    assert json.loads(written) == {"names": awkward}
    assert not set(written[1:-1]) & set("{}<>$`%_'")
