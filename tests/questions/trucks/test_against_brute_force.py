import pytest

from pam_core.checking.calendar import check_calendar
from pam_core.model.plan import Status
from pam_core.questions.trucks.planning import plan_trucks
from tests.questions.trucks.brute_force import best_calendar, random_question


def agrees(instance, scenario, fleet):
    bounds = []
    calendar = plan_trucks(instance, scenario, fleet, on_calendar=lambda each: bounds.append(each.bound))
    expected = best_calendar(instance, scenario, fleet)
    assert check_calendar(instance, calendar) == []
    if expected is None:
        assert calendar.status == Status.INFEASIBLE
        return
    trucks = len(calendar.routes) if fleet.fewest_trucks else 0
    assert (calendar.status, calendar.objective, trucks, calendar.km) == (Status.OPTIMAL, *expected)
    assert all(bound >= calendar.objective for bound in bounds)


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(25, 400))
def test_given_trucks(seed, caplog):
    agrees(*random_question(seed))
    assert "checker refused" not in caplog.text


@pytest.mark.parametrize("seed", seeds(10, 150))
def test_fewest_trucks(seed, caplog):
    agrees(*random_question(seed, fewest=True))
    assert "checker refused" not in caplog.text
