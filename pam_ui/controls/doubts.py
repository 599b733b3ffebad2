"""Asks the user about what is implausible or not understood, before it is used."""

from collections.abc import Iterable

import streamlit as st

from pam_core.sources.files import Answers, Doubt
from pam_core.sources.files.decoding.limits import briefly
from pam_core.sources.files.doubts import AND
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
        remedy = [doubt.remedy] if doubt.remedy else []
        if any("“" in label.en for label in doubt.readings.values()):
            notice("warning", doubt.cause, [*briefly(doubt.readings.values()), *remedy])
            _choose_among_her_words(subject, doubt)
        else:
            notice("warning", doubt.cause, remedy)
            _choose(subject, doubt, {_NEITHER: Text("Do not use it", "Não usar")} if remedy else {})


def _choose_among_her_words(subject: str, doubt: Doubt) -> None:
    """A list shows them as plain text, where a radio button would read them as Markdown."""
    given, key = st.session_state.setdefault(f"answers-{subject}", {}), f"doubt-{subject}-{doubt.key}"
    chosen = [reading for reading in given.get(doubt.key, "").split(AND) if reading in doubt.readings]
    st.multiselect(
        say("Choose one or more", "Escolha uma ou mais") if doubt.several else say("Choose one", "Escolha uma"),
        list(doubt.readings),
        chosen,
        lambda reading: said(doubt.readings[reading]),
        key=key,
        on_change=lambda: given.update({doubt.key: AND.join(st.session_state[key])}),
        max_selections=None if doubt.several else 1,
        placeholder=say("Choose", "Escolha"),
        select_all=False,
    )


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
