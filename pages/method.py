"""Method and sources, in a manager's words."""

from importlib.resources import files

import streamlit as st

from pam_core.report.data_sets import data_set_table
from pam_ui.navigation import open_page
from pam_ui.parts.display import show_table

language = open_page().language
with st.container(width=820):
    st.markdown(files("pam_ui").joinpath(f"method.{language}.md").read_text(encoding="utf-8"), anchors=False)
show_table(data_set_table(language))
