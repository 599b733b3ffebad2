"""`pam data`, against an FTP server on loopback."""

import json
import os

import pytest

from pam_core.cli import main
from tests.sources.datasus.helpers import ftp_server, set_patience


@pytest.fixture
def pam(capsys):
    def run(command, status=0):
        code, printed = main([*command.split(), "--lang", "en"]), capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run


@pytest.fixture
def hosts(test_data, monkeypatch):
    with ftp_server(test_data / "datasus") as server:
        monkeypatch.setenv("PAM_DATASUS", server.url)
        monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
        set_patience(monkeypatch)
        yield server


def test_a_fetched_count_is_used_only_when_asked_for(pam, hosts):
    def installed(flags=""):
        printed = pam(f"solve --state SC --today --json {flags}")
        return sum(json.loads(printed.out)["units"].values()), printed.err

    assert "--state SC --units" in pam("solve --state SC --today --cnes", status=2).err
    assert "Mobile: 1 in Florianópolis" in pam("data fetch --state SC --units").out
    (bundled, reminder), (fetched, caveats) = installed(), installed("--cnes")
    assert (bundled, fetched) == (270, 184) and "--cnes uses it" in reminder and "January 2025" in caveats
    assert "CNES of January 2025" in pam("data status").out


def test_the_size_comes_first_and_one_states_failure_stops_no_other(pam, hosts):
    printed = pam("data fetch --state RR --state AC --exams 2024", status=2)
    assert printed.err.index("1 file, 1.6 MB") < printed.err.index("Downloading PAAC") and "Roraima" in printed.err
    assert "1,472 for screening" in printed.out and "January 2024 (1 of 12 months)" in pam("data status").out


def test_a_failure_and_the_status_say_where_the_partial_file_is(pam, hosts, tmp_path):
    hosts.faults[:] = ["421 Busy.", "cut", "550 Gone."]
    printed = pam("data fetch --state AC --exams 2024", status=2)
    (partial,) = (tmp_path / "cache" / "reading-exams").iterdir()
    assert "Waiting for DATASUS: the server is busy (FTP 421)" in printed.err
    assert f"49% of PAAC2401.dbc is kept in {partial}" in printed.err and str(partial) in pam("data status").out
    os.utime(partial, (0, 0))
    assert "is kept in" not in pam("data status").out and not partial.parent.exists()


def test_an_indicator_comes_alone(pam, test_data, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    pam("data fetch --indicator rural")
    listed = [line for line in pam("data status").out.splitlines() if "  downloaded" in line]
    assert len(listed) == 1 and listed[0].startswith("Urban and rural")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--units 01/2025", "YYYY-MM"),
        ("--exams 1999", "from 2010"),
        ("--exams 2_024", "from 2010"),
        ("--units", "bundled figures"),
        ("--state XX --units", "Unknown state"),
    ],
)
def test_refusals(pam, flags, words):
    assert words in pam(f"data fetch --state SC {flags}", status=2).err
