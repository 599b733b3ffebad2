from dataclasses import replace

from pam_core.report.today.sentences import crossing_words
from pam_core.studies.inputs import Inputs, base_instance
from pam_core.studies.outside import find_crossings
from tests.report.networks import state_network, today_of


def test_units_in_the_next_state_are_named_and_counting_them_serves_those_cities(all_cached):
    inputs, today = state_network("BA", ["Paulo Afonso"], sus_units_only=True)
    found = find_crossings(today.instance, today.plan, inputs)
    assert "Paulo Afonso → Delmiro Gouveia (AL, 39.2 km est.)" in crossing_words(found, today).en
    wider = Inputs(replace(inputs.selection, added=sorted({crossing.host.id for crossing in found})))
    after = today_of(base_instance(wider))
    for crossing in found:
        home, host = (after.instance.position[city.id] for city in (crossing.city, crossing.host))
        assert after.instance.km[home, host] == crossing.length <= 60
        assert after.cities[crossing.city.id].unit_in_reach
    assert sum(after.cities[key].served for key in today.cities) > today.totals.served


def test_the_next_region_is_measured_by_road(all_cached):
    inputs, today = state_network("BA", ["Cruz das Almas"], dropped=("2909802",), sus_units_only=True)
    found = find_crossings(today.instance, today.plan, inputs)
    assert found and not any(crossing.estimated for crossing in found)
    assert not {"2909802", *today.cities} & {crossing.host.id for crossing in found}
    assert find_crossings(today.instance, today_of(today.instance, within_region=True).plan, inputs) == []
    assert find_crossings(today.instance, today.plan, Inputs(replace(inputs.selection, unit_count="case-study"))) == []
