"""The benchmark of methods replaces code by name, so a renamed method must not leave it measuring nothing."""

from benchmarks.methods import TRIALS
from benchmarks.switches import SWITCHES, switched_off, without
from pam_core import solve
from tests.solving.brute_force import random_case


def test_every_switch_finds_its_method():
    assert TRIALS.keys() == SWITCHES.keys()
    for method in SWITCHES:
        switched_off(method).close()


def test_a_switch_reaches_the_lanes():
    instance, scenario = random_case(0, "fewest-units", size=14)
    with without("Shortening trips"):
        plain = solve(instance, scenario)
    assert plain.total_travel > solve(instance, scenario).total_travel
