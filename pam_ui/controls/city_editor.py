"""An editable table in which the user corrects the cities' figures, and pins or bars cities."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pam_core.errors import InputError
from pam_core.model import Instance
from pam_core.sources.files import FIELDS, Answers, Edits, Unanswered
from pam_core.studies.own_files import with_typed
from pam_core.text import Text, alphabetical
from pam_ui.controls import doubts
from pam_ui.controls.rules import ROLES, set_role
from pam_ui.parts import widgets
from pam_ui.parts.display import paragraph
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

# The editable fields, each with its step.
_NUMBERS: dict[str, float] = {"units": 1, "demand": 1, "capacity": 1}
_SELDOM_NEEDED = {"done": 1, "resident_exams": 1, "sus_share": 0.0001, "weight": 0.01}
_MORE = Text(
    "Exams done there, exams of its own women (empty: estimated), the share who depend on SUS, and priority in a "
    "budget.",
    "Exames feitos na cidade, exames das moradoras (vazio: estimados), parcela que depende do SUS e prioridade "
    "no orçamento.",
)


def city_editor(workspace: Workspace, instance: Instance) -> None:
    cities = sorted(instance.members, key=lambda city: alphabetical(city.name))
    more = st.toggle(say("More columns", "Mais colunas"), key="editor-more", help=said(_MORE))
    numbers = _NUMBERS | _SELDOM_NEEDED if more else _NUMBERS
    frame = pd.DataFrame(
        {
            "name": [city.name for city in cities],
            **{
                field: pd.array([getattr(city, field) for city in cities], dtype="Int64" if step == 1 else "Float64")
                for field, step in numbers.items()
            },
            "candidate": [city.candidate for city in cities],
            **{role: [city.id in getattr(workspace.current_rules, role) for city in cities] for role in ROLES},
        },
        index=[city.id for city in cities],
    )
    columns: dict[str, Any] = {
        "name": st.column_config.TextColumn(say("City", "Cidade"), disabled=True, pinned=True),
        **{
            field: st.column_config.NumberColumn(said(FIELDS[field]), min_value=0, step=step)
            for field, step in numbers.items()
        },
        "candidate": said(FIELDS["candidate"]),
        **{role: said(label) for role, label in ROLES.items()},
    }
    hint = say("Double-click a cell to change it.", "Clique duas vezes em uma célula para alterá-la.")
    submit = partial(st.form_submit_button, say("Apply changes", "Aplicar alterações"), type="primary")
    editor_form(workspace, "cities", frame, hint, submit, column_config=columns)
    if workspace.inputs.edits:
        label = say("Undo all my figures", "Desfazer todos os meus valores")
        widgets.button(label, lambda: setattr(workspace, "inputs", workspace.inputs.without_edits()))


def editor_form(
    workspace: Workspace, name: str, frame: pd.DataFrame, hint: str, submit: Callable[..., object], **more: Any
) -> None:
    """A form that edits `frame`, whose index holds city ids. It asks about an implausible figure before applying any.

    `submit` draws the form's button, and further keywords go to `st.data_editor`.
    """
    # Rows are found by position, so the key changes with them.
    rows = f"{name}-{workspace.instance().fingerprint[:12]}-{hash(tuple(frame.index))}"
    key = widgets.versioned_key(rows)

    def apply() -> None:
        changed = {frame.index[int(row)]: cells for row, cells in st.session_state[key]["edited_rows"].items()}
        subject = f"{key}-{hash(repr(changed))}"
        answers = doubts.answers_to(subject)
        st.session_state.pop(f"doubts-{key}", None)
        try:
            apply_cells(workspace, changed, answers)
        except Unanswered:
            st.session_state[f"doubts-{key}"] = subject, list(answers.raised.values())
        else:
            widgets.versioned_key(rows, renew=True)

    with st.form(name, border=False):
        paragraph(hint, "small")
        st.data_editor(frame, hide_index=True, key=key, placeholder="", **more)
        submit(on_click=widgets.callback(apply))
    if waiting := st.session_state.get(f"doubts-{key}"):
        doubts.ask(*waiting)
        st.caption(
            say(
                "Nothing was changed yet. Correct the cell or answer, then apply again.",
                "Nada foi alterado ainda. Corrija a célula ou responda, e aplique de novo.",
            )
        )


def apply_cells(workspace: Workspace, changed: Edits, answers: Answers | None = None) -> None:
    """Applies all the changed cells, by city id. If one is refused, it raises and applies none."""
    instance = workspace.instance()
    figures = {
        city_id: edit
        for city_id, cells in changed.items()
        if (edit := {field: value for field, value in cells.items() if field not in ROLES})
    }
    inputs = with_typed(workspace.inputs, workspace.base(), figures, answers or Answers())
    roles = {
        city_id: {role: bool(cells.get(role, city_id in getattr(workspace.current_rules, role))) for role in ROLES}
        for city_id, cells in changed.items()
    }
    for city_id, role in roles.items():
        if all(role.values()):
            raise InputError.saying(
                "{name} cannot be both “must host” and “must not host”. Untick one.",
                "{name} não pode ser “sede obrigatória” e “sede proibida” ao mesmo tempo. Desmarque uma.",
                name=instance.city(city_id).name,
            )
    workspace.inputs = inputs
    for city_id, role in roles.items():
        set_role(workspace, city_id, **role)
