import pytest

from pam_core import Fleet, InputError, Report, Scenario, defend, plan_trucks
from tests.questions.defending.cases import along_a_road, buying
from tests.questions.fairness.test_groups import coded  # noqa: F401
from tests.questions.patience import HANG_SECONDS
from tests.questions.random_rules import run_in_process


def test_a_defence_shows_only_what_was_analysed():
    answer = buying(along_a_road(("hub", 900, 0, 1), ("town", 900, 200, 0)), 1)
    assert repr(defend(answer.instance, answer.result)) == "<Defence of Plan; analyses: none>"
    assert repr(defend(answer.instance, answer.result, breakdowns=True)) == "<Defence of Plan; analyses: breakdowns>"
    with pytest.raises(InputError, match="can be defended"):
        defend(answer.instance, answer.scenario)


def test_a_calendar_has_fairness_and_no_other_analysis(coded, monkeypatch):  # noqa: F811
    run_in_process(monkeypatch)
    calendar = plan_trucks(coded, Fleet(bases={"1100015": 1}), Scenario(keep_existing=True, time_limit=HANG_SECONDS))
    defence = defend(coded, calendar, fairness=True)
    everyone = defence.fairness.everyone
    assert everyone.plan.served - everyone.today.served == calendar.objective > 0
    assert {"stops", "fairness_rural"} <= Report(coded, defence).tables.keys()
    with pytest.raises(InputError, match=r"only analysis .* is fairness"):
        defend(coded, calendar, years=True)
