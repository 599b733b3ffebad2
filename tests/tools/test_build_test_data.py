import pandas as pd
import pytest

from tests.reference_data import reference_folder
from tools.build_test_data import References, main


def test_the_built_tables_equal_the_references(test_data, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))
    folder = tmp_path / "built"
    assert main([str(folder)]) == 1
    failed, _, unpinned = capsys.readouterr().out.partition("With no pinned address")
    assert [line.split("/")[0] for line in failed.splitlines()[1:]] == ["  exports"] * 4 and "datasus/" in unpinned
    for place in References(folder).tables():
        # Names and seats are the bundled ones, and Minas Gerais has today's regions.
        others = ["lat", "lon", "name", *(["region"] if "mg853" in place else [])]
        built = pd.read_csv(folder / place).drop(columns=others, errors="ignore")
        pd.testing.assert_frame_equal(built, pd.read_csv(test_data / place)[built.columns], obj=place)
    main([str(folder)])
    assert capsys.readouterr().err.count("Downloading") == 4


def test_with_no_source_every_part_is_named(tmp_path, capsys):
    assert main([str(tmp_path / "built")]) == 1
    printed = capsys.readouterr().out
    assert "pmedcap1.txt: the mirror folder has no" in printed and "mg853.cities.csv: the file that it" in printed


def test_a_missing_part_skips_and_is_named(tmp_path, monkeypatch):
    (tmp_path / "exports").mkdir()
    monkeypatch.setenv("PAM_TEST_DATA", str(tmp_path))
    exports = reference_folder() / "exports"
    with pytest.raises(pytest.skip.Exception, match=r"lacks .*exports.table\.csv: `make test-data`"):
        exports / "table.csv"
