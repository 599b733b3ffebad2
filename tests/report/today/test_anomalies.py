from pam_core import Scenario
from pam_core.report.today.anomalies import AnomalyKind, anomalies, impossible_words, uncounted_where_bought
from pam_core.sources.selection import Selection, build_instance, match_regions
from tests.report.networks import today_of, with_cities

IRECE = "2914604"


def oddities(instance, edits=None):
    return {anomaly.city.name: anomaly.kind for anomaly in anomalies(instance, Scenario(), edits)}


def test_each_kind_is_found_and_ordinary_cities_are_left_alone(tiny):
    figures = {"a": (1, 5_069), "b": (1, 5_070), "c": (0, 30), "d": (2, 0), "e": (10, 900)}
    instance = with_cities(tiny, **{key: {"units": units, "done": done} for key, (units, done) in figures.items()})
    assert list(oddities(instance).items()) == [
        ("Épsilon", AnomalyKind.TOO_MANY_UNITS),
        ("Beta", AnomalyKind.OVER_CAPACITY),
        ("Gama", AnomalyKind.EXAMS_WITHOUT_UNIT),
        ("Delta", AnomalyKind.UNITS_WITHOUT_EXAMS),
    ]
    assert oddities(tiny) == {}


def test_the_sources_evident_errors(all_cached):
    instance = build_instance(Selection("BR", ("RJ", "SP"), roads=False))
    found = oddities(instance)
    assert {name for name in found if found[name] == AnomalyKind.TOO_MANY_UNITS} == {"Hortolândia", "Belford Roxo"}
    assert found["Barretos"] == AnomalyKind.OVER_CAPACITY
    assert "Hortolândia (141 units for only 247,331 people)" in impossible_words(anomalies(instance, Scenario())).en


def test_units_left_out_are_listed_until_she_decides_and_named_where_the_plan_buys(all_cached):
    instance = build_instance(Selection("BA", match_regions("BA", ["Irecê"]), sus_units_only=True))
    assert oddities(instance)["Irecê"] == AnomalyKind.UNITS_LEFT_OUT
    assert "Irecê" not in oddities(instance, {IRECE: {"units": 0}})
    assert "Irecê (6)" in uncounted_where_bought(today_of(instance, units=1, pinned={IRECE})).en
