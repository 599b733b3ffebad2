"""Writes a DataFrame as the file that it stands for, so that one reader checks both, and a study can keep it."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pam_core.errors import InputError
from pam_core.sources.files.cells import letter, quoted
from pam_core.sources.files.vocabulary.titles import role_of
from pam_core.sources.public.bundled import municipalities
from pam_core.text import Text

_LINES = re.compile(r"\b([Ll]in(?:e|ha)s?:?) (\d+(?:(?:, | and | e )\d+\b(?! more))*)")
_CELL = re.compile(r"\b(Cell|Célula) ([A-Z]+)\d+")
_FRAME_WORDS = {"Line": "Row", "line": "row", "Cell": "Column", "Célula": "Coluna"}
_FIRST_ROW_LINE = 2


class FrameFile:
    """A DataFrame as CSV, with a decimal point. An index counts as a column if it has a name."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._labels = frame.index
        if getattr(frame, "active_geometry_name", None):
            frame = _with_coordinates(frame)
        keys = list(frame.index.names) if all(name and name not in frame for name in frame.index.names) else []
        self._titles = {letter(column): str(title) for column, title in enumerate([*keys, *frame.columns])}
        # Each row stays on one line, so that a line's number tells the row.
        frame = frame.replace(r"[\r\n]+", " ", regex=True)
        written = frame.to_csv(index=bool(keys), float_format="%.15g")
        self.content: bytes = written.encode(errors="replace")

    def reworded(self, sentence: Text) -> Text:
        """The reader's sentence, with the frame's index labels and column titles in place of lines and cells."""

        def label(line: re.Match[str]) -> str:
            row = int(line[0]) - _FIRST_ROW_LINE
            return str(self._labels[row]) if 0 <= row < len(self._labels) else line[0]

        def rows(found: re.Match[str]) -> str:
            word = re.sub("[Ll]ine", lambda word: _FRAME_WORDS[word[0]], found[1])
            return " ".join([word, re.sub(r"\d+", label, found[2])])

        def column(found: re.Match[str]) -> str:
            return f"{_FRAME_WORDS[found[1]]} {quoted(self._titles.get(found[2], found[2]))}"

        return Text(*(_CELL.sub(column, _LINES.sub(rows, words)) for words in (sentence.en, sentence.pt)))


def distance_frame(distances: Any, ids: Sequence[str]) -> pd.DataFrame:
    """Pairs stay as they are, and a matrix gets its unit in the corner. One with no labels follows `ids`."""
    if isinstance(distances, pd.DataFrame) and not isinstance(distances.columns, pd.RangeIndex):
        is_matrix = set(map(str, distances.index)) & set(map(str, distances.columns))
        return distances.rename_axis("km") if is_matrix else distances
    matrix = np.array(distances, dtype=object)
    if matrix.shape != (len(ids), len(ids)):
        raise InputError.saying(
            "Distances with no labels must be a {count} × {count} table, one row and one column per city.",
            "Distâncias sem rótulos devem formar uma tabela {count} × {count}, uma linha e uma coluna por cidade.",
            count=len(ids),
        )
    return pd.DataFrame(matrix.tolist(), index=pd.Index(ids, name="km"), columns=list(ids))


def _with_coordinates(shapes: Any) -> pd.DataFrame:
    """A GeoDataFrame with `lat` and `lon` in place of its geometry. Such columns of its own come first."""
    frame = pd.DataFrame(shapes.select_dtypes(exclude="geometry"))
    if {"lat", "lon"} <= {role_of(str(title)) for title in frame.columns}:
        return frame
    if shapes.crs is None:
        raise InputError.saying(
            "The GeoDataFrame has no coordinate system. Name it with set_crs, as in set_crs(4326) for degrees.",
            "O GeoDataFrame não tem sistema de coordenadas. Informe-o com set_crs, como set_crs(4326) para graus.",
        )
    points = shapes.geometry.representative_point().to_crs(4326)
    frame = frame.assign(lat=points.y.to_numpy(), lon=points.x.to_numpy())
    # Women live nearer to a municipality's seat than to its middle, and the reader fills in the seats.
    titles = [title for title in frame if role_of(str(title)) == "id"] or list(frame)
    for values in (frame.index, *(frame[title] for title in titles)):
        codes = values.astype(str).str.removesuffix(".0")
        if codes.is_unique and codes.isin(municipalities().index).all():
            frame.loc[(shapes.geom_type != "Point").to_numpy(), ["lat", "lon"]] = np.nan
    return frame
