import pytest

from pam_core.errors import DownloadError
from pam_core.sources.public import cache
from pam_core.sources.public.indicators import (
    BLACK,
    DEPRIVATION,
    INDIGENOUS,
    PRIVATE_PLANS,
    RURAL,
    MissingIndicatorError,
)

ALTA_FLORESTA = "1100015"


@pytest.fixture
def mirror(test_data, monkeypatch):
    monkeypatch.setenv("PAM_MIRROR", str(test_data / "mirror"))


@pytest.mark.parametrize(
    ("indicator", "cities", "totals", "value"),
    [
        (PRIVATE_PLANS, 5_570, {"insured": 15_412_528, "total": 64_458_314}, 421 / 6_690),
        (DEPRIVATION, 5_565, {}, 0.086047113),
        (RURAL, 5_570, {"rural": 25_572_339, "total": 203_080_756}, 8_523 / 21_494),
        (BLACK, 5_570, {"total": 203_080_756}, (1_297 + 11_845) / 21_494),
        (INDIGENOUS, 5_570, {}, 715 / 21_494),
    ],
)
def test_published_figures(mirror, indicator, cities, totals, value):
    indicator.fetch()
    values, arrays = indicator.by_city(), cache.load(indicator.download)
    assert len(values) == cities and values[ALTA_FLORESTA] == pytest.approx(value)
    assert {name: arrays[name].sum() for name in totals} == totals


def test_none_comes_with_a_state(all_cached):
    for indicator in (PRIVATE_PLANS, DEPRIVATION, RURAL, BLACK):
        with pytest.raises(MissingIndicatorError, match=f"--indicator {indicator.key}") as caught:
            indicator.by_city()
        assert caught.value.indicator is indicator and not indicator.is_cached()


def test_an_absent_file_is_an_error():
    with pytest.raises(DownloadError, match="Deprivation Index"):
        DEPRIVATION.fetch()
