import json

from pam_core.cli import main
from pam_core.sources.public.downloads import fetch
from pam_core.sources.selection import CASES, build_instance
from tests.real_osrm import osrm_for


def test_minas_gerais_cached_km_gain_times_from_the_server(test_data, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    fetch(["MG"])
    instance = build_instance(CASES["m1"].selection)
    assert instance.minutes is None and not instance.has_estimates
    with osrm_for(instance.cities, tmp_path) as server:
        monkeypatch.setenv("PAM_OSRM_URL", server.url)
        status = main(["solve", "--case", "m1", "--units", "40", "--osrm", "--minutes", "--radius", "600", "--json"])
    printed = capsys.readouterr()
    assert status == 0, printed.err
    plan = json.loads(printed.out)
    assert plan["scenario"]["measure"] == "minutes" and plan["max_distance"] > 0
    assert not plan["estimated_distances"]
