"""Tables whose columns are lined up with spaces, as in TabNet's "texto pré-formatado"."""

import re
from collections import Counter

from pam_core.sources.files.cells import Cell

_NUMBER = re.compile(r"-?\d[\d.,]*|-|\.{2,3}")
_GAP = re.compile(r" {2,}")
_LINES_SEEN = 200


def aligned_rows(content: str) -> list[list[Cell]] | None:
    """None unless most lines are a label and then numbers, with nothing but spaces between them."""
    seen = [line for line in content[:200_000].splitlines()[:_LINES_SEEN] if line.strip()]
    shapes = Counter(shape for shape in map(_right_edges, seen) if shape)
    if 3 * shapes.total() < len(seen) or not shapes:
        return None
    edges = shapes.most_common(1)[0][0]
    return [_cells(line, edges) for line in content.splitlines()]


def _right_edges(line: str) -> tuple[int, ...]:
    """Where each of the numbers after the label ends."""
    gap = _GAP.search(line, len(line) - len(line.lstrip()))
    if not gap or re.search(r"[;\t|\"]|,$", line[: gap.start()]):
        return ()
    words = list(re.compile(r"\S+").finditer(line, gap.end()))
    fits = all(_NUMBER.fullmatch(word[0]) and not word[0].endswith(",") for word in words)
    return tuple(word.end() for word in words) if fits else ()


def _cells(line: str, edges: tuple[int, ...]) -> list[Cell]:
    parts = _GAP.split(line.strip())
    if len(parts) == 1 or len(parts) == len(edges) + 1:
        return list(parts)
    if len(numbers := " ".join(parts[1:]).split()) == len(edges) and _right_edges(line):
        return [parts[0], *numbers]
    # Long titles stand one space apart, each ending where its numbers do.
    if len(line.rstrip()) == edges[-1] and all(line[edge : edge + 1] in ("", " ") for edge in edges):
        starts = (line.index(parts[0]) + len(parts[0]), *edges)
        return [parts[0], *(line[start:end] for start, end in zip(starts, edges, strict=False))]
    return list(parts)
