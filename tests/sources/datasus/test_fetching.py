import numpy as np
import pytest

from pam_core.errors import DownloadError, InputError
from pam_core.sources import dbf
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.fetching import fetch_exams, fetch_units, order_exams
from pam_core.sources.public.cache import data_dir
from tests.servers import mirror_server
from tests.sources.datasus.helpers import (
    CRUZEIRO,
    EXAM,
    RIO_BRANCO,
    XAPURI,
    exams,
    exams_file,
    files_kept,
    ftp_server,
    publish,
    units_file,
)


@pytest.fixture
def published(test_data, monkeypatch):
    with ftp_server(test_data / "datasus") as server:
        monkeypatch.setenv("PAM_DATASUS", server.url)
        yield server


def test_santa_catarinas_units(published):
    found = fetch_units("sc")
    assert sum(found.fixed_sus.values()) == 184 and saved.equipment("SC", "2025-01") == found
    assert files_kept() == {"units-SC-2025-01.npz"}


def test_acres_exams(published, monkeypatch):
    monkeypatch.setattr(dbf, "BLOCK_BYTES", 3_000_000)
    order, shares = order_exams("AC", 2024), []
    assert order.size == 1_591_351 and "1 file, 1.6 MB" in order.sentence.en and not published.sent
    found = fetch_exams(order, lambda share, message: shares.append(share))
    screening = found.tally.screening
    assert (sum(screening.values()), len(screening), sum(found.tally.diagnostic.values())) == (1_472, 51, 123)
    assert sum(count for (home, place), count in screening.items() if home == place) == 1_012
    assert sum(count for (home, _), count in screening.items() if home[:2] != "12") == 41
    assert (found.tally.late, found.months) == (99, ("2024-01",)) and shares == sorted(shares)
    assert files_kept() == {"exams-AC-2024-01.npz"}


@pytest.mark.parametrize("kind", ["ftp", "http", "folder", "file"])
def test_every_kind_of_host_gives_the_latest_month_and_adds_up_parts(root, ftp, monkeypatch, kind):
    publish(root, "EQAC2412.dbc", units_file({"COMPETEN": "202412"}))
    publish(root, "EQAL2502.dbc", b"another state's")
    for part in ("", "a", "b", "c"):
        publish(root, f"PAAC2403{part}.dbc", exams_file("202403"))
    with mirror_server(root) as web:
        hosts = {"ftp": ftp.url, "http": web.url, "folder": str(root), "file": root.as_uri()}
        monkeypatch.setenv("PAM_DATASUS", hosts[kind])
        assert (fetch_units("AC").month, fetch_units("AC", month="2024-12").month) == ("2025-01", "2024-12")
        found = exams()
    assert found.tally.screening == {(XAPURI, RIO_BRANCO): 1_200} and saved.latest_equipment("AC").month == "2025-01"
    assert "January and March 2024 (2 of 12 months)" in found.summary.en


def test_a_folder_below_the_servers_root_and_names_in_capitals(root, ftp, monkeypatch):
    publish(root / "a copy", "EQAC2502.DBC", units_file({"COMPETEN": "202502"}))
    monkeypatch.setenv("PAM_DATASUS", f"{ftp.url}a%20copy")
    assert fetch_units("AC").month == "2025-02"


def test_a_broken_year_resumes_and_shows_only_whole_months(root, ftp):
    for part in "ab":
        publish(root, f"PAAC2402{part}.dbc", exams_file("202402"))
    ftp.faults[:] = [None, None, "530 No."]
    with pytest.raises(DownloadError, match=r"FTP 530.*Months in: January 2024"):
        exams()
    assert saved.production("AC", 2024).tally.total == 300
    assert files_kept() == {"exams-AC-2024-01.npz", "exams-AC-2024-02a.npz"}
    ftp.sent.clear()
    assert exams().tally.total == exams().tally.total == 900 and ftp.sent == [("PAAC2402b.dbc", 0)]
    assert order_exams("AC", 2024).size == 0 and files_kept() == {"exams-AC-2024-01.npz", "exams-AC-2024-02.npz"}


def test_a_month_published_anew_replaces_its_totals_unless_they_collapse(root, ftp):
    exams()
    publish(root, "PAAC2401.dbc", exams_file("202401", {}, {}))
    assert exams().tally.total == 600
    publish(root, "PAAC2401.dbc", exams_file("202401", {"PA_QTDAPR": "5"}))
    with pytest.raises(DownloadError, match="gives 5 mammograms, where the copy read before gave 600"):
        exams()
    assert saved.production("AC", 2024).tally.total == 600


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("PAAC2402.dbc", exams_file("202402")[:-9], "cut short"),
        ("PAAC2402.dbc", b"", "not a DBC"),
        ("PAAC2402.dbc", units_file(), "lacks the fields PA_PROC_ID"),
        ("PAAC2402.dbc", exams_file("202401"), "not of the state and month"),
        ("PAAC2402.dbc", exams_file("202402", {"PA_UFMUN": "420540"}), "not of the state and month"),
        ("PAAC2402.dbc", exams_file("202402", {"PA_QTDAPR": "999999"}), "not plausible"),
        ("PAAC2402.dbc", exams_file("202402", {"PA_QTDAPR": "0"}), "not plausible"),
        ("PAAC2402.dbc", exams_file("202402", {"PA_QTDAPR": "many"}), "not a number"),
        ("PAAC2402b.dbc", exams_file("202402"), "a part of the month is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_month_is_named_and_the_others_are_kept(root, ftp, name, content, cause):
    publish(root, name, content)
    publish(root, "PAAC2403.dbc", exams_file("202403"))
    with pytest.raises(DownloadError, match=f"{name} was not used: .*{cause}"):
        exams()
    assert files_kept() == {"exams-AC-2024-01.npz", "exams-AC-2024-03.npz"}


def test_unknown_homes_and_thin_months_are_told(root, ftp):
    few = {"PA_QTDAPR": "7", "PA_MUNPCN": "999999"}
    publish(root, "PAAC2402.dbc", exams_file("202402", few, {"PA_QTDAPR": "1", "PA_MUNPCN": CRUZEIRO[:6]}))
    summary = exams().summary.en
    assert "count for none: 7" in summary and "perhaps incomplete: February 2024" in summary


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"QT_USO": "900"}, "900 units in use, which is not plausible beside the 22"),
        ({"QT_USO": "1"}, "not plausible"),
        ({"IND_SUS": "0"}, "no fixed unit for SUS"),
        ({"CODUFMUN": "420540"}, "not of the state and month"),
    ],
)
def test_implausible_units_replace_nothing(root, ftp, change, cause):
    before = fetch_units("AC")
    publish(root, "EQAC2502.dbc", units_file({"COMPETEN": "202502"} | change))
    with pytest.raises(DownloadError, match=f"EQAC2502.dbc was not used: .*{cause}.*stay in use"):
        fetch_units("AC")
    assert saved.latest_equipment("AC") == before


def test_an_absent_server_and_a_wrong_password(root, monkeypatch):
    with ftp_server(root) as server:
        monkeypatch.setenv("PAM_DATASUS", server.url.replace("//", "//user:secret@"))
        with pytest.raises(DownloadError, match="FTP 530"):
            fetch_units("AC")
    with pytest.raises(DownloadError, match=r"could not be reached.*stay in use") as caught:
        fetch_units("AC")
    assert "secret" not in str(caught.value)


def test_what_the_server_lacks(ftp):
    with pytest.raises(DownloadError, match=r"no file EQBA\*"):
        fetch_units("BA")
    with pytest.raises(DownloadError, match=r"no file PAAC23\*"):
        order_exams("AC", 2023)
    with pytest.raises(InputError, match="from 2010"):
        order_exams("AC", 24)


def test_no_line_about_a_person_outlives_the_reading_of_its_file(root, ftp):
    (data_dir() / "reading-exams" / "left-by-a-killed-run").mkdir(parents=True)
    (data_dir() / "reading-exams" / "left-by-a-killed-run" / "table.dbf").write_text("lines")
    exams()
    assert files_kept() == {"exams-AC-2024-01.npz"}
    with np.load(saved.folder() / "exams-AC-2024-01.npz") as kept:
        assert kept["trips"].tolist() == [[XAPURI, RIO_BRANCO]] and EXAM["PA_CNSMED"] not in str(dict(kept))


def test_damaged_totals_count_as_absent_and_are_fetched_again(ftp):
    exams(), fetch_units("AC")
    for path in saved.folder().iterdir():
        path.write_bytes(path.read_bytes()[:-30])
    assert (saved.years("AC"), saved.latest_equipment("AC")) == ([], None) and exams().tally.total == 300
    with pytest.raises(saved.MissingMonthError, match="--state AC --units 2025-01"):
        saved.equipment("AC", "2025-01")


def test_a_cache_that_cannot_be_made(ftp):
    data_dir().write_text("a file stands where the folder should", encoding="utf-8")
    with pytest.raises(DownloadError, match="PAM_DATA_DIR"):
        exams()
