"""The upload panel. It shows a file as it was read and takes corrections. Nothing changes until the user accepts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from pam_core.errors import InputError
from pam_core.model import Instance
from pam_core.report import words
from pam_core.report.today.screening import Screened
from pam_core.sources import files
from pam_core.studies import own_files
from pam_core.studies.inputs import Inputs, OwnDistances, edited_instance
from pam_core.text import Text, number, text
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
            _cities(workspace, file)
        elif kind == "distances":
            _distances(workspace, file)
        elif instance:
            _columns(workspace, instance, file)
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
    answers, while_reading = doubts.answers_to(subject), st.session_state["read"][2]
    answers.given |= while_reading.given
    answers.raised |= while_reading.raised
    try:
        return take(answers)
    except files.Unanswered:
        return None
    finally:
        doubts.ask(subject, (doubt for key, doubt in answers.raised.items() if key not in while_reading.raised))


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
            say("Lines that are not cities: {count}", "Linhas que não são cidades: {count}", count=len(harmless))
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


def _offer(workspace: Workspace, inputs: Inputs, summary: Text, notes: Sequence[Text]) -> None:
    def use() -> None:
        workspace.inputs = inputs
        st.session_state["upload-done"] = (text("In use. {summary}", "Em uso. {summary}", summary=summary), notes)
        widgets.versioned_key("upload", renew=True)

    notice("warning" if notes else "info", summary, notes)
    widgets.button(say("Use this file", "Usar este arquivo"), use, type="primary")


def _columns(workspace: Workspace, instance: Instance, file: _File) -> None:
    inputs = workspace.inputs
    table = _table(file, inputs.home_state)
    if table is None:
        return
    guessed = files.guess_fields(table)
    key = f"{file.key}-{hash(table.columns)}"
    texts = [title for title in table.text_columns if table.roles.get(title) in ("region", "wider_area", None)]
    if not guessed and (reasons := files.passed_over(table, ())):
        notice("warning", Text("No column is proposed.", "Nenhuma coluna foi proposta."), reasons)
    titles = st.multiselect(
        say("Columns to use", "Colunas a usar"),
        [*table.columns, *texts],
        list(guessed or table.columns[-1:]),
        key=f"titles-{key}",
        placeholder=say("Choose", "Escolha"),
    )
    chosen = {title: _field_of(title, table, guessed.get(title), key) for title in titles}
    fields = {title: field for title, field in chosen.items() if field}
    table = _corrected(file, table, titles)
    if not fields or len(fields) < len(chosen):
        alert("info", "Say what each chosen column is.", "Diga o que é cada coluna escolhida.")
        return
    base = workspace.base()
    taken = _settled(file, tuple(fields.items()), partial(own_files.with_columns, inputs, base, table, fields))
    if taken is None:
        return
    after = edited_instance(base, taken.inputs)
    summary = text(
        "Figures for {count} of the {all} chosen cities. With them: {units} installed and a demand of {exams} a year.",
        "Valores para {count} das {all} cidades escolhidas. Com eles: {units} na rede e demanda de {exams} por ano.",
        count=len(taken.cities),
        all=len(instance.cities),
        units=words.units(after.installed_units),
        exams=words.exams(sum(city.demand for city in after.cities)),
    )
    if "resident_exams" in fields.values():
        screened = Screened(after, workspace.current_rules)
        summary = words.neutral("{summary} {more}.", summary=summary, more=screened.sentence(screened.cities))
    if "region" in fields.values():
        count = len({city.region for city in after.cities})
        summary = text("{summary} Regions: {count}.", "{summary} Regiões: {count}.", summary=summary, count=count)
    _offer(workspace, taken.inputs, summary, taken.notes)


def _field_of(title: str, table: files.Table, guessed: str | None, key: str) -> str | None:
    options = [field for field in files.FIELDS if field != "region"] if title in table.columns else ["region"]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(f"{title} →", width=240)
        return st.selectbox(
            say("What the column is", "O que a coluna representa"),
            options,
            options.index(guessed) if guessed in options else None,
            lambda field: said(files.FIELDS[field]),
            key=f"field-{key}-{(*table.columns, *table.text_columns).index(title)}",
            placeholder=say("What is this column?", "O que é esta coluna?"),
            label_visibility="collapsed",
            width=320,
        )


def _cities(workspace: Workspace, file: _File) -> None:
    table = _table(file, None)
    if table is None:
        return
    table = _corrected(file, table, list(table.columns))
    taken = _settled(file, "cities", partial(own_files.with_cities, workspace.inputs, table))
    if taken is None or taken.inputs.own_cities is None:
        return
    cities, notes = taken.inputs.own_cities.cities, list(taken.notes)
    if any(city.lat is None for city in cities):
        notes.append(_NO_COORDINATES)
    if workspace.inputs.edits or workspace.inputs.own_distances:
        notes.append(_REPLACES_EARLIER)
    summary = text(
        "{cities}, with a demand of {exams} a year.",
        "{cities}, com demanda de {exams} por ano.",
        cities=words.cities(len(cities)),
        exams=words.exams(sum(city.demand for city in cities)),
    )
    _offer(workspace, taken.inputs, summary, notes)


def _distances(workspace: Workspace, file: _File) -> None:
    inputs = workspace.inputs

    def with_distances(decimal: Any, answers: files.Answers) -> tuple[Inputs, Instance, files.Distances]:
        return own_files.with_distances(inputs, OwnDistances(file.name, file.content, decimal), answers)

    read = _read(file, ("distances", inputs), with_distances)
    if read is None:
        return
    changed, base, distances = read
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
    summary = text(
        "Distances for {known} of the {all} trips between these cities; the others cannot be made.",
        "Distâncias para {known} das {all} viagens entre estas cidades; as demais não podem ser feitas.",
        known=int(np.isfinite(distances.km).sum()) - len(cities),
        all=len(cities) * (len(cities) - 1),
    )
    _offer(workspace, changed, summary, distances.notes)
