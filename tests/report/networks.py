"""Today's network, solved, for the tests of what is said about it."""

from dataclasses import replace

from pam_core import Scenario, solve
from pam_core.report.api import report_for
from pam_core.report.outcome import Outcome
from pam_core.sources.selection import Selection, match_regions
from pam_core.studies.inputs import Inputs, base_instance


def today_of(instance, **rules):
    scenario = Scenario(formulation="max-coverage", keep_existing=True, split_demand=True, **rules)
    return Outcome(instance, solve(instance, scenario))


def state_network(state, regions=(), **choices):
    inputs = Inputs(Selection(state, match_regions(state, regions), **choices))
    return inputs, today_of(base_instance(inputs))


def with_cities(instance, **changes):
    return replace(instance, cities=[replace(city, **changes.get(city.id, {})) for city in instance.cities])


def report_on(outcome, language="en", **beside):
    return report_for(outcome.instance, outcome.plan, language, **beside)
