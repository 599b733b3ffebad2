"""The rules that combine with every question."""

from pam_core.model.instance import MAX_COUNT, Instance
from pam_core.model.scenario import MAX_UNITS
from pam_core.questions.asking import Question
from pam_core.report.words import alphabetical
from pam_core.text import Text
from pam_ui.controls.area import download_button
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace


def rule_controls(workspace: Workspace, instance: Instance) -> None:
    scenario, from_today = workspace.blank, workspace.starts_from_today
    widgets.toggle(
        "split",
        say("A city may be split between hosts", "Uma cidade pode ser dividida entre sedes"),
        workspace.split_installed if from_today else scenario.split_demand,
        lambda on: setattr(workspace, "split_installed", on) if from_today else workspace.rule(split_demand=on),
        help=say(
            "When off, all the women of a city go to one host, or none are served.",
            "Desligado, todas as mulheres de uma cidade vão para a mesma sede, ou nenhuma é atendida.",
        ),
    )
    for rule, label in (
        ("within_region", say("Women stay in their health region", "As mulheres ficam na sua região de saúde")),
        ("host_serves_itself", say("A host serves its own women first", "A sede atende primeiro as suas mulheres")),
    ):
        widgets.toggle(rule, label, getattr(scenario, rule), widgets.into(workspace.rule, rule))
    widgets.slider(
        "output",
        say("Real output (% of capacity)", "Produção real (% da capacidade)"),
        1,
        100,
        100 * scenario.output_share,
        lambda percent: workspace.rule(output_share=percent / 100),
        help=say(
            "SUS units ran at 29% in 2016 (Rodrigues et al. 2019).",
            "Os mamógrafos do SUS operaram a 29% em 2016 (Rodrigues et al. 2019).",
        ),
    )
    widgets.slider(
        "sus",
        say("Women who depend on SUS (%)", "Mulheres que dependem do SUS (%)"),
        1,
        100,
        100 * scenario.sus_share,
        lambda percent: workspace.rule(sus_share=percent / 100),
    )
    if workspace.question != Question.TODAY:
        _host_controls(workspace, instance)


def _host_controls(workspace: Workspace, instance: Instance) -> None:
    scenario = workspace.blank
    widgets.number(
        "most-per-city",
        say("Most units per city (0 = no limit)", "Máximo de mamógrafos por cidade (0 = sem limite)"),
        0,
        MAX_UNITS,
        scenario.max_units_per_city or 0,
        lambda most: workspace.rule(max_units_per_city=most or None),
    )
    known = all(city.population is not None for city in instance.cities)
    widgets.number(
        "least-population",
        say("Least population of a new host", "População mínima de uma nova sede"),
        0,
        MAX_COUNT,
        scenario.min_host_population,
        lambda least: workspace.rule(min_host_population=least),
        step=5000,
        disabled=not known and not scenario.min_host_population,
    )
    if not known and workspace.inputs.own_cities:
        paragraph(
            say("It needs a population column in your table.", "Exige uma coluna de população na sua tabela."), "small"
        )
    elif not known:
        state = workspace.inputs.selection.state or "MG"
        download_button(workspace, (state,), Text("Download populations", "Baixar as populações"))
    names = {city.id: city.name for city in sorted(instance.cities, key=lambda city: alphabetical(city.name))}
    for rule, label, empty in (
        ("allowed_hosts", say("Only these may host", "Só estas podem ser sede"), say("Any city", "Qualquer cidade")),
        ("pinned", say("Must host", "Sede obrigatória"), say("None", "Nenhuma")),
        ("barred", say("Must not host", "Sede proibida"), say("None", "Nenhuma")),
    ):

        def store(ids: list[str], rule: str = rule) -> None:
            elsewhere = (getattr(workspace.blank, rule) or frozenset()) - names.keys()
            workspace.rule(**{rule: elsewhere.union(ids) or (None if rule == "allowed_hosts" else frozenset())})

        widgets.several(
            rule, label, list(names), getattr(scenario, rule) or (), store, format_func=names.get, placeholder=empty
        )


def set_role(workspace: Workspace, city_id: str, *, pinned: bool, barred: bool) -> None:
    scenario, city = workspace.blank, {city_id}
    workspace.rule(
        pinned=scenario.pinned | city if pinned else scenario.pinned - city,
        barred=scenario.barred | city if barred else scenario.barred - city,
    )
