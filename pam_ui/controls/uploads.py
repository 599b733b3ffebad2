"""The manager's files: shown as understood, corrected, and only then used. A refused file changes nothing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from pam_core.errors import InputError
from pam_core.model.instance import Instance
from pam_core.report import words
from pam_core.sources import files
from pam_core.studies.inputs import Inputs, OwnCities, OwnDistances, edited_instance
from pam_core.text import Text, number, text
from pam_ui.parts import widgets
from pam_ui.parts.display import bullets, notice, paragraph, show_error
from pam_ui.state.session import said, say
from pam_ui.state.workspace import Workspace

Read = TypeVar("Read")
_PREVIEW_CITIES = 12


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
            "Installed units, demand, women by age… such as a TabNet or SIDRA download.",
            "Mamógrafos instalados, demanda, mulheres por idade… como vêm do TabNet ou do SIDRA.",
        ),
        say(
            "Code, name and demand; it takes the place of the chosen regions.",
            "Código, nome e demanda; entra no lugar das regiões escolhidas.",
        ),
        say("Origin, destination and km, or a square matrix.", "Origem, destino e km, ou uma matriz quadrada."),
    ]
    kind = st.radio(
        say("What does the file hold?", "O que há no arquivo?"),
        list(kinds),
        format_func=kinds.__getitem__,
        captions=captions,
    )
    upload = st.file_uploader(say("CSV or Excel file", "Arquivo CSV ou Excel"), key=widgets.fresh_key("upload"))
    if done := st.session_state.get("upload-done"):
        notice("success", *done)
    if upload is None:
        return
    st.session_state.pop("upload-done", None)
    file = _File(upload.file_id, upload.name, upload.getvalue())
    try:
        if kind == "cities":
            _cities(workspace, file)
        elif kind == "distances":
            _distances(workspace, instance, file)
        elif instance:
            _columns(workspace, instance, file)
    except InputError as error:
        show_error(error)


def _read(file: _File, purpose: object, read: Callable[[Any], Read]) -> Read | None:
    """Reads once per file and choice, in this tab's own state; asks where 1.234 could mean two things."""
    asked = f"decimal-{file.key}"
    decimal = st.session_state.get(asked)
    if st.session_state.get("read", (None,))[0] != (file.key, purpose, decimal):
        try:
            outcome: object = read(decimal)
        except InputError as error:
            outcome = error
        st.session_state["read"] = (file.key, purpose, decimal), outcome
    result = st.session_state["read"][1]
    if isinstance(result, files.AmbiguousNumbers):
        notice("warning", result.message, result.details)
    elif isinstance(result, InputError):
        raise result
    if decimal or isinstance(result, files.AmbiguousNumbers):
        marks = {
            ",": say("Decimal comma: 1.234,5", "Vírgula decimal: 1.234,5"),
            ".": say("Decimal point: 1,234.5", "Ponto decimal: 1,234.5"),
        }
        st.radio(
            say("How does the file write numbers?", "Como o arquivo escreve os números?"),
            list(marks),
            None,
            marks.__getitem__,
            key=asked,
        )
    return None if isinstance(result, InputError) else result


def _table(file: _File, state: str | None) -> files.Table | None:
    sheet = st.session_state.get(f"sheet-{file.key}")
    table = _read(
        file,
        ("table", state, sheet),
        lambda decimal: files.read_table(file.content, file.name, decimal=decimal, state=state, sheet=sheet),
    )
    if table is None:
        return None
    if len(table.sheets) > 1:
        st.selectbox(
            say("Sheet", "Planilha"),
            table.sheets,
            None,
            key=f"sheet-{file.key}",
            placeholder=say("The first with data", "A primeira com dados"),
        )
    paragraph(say("Read as {cities}.", "O arquivo foi entendido como {cities}.", cities=words.cities(len(table.rows))))
    if harmless := [line.message for line in table.skipped if not line.lost]:
        with st.expander(
            say("Lines that are not cities: {count}", "Linhas que não são cidades: {count}", count=len(harmless))
        ):
            bullets(harmless)
    return table


def _corrected(file: _File, table: files.Table, titles: list[str]) -> files.Table:
    """The table with the cells that the manager changed."""
    fixed = {"line": say("Line", "Linha"), "id": say("Code", "Código"), "name": say("City", "Cidade")}
    numbers = {f"column-{index}": title for index, title in enumerate(titles)}
    frame = pd.DataFrame(
        {name: [getattr(row, name) for row in table.rows] for name in fixed}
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
        column_config=fixed | numbers,
        disabled=list(fixed),
        hide_index=True,
        key=key,
        height=280,
        placeholder="...",
    )
    cells = frame[list(numbers)].to_numpy(dtype=float).tolist()
    rows = tuple(
        replace(
            row,
            values=row.values
            | {title: None if np.isnan(cell) else cell for title, cell in zip(titles, line, strict=True)},
        )
        for row, line in zip(table.rows, cells, strict=True)
    )
    return replace(table, rows=rows)


def _offer(workspace: Workspace, inputs: Inputs, summary: Text, notes: tuple[Text, ...]) -> None:
    def use() -> None:
        workspace.inputs = inputs
        st.session_state["upload-done"] = (text("In use. {summary}", "Em uso. {summary}", summary=summary), notes)
        widgets.fresh_key("upload", renew=True)

    notice("warning" if notes else "info", summary, notes)
    widgets.button(say("Use this file", "Usar este arquivo"), use, type="primary")


def _columns(workspace: Workspace, instance: Instance, file: _File) -> None:
    inputs = workspace.inputs
    table = _table(file, None if inputs.own_cities else inputs.selection.state or "MG")
    if table is None:
        return
    guessed = files.guess_fields(table)
    key = f"{file.key}-{hash(table.columns)}"
    titles = st.multiselect(
        say("Columns to use", "Colunas a usar"),
        table.columns,
        list(guessed or table.columns[-1:]),
        key=f"titles-{key}",
        placeholder=say("Choose", "Escolha"),
    )
    fields = {}
    for title in titles:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(f"{title} →", width=240)
            fields[title] = st.selectbox(
                say("What the column is", "O que a coluna representa"),
                list(files.FIELDS),
                list(files.FIELDS).index(guessed[title]) if title in guessed else None,
                lambda field: said(files.FIELDS[field]),
                key=f"field-{key}-{table.columns.index(title)}",
                placeholder=say("What is this column?", "O que é esta coluna?"),
                label_visibility="collapsed",
                width=320,
            )
    table = _corrected(file, table, titles)
    if not fields or None in fields.values():
        notice("info", say("Say what each chosen column is.", "Diga o que é cada coluna escolhida."))
        return
    edits, notes = files.edits_from(table, fields, instance.cities)  # type: ignore[arg-type]
    beyond = {} if inputs.own_cities else files.edits_beyond(table, fields, instance.cities)  # type: ignore[arg-type]
    if beyond:
        notes += (
            text(
                "The figures of the file's other cities are kept, for when you add their regions.",
                "Os valores das outras cidades do arquivo ficam guardados, para quando você incluir as regiões delas.",
            ),
        )
    changed = inputs.with_edits(beyond | edits, file.name)
    after = edited_instance(workspace.base(), changed)
    summary = text(
        "Figures for {count} of the {all} chosen cities. With them: {units} installed and a demand of {exams} a year.",
        "Valores para {count} das {all} cidades escolhidas. Com eles: {units} na rede e demanda de {exams} por ano.",
        count=len(edits),
        all=len(instance.cities),
        units=words.units(after.installed_units),
        exams=words.exams(sum(city.demand for city in after.cities)),
    )
    _offer(workspace, changed, summary, notes)


def _cities(workspace: Workspace, file: _File) -> None:
    table = _table(file, None)
    if table is None:
        return
    selection = workspace.inputs.selection
    cities, notes = files.cities_from(_corrected(file, table, list(table.columns)), selection.rates)
    if any(city.lat is None for city in cities):
        notes += (
            text(
                "Some cities have no coordinates: upload distances next. There will be no map.",
                "Há cidades sem coordenadas: envie as distâncias em seguida. Não haverá mapa.",
            ),
        )
    if workspace.inputs.edits or workspace.inputs.own_distances:
        notes += (
            text(
                "It takes the place of the figures and distances that you gave earlier.",
                "Ela entra no lugar dos valores e das distâncias que você informou antes.",
            ),
        )
    summary = text(
        "{cities}, with a demand of {exams} a year.",
        "{cities}, com demanda de {exams} por ano.",
        cities=words.cities(len(cities)),
        exams=words.exams(sum(city.demand for city in cities)),
    )
    _offer(workspace, Inputs(selection, OwnCities(file.name, cities, selection.rates)), summary, notes)


def _distances(workspace: Workspace, instance: Instance | None, file: _File) -> None:
    own = workspace.inputs.own_cities
    cities = instance.cities if instance else own.cities if own else ()
    ids = tuple(city.id for city in cities)
    read = _read(
        file,
        ("distances", ids),
        lambda decimal: (files.read_distances(file.content, file.name, cities, decimal=decimal), decimal),
    )
    if read is None:
        return
    distances, decimal = read
    shown = cities[:_PREVIEW_CITIES]
    st.caption(
        say(
            "The first cities, in km: from the row to the column.",
            "As primeiras cidades, em km: da linha para a coluna.",
        )
    )
    corner = [
        [number(km, workspace.language) if np.isfinite(km) else "–" for km in row[: len(shown)]]
        for row in distances.km[: len(shown)]
    ]
    labels = [f"{index}. {city.name}" for index, city in enumerate(shown, start=1)]
    st.dataframe(pd.DataFrame(corner, labels, labels))
    summary = text(
        "Distances for {known} of the {all} trips between these cities; the others cannot be made.",
        "Distâncias para {known} das {all} viagens entre estas cidades; as demais não podem ser feitas.",
        known=int(np.isfinite(distances.km).sum()) - len(cities),
        all=len(cities) * (len(cities) - 1),
    )
    inputs = replace(workspace.inputs, own_distances=OwnDistances(file.name, file.content, decimal))
    _offer(workspace, inputs, summary, distances.notes)
