import threading
from dataclasses import replace

import pytest

from pam_core import Scenario, check_plan, units_curve
from pam_core.report.curve_points import curve_points, fewest_words


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr("pam_core.questions.curve._SECONDS_PER_150_CITIES", 3600)


def large(tiny):
    return replace(tiny, cities=[replace(city, demand=city.demand * 10) for city in tiny.cities])


def test_the_curve_rises_to_full_coverage_at_the_fewest_units(tiny):
    instance, partial = large(tiny), []
    curve = units_curve(instance, Scenario(time_limit=3600), points=6, on_curve=partial.append)
    points = curve_points(instance, curve)
    assert [len(each.points) for each in partial] == list(range(curve.expected))
    assert all(check_plan(instance, plan) == [] for plan in curve.points)
    # West needs 11,000 exams and East 8,000, and no trip between them is within 60 km.
    assert {(point.capacity, point.units) for point in points if point.fewest} == {(5069, 5), (6758, 4)}
    for capacity in (5069, 6758):
        served = [point.served for point in points if point.capacity == capacity]
        assert served == sorted(served)
        assert served[0] < served[-1] == 19_000
    frame = curve.to_frame().sort_values(["capacity", "units"])
    assert frame["exams"].tolist() == [point.served for point in points]
    assert frame["mean_trip"].tolist() == pytest.approx([point.mean_trip for point in points])
    assert repr(curve) == f"<Curve points: {len(points)} of {len(points)}>"
    assert "with 5 units (proven to be the fewest)" in fewest_words(curve.fewest[0], points).en


def test_from_today_it_starts_at_the_installed_units_and_can_be_stopped(tiny):
    stop = threading.Event()
    scenario = Scenario(keep_existing=True, split_demand=True, time_limit=3600)
    curve = units_curve(large(tiny), scenario, stop=stop, on_curve=lambda so_far: so_far.points and stop.set())
    assert curve.points[0].units == {"a": 1}
    assert len(curve.points) < curve.expected
