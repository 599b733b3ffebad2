import numpy as np
import pandas as pd

from pam_core.sources.public import cache
from pam_core.sources.public.bundled import STATES
from pam_core.sources.public.converters import read_road_pairs, read_tabwin
from pam_core.sources.public.manifest import manifest
from pam_core.sources.public.regions import region_table
from pam_core.text import fold


def test_manifest_matches_the_mirror(test_data):
    lists = pd.concat(pd.read_csv(test_data / "mirror" / name) for name in ("manifest.csv", "additions.csv"))
    rows = lists[~lists["kind"].isin(["orlib_pmedcap", "mobile_es"])].fillna("")
    assert set(rows[["path", "sha256", "bytes", "states"]].itertuples(index=False, name=None)) == {
        (entry.path, entry.checksum, entry.size, " ".join(entry.states))
        for entry in manifest().values()
        if not entry.is_optional
    }


def test_population(test_data, all_cached):
    expected = pd.read_csv(test_data / "expected/population_ms_estimate_2024.csv", dtype={"ibge_code": str})
    people = cache.load(manifest()["population"])
    assert people["ids"].tolist() == expected["ibge_code"].tolist()
    assert people["total"].tolist() == expected["pop_total"].tolist() and people["total"].sum() == 212_583_750
    assert np.array_equal(people["women"], expected[["women_40_49", "women_50_69", "women_70_74"]])


def test_regions(test_data, all_cached):
    expected = pd.read_csv(test_data / "expected/health_regions_2025.csv", dtype=str).set_index("ibge_code")
    table = pd.concat(map(region_table, STATES)).sort_index()
    for ours, theirs in (("region", "region_name"), ("region_code", "region_code"), ("macro_code", "macroregion_code")):
        assert table[ours].to_dict() == expected[theirs].to_dict()
    # Selections go by name, so within a state a name must mean one code.
    for name, count in (("region", 439), ("macro", expected["macroregion_code"].nunique())):
        assert len(set(zip(table.index.str[:2], table[name].map(fold), strict=True))) == count


def test_tabwin_rows_that_are_not_municipalities_are_skipped():
    lines = [
        "3 6",
        "      1  31901 Região Um        314610\r",
        "      1  31901 Região Um        319999",
        "      2  Ignorado - MG          310000,319999",
    ]
    table = read_tabwin("\n".join(lines).encode("latin-1"))
    assert [table[key].tolist() for key in ("ids", "codes", "names")] == [["3146107"], ["31901"], ["Região Um"]]


def test_a_road_pair_that_is_absent_is_not_zero():
    roads = read_road_pairs(b"# header\nparam:=\n314610\t314000\t15\t900\nend;\n")
    assert roads["ids"].tolist() == ["3140001", "3146107"]
    assert roads["km"][1, 0] == 15 and np.isnan(roads["km"][0, 1])
