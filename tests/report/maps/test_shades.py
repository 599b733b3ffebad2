import json
from dataclasses import replace

import numpy as np
import pytest

from pam_core import Scenario, solve
from pam_core.report.maps.shades import share_shade
from pam_core.report.outcome import Outcome
from pam_core.report.plans.layers import plan_drawing
from pam_core.report.plans.sentences import estimate_notice
from tests.report.networks import report_on, today_of


def test_each_city_is_shaded_by_its_access_on_the_map_and_in_geojson(tiny):
    today = today_of(tiny)
    expected = ["In their own city", "Trip up to 30 km", "Trip up to 60 km", *["No unit within 60 km"] * 2]
    content = plan_drawing(today).content("en")
    legend = dict(content["shades"])
    assert [legend[city["shade"]] for city in content["cities"]] == expected
    assert [
        point["properties"]["access"] for point in json.loads(report_on(today).export("geojson"))["features"][:5]
    ] == expected
    assert plan_drawing(today_of(tiny, capacity=700)).places["c"].shade.label.en == "Short of capacity"


@pytest.mark.parametrize(("share", "label"), [(0, "0% to 20%"), (0.4, "40% to 60%"), (1.3, "95% or more")])
def test_bands_of_shares(share, label):
    assert share_shade(share).label.en == label


@pytest.mark.parametrize("kind", ["map", "report"])
def test_a_saved_map_offers_no_street_tiles(tiny, kind):
    assert b"openstreetmap" not in report_on(today_of(tiny)).export(kind).lower()


def test_a_few_doubtful_roads_are_not_called_straight_lines(tiny):
    estimated = np.zeros((5, 5), bool)
    estimated[0, 4] = True
    instance = replace(tiny, estimated=estimated)
    no_plan = Outcome(instance, solve(instance, Scenario(units=1)))
    assert estimate_notice(no_plan).en.startswith("Of the 20 distances between these cities, estimates: 1.")
    assert "uses none of them" in estimate_notice(Outcome(instance, solve(instance, Scenario(units=5)))).en
