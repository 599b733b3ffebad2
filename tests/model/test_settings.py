"""A setting declared once is checked, typed as a flag, written in an address and told in a report."""

from argparse import ArgumentParser
from dataclasses import dataclass
from datetime import date, datetime

import pytest

from pam_core import Fleet, InputError, Scenario
from pam_core.cli.flags import as_flags, given, setting_flags
from pam_core.model import Budget, Settings
from pam_core.model.kinds import CityCounts, Day, Money, Number, Share, Switch
from pam_core.model.money import reais
from pam_core.model.settings import setting
from pam_core.text import Text

LABEL = Text("Price", "Preço")


@dataclass(frozen=True, kw_only=True)
class Order(Settings):
    price: float = setting(45.0, Money(), LABEL, told=Text("at {value}", "a {value}"))
    count: int | None = setting(None, Number(1, 9000, whole=True), Text("Count", "Quantidade"), flag="--how-many")
    share: float = setting(1.0, Share(), Text("Share", "Parcela"), told=Text("{value} of it", "{value} dela"))
    returns: bool = setting(True, Switch(), Text("Returns", "Volta"), flag="--no-return")
    start: date | None = setting(None, Day(), Text("Start", "Início"))
    bases: tuple = setting((), CityCounts(), Text("Bases", "Bases"), flag="--base")


def typed(kind, *words):
    parser = ArgumentParser()
    setting_flags(parser, kind)
    return kind(**given(parser.parse_args(words), kind))


def test_flags_words_and_saved_form_follow_from_the_declaration(tiny):
    words = ["--price", "R$ 1.234,50", "--how-many", "3", "--share", "0.295", "--no-return", "--start", "01/03/2027"]
    order = typed(Order, *words, "--base", "a:2", "--base", "x:y:1", "--base", "a:1")
    assert order == Order(
        price=1234.5, count=3, share=0.295, returns=False, start=date(2027, 3, 1), bases={"a": 3, "x:y": 1}
    )
    assert Order(**order.to_dict()) == order
    assert [line.pt for line in order.departures(tiny)] == ["a R$\u00a01.234,50", "29,5% dela"]
    assert (typed(Order), Order().departures(tiny)) == (Order(), [])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--price", "-5"], r"--price.*from 0.*not -5"),
        (["--price", "muito"], "“muito” is not an amount"),
        (["--price", "300.000"], "can be read in two ways"),
        (["--how-many", "5.000"], "--how-many.*two ways"),
        (["--share", "nan"], "from 0 to 1"),
        (["--start", "31/02/2027"], "a date"),
        (["--base", "a"], "ID:2"),
    ],
)
def test_a_bad_value_is_refused_by_name(words, message):
    with pytest.raises(InputError, match=message):
        typed(Order, *words)


@pytest.mark.parametrize(
    ("written", "language", "amount"),
    [
        ("R$ 1.500.000,00", None, 1_500_000),
        ("1,500,000.00", None, 1_500_000),
        ("1.500.000", "en", 1_500_000),
        ("1,5 milhão de reais", None, 1_500_000),
        ("500 mil", None, 500_000),
        ("2e6", None, 2_000_000),
        ("R$ 300.000", None, 300_000),
        ("300.000", "pt", 300_000),
        ("300,000", "en", 300_000),
        ("0.099", "pt", 0.099),
        ("R$ 0,099", None, 0.099),
        ("45.50", "pt", 45.5),
    ],
)
def test_reais_are_read_as_people_write_them(written, language, amount):
    assert Money().read(written, LABEL, language) == amount
    for shown_in in ("pt", "en"):
        assert Money().read(reais(amount)(shown_in), LABEL, shown_in) == amount


def test_the_flags_offered_for_a_change_make_that_change():
    changes = {"units": 0, "split_demand": True, "pinned": ["a", "b"], "measure": "minutes", "unit_limits": ["c:1:2"]}
    assert typed(Scenario, *as_flags(Scenario, changes).en.split()) == Scenario(**changes)
    assert as_flags(Scenario, {"within_region": False, "barred": []}).en == "without --within-region without --bar"
    assert as_flags(Budget, {"buys_extra_exams": False}).en == "--no-extra-exams"
    assert as_flags(Budget, {"buys_extra_exams": True}).en == "without --no-extra-exams"


def test_settings_show_only_what_differs_and_explain_every_field():
    assert repr(Scenario()) == "Scenario()"
    assert repr(Scenario(units=3, pinned={"b", "a"})) == "Scenario(units=3, pinned=['a', 'b'])"
    assert repr(Order(start="01/03/2027")) == "Order(start='2027-03-01')"
    for kind in (Scenario, Budget, Fleet):
        assert all(
            f"\n{name} : " in kind.__doc__ and it.label.en in kind.__doc__ for name, it in kind.declared().items()
        )


def test_settings_take_plain_values():
    limit = {"kind": "new_units", "most": 2, "cities": [17, "b"]}
    assert Budget(limits=[limit]) == Budget(limits=limit) == Budget(limits=["new_units:0:2:17,b"])
    assert Scenario(unit_limits={"a": (1, 2)}) == Scenario(unit_limits=["a:1:2"])
    assert Fleet(start=datetime(2027, 3, 1, 9), bases={17: 2}) == Fleet(start="2027-03-01", bases=[("17", 2)])
    for wrong in ({"kind": "boats"}, {"sort": "new_units"}, limit | {"least": 3}):
        with pytest.raises(InputError, match="Limits on purchases"):
            Budget(limits=[wrong])
