"""The current browser tab's workspace and language."""

import streamlit as st

from pam_core.text import Text, text
from pam_ui.state.workspace import Workspace


def is_started() -> bool:
    return "workspace" in st.session_state


def start(workspace: Workspace) -> None:
    st.session_state["workspace"] = workspace


def current() -> Workspace:
    workspace: Workspace = st.session_state["workspace"]
    return workspace


def said(words: Text) -> str:
    """The text in the tab's language."""
    return words(current().language)


def say(en: str, pt: str, /, **values: object) -> str:
    """The sentence in the tab's language, with `values` formatted into its placeholders."""
    return said(text(en, pt, **values))
