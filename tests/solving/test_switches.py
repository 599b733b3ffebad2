"""The benchmark of methods replaces some code by name, so a renamed method must not leave it measuring nothing."""

from benchmarks.methods import TRIALS, comparison
from benchmarks.switches import SWITCHES, run_without, without
from pam_core import solve
from pam_core.solving.params import DEFAULTS
from pam_core.solving.problem.arrays import build_problem
from tests.solving.brute_force import random_case


def test_every_switch_finds_its_method():
    assert TRIALS.keys() == SWITCHES.keys()
    problem, seen = build_problem(*random_case(0, "3")), []
    for method, switch in SWITCHES.items():
        run_without(method, lambda problem, _: seen.append(problem.params), problem, None)
        assert isinstance(switch, tuple) or seen[-1] == switch != DEFAULTS


def test_a_switch_reaches_the_strategies():
    instance, scenario = random_case(0, "fewest-units", size=14)
    with without("Shortening trips"):
        plain = solve(instance, scenario)
    assert plain.total_travel > solve(instance, scenario).total_travel


def test_an_effect_needs_ranges_that_do_not_overlap():
    assert comparison("objective", [3, 1, 2], [4, None, 5]) == ("2 (1 to 3)", "5 (4 to none)", "worse")
    assert comparison("objective", [3, 1, 2], [3, 9, 9])[2] == "within noise"
    assert comparison("bound", [7, 7, 7], [8, 9, 8]) == ("7", "8 (9 to 8)", "better")
