"""Refuses, before any solve, rules that plainly cannot hold together, and names them."""

from collections.abc import Iterable, Iterator

from pam_core.errors import InputError
from pam_core.model import City, Instance, Scenario
from pam_core.model.kinds import Several
from pam_core.model.rules import rules_in_force
from pam_core.text import Text, counted, listing, text

_UNIT, _UNITS = Text("unit", "mamógrafo"), Text("units", "mamógrafos")


def units_text(count: int) -> Text:
    return counted(count, _UNIT, _UNITS)


def names(cities: Iterable[City]) -> Text:
    return listing(city.name for city in cities)


def unknown_ids(instance: Instance, label: Text, ids: Iterable[str]) -> Iterator[Text]:
    if unknown := sorted(set(ids) - instance.position.keys()):
        yield text(
            "{label}: no city here has the id {ids}.",
            "{label}: nenhuma cidade da seleção tem o código {ids}.",
            label=label,
            ids=listing(unknown),
        )


def check_rules(instance: Instance, scenario: Scenario) -> None:
    for finder in (_missing_facts, _contradictions):
        if faults := list(finder(instance, scenario)):
            raise InputError(faults[0], faults[1:])


def check_plan_rules(instance: Instance, scenario: Scenario) -> None:
    """For a plan of fixed units, the only question that moves any. The models cannot keep some of them in place."""
    if scenario.keep_existing and scenario.max_moves and any(city.is_neighbour for city in instance.cities):
        raise InputError.saying(
            "Units cannot be moved while the neighbours* are in use, since the plan would take theirs. Switch off "
            "the neighbours, under “Add or drop municipalities”, or move no unit.",
            "Não dá para remanejar mamógrafos contando com as cidades vizinhas*, pois o plano levaria os delas. "
            "Desligue os mamógrafos vizinhos, em “Incluir ou retirar municípios”, ou não remaneje nenhum.",
        )
    check_rules(instance, scenario)


def _missing_facts(instance: Instance, scenario: Scenario) -> Iterator[Text]:
    for name, declared in scenario.declared().items():
        if isinstance(declared.kind, Several):
            ids = (item if isinstance(item, str) else item[0] for item in getattr(scenario, name) or ())
            yield from unknown_ids(instance, declared.label, ids)
    for rule in rules_in_force(scenario).values():
        if rule.reads and (lacking := [city for city in instance.cities if getattr(city, rule.reads[0]) in (None, "")]):
            yield text(
                "The rule “{rule}” is on, but no {fact} is given for {cities}.",
                "A regra “{rule}” está em vigor, mas falta {fact} de {cities}.",
                rule=rule.name,
                fact=rule.reads[1],
                cities=names(lacking),
            )


def _contradictions(instance: Instance, scenario: Scenario) -> Iterator[Text]:
    total = scenario.total_units(instance)
    pinned = [city for city in instance.cities if city.id in scenario.pinned]
    yield from _pins_against_hosts(pinned, scenario)
    if total is not None and len(pinned) > total:
        yield text(
            "The pinned cities need at least {needed}, one each, and the plan has {total}. Unpin some, or add units.",
            "As sedes obrigatórias pedem ao menos {needed}, um em cada, e o plano tem {total}. Retire algumas ou "
            "aumente o número de mamógrafos.",
            needed=units_text(len(pinned)),
            total=total,
        )
    elif scenario.keep_existing:
        yield from _against_installed(instance, scenario, pinned, total)


def _pins_against_hosts(pinned: list[City], scenario: Scenario) -> Iterator[Text]:
    new = [city for city in pinned if not (scenario.keep_existing and city.units)]
    conflicts = [
        (Text("barred", "sede proibida"), [city for city in pinned if city.id in scenario.barred]),
        (Text("marked as not a candidate", "estar marcada como não candidata"), [c for c in new if not c.candidate]),
    ]
    for name, rule in rules_in_force(scenario).items():
        if rule.admits:
            how = text("kept out by the rule “{rule}”", "ser excluída pela regra “{rule}”", rule=rule.name)
            conflicts.append((how, [city for city in new if not rule.admits(getattr(scenario, name), city)]))
    for how, cities in conflicts:
        if cities:
            yield text(
                "A city cannot be both pinned and {rule}: {cities}.",
                "Uma cidade não pode ser sede obrigatória e também {rule}: {cities}.",
                rule=how,
                cities=names(cities),
            )


def _against_installed(instance: Instance, scenario: Scenario, pinned: list[City], total: int | None) -> Iterator[Text]:
    installed, limit = instance.installed_units, scenario.max_units_per_city
    if total is not None and total < installed:
        yield text(
            "Keeping the existing units takes a total of at least {installed}, not {total}: the total includes them.",
            "Manter os mamógrafos existentes exige um total de ao menos {installed}, e não {total}: o total os inclui.",
            installed=installed,
            total=total,
        )
        return
    barred = [city for city in instance.cities if city.units and city.id in scenario.barred]
    crowded = [city for city in instance.cities if limit and city.units > limit and city.id not in scenario.barred]
    forced = sum(city.units for city in barred) + sum(city.units - (limit or 0) for city in crowded)
    if forced > scenario.max_moves:
        rules = (
            (Text("barred cities", "sedes proibidas"), barred),
            (Text("the maximum units per city", "o máximo de mamógrafos por cidade"), crowded),
        )
        yield text(
            "The existing units are kept and at most {moves} may move, but {forced} would have to, given {causes}.",
            "Os mamógrafos existentes são mantidos e no máximo {moves} podem mudar, mas seria preciso mudar {forced}, "
            "considerando {causes}.",
            moves=scenario.max_moves,
            forced=forced,
            causes=listing(text("{a} ({b})", "{a} ({b})", a=rule, b=names(cities)) for rule, cities in rules if cities),
        )
    empty = [city for city in pinned if not city.units]
    if total is not None and len(empty) > total - installed + scenario.max_moves:
        yield text(
            "The existing units are kept, with {new} new and {moves} that may move: too few for the pinned cities "
            "that have none ({cities}).",
            "Os mamógrafos existentes são mantidos, com {new} a mais e {moves} que podem mudar: é pouco para as "
            "sedes obrigatórias que não têm nenhum ({cities}).",
            new=total - installed,
            moves=scenario.max_moves,
            cities=names(empty),
        )
