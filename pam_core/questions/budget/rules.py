"""Fits a scenario to the budget question, and refuses by name the settings that cannot hold."""

from collections.abc import Iterator
from dataclasses import replace

from pam_core.errors import InputError
from pam_core.model import Budget, Formulation, Instance, Scenario
from pam_core.model.rules import refusals
from pam_core.model.scenario import MAX_UNITS
from pam_core.solving.diagnosis.contradictions import check_rules, names, unknown_ids
from pam_core.text import Text, text

_UNSUPPORTED = Text(
    "“{label}” does not go with a budget: the money decides how many units to buy, and none is moved.",
    "“{label}” não vale com um orçamento: o dinheiro decide quantos mamógrafos comprar, e nenhum é remanejado.",
)


def budget_scenario(rules: Scenario) -> Scenario:
    """Returns the rules with the settings that every budget fixes."""
    return replace(rules, formulation=Formulation.MAX_COVERAGE, keep_existing=True, split_demand=True)


def checked_budget(instance: Instance, scenario: Scenario, budget: Budget) -> Budget:
    """Returns the budget with its priority cities named. Raises InputError for rules that cannot hold."""
    if faults := list(_faults(instance, scenario, budget)):
        raise InputError(faults[0], faults[1:])
    # Here the rules on hosts govern only what is bought, so installed units never contradict them.
    check_rules(instance, replace(scenario, formulation=Formulation.FEWEST_UNITS, max_moves=MAX_UNITS))
    return _with_priority_cities(instance, budget)


def _with_priority_cities(instance: Instance, budget: Budget) -> Budget:
    """A priority that names no city is for the most deprived. Raises MissingIndicatorError until that is downloaded."""
    if budget.priority == 1 or budget.priority_cities:
        return budget
    from pam_core.questions.fairness.groups import most_deprived  # It loads pandas.

    if not (cities := most_deprived(instance)):
        raise InputError.saying(
            "The deprivation index has none of these cities, as it knows them by IBGE code. Name the cities that "
            "have priority, or give a column of weights.",
            "O índice de privação não tem nenhuma destas cidades, pois as conhece pelo código do IBGE. Indique as "
            "cidades prioritárias ou informe uma coluna de pesos.",
        )
    return replace(budget, priority_cities=cities)


def _faults(instance: Instance, scenario: Scenario, budget: Budget) -> Iterator[Text]:
    rules, choices = Scenario.declared(), Budget.declared()
    yield from refusals(scenario, "budget", _UNSUPPORTED)
    yield from unknown_ids(instance, choices["priority_cities"].label, budget.priority_cities)
    limited = (city for limit in budget.limits for city in limit.cities or ())
    yield from unknown_ids(instance, choices["limits"].label, limited)
    most = {city: most for city, _, most in scenario.unit_limits}
    if crowded := [city for city in instance.cities if city.units > most.get(city.id, city.units)]:
        yield text(
            "{label}: a budget removes no unit, and there are more than that in {cities}.",
            "{label}: um orçamento não retira mamógrafos, e há mais do que isso em {cities}.",
            label=rules["unit_limits"].label,
            cities=names(crowded),
        )
    if budget.recommended and budget.buys_trucks and budget.truck_most < budget.truck_least:
        yield text(
            "“{least}” is above “{most}”.",
            "“{least}” é maior que “{most}”.",
            least=choices["truck_least"].label,
            most=choices["truck_most"].label,
        )
    unplaced = [city for city in instance.cities if not city.region]
    if budget.least_coverage and 0 < len(unplaced) < len(instance.cities):
        yield text(
            "Every region is to have a minimum coverage, but no region is given for {cities}.",
            "Cada região deve ter uma cobertura mínima, mas falta a região de {cities}.",
            cities=names(unplaced),
        )
    unknown_output = [city for city in instance.cities if city.units and city.done is None]
    if budget.max_rise is not None and budget.buys_extra_exams and unknown_output:
        yield text(
            "The rise in output is capped, but the exams done today are not given for {cities}. Give them, or cap "
            "“{share}” instead.",
            "O aumento da produção é limitado, mas faltam os exames feitos hoje em {cities}. Informe-os, ou limite "
            "“{share}”.",
            cities=names(unknown_output),
            share=rules["output_share"].label,
        )
