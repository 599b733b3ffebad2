"""Buttons that download public data, and show its size and the progress."""

from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pam_core.errors import DownloadError
from pam_core.sources.public.cache import OnProgress
from pam_core.text import Text
from pam_ui.parts import widgets
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace


def fetch_button(
    workspace: Workspace,
    label: Text,
    size: int,
    work: Callable[[OnProgress], object],
    *,
    then: Callable[[], object] | None = None,
    primary: bool = False,
) -> None:
    if widgets.clicked(with_size(label, size), icon=":material/download:", type="primary" if primary else "secondary"):
        with_progress(workspace, work, then)


def with_size(label: Text, size: int) -> str:
    return say("{label} ({size} MB)", "{label} ({size} MB)", label=label, size=max(0.1, round(size / 1e6, 1)))


def reporter(bar: DeltaGenerator) -> OnProgress:
    def report(share: float, step: Text) -> None:
        bar.progress(share, said(step))

    return report


def with_progress(
    workspace: Workspace, work: Callable[[OnProgress], object], then: Callable[[], object] | None = None
) -> None:
    """Runs `work` under a progress bar, and `then` if it succeeds. A failure is shown at the top of the page."""
    bar = st.progress(0.0)
    try:
        work(reporter(bar))
    except DownloadError as error:
        workspace.error = error
    else:
        workspace.error = None
        workspace.refresh()
        if then:
            then()
    st.rerun()
