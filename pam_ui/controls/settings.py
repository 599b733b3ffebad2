"""Draws the widget for a declared setting. The setting's kind decides which widget that is."""

from dataclasses import dataclass
from functools import singledispatch
from typing import Any

import streamlit as st

from pam_core.model.instance import Instance
from pam_core.model.kinds import Cities, Day, Kind, Money, Number, OneOf, Several, Share, Switch, UnitCount
from pam_core.model.scenario import FormulationChoice, Scenario
from pam_core.model.settings import Setting, Settings
from pam_core.questions.sizing import units_by_capacity
from pam_core.report import words
from pam_core.text import alphabetical, number
from pam_ui.controls.goal import goal_control
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph
from pam_ui.state.session import current, said, say

_LONGEST_SEGMENT = 20


@dataclass(frozen=True)
class _Control:
    declared: Setting
    name: str
    label: str
    value: Any
    on_change: widgets.Setter
    instance: Instance
    scenario: Scenario
    options: dict[str, Any]


def settings_of(settings: Settings, group: str) -> list[Setting]:
    """The settings of `group` that apply, given the values of the others."""
    return [
        each for each in settings.declared().values() if each.group == group and (not each.when or each.when(settings))
    ]


def setting_control(
    declared: Setting, settings: Settings, on_change: widgets.Setter, instance: Instance, scenario: Scenario
) -> None:
    value = getattr(settings, declared.name)
    if (
        declared.needs
        and not declared.needs(instance)
        and (value == declared.default or isinstance(declared.kind, OneOf))
    ):
        return
    label = said(declared.label)
    if declared.in_measure:
        label += f" ({words.measure_symbol(scenario.measure)})"
    name = f"{type(settings).__name__.lower()}-{declared.name}"
    options = {"help": said(declared.help)} if declared.help else {}
    _draw(declared.kind, _Control(declared, name, label, value, on_change, instance, scenario, options))
    if declared.source and value == declared.default:
        paragraph(declared.source, "small")
    elif declared.source:
        usual = declared.in_words(declared.default, instance)
        wording = "Your figure. The default is {usual}: {source}", "Valor seu. O padrão é {usual}: {source}"
        paragraph(say(*wording, usual=usual, source=declared.source), "small")


def _placeholder(control: _Control) -> dict[str, Any]:
    return {"placeholder": said(control.declared.empty)} if control.declared.empty else {}


@singledispatch
def _draw(kind: Kind, control: _Control) -> None:
    raise NotImplementedError(f"{type(kind).__name__} has no control")


@_draw.register
def _switch(kind: Switch, control: _Control) -> None:
    widgets.toggle(control.name, control.label, control.value, control.on_change, **control.options)


@_draw.register
def _one_of(kind: OneOf, control: _Control) -> None:
    wording = {option: said(words.filled(label, control.scenario)) for option, label in kind.options.items()}
    draw = widgets.segmented_control if max(map(len, wording.values())) <= _LONGEST_SEGMENT else widgets.radio
    draw(
        control.name,
        control.label,
        list(wording),
        control.value,
        control.on_change,
        format_func=wording.get,
        **control.options,
    )


@_draw.register
def _goal(kind: FormulationChoice, control: _Control) -> None:
    goal_control(control.name, control.label, list(kind.options), control.value, control.on_change, control.scenario)


@_draw.register
def _number(kind: Number, control: _Control) -> None:
    if kind.presets:
        _presets(kind, control)
    elif kind.slider and control.value is not None:
        widgets.slider(control.name, control.label, *kind.slider, control.value, control.on_change, **control.options)
    else:
        _number_field(kind, control, control.label)


def _number_field(kind: Number, control: _Control, label: str, scale: int = 1) -> None:
    convert = int if kind.whole else float

    def on_change(entered: float | None) -> None:
        if entered is not None:
            control.on_change(entered if scale == 1 else round(entered / scale, 8))
        elif control.declared.optional:
            control.on_change(None)

    widgets.number_input(
        control.name,
        label,
        convert(scale * kind.least),
        convert(scale * kind.most),
        None if control.value is None else convert(round(scale * control.value, 6)),
        on_change,
        optional=control.declared.optional,
        step=convert(scale * kind.step if kind.step else 1),
        format=None if kind.whole else "%g",
        **control.options | _placeholder(control),
    )


def _presets(kind: Number, control: _Control) -> None:
    value, opened, other = control.value, f"{control.name}-opened-at", "other"
    own = st.session_state.get(opened) == value or value not in kind.presets

    def choose(choice: int | str) -> None:
        st.session_state[opened] = value if choice == other else None
        control.on_change(value if choice == other else choice)

    widgets.segmented_control(
        f"{control.name}-preset",
        control.label,
        (*kind.presets, other),
        other if own else value,
        choose,
        format_func=lambda choice: say("Other", "Outro") if choice == other else number(choice, current().language),
        **control.options,
    )
    if own:
        _number_field(kind, control, say("Your figure", "Seu valor"))


@_draw.register
def _unit_count(kind: UnitCount, control: _Control) -> None:
    if not kind.fitted_slider:
        _number(kind, control)
        return
    need = units_by_capacity(control.instance, control.scenario)
    # Room for twice the need, and in sparse areas for a unit in most cities; rounded so that it seldom shifts.
    end = -(-max(2 * need, need + len(control.instance.cities) // 2) // 10) * 10
    widgets.slider(control.name, control.label, 0, min(end, int(kind.most)), control.value, control.on_change)


@_draw.register
def _share(kind: Share, control: _Control) -> None:
    label = f"{control.label} (%)"
    if kind.slider and control.value is not None:
        widgets.slider(
            control.name,
            label,
            *kind.slider,
            100 * control.value,
            lambda new: control.on_change(new / 100),
            **control.options,
        )
    else:
        _number_field(kind, control, label, scale=100)


@_draw.register
def _money(kind: Money, control: _Control) -> None:
    """Uses a text field, since the browser's number field refuses R$ 1.500.000,00."""
    declared = control.declared

    def on_change(written: str) -> None:
        blank = declared.optional and not written.strip()
        control.on_change(None if blank else kind.read(written, declared.label, current().language))

    shown = "" if control.value is None else said(kind.in_words(control.value, control.instance))
    widgets.text_input(control.name, control.label, shown, on_change, **control.options | _placeholder(control))


@_draw.register
def _day(kind: Day, control: _Control) -> None:
    widgets.date_input(control.name, control.label, control.value, control.on_change, **control.options)


@_draw.register
def _cities(kind: Cities, control: _Control) -> None:
    names = {city.id: city.name for city in sorted(control.instance.cities, key=lambda city: alphabetical(city.name))}
    chosen = control.value or frozenset()
    widgets.multiselect(
        control.name,
        control.label,
        list(names),
        chosen,
        lambda ids: control.on_change((chosen - names.keys()).union(ids) or control.declared.default),
        format_func=names.get,
        **control.options | _placeholder(control),
    )


@_draw.register
def _set_elsewhere(kind: Several, control: _Control) -> None:
    """Shows a list that a view has filled in, with a button that clears it."""
    if control.value:
        paragraph(f"{control.label}: {said(kind.in_words(control.value, control.instance))}", "small")
        widgets.button(say("Clear", "Limpar"), lambda: control.on_change(control.declared.default), key=control.name)
