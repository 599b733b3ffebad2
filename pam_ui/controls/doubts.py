"""Asks the user to confirm or reinterpret an implausible figure before it is used."""

from collections.abc import Iterable

import streamlit as st

from pam_core.sources.files import Answers, Doubt
from pam_core.text import Text
from pam_ui.parts.display import notice
from pam_ui.state.session import said, say

_NEITHER = "neither"


def answers_to(subject: str) -> Answers:
    """The answers given so far. `subject` identifies one file with one choice of columns."""
    given = st.session_state.get(f"answers-{subject}", {})
    return Answers({key: reading for key, reading in given.items() if reading != _NEITHER})


def ask(subject: str, doubts: Iterable[Doubt]) -> None:
    """Shows each doubt with its possible readings. None is selected at first."""
    for doubt in doubts:
        notice("warning", doubt.cause, [doubt.remedy] if doubt.remedy else [])
        labels = {_NEITHER: Text("Do not use it (likely)", "Não usar (provável)")} if doubt.remedy else {}
        _choose(subject, doubt, labels)


def offer(subject: str, doubts: Iterable[Doubt]) -> None:
    for doubt in doubts:
        with st.expander(say("The numbers are not km?", "Os números não são km?")):
            _choose(subject, doubt, {})


def _choose(subject: str, doubt: Doubt, first: dict[str, Text]) -> None:
    labels = first | {reading: doubt.label(reading) for reading in doubt.choices}
    given = st.session_state.setdefault(f"answers-{subject}", {})
    key = f"doubt-{subject}-{doubt.key}-{'-'.join(labels)}"
    st.radio(
        say("Which is right?", "O que está certo?"),
        list(labels),
        list(labels).index(given[doubt.key]) if given.get(doubt.key) in labels else None,
        lambda reading: said(labels[reading]),
        key=key,
        on_change=lambda: given.update({doubt.key: st.session_state[key]}),
    )
