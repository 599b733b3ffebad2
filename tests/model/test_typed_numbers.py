"""Every number that is typed is read by one rule, and nothing is turned silently into something else."""

import json
from argparse import _SubParsersAction

import numpy as np
import pytest
from hypothesis import given as given_any
from hypothesis import strategies

from pam_core import InputError, Scenario
from pam_core.cli import main
from pam_core.cli.arguments import parser
from pam_core.cli.flags import as_flags
from pam_core.model import Budget, Fleet
from pam_core.model.kinds import Number, Switch
from pam_core.questions.defending.settings import DefenceSettings
from pam_core.sources.selection import Selection
from pam_ui.state import link
from tests.model.test_settings import typed

DECLARED = [(kind, each) for kind in (Scenario, Budget, Fleet, DefenceSettings) for each in kind.declared().values()]
NUMBER_FLAGS = [
    pytest.param(kind, each, id=each.flag) for kind, each in DECLARED if isinstance(each.kind, Number) and each.flag
]


@pytest.mark.parametrize(
    ("kind", "words", "name", "value"),
    [
        (Budget, "--least-coverage 0,6", "least_coverage", 0.6),
        (Budget, "--least-coverage 0.125", "least_coverage", 0.125),
        (Budget, "--least-coverage .5", "least_coverage", 0.5),
        (Budget, "--least-coverage 1.000", "least_coverage", 1),
        (Scenario, "--radius 60.", "radius", 60),
        (Scenario, "--radius +6E1", "radius", 60),
        (Scenario, "--radius 1234.567", "radius", 1234.567),
        (Scenario, "--capacity 6.758", "capacity", 6758),
        (Scenario, "--capacity 5.000,00", "capacity", 5000),
        (Scenario, "--units 24.0", "units", 24),
        (Scenario, "--units-at a:1,0:1.500", "unit_limits", {("a", 1, 1500)}),
        (Fleet, "--max-km 1.500,5", "max_km", 1500.5),
        (Fleet, "--max-km 1,500.5", "max_km", 1500.5),
        (Fleet, "--max-km 1.500.000", "max_km", 1_500_000),
        (Fleet, "--max-km 776.386", "max_km", 776.386),
        (Fleet, "--base a:2,0", "bases", (("a", 2),)),
        (Budget, "--priority 1.125", "priority", 1.125),
    ],
)
def test_a_number_with_one_possible_reading_is_read(kind, words, name, value):
    assert getattr(typed(kind, *words.split()), name) == value


@pytest.mark.parametrize(
    ("kind", "words", "message"),
    [
        (Fleet, "--max-km 5.000", "--max-km.*“5.000” can be read in two ways. Write 5000 or 5."),
        (Fleet, "--max-km 5,000", "two ways"),
        (Scenario, "--radius 12.345", "Write 12345 or 12.3450"),
        (Scenario, "--min-host-population 20.000", "Write 20000 or 20."),
        (Scenario, "--units-at a:1:2.000", "--units-at.*two ways"),
        (Scenario, "--units 200.000", "two ways"),
        (Scenario, "--units 2,5", "whole number.*not 2,5"),
        (Fleet, "--base a:1.000", "--base.*two ways"),
        (Fleet, "--base a:1.500", "from 0 to 1,000, not 1.500"),
    ],
)
def test_any_other_is_refused_with_what_to_write(kind, words, message):
    with pytest.raises(InputError, match=message):
        typed(kind, *words.split())


@pytest.mark.parametrize(("kind", "declared"), NUMBER_FLAGS)
def test_every_number_flag_reads_a_comma_and_refuses_what_is_no_number(kind, declared):
    assert getattr(typed(kind, declared.flag, "1,0"), declared.name) == 1
    for written in ("nan", "inf", "1_0", "1e999", "1.5.0", "1,50.0", "0x1", ",", "", "9" * 5_000):
        with pytest.raises(InputError, match=declared.flag):
            typed(kind, declared.flag, written)


def test_no_flag_is_read_by_pythons_own_rules():
    def actions(command):
        for action in command._actions:
            yield action
            for inner in action.choices.values() if isinstance(action, _SubParsersAction) else ():
                yield from actions(inner)

    assert [action.option_strings for action in actions(parser()) if action.type in (int, float)] == []


def test_the_flags_that_choose_cities_follow_the_same_rule(tmp_path, capsys):
    def run(flags):
        return main(["solve", "--case", "m1", "--today", "--lang", "en", *flags.split()])

    assert run(f"--rates 0 0,5 1.000 --detour 1,125 --year 2024 --save {tmp_path / 'study.json'}") == 0
    selection = json.loads((tmp_path / "study.json").read_text("utf-8"))["selection"]
    assert (selection["rates"], selection["detour"], selection["year"]) == ([0, 0.5, 1], 1.125, 2024)
    for flags in ("--detour 1_0", "--detour nan", "--rates 0 inf 0"):
        assert run(flags) == 2 and f"({flags.split()[0]}) must be a number" in capsys.readouterr().err


LENGTHS = strategies.floats(0, 1e6) | strategies.integers(0, 999_999).map(lambda metres: metres / 1000)


@given_any(LENGTHS)
def test_what_pam_writes_it_reads_back(length):
    assert typed(Scenario, *as_flags(Scenario, {"radius": length}).pt.split()).radius == length
    assert typed(Budget, *as_flags(Budget, {"amount": length}).pt.split()).amount == length
    address = link.encode(Selection(), Scenario(radius=length))
    assert link._settings_in(address, Scenario()).radius == length


def test_an_address_keeps_its_points_as_decimals_but_no_count_shrinks():
    address = {"v": link.VERSION, "radius": "12.345", "sus_share": "0.125", "detour": "1.125", "rates": "0|0.125|1.125"}
    opened = link.workspace_from(address, "pt-BR")
    assert opened.error is None
    assert link.address_of(opened).items() >= address.items()
    assert "two ways" in str(link.workspace_from({"capacity": "5.000"}, "pt-BR").error)
    assert "cannot be" in str(link.workspace_from({"detour": "0_2"}, "pt-BR").error)


@pytest.mark.parametrize(("kind", "name"), [(kind, each.name) for kind, each in DECLARED if type(each.kind) is Switch])
def test_a_switch_takes_only_what_is_plainly_true_or_false(kind, name):
    for value in (True, False, np.True_, np.False_, 1, 0, np.int64(1), 0.0):
        assert getattr(kind(**{name: value}), name) is bool(value)
    assert not getattr(kind(**{name: None}), name)
    for value in ("false", "true", "", 2, 0.5, float("nan"), [], [False], np.array([True, False])):
        with pytest.raises(InputError, match="True or False"):
            kind(**{name: value})


@pytest.mark.parametrize(
    "values",
    [
        {"barred": [None]},
        {"barred": [3146107.0]},
        {"barred": [["a", "b"]]},
        {"barred": b"a"},
        {"pinned": [True]},
        {"unit_limits": [(None, 1, 2)]},
        {"unit_limits": [":1:2"]},
        {"unit_limits": [("a", 1, 1.125)]},
    ],
    ids=str,
)
def test_what_is_no_id_or_no_count_is_not_made_into_one(values):
    with pytest.raises(InputError):
        Scenario(**values)


def test_codes_may_be_integers():
    scenario = Scenario(pinned=[3146107], barred=np.array([3140001]), unit_limits=[(3146107, 1.0, np.int64(2))])
    assert (scenario.pinned, scenario.barred, scenario.unit_limits) == ({"3146107"}, {"3140001"}, {("3146107", 1, 2)})
