from streamlit.testing.v1 import AppTest

from pam_ui.parts import widgets
from pam_ui.state.workspace import Workspace


def test_a_replaced_widget_cannot_undo_the_change_that_replaced_it(monkeypatch):
    state, stored, workspace = {}, [], Workspace("pt")
    monkeypatch.setattr(widgets.st, "session_state", state)
    monkeypatch.setattr(widgets, "current", lambda: workspace)
    old = widgets._binding("regions", [], stored.append)
    state[old["key"]] = []
    new = widgets._binding("regions", ["Sul"], stored.append)
    state[new["key"]] = ["Sul", "Norte"]
    old["on_change"]()
    new["on_change"]()
    assert stored == [["Sul", "Norte"]]


def test_a_removed_widget_that_reports_its_old_value_changes_nothing(monkeypatch):
    state, stored, workspace = {}, [], Workspace("pt")
    monkeypatch.setattr(widgets.st, "session_state", state)
    monkeypatch.setattr(widgets, "current", lambda: workspace)
    preset = widgets._binding("preset", "m1", stored.append)
    for reported in ("m1", "m2", "m2", "m1"):
        state[preset["key"]] = reported
        preset["on_change"]()
    assert stored == ["m2", "m1"]


def test_a_click_outlasts_an_interrupted_run_but_not_a_whole_run_without_its_button():
    def script():
        import streamlit as st

        from pam_ui.parts import widgets

        if st.session_state.pop("interrupt", False):
            st.stop()
        if not st.session_state.pop("hide", False) and widgets.clicked("Fetch"):
            st.session_state["fetches"] += 1
        widgets.forget_click()

    app = AppTest.from_function(script, default_timeout=600)
    app.session_state["fetches"] = 0
    for upset in ("interrupt", "hide"):
        app.run().session_state[upset] = True
        app.button[0].click().run()
        assert app.run().session_state["fetches"] == 1
