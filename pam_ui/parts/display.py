"""Shows sentences and tables, escaped. Whatever may hold a user's text goes through here, never through Markdown."""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import partial
from html import escape
from typing import Any, Literal

import pandas as pd
import streamlit as st

from pam_core.errors import PamError
from pam_core.report.document import Figure
from pam_core.report.tables import Table, written
from pam_core.text import Text
from pam_ui.state.session import current, said, say

Kind = Literal["error", "warning", "success", "info"]


def _escaped(words: Text | str) -> str:
    return escape(words if isinstance(words, str) else said(words))


def _list(items: Iterable[Text | str]) -> str:
    lines = "".join(f"<li>{_escaped(item)}</li>" for item in items)
    return f"<ul>{lines}</ul>" if lines else ""


def notice(kind: Kind, words: Text | str, details: Iterable[Text | str] = ()) -> None:
    role = "alert" if kind == "error" else "status"
    st.html(f'<div class="pam-box pam-{kind}" role="{role}">{_escaped(words)}{_list(details)}</div>')


def show_error(error: PamError) -> None:
    notice("error", error.message, error.details)


def paragraph(words: Text | str, style: Literal["answer", "small", "plain", "phone-only"] = "plain") -> None:
    st.html(f'<div class="pam-{style}">{_escaped(words)}</div>')


def caption(en: str, pt: str, /, **values: object) -> None:
    """Shows a sentence in small print. It takes the arguments of `say`."""
    paragraph(say(en, pt, **values), "small")


def alert(kind: Kind, en: str, pt: str, /, **values: object) -> None:
    """Shows a notice of one sentence. After `kind`, it takes the arguments of `say`."""
    notice(kind, say(en, pt, **values))


def bullets(items: Iterable[Text | str]) -> None:
    if listed := _list(items):
        st.html(f'<div class="pam-plain">{listed}</div>')


def show_figures(figures: Iterable[Figure]) -> None:
    with st.container(horizontal=True):
        for figure in figures:
            st.metric(said(figure.label), said(figure.value), width="content")


def show_table(table: Table, *, clickable: bool = False) -> int | None:
    """Returns the row clicked. Numbers stay numbers, so that columns sort, and are written in the page's language."""
    language = current().language
    rows = [[float(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in table.rows]
    formats: dict[str, Callable[..., str]] = {}
    for index, title in enumerate(table.columns):
        kinds = [kind for kind in (Decimal, float, int) if any(isinstance(row[index], kind) for row in table.rows)]
        if kinds:
            formats[title] = lambda value, kind=kinds[0]: written(kind(float(value)), language)
        elif any(isinstance(row[index], date) for row in table.rows):
            formats[title] = partial(written, language=language)
    styled = pd.DataFrame(rows, columns=table.columns).style.format(formats, na_rep="")
    clicks: dict[str, Any] = {"on_select": "rerun", "selection_mode": "single-cell"} if clickable else {}
    event = st.dataframe(styled, hide_index=True, placeholder="", alt=table.title, **clicks)
    cells = event["selection"]["cells"] if clickable else []
    return cells[0][0] if cells else None
