"""Controls for the fleet: the trucks at each base or the search for the fewest, and the start date."""

from datetime import date

import streamlit as st

from pam_core.model import Fleet, Instance
from pam_core.model.fleet import MAX_TRUCKS
from pam_ui.parts import widgets
from pam_ui.parts.display import caption
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace


def fleet_controls(workspace: Workspace, instance: Instance) -> None:
    fleet = workspace.chosen(Fleet)
    wording = {
        "fewest": say("How many would serve everyone?", "Quantas bastam para atender todas?"),
        "given": say("I have trucks", "Tenho carretas"),
    }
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


def _ask(workspace: Workspace, instance: Instance, *, fewest: bool) -> None:
    largest = max(instance.cities, key=lambda city: city.population or city.demand)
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
