"""What follows from the declarations of rules: which are in force, which are refused, and which keep a city out."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pam_core.model.instance import City, Instance
from pam_core.model.kinds import Several
from pam_core.model.scenario import Scenario
from pam_core.model.settings import Rule, Settings
from pam_core.text import Text, listing, text


def rules_in_force(settings: Settings) -> dict[str, Rule]:
    """Returns the rules that are on, by field. Those that the question itself sets come last."""
    declared = sorted(settings.declared().values(), key=lambda each: each.group is None)
    return {each.name: each.rule for each in declared if each.rule and getattr(settings, each.name) != each.default}


def quoted(rules: Iterable[Rule]) -> Text:
    return listing(text("“{rule}”", "“{rule}”", rule=rule.name) for rule in rules)


def refusals(scenario: Scenario, question: str, wording: Text) -> list[Text]:
    """Returns `wording`, with a {label}, for each setting in use that the question does not support."""
    return [
        text(wording.en, wording.pt, label=each.label)
        for name, each in scenario.declared().items()
        if question not in each.supported_by and getattr(scenario, name) != each.default
    ]


def rules_against(scenario: Scenario, city: City) -> dict[str, Rule]:
    """Returns, by field, the rules that deny the city a new unit."""
    units = city.units if scenario.keep_existing else 0
    return {
        name: rule
        for name, rule in rules_in_force(scenario).items()
        if (rule.admits and not rule.admits(getattr(scenario, name), city))
        or (rule.has_room and not rule.has_room(getattr(scenario, name), city, units))
    }


def lifted_for(instance: Instance, scenario: Scenario, city: City) -> Scenario:
    """Lifts the rules that deny the city a new unit, for it alone. A cap that holds for all cities alike stays."""
    changes: dict[str, Any] = {}
    for name, rule in rules_against(scenario, city).items():
        declared = scenario.declared()[name]
        if rule.admits:
            # A predicate has no exceptions, so the list of the cities that it admits takes its place.
            hosts = {other.id for other in instance.cities if scenario.admits(other)}
            changes |= {name: declared.default, "allowed_hosts": hosts | {city.id}}
        elif isinstance(declared.kind, Several):
            changes[name] = declared.kind.among(getattr(scenario, name), instance.position.keys() - {city.id})
    return replace(scenario, **changes)
