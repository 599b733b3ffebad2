"""Streamlit's input widgets, bound to values that the workspace owns.

Each takes a `name` that is unique on the page, the `value` to show, and `on_change`, which gets the new value.
Further keywords go to Streamlit.

A widget keeps its own state in the browser. When the value changes by another route (a preset, a fix, a link),
the widget gets a new key, which is the one way to reset it that never fights a drag in progress.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

import streamlit as st

from pam_core.errors import PamError
from pam_core.model import Instance
from pam_core.text import alphabetical
from pam_ui.state.session import current, say

Setter = Callable[[Any], object]
Options = Mapping[Any, str] | Sequence[str]
"""The values to choose from, each with its label unless it is its own."""
_CLICKED = "clicked-button"
# Windows takes these from its registry, where programs change them, so they are not left to be guessed.
_MIME_TYPES = {
    "html": "text/html",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "geojson": "application/geo+json",
    "ics": "text/calendar",
}


def setter(change: Callable[..., object], name: str) -> Setter:
    """An `on_change` that calls `change(name=value)`."""
    return lambda value: change(**{name: value})


def callback(action: Callable[[], object]) -> Callable[[], None]:
    """Wraps `action` as a widget's callback. A PamError that it raises is shown at the top of the page."""

    def run() -> None:
        current().error = None
        try:
            action()
        except PamError as error:
            current().error = error

    return run


def versioned_key(name: str, *, renew: bool = False) -> str:
    """The widget key for `name`. With `renew` it moves on to a new key, which resets the widget."""
    versions: Counter[str] = st.session_state.setdefault("key-versions", Counter())
    versions[name] += renew
    return f"{name}-{versions[name]}"


def _binding(name: str, value: object, on_change: Setter) -> dict[str, Any]:
    def key_now(*, renew: bool = False) -> str:
        return versioned_key(f"{name}-{current().language}", renew=renew)

    shown = st.session_state.get(key_now(), value)
    differs = set(shown) != set(value) if isinstance(shown, list) and isinstance(value, list) else shown != value
    key = key_now(renew=differs)
    known = value

    def changed() -> None:
        # A busy browser may still report a widget that was replaced or removed, and Streamlit takes that for a change.
        nonlocal known
        if key == key_now() and st.session_state[key] != known:
            known = st.session_state[key]
            on_change(known)

    return {"key": key, "on_change": callback(changed)}


def _choosing(options: Options) -> dict[str, Any]:
    return {"options": list(options), "format_func": options.get if isinstance(options, Mapping) else str}


def selectbox(name: str, label: str, options: Options, value: Any, on_change: Setter, **more: Any) -> None:
    index, shown = (list(options).index(value), value) if value in options else (None, None)
    st.selectbox(label, index=index, **_choosing(options), **_binding(name, shown, on_change), **more)


def radio(name: str, label: str, options: Options, value: Any, on_change: Setter, **more: Any) -> None:
    st.radio(label, index=list(options).index(value), **_choosing(options), **_binding(name, value, on_change), **more)


def segmented_control(name: str, label: str, options: Options, value: Any, on_change: Setter, **more: Any) -> None:
    binding = _binding(name, value, on_change)
    st.segmented_control(label, default=value, required=True, **_choosing(options), **binding, **more)


def multiselect(name: str, label: str, options: Options, value: Any, on_change: Setter, **more: Any) -> None:
    chosen = set(value)
    shown = [option for option in options if option in chosen]
    more["placeholder"] = more.get("placeholder") or say("Type or choose", "Digite ou escolha")
    binding = _binding(name, shown, on_change)
    st.multiselect(label, default=shown, select_all=False, **_choosing(options), **binding, **more)


def city_options(instance: Instance) -> dict[str, str]:
    """The cities' names by id, in alphabetical order."""
    return {city.id: city.name for city in sorted(instance.cities, key=lambda city: alphabetical(city.name))}


def slider(name: str, label: str, least: int, most: int, value: float, on_change: Setter, **more: Any) -> None:
    """The range stretches to hold a value that came from a link or a study."""
    shown = round(value)
    st.slider(label, min(least, shown), max(most, shown), shown, **_binding(name, shown, on_change), **more)


def number_input(
    name: str, label: str, least: float, most: float, value: float | None, on_change: Setter, **more: Any
) -> None:
    """The field can be left empty only while its value is None."""
    if value is not None:
        least, most = min(least, value), max(most, value)
    st.number_input(label, least, most, value, **_binding(name, value, on_change), **more)


def text_input(name: str, label: str, value: str, on_change: Setter, **more: Any) -> None:
    st.text_input(label, value, **_binding(name, value, on_change), **more)


def date_input(name: str, label: str, value: date | None, on_change: Setter, **more: Any) -> None:
    written = "DD/MM/YYYY" if current().language == "pt" else "YYYY-MM-DD"
    st.date_input(label, value, format=written, **_binding(name, value, on_change), **more)


def toggle(name: str, label: str, value: bool, on_change: Setter, **more: Any) -> None:
    st.toggle(label, value, **_binding(name, value, on_change), **more)


def button(label: str, action: Callable[[], object], **more: Any) -> None:
    """Runs `action` as a callback, before the page. `if st.button` loses a click whose run is interrupted."""
    st.button(label, on_click=callback(action), **more)


def download(label: str, make: Callable[[], bytes], file_name: str, *, primary: bool = False) -> None:
    """A download button that calls `make` only when it is clicked, and does not rerun the page."""
    st.download_button(
        label,
        make,
        file_name,
        _MIME_TYPES[file_name.rpartition(".")[2]],
        key=f"download-{file_name}",
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


def clicked(label: str, **more: Any) -> bool:
    """A button for work that must run inside the page. Its click is kept until a run gets as far as the button."""
    st.button(label, on_click=lambda: st.session_state.update({_CLICKED: label}), **more)
    return st.session_state.get(_CLICKED) == label and bool(st.session_state.pop(_CLICKED))


def forget_click() -> None:
    """Call it as a run ends, so that a click on a button that is gone does not act when the button returns."""
    st.session_state.pop(_CLICKED, None)
