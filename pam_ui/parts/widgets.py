"""Inputs that show a value of the workspace and hand back changes to it.

A widget keeps its own state in the browser. When the value changes by another route (a preset, a fix, a link),
the widget gets a new key, which is the one way to reset it that never fights a drag in progress.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import streamlit as st

from pam_core.errors import PamError
from pam_ui.state.session import current, say

Store = Callable[[Any], object]


def into(change: Callable[..., object], name: str) -> Store:
    """A store that calls `change(name=value)`."""
    return lambda value: change(**{name: value})


def guarded(action: Callable[[], object]) -> Callable[[], None]:
    """A callback whose refusal is shown at the top of the page, and changes nothing."""

    def run() -> None:
        current().mishap = None
        try:
            action()
        except PamError as error:
            current().mishap = error

    return run


def fresh_key(name: str, *, renew: bool = False) -> str:
    renewals: Counter[str] = st.session_state.setdefault("renewals", Counter())
    renewals[name] += renew
    return f"{name}-{renewals[name]}"


def _binding(name: str, value: object, store: Store) -> dict[str, Any]:
    def key_now(*, renew: bool = False) -> str:
        return fresh_key(f"{name}-{current().language}", renew=renew)

    shown = st.session_state.get(key_now(), value)
    differs = set(shown) != set(value) if isinstance(shown, list) and isinstance(value, list) else shown != value
    key = key_now(renew=differs)
    known = value

    def changed() -> None:
        # A busy browser may still report a widget that was replaced or removed, and Streamlit takes that for a change.
        nonlocal known
        if key == key_now() and st.session_state[key] != known:
            known = st.session_state[key]
            store(known)

    return {"key": key, "on_change": guarded(changed)}


def select(name: str, label: str, options: Sequence[Any], value: Any, store: Store, **more: Any) -> None:
    index = list(options).index(value) if value in options else None
    st.selectbox(label, options, index, **_binding(name, None if index is None else value, store), **more)


def radio(name: str, label: str, options: Sequence[Any], value: Any, store: Store, **more: Any) -> None:
    st.radio(label, options, list(options).index(value), **_binding(name, value, store), **more)


def segments(name: str, label: str, options: Sequence[Any], value: Any, store: Store, **more: Any) -> None:
    st.segmented_control(label, options, default=value, required=True, **_binding(name, value, store), **more)


def several(name: str, label: str, options: Sequence[Any], values: Any, store: Store, **more: Any) -> None:
    chosen = set(values)
    shown = [option for option in options if option in chosen]
    more.setdefault("placeholder", say("Type or choose", "Digite ou escolha"))
    st.multiselect(label, options, shown, select_all=False, **_binding(name, shown, store), **more)


def slider(name: str, label: str, least: int, most: int, value: float, store: Store, **more: Any) -> None:
    """The range stretches to hold a value that came from a link or a study."""
    shown = round(value)
    st.slider(label, min(least, shown), max(most, shown), shown, **_binding(name, shown, store), **more)


def number(
    name: str,
    label: str,
    least: float,
    most: float,
    value: float | None,
    store: Store,
    *,
    optional: bool = False,
    **more: Any,
) -> None:
    """An optional field, or one whose value is None, can be left empty."""
    if value is not None:
        least, most = min(least, value), max(most, value)
    binding = _binding(name, value, store)
    if optional:
        # Streamlit lets a field be emptied only if it is declared empty.
        st.session_state.setdefault(binding["key"], value)
    st.number_input(label, least, most, None if optional else value, **binding, **more)


def field(name: str, label: str, value: str, store: Store, **more: Any) -> None:
    st.text_input(label, value, **_binding(name, value, store), **more)


def day(name: str, label: str, value: date | None, store: Store, **more: Any) -> None:
    written = "DD/MM/YYYY" if current().language == "pt" else "YYYY-MM-DD"
    st.date_input(label, value, format=written, **_binding(name, value, store), **more)


def toggle(name: str, label: str, value: bool, store: Store, **more: Any) -> None:
    st.toggle(label, value, **_binding(name, value, store), **more)


def button(label: str, action: Callable[[], object], **more: Any) -> None:
    st.button(label, on_click=guarded(action), **more)
