"""Draws the widget for a declared setting. The setting's kind decides which widget that is."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import streamlit as st

from pam_core.model import Formulation, Instance, Scenario, Settings
from pam_core.model.kinds import Cities, Day, Kind, Money, Number, OneOf, Several, Share, Switch, UnitCount
from pam_core.model.scenario import FormulationChoice
from pam_core.model.settings import Setting
from pam_core.model.typed_numbers import unambiguous
from pam_core.questions.sizing import units_by_capacity
from pam_core.report import words
from pam_core.text import Text, number
from pam_ui.parts import widgets
from pam_ui.parts.display import caption, paragraph
from pam_ui.state.session import current, said, say

_LONGEST_SEGMENT = 20
# By whether women count, and whether the radius is soft.
_MODELS = {
    (model.counts_women, model.soft_radius): model
    for model in (Formulation.DISTANCE, Formulation.DISTANCE_SOFT, Formulation.TRAVEL, Formulation.TRAVEL_SOFT)
}
_GOAL_LABELS = {
    Formulation.MAX_COVERAGE: Text("Most exams", "Mais exames"),
    Formulation.TRAVEL: Text("Least travel", "Menos viagem"),
    Formulation.FEWEST_UNITS: Text("Fewest units", "Menos mamógrafos"),
    Formulation.MINIMAX: Text("Shorten the longest trip", "Encurtar a maior viagem"),
}


@dataclass(frozen=True)
class _Control:
    declared: Setting
    name: str
    label: str
    value: Any
    on_change: widgets.Setter
    instance: Instance
    scenario: Scenario

    def draw(self, widget: Callable[..., None], **more: Any) -> None:
        """Draws one of `widgets` for the setting. `more` adds arguments, or replaces the usual ones."""
        usual = {"name": self.name, "label": self.label, "value": self.value, "on_change": self.on_change}
        widget(**usual | {"help": self.declared.help and said(self.declared.help)} | more)

    @property
    def placeholder(self) -> str | None:
        return said(self.declared.empty) if self.declared.empty else None


def settings_of(settings: Settings, group: str) -> list[Setting]:
    """The settings of `group` that apply, given the values of the others."""
    return [
        each for each in settings.declared().values() if each.group == group and (not each.when or each.when(settings))
    ]


def setting_control(
    declared: Setting, settings: Settings, on_change: widgets.Setter, instance: Instance, scenario: Scenario
) -> None:
    value = getattr(settings, declared.name)
    lacks_data = declared.needs and not declared.needs(instance)
    if lacks_data and (value == declared.default or isinstance(declared.kind, OneOf)):
        return
    label = said(declared.label)
    if declared.in_measure:
        label += f" ({words.measure_symbol(scenario.measure)})"
    name = f"{type(settings).__name__.lower()}-{declared.name}"
    _draw(declared.kind, _Control(declared, name, label, value, on_change, instance, scenario))
    if declared.source and not declared.is_users(value):
        paragraph(declared.source, "small")
    elif declared.source:
        usual = declared.in_words(declared.suggested or declared.default, instance)
        wording = "Your figure. The default is {usual}: {source}", "Valor seu. O padrão é {usual}: {source}"
        caption(*wording, usual=usual, source=declared.source)


@singledispatch
def _draw(kind: Kind, control: _Control) -> None:
    raise NotImplementedError(f"{type(kind).__name__} has no control")


@_draw.register
def _switch(kind: Switch, control: _Control) -> None:
    control.draw(widgets.toggle)


@_draw.register
def _one_of(kind: OneOf, control: _Control) -> None:
    options = {option: said(words.filled(label, control.scenario)) for option, label in kind.options.items()}
    short = max(map(len, options.values())) <= _LONGEST_SEGMENT
    control.draw(widgets.segmented_control if short else widgets.radio, options=options)


@_draw.register
def _goal(kind: FormulationChoice, control: _Control) -> None:
    """Asks for a formulation by plain questions: the goal, whose travel counts, and whether the radius is firm."""
    goal, is_model = control.value, control.value in _MODELS.values()
    goals = {each: said(label) for each, label in _GOAL_LABELS.items() if each in kind.options}
    widget = widgets.segmented_control if len(goals) <= 2 else widgets.selectbox
    explained = said(words.goal(goal, control.scenario))
    control.draw(widget, options=goals, value=Formulation.TRAVEL if is_model else goal, help=explained)
    if not is_model:
        return
    widgets.segmented_control(
        f"{control.name}-women",
        say("Whose travel counts?", "De quem é a viagem que conta?"),
        {True: say("Each woman's", "Cada mulher"), False: say("Each city's", "Cada cidade")},
        goal.counts_women,
        lambda women: control.on_change(_MODELS[women, goal.soft_radius]),
    )
    widgets.segmented_control(
        f"{control.name}-soft",
        say("Is the limit of {radius} firm?", "O limite de {radius} é firme?", radius=words.radius(control.scenario)),
        {False: say("Firm", "Firme"), True: say("May go over", "Pode passar")},
        goal.soft_radius,
        lambda soft: control.on_change(_MODELS[goal.counts_women, soft]),
    )
    caption("The paper's model {number}.", "Modelo {number} do artigo.", number=goal.value)


@_draw.register
def _number(kind: Number, control: _Control) -> None:
    if kind.presets:
        _presets(kind, control)
    elif kind.slider and control.value is not None:
        control.draw(widgets.slider, least=kind.slider[0], most=kind.slider[1])
    else:
        _number_field(kind, control)


def _number_field(kind: Number, control: _Control, scale: int = 1) -> None:
    convert = int if kind.whole else float
    least, most = convert(scale * kind.least), convert(scale * kind.most)
    value = None if control.value is None else convert(round(scale * control.value, 6))

    def on_change(entered: float | None) -> None:
        if entered is not None or control.declared.optional:
            control.on_change(entered if scale == 1 or entered is None else round(entered / scale, 8))

    if control.declared.optional:
        # A number field can be emptied only if it starts empty, and a busy browser then loses the value sent to it.
        shown = "" if value is None else unambiguous(value).replace(".", say(".", ","))
        _text_field(Number(least, most, kind.whole), replace(control, on_change=on_change), shown)
        return
    step, written = convert(scale * kind.step if kind.step else 1), None if kind.whole else "%g"
    control.draw(
        widgets.number_input, least=least, most=most, value=value, on_change=on_change, step=step, format=written
    )


def _text_field(kind: Number, control: _Control, shown: str) -> None:
    def on_change(written: str) -> None:
        blank = control.declared.optional and not written.strip()
        control.on_change(None if blank else kind.read(written, control.declared.label, current().language))

    control.draw(widgets.text_input, value=shown, on_change=on_change, placeholder=control.placeholder)


def _presets(kind: Number, control: _Control) -> None:
    value, opened, other = control.value, f"{control.name}-opened-at", "other"
    own = st.session_state.get(opened) == value or value not in kind.presets

    def choose(choice: int | str) -> None:
        st.session_state[opened] = value if choice == other else None
        control.on_change(value if choice == other else choice)

    options = {each: number(each, current().language) for each in kind.presets} | {other: say("Other", "Outro")}
    presets = replace(control, name=f"{control.name}-preset", value=other if own else value, on_change=choose)
    presets.draw(widgets.segmented_control, options=options)
    if own:
        _number_field(kind, replace(control, label=say("Your figure", "Seu valor")))


@_draw.register
def _unit_count(kind: UnitCount, control: _Control) -> None:
    if not kind.fitted_slider:
        _number(kind, control)
        return
    need = units_by_capacity(control.instance, control.scenario)
    # Room for twice the need, and in sparse areas for a unit in most cities; rounded so that it seldom shifts.
    end = -(-max(2 * need, need + len(control.instance.cities) // 2) // 10) * 10
    control.draw(widgets.slider, least=0, most=min(end, int(kind.most)), help=None)


@_draw.register
def _share(kind: Share, control: _Control) -> None:
    labelled = replace(control, label=f"{control.label} (%)")
    if kind.slider and control.value is not None:
        _number(kind, replace(labelled, value=100 * control.value, on_change=lambda new: control.on_change(new / 100)))
    else:
        _number_field(kind, labelled, scale=100)


@_draw.register
def _money(kind: Money, control: _Control) -> None:
    """Uses a text field, since the browser's number field refuses R$ 1.500.000,00."""
    _text_field(kind, control, "" if control.value is None else said(kind.in_words(control.value, control.instance)))


@_draw.register
def _day(kind: Day, control: _Control) -> None:
    control.draw(widgets.date_input)


@_draw.register
def _cities(kind: Cities, control: _Control) -> None:
    names, chosen = widgets.city_options(control.instance), control.value or frozenset()

    def on_change(ids: list[str]) -> None:
        control.on_change((chosen - names.keys()).union(ids) or control.declared.default)

    control.draw(widgets.multiselect, options=names, value=chosen, on_change=on_change, placeholder=control.placeholder)


@_draw.register
def _set_elsewhere(kind: Several, control: _Control) -> None:
    """Shows a list that a view has filled in, with a button that clears it."""
    if control.value:
        paragraph(f"{control.label}: {said(kind.in_words(control.value, control.instance))}", "small")
        widgets.button(say("Clear", "Limpar"), lambda: control.on_change(control.declared.default), key=control.name)
