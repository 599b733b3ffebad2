"""Draws a Folium map in the page, with no request to any other host."""

import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium

from pam_core.errors import InputError
from pam_core.model import City
from pam_core.report.base import AnswerReport
from pam_core.report.maps.drawing import Drawing
from pam_core.report.maps.leaflet import base_map, drawing_layer, leaflet_folder
from pam_ui.parts.display import notice
from pam_ui.state.session import current


def show_map(report: AnswerReport, name: str, *, height: int = 560, clickable: bool = False) -> City | None:
    """Draws the answer on the map called `name`. If it is `clickable`, returns the city last clicked."""
    # Most runs follow a click that leaves the answer as it was, and a state's tooltips are slow to word.
    drawn = st.session_state.get(f"drawn-{name}")
    if drawn is None or drawn.instance is not report.instance or drawn.answer != report.answer:
        drawn = st.session_state[f"drawn-{name}"] = report
    return show_drawing(drawn.drawing, name, height=height, clickable=clickable)


def show_drawing(
    drawing: Drawing, name: str, *, height: int = 520, clickable: bool = False, ground: str | None = None
) -> City | None:
    """Returns the city last clicked. Only the drawing's layer changes between runs, so the view stays where it is."""
    language = current().language
    try:
        base = base_map(drawing, language, streets=True, ground=ground)
    except InputError as error:
        notice("info", error.message)
        return None
    # Declaring a folder as a component is how Streamlit serves files; it is a sibling of the map's own frame.
    folder = f"../{declare_component('leaflet', path=leaflet_folder()).name}"
    base.default_js = [("leaflet", f"{folder}/leaflet.js")]
    base.default_css = [("leaflet_css", f"{folder}/leaflet.css")]
    with st.container(key=f"map-{name}"):
        returned = st_folium(
            base,
            key=f"folium-{name}",
            height=height,
            use_container_width=True,
            feature_group_to_add=drawing_layer(drawing, language),
            returned_objects=["last_object_clicked"] if clickable else [],
            render=False,
        )
    point = (returned or {}).get("last_object_clicked")
    if not point:
        return None
    return next((city for city in drawing.cities if (city.lat, city.lon) == (point["lat"], point["lng"])), None)
