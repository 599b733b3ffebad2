"""Controls for the fleet: the model, the trucks at each base or the fewest, the start date and the assumptions."""

from datetime import date
from functools import partial

import streamlit as st

from pam_core.model import Fleet, Instance
from pam_core.model.fleet import MAX_TRUCKS
from pam_core.model.roads import off_road
from pam_core.questions.menu.trucks import QUESTION
from pam_ui.controls.question import choice_controls
from pam_ui.controls.settings import setting_control, settings_of
from pam_ui.parts import widgets
from pam_ui.parts.display import caption
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

_ACROSS = 4


def fleet_controls(workspace: Workspace, instance: Instance) -> None:
    fleet = workspace.chosen(Fleet)
    wording = {
        "fewest": say("How many would serve everyone?", "Quantas bastam para atender todas?"),
        "given": say("I have trucks", "Tenho carretas"),
    }
    choice_controls(workspace, instance, "model")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.segmented_control(
            "trucks-asked",
            say("Trucks", "Carretas"),
            wording,
            "fewest" if fleet.fewest_trucks else "given",
            lambda asked: _ask(workspace, instance, fewest=asked == "fewest"),
        )
        widgets.date_input(
            "trucks-start",
            said(Fleet.declared()["start"].label),
            fleet.first_day,
            lambda start: workspace.choose(Fleet, start=start or fleet.first_day),
            width=150,
            min_value=date(2000, 1, 1),
            max_value=date(2099, 12, 31),
        )
        if not fleet.fewest_trucks:
            _base_choice(workspace, instance)
    with st.container(horizontal=True):
        for base, trucks in () if fleet.fewest_trucks else fleet.bases:
            if base in instance.position:
                _truck_count(workspace, instance.city(base).name, base, trucks)


def assumption_controls(workspace: Workspace, instance: Instance) -> None:
    fleet, scenario = workspace.chosen(Fleet), workspace.scenario_for(instance)
    in_force = fleet.in_force()
    for index, declared in enumerate(it for it in settings_of(fleet, "assumptions") if QUESTION.offers(it.name, fleet)):
        if index % _ACROSS == 0:
            row = st.columns(_ACROSS)
        with row[index % _ACROSS]:
            on_change = widgets.setter(partial(workspace.choose, Fleet), declared.name)
            setting_control(declared, in_force, on_change, instance, scenario)


def _ask(workspace: Workspace, instance: Instance, *, fewest: bool) -> None:
    cut_off = off_road(instance)
    largest = max(instance.cities, key=lambda city: (city.id not in cut_off, city.population or city.demand))
    bases = workspace.chosen(Fleet).bases
    workspace.choose(Fleet, fewest_trucks=fewest, bases=bases if fewest or bases else {largest.id: 1})


def _base_choice(workspace: Workspace, instance: Instance) -> None:
    trucks = dict(workspace.chosen(Fleet).bases)

    def on_change(ids: list[str]) -> None:
        workspace.choose(Fleet, bases={base: trucks.get(base, 1) for base in ids})

    widgets.multiselect("trucks-bases", say("Bases", "Bases"), widgets.city_options(instance), trucks, on_change)


def _truck_count(workspace: Workspace, name: str, base: str, trucks: int) -> None:
    def on_change(count: int | None) -> None:
        workspace.choose(Fleet, bases=dict(workspace.chosen(Fleet).bases) | {base: count or 0})

    with st.container(width=190, gap=None):
        # A widget's label is Markdown, which would act on a city's name.
        caption("Trucks in {name}", "Carretas em {name}", name=name)
        label = say("Trucks at this base", "Carretas nesta base")
        widgets.number_input(f"trucks-at-{base}", label, 0, MAX_TRUCKS, trucks, on_change, label_visibility="collapsed")
