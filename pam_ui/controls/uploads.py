"""The upload panel. It shows a file as it was read and takes corrections. Nothing changes until the user accepts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from pam_core.errors import InputError
from pam_core.model import Instance
from pam_core.report import words
from pam_core.sources import files
from pam_core.studies import own_files
from pam_core.studies.inputs import OwnDistances
from pam_core.text import Text, listing, number, text
from pam_ui.controls import doubts
from pam_ui.parts import widgets
from pam_ui.parts.display import alert, bullets, notice, paragraph, show_error
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

Read = TypeVar("Read")
_PREVIEW_CITIES = 12
_NO_COORDINATES = Text(
    "Some cities have no coordinates: upload distances next. There will be no map.",
    "Há cidades sem coordenadas: envie as distâncias em seguida. Não haverá mapa.",
)
_REPLACES_EARLIER = Text(
    "It takes the place of the figures and distances that you gave earlier.",
    "Ela entra no lugar dos valores e das distâncias que você informou antes.",
)


@dataclass(frozen=True)
class _File:
    key: str
    name: str
    content: bytes


def upload_panel(workspace: Workspace, instance: Instance | None) -> None:
    kinds = {
        "columns": say("Figures for the chosen cities", "Números das cidades escolhidas"),
        "cities": say("A whole table of cities", "Uma tabela completa de cidades"),
        "distances": say("Distances", "Distâncias"),
    }
    captions = [
        say(
            "Units, exams by residence, women by age, private plans, your own regions… as TabNet, SISCAN, SIDRA or "
            "CNES give them.",
            "Mamógrafos, exames por residência, mulheres por idade, planos de saúde, suas regiões… como vêm do "
            "TabNet, do SISCAN, do SIDRA ou do CNES.",
        ),
        say(
            "Code, name and demand; it takes the place of the chosen regions.",
            "Código, nome e demanda; entra no lugar das regiões escolhidas.",
        ),
        say(
            "Origin, destination and distance or time, or a square matrix.",
            "Origem, destino e distância ou tempo, ou uma matriz quadrada.",
        ),
    ]
    label = say("What does the file hold?", "O que há no arquivo?")
    kind = st.radio(label, list(kinds), format_func=kinds.__getitem__, captions=captions)
    upload = st.file_uploader(say("CSV or Excel file", "Arquivo CSV ou Excel"), key=widgets.versioned_key("upload"))
    if done := st.session_state.get("upload-done"):
        notice("success", *done)
    if upload is None:
        return
    st.session_state.pop("upload-done", None)
    file = _File(upload.file_id, upload.name, upload.getvalue())
    try:
        if kind == "cities":
            _cities(workspace, instance, file)
        elif kind == "distances":
            _distances(workspace, file)
        elif instance:
            _columns(workspace, file)
    except InputError as error:
        show_error(error)


def _read(file: _File, purpose: object, read: Callable[[Any, files.Answers], Read]) -> Read | None:
    """Calls `read` and asks about its doubts. The tab caches the result until the file or an answer changes."""
    asked = f"decimal-{file.key}"
    decimal, answers = st.session_state.get(asked), doubts.answers_to(file.key)
    request = file.key, purpose, decimal, answers.given
    if st.session_state.get("read", (None,))[0] != request:
        try:
            outcome: object = read(decimal, answers)
        except InputError as error:
            outcome = error
        st.session_state["read"] = request, outcome, answers
    _, result, answers = st.session_state["read"]
    st.session_state["answered"] = answers
    doubts.ask(file.key, answers.raised.values())
    doubts.offer(file.key, answers.offered)
    if isinstance(result, files.AmbiguousNumbers):
        notice("warning", result.message, result.details)
    elif isinstance(result, InputError) and not isinstance(result, files.Unanswered):
        raise result
    if decimal or isinstance(result, files.AmbiguousNumbers):
        marks = {
            ",": say("Decimal comma: 1.234,5", "Vírgula decimal: 1.234,5"),
            ".": say("Decimal point: 1,234.5", "Ponto decimal: 1,234.5"),
        }
        label = say("How does the file write numbers?", "Como o arquivo escreve os números?")
        st.radio(label, list(marks), None, marks.__getitem__, key=asked)
    return None if isinstance(result, InputError) else result


def _settled(file: _File, choice: object, take: Callable[[files.Answers], Read]) -> Read | None:
    """Calls `take` with the user's answers. Returns None while a doubt about the chosen columns is unanswered."""
    subject = f"{file.key}-{hash(choice)}"
    answers, earlier = doubts.answers_to(subject), st.session_state["answered"]
    answers.given |= earlier.given
    answers.raised |= earlier.raised
    st.session_state["answered"] = answers
    try:
        return take(answers)
    except files.Unanswered:
        return None
    finally:
        doubts.ask(subject, (doubt for key, doubt in answers.raised.items() if key not in earlier.raised))


def _table(file: _File, state: str | None) -> files.Table | None:
    options = {"state": state, "sheet": st.session_state.get(f"sheet-{file.key}")}
    table = _read(
        file,
        ("table", options),
        lambda decimal, answers: files.read_table(file.content, file.name, decimal=decimal, **options, answers=answers),
    )
    if table is None:
        return None
    if len(table.sheets) > 1:
        first = say("The first with data", "A primeira com dados")
        st.selectbox(say("Sheet", "Planilha"), table.sheets, None, key=f"sheet-{file.key}", placeholder=first)
    paragraph(say("Read as {cities}.", "O arquivo foi entendido como {cities}.", cities=words.cities(len(table.rows))))
    if harmless := [line for line in table.skipped if not line.lost]:
        with st.expander(
            say("Lines that do not count: {count}", "Linhas que não contam: {count}", count=len(harmless))
        ):
            bullets(files.messages_of(harmless))
    return table


def _corrected(file: _File, table: files.Table, titles: list[str]) -> files.Table:
    """Shows the columns `titles` in an editor, and returns the table with the user's corrections."""
    fixed = {"line": say("Line", "Linha"), "id": say("Code", "Código"), "name": say("City", "Cidade")}
    texts = {f"text-{index}": title for index, title in enumerate(titles) if title not in table.columns}
    titles = [title for title in titles if title in table.columns]
    numbers = {f"column-{index}": title for index, title in enumerate(titles)}
    frame = pd.DataFrame(
        {name: [getattr(row, name) for row in table.rows] for name in fixed}
        | {name: [row.texts.get(title, "") for row in table.rows] for name, title in texts.items()}
        | {name: np.array([row.values[title] for row in table.rows], dtype=float) for name, title in numbers.items()}
    )
    st.caption(
        say(
            "Check the table. Double-click a number to correct it.",
            "Confira a tabela. Clique duas vezes em um número para corrigi-lo.",
        )
    )
    key = f"cells-{file.key}-{hash((tuple(titles), len(table.rows)))}"
    frame = st.data_editor(
        frame,
        column_config=fixed | texts | numbers,
        disabled=[*fixed, *texts],
        hide_index=True,
        key=key,
        height=min(280, 38 + 35 * len(frame)),
        placeholder="...",
    )
    rows = []
    for row, cells in zip(table.rows, frame[list(numbers)].to_numpy(dtype=float).tolist(), strict=True):
        typed = {title: None if np.isnan(cell) else cell for title, cell in zip(titles, cells, strict=True)}
        rows.append(replace(row, values=row.values | typed))
    return replace(table, rows=tuple(rows))


def _offer(workspace: Workspace, taken: own_files.Imported, more: Sequence[Text] = ()) -> None:
    def use() -> None:
        workspace.inputs = taken.inputs
        st.session_state["upload-done"] = (text("In use. {lead}", "Em uso. {lead}", lead=lead), changes)
        widgets.versioned_key("upload", renew=True)

    lead, *changes = taken.summary
    notice("info", lead, changes)
    if notes := [*taken.notes, *more]:
        notice("warning", Text("Bear in mind:", "Tenha em conta:"), notes)
    widgets.button(say("Use this file", "Usar este arquivo"), use, type="primary")


def _picked(
    file: _File, table: files.Table, guessed: dict[str, str], meanings: Mapping[str, Text]
) -> dict[str, str] | None:
    """Lets the user change which columns are used, and as what. None until she has said what each one is."""
    key = f"{file.key}-{hash((table.columns, *guessed.items()))}"
    titles = st.multiselect(
        say("Columns to use", "Colunas a usar"),
        table.titles,
        list(guessed or table.titles[: len(table.columns) or None][-1:]),
        key=f"titles-{key}",
        placeholder=say("Choose", "Escolha"),
    )
    # The parts of one figure, such as its twelve months, share a row.
    groups = files.titles_by_field({title: guessed.get(title) or f" {title}" for title in titles})
    fields: dict[str, str] = {}
    for group, parts in groups.items():
        options = list(meanings) if parts[0] in table.columns else ["region"]
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"{said(listing(parts, 2))} →", width=240)
            field = st.selectbox(
                say("What the column is", "O que a coluna representa"),
                options,
                options.index(group) if group in options else None,
                lambda field: said(meanings[field]),
                key=f"field-{key}-{table.titles.index(parts[0])}",
                placeholder=say("What is this column?", "O que é esta coluna?"),
                label_visibility="collapsed",
                width=320,
            )
        fields |= dict.fromkeys(parts, field) if field else {}
    if fields and len(fields) == len(titles):
        return fields
    alert("info", "Say what each chosen column is.", "Diga o que é cada coluna escolhida.")
    return None


def _columns(workspace: Workspace, file: _File) -> None:
    inputs = workspace.inputs
    table = _table(file, inputs.home_state)
    guessed = _settled(file, "guess", partial(files.guess_fields, table)) if table else None
    if table is None or guessed is None:
        return
    if not guessed and (reasons := list(files.passed_over(table, ()))):
        notice("warning", Text("No column is proposed.", "Nenhuma coluna foi proposta."), reasons)
    fields = _picked(file, table, guessed, files.FIELDS)
    table = _corrected(file, table, list(fields or table.titles[:_PREVIEW_CITIES]))
    take = partial(own_files.with_columns, inputs, workspace.base(), table, fields or {})
    if fields and (taken := _settled(file, tuple(fields.items()), take)):
        _offer(workspace, taken)


def _cities(workspace: Workspace, instance: Instance | None, file: _File) -> None:
    table = _table(file, None)
    guessed = _settled(file, "guess", partial(files.fields_of_cities, table)) if table else None
    if table is None or guessed is None:
        return
    meanings = {field: words for field, words in files.FIELDS.items() if field != "private_plans"}
    with st.expander(say("What each column is", "O que é cada coluna"), expanded="demand" not in guessed.values()):
        fields = _picked(file, table, guessed, meanings | files.COORDINATES)
    table = _corrected(file, table, list(table.columns))
    if fields is None:
        return
    take = partial(own_files.with_cities, workspace.inputs, table, fields, before=instance.cities if instance else ())
    taken = _settled(file, tuple(fields.items()), take)
    if taken and taken.inputs.own_cities:
        lacking = [_NO_COORDINATES] if any(city.lat is None for city in taken.inputs.own_cities.cities) else []
        earlier = [_REPLACES_EARLIER] if workspace.inputs.edits or workspace.inputs.own_distances else []
        _offer(workspace, taken, lacking + earlier)


def _distances(workspace: Workspace, file: _File) -> None:
    inputs = workspace.inputs

    def with_distances(decimal: Any, answers: files.Answers) -> tuple[own_files.Imported, Instance, files.Distances]:
        return own_files.with_distances(inputs, OwnDistances(file.name, file.content, decimal), answers)

    read = _read(file, ("distances", inputs), with_distances)
    if read is None:
        return
    taken, base, distances = read
    cities = base.cities
    shown = cities[:_PREVIEW_CITIES]
    st.caption(
        say(
            "The first cities, in {unit}: from the row to the column.",
            "As primeiras cidades, em {unit}: da linha para a coluna.",
            unit=Text("minutes", "minutos") if distances.times_only else "km",
        )
    )
    corner = [
        [number(length, workspace.language) if np.isfinite(length) else "–" for length in row[: len(shown)]]
        for row in distances.km[: len(shown)]
    ]
    labels = [f"{index}. {city.name}" for index, city in enumerate(shown, start=1)]
    st.dataframe(pd.DataFrame(corner, labels, labels))
    _offer(workspace, taken)
