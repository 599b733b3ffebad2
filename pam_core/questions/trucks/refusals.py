"""Refuses, before any search, settings that cannot hold for trucks, and names them."""

from collections.abc import Iterator
from dataclasses import replace

from pam_core.errors import InputError
from pam_core.model import Fleet, Formulation, Instance, Scenario
from pam_core.model.roads import off_road
from pam_core.model.rules import refusals
from pam_core.solving.diagnosis.contradictions import check_rules, unknown_ids
from pam_core.text import Text, listing, text

_MOST_CITIES = 1_500
"""The shortest ways between more towns than this take too long to find."""
_UNSUPPORTED = Text(
    "“{label}” is about fixed units and does not apply to trucks. Make that plan first, then send the trucks to what "
    "it leaves unserved.",
    "“{label}” trata de mamógrafos fixos e não vale para carretas. Faça esse plano primeiro e depois mande as "
    "carretas ao que ele deixar sem atendimento.",
)


def check_question(instance: Instance, scenario: Scenario, fleet: Fleet) -> None:
    if faults := [*refusals(scenario, "trucks", _UNSUPPORTED), *_fleet_faults(instance, fleet)]:
        raise InputError(faults[0], faults[1:])
    if fleet.recommended and (faults := list(_road_faults(instance, scenario, fleet))):
        raise InputError(faults[0], faults[1:])
    rules = replace(scenario, formulation=Formulation.FEWEST_UNITS, keep_existing=False)
    if fleet.stop_anywhere:
        # Only a bar can then contradict a pin, and the rules on who may host need no data.
        rules = replace(rules, pinned=rules.pinned - (instance.position.keys() - rules.barred))
        rules = rules.reset(lambda each: bool(each.rule and each.rule.admits and each.rule.reads))
    check_rules(instance, rules)


def _road_faults(instance: Instance, scenario: Scenario, fleet: Fleet) -> Iterator[Text]:
    if len(instance.cities) > _MOST_CITIES:
        yield text(
            "A recommended calendar takes up to {most} cities, and there are {count}. Plan one state at a time.",
            "O calendário recomendado aceita até {most} cidades, e há {count}. Planeje um estado por vez.",
            most=_MOST_CITIES,
            count=len(instance.cities),
        )
        return
    bases = [] if fleet.fewest_trucks else [base for base, trucks in fleet.bases if trucks]
    if cut_off := off_road(instance) & {*bases, *(() if fleet.stops else scenario.pinned)}:
        yield text(
            "No road in the road file reaches {names}, so it can be neither a base nor a stop. Choose another city, or "
            "give your own distances.",
            "Nenhuma estrada do arquivo chega a {names}, que não pode ser base nem parada. Escolha outra cidade ou "
            "envie as suas distâncias.",
            names=listing(sorted(instance.city(key).name for key in cut_off)),
        )


def _fleet_faults(instance: Instance, fleet: Fleet) -> Iterator[Text]:
    if not fleet.fewest_trucks:
        yield from unknown_ids(instance, Text("Unknown base", "Base desconhecida"), (base for base, _ in fleet.bases))
    if instance.times_only:
        yield text(
            "The distances file has travel times only, and trucks' routes are planned in km. Add a column of km.",
            "O arquivo de distâncias só tem tempos de viagem, e as rotas das carretas são planejadas em km. Inclua "
            "uma coluna de km.",
        )
    if fleet.max_stay is not None and fleet.min_stay > fleet.max_stay:
        yield text(
            "The minimum stay, {least} days, is over the maximum stay, {most}.",
            "A permanência mínima, de {least} dias, é maior que a máxima, de {most}.",
            least=fleet.min_stay,
            most=fleet.max_stay,
        )
    if fleet.min_stay > fleet.days:
        yield text(
            "The minimum stay, {stay} days, is longer than a truck's year of {days} working days. Shorten the stay or "
            "add days.",
            "A permanência mínima, de {stay} dias, é maior que o ano da carreta, de {days} dias de trabalho. Reduza a "
            "permanência ou aumente os dias.",
            stay=fleet.min_stay,
            days=fleet.days,
        )
