"""Sorts every line under a header into cities, totals, footnotes and lines that cannot be used."""

import re

from pam_core.sources.files.cells import Cell, cell_at, filled, written
from pam_core.sources.files.decoding.numerals import numeral
from pam_core.sources.files.tables.header import Block
from pam_core.sources.files.tables.identity import LARGER_AREA, CityLine, Identifier, Identity
from pam_core.sources.files.tables.table import Skipped
from pam_core.text import Text, fold

FOOTNOTE = Text("Footnote or comment.", "Nota de rodapé ou comentário.")
_FOOTER = re.compile(r"(?i)(fontes?|sources?|notas?|notes?|obs\w*)(\(s\))?\.? ?:|(notas|notes|legenda|&)$")
_TOO_MANY_CELLS = Text(
    "It has more cells than the header. Put names and numbers that contain the separator in quotation marks.",
    "Tem mais células que o cabeçalho. Ponha entre aspas os nomes e os números que contêm o separador.",
)
_OPEN_QUOTE = Text(
    "A quotation mark opens here and swallows the lines below. Close it or remove it.",
    "Há aspas que abrem aqui e engolem as linhas seguintes. Feche-as ou apague-as.",
)
_NAMESAKES = Text(
    "The table mixes cities with larger areas of the same name; the smaller numbers were taken as the city's. To be "
    "sure, download it with codes, or with municipalities only.",
    "A tabela mistura cidades com áreas maiores de mesmo nome; os números menores foram tomados como os da cidade. "
    "Para ter certeza, baixe-a com os códigos ou só com municípios.",
)


def sort_lines(block: Block, identifier: Identifier, swallowing: set[int]) -> tuple[list[CityLine], list[Skipped]]:
    """`swallowing` are the lines where a quoted cell runs on through other rows."""
    cities: list[CityLine] = []
    others: list[Skipped] = []
    in_footer = False
    keys = [column.index for column in block.having("id", "name", "state", "level")]
    identified: dict[tuple[Cell, ...], Identity] = {}
    for line, cells in block.body:
        opening, has_numbers = written(filled(cells)[0]), _has_numbers(block, cells)
        opens_footer = bool(_FOOTER.match(opening)) and not (has_numbers and identifier.is_cities_table)
        in_footer = in_footer or opens_footer
        found: Identity | Skipped
        if opens_footer or (in_footer and not has_numbers):
            found = Skipped(line, FOOTNOTE)
        elif line in swallowing:
            found = Skipped(line, _OPEN_QUOTE, lost=True)
        else:
            key = tuple(cell_at(cells, index) for index in keys)
            found = identified.get(key) or identifier.identify(line, cells)
            if isinstance(found, Identity) and found.place:
                identified[key] = found
        is_municipality = isinstance(found, Identity) and found.place is not None
        if not (has_numbers or is_municipality or line in swallowing) and _is_comment(cells, found):
            found = Skipped(line, FOOTNOTE)
        elif isinstance(found, Identity) and filled(cells[block.width :]):
            found = Skipped(line, _TOO_MANY_CELLS, lost=True)
        if isinstance(found, Identity):
            cities.append(((line, cells), found))
        else:
            others.append(found)
    if not identifier.has_namesakes:
        return cities, others
    identifier.notes.insert(0, _NAMESAKES)
    kept = _smallest_namesakes(block, cities)
    larger = [Skipped(line, LARGER_AREA) for (line, _), _ in cities if line not in kept]
    return [city for city in cities if city[0][0] in kept], others + larger


def _has_numbers(block: Block, cells: list[Cell]) -> bool:
    keys = (block.position.get("id"), block.position.get("name"))
    given = [cell for index, cell in enumerate(cells) if cell != "" and index not in keys]
    return len(filled(cells)) > 1 and any(numeral(cell) for cell in given) and not _is_numbered_note(cells)


def _is_numbered_note(cells: list[Cell]) -> bool:
    given = filled(cells)
    return (
        len(given) == 2 and bool(re.fullmatch(r"\(?\d\d?\)?", written(given[0]))) and written(given[1]).count(" ") > 3
    )


def _is_comment(cells: list[Cell], found: Identity | Skipped) -> bool:
    """A lone sentence or rule, and not a lone id."""
    given = filled(cells)
    opening = written(given[0])
    if opening.startswith(("#", "*", "```")) or (isinstance(found, Skipped) and _is_numbered_note(cells)):
        return True
    return len(given) == 1 and (not fold(opening) or (len(opening.split()) > 2 and not re.match(r"\d{6}", opening)))


def _smallest_namesakes(block: Block, cities: list[CityLine]) -> set[int]:
    """A micro-region is written as its main city is. It contains that city, so the city has the smaller numbers."""
    categories = block.having("category")
    by_size = sorted(
        cities, key=lambda city: sum(read.value for read in map(numeral, city[0][1]) if read and read.value > 0)
    )
    lines = {(city.id, *(each.text(cells) for each in categories)): line for (line, cells), city in by_size[::-1]}
    return set(lines.values())
