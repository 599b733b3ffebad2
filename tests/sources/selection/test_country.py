import numpy as np
import pytest

from pam_core.errors import InputError
from pam_core.sources.roads.estimate import estimate_km
from pam_core.sources.selection import Selection, build_instance, match_regions, members


def test_brazil_is_every_municipality():
    assert len(members(Selection("br", match_regions("BR", [])))) == 5_570


def test_its_parts_are_states_by_letters_or_name():
    assert match_regions("BR", ["sergipe", "al", "Pará"]) == ("AL", "PA", "SE")
    with pytest.raises(InputError, match="Unknown state"):
        match_regions("BR", ["Salvador"])


def test_roads_within_a_state_and_marked_estimates_across_its_line(all_cached):
    both = build_instance(Selection("BR", ("AL", "SE")))
    alagoas = build_instance(Selection("AL", match_regions("AL", [])))
    count = len(alagoas.cities)
    assert np.array_equal(both.km[:count, :count], alagoas.km)
    assert np.array_equal(both.estimated[:count, :count], alagoas.estimated)
    assert both.estimated[:count, count:].all() and both.estimated[count:, :count].all()
    assert np.array_equal(both.km[:count, count:], estimate_km(both.cities)[:count, count:])
    assert [city.demand for city in both.cities[:count]] == [city.demand for city in alagoas.cities]
    assert both.name == "Brasil: AL, SE" and both.cities[0].region == f"{alagoas.cities[0].region} (AL)"
    assert any("across state lines" in source.caveat.en for source in both.sources if source.caveat)
