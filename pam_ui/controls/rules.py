"""Sidebar controls for the rules and assumptions that all questions share."""

from pam_core.model import Instance
from pam_core.text import Text
from pam_ui.controls.area import download_button
from pam_ui.controls.settings import setting_control, settings_of
from pam_ui.parts import widgets
from pam_ui.parts.display import caption
from pam_ui.state import server
from pam_ui.state.session import say
from pam_ui.state.workspace import Workspace

ROLES = {"pinned": Text("Must host", "Sede obrigatória"), "barred": Text("Must not host", "Sede proibida")}


def _group_controls(workspace: Workspace, instance: Instance, group: str) -> None:
    rules, question = server.capped(workspace.shown_rules()), workspace.question
    for declared in settings_of(rules, group):
        is_on = getattr(rules, declared.name) != declared.default
        offered = is_on or question.offers(declared.name, workspace.chosen(question.choices))
        if offered and declared.name not in question.fixed_rules:
            setting_control(declared, rules, widgets.setter(workspace.set_shown_rule, declared.name), instance, rules)


def limit_controls(workspace: Workspace, instance: Instance) -> None:
    selection = workspace.inputs.selection
    if selection.state is None and not workspace.inputs.own_cities:
        years = {2010: say("Census 2010", "Censo 2010"), 2024: say("2024 estimate", "Estimativa 2024")}
        on_change = widgets.setter(workspace.select, "year")
        widgets.segmented_control("year", say("Population", "População"), years, selection.year, on_change)
    _group_controls(workspace, instance, "limits")


def rule_controls(workspace: Workspace, instance: Instance) -> None:
    _group_controls(workspace, instance, "rules")
    if not workspace.question.places_units:
        return
    _group_controls(workspace, instance, "hosts")
    if all(city.population is not None for city in instance.cities):
        return
    if workspace.inputs.own_cities:
        caption(
            "A minimum population needs a population column in your table.",
            "A população mínima exige uma coluna de população na sua tabela.",
        )
    else:
        state = workspace.inputs.selection.state or "MG"
        download_button(workspace, (state,), Text("Download populations", "Baixar as populações"))


def advanced_controls(workspace: Workspace, instance: Instance) -> None:
    label = say("Road km per straight-line km, for estimates", "Km de estrada por km em linha reta, nas estimativas")
    detour = workspace.inputs.selection.detour
    widgets.number_input(
        "detour", label, 1.0, 4.0, detour, lambda new: workspace.select(detour=round(new, 4)), step=0.1
    )
    _group_controls(workspace, instance, "search")
    caption("This server allows up to {cap} s.", "Este servidor permite até {cap} s.", cap=server.time_cap())


def set_role(workspace: Workspace, city_id: str, *, pinned: bool, barred: bool) -> None:
    scenario, city = workspace.current_rules, {city_id}
    workspace.set_rules(
        pinned=scenario.pinned | city if pinned else scenario.pinned - city,
        barred=scenario.barred | city if barred else scenario.barred - city,
    )
