"""The columns that say what each line is about: which lines count, which add up, and which become columns.

A column that tells a city's lines apart passes only if it is known. Any other is asked about.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from pam_core.sources.datasus.equipment import IMAGING, MAMMOGRAPHS, MOBILE, TOMOSYNTHESIS
from pam_core.sources.files.cells import Cell, quoted
from pam_core.sources.files.decoding.numerals import numeral
from pam_core.sources.files.doubts import Answers, slug
from pam_core.sources.files.tables.header import Block, Column
from pam_core.sources.files.tables.identity import CityLine, is_total
from pam_core.sources.files.tables.values import YES_OR_NO
from pam_core.sources.files.vocabulary.harmless import DIAGNOSTIC, WORDS, is_harmless
from pam_core.sources.files.vocabulary.periods import periods_in
from pam_core.sources.files.vocabulary.titles import ages_in, names_mammogram, names_mammograph, names_screening, sex_in
from pam_core.text import Text, counted, fold, text

MAMMOGRAPHS_ONLY = "Equipamento: Mamógrafo"
SUBTOTAL = Text("Total of the city's other lines.", "Total das outras linhas da cidade.")
# These see a title's folded words.
_PARTS = re.compile(
    r"((co?d\w*|nome|no|nm|nu) (d[aeo] )?)?(nome|name|unidade|equipe|ine|bairro|distrito|setor( censita?rio)?|"
    r"endere\w+|logradouro|cep|cnpj|telefone|marca|modelo|patrimo?nio|munic\w* .*)"
)
_REMARKS = re.compile(r"(obs\w*|notas?|notes?|fontes?|source|comenta?rios?|comments?|(data (d[ae] )?)?atualiza\w*)\b.*")
_OWNERS = re.compile(r"\b(nat|natureza|esfera|gesta?o|rede|vi?nculo|conve?nio)\b")
_STATUS = re.compile(rf"{_OWNERS.pattern}|\b(situa\w*|status|estado de|ativ[oa]|uso|funciona\w*|tipo|proc\w*|sus)\b")
_CODES = re.compile(r"(tp|tipo|ind|indicador|fl|st|status|situa\w*|nat|natureza|esfera|ine|telefone|procedimento)\b.*")
_KIND_CODE, _TYPE_CODE = r"codequip|(id|co?d?\w*)( d[eo])? equipamento", r"tipequip|(\w+ )?(tp|tipo)( de)? equipamento"
_OTHER_KINDS = re.compile(r"\b(raios? x|tomo?grafo|ultrass?o|ressona?ncia|densito|processadora|eletrocardio)")
_FEW, _MOST_CHOICES = 12, 200


@dataclass
class Layout:
    pivots: list[Column] = field(default_factory=list)
    """Each of their values gets its own columns."""
    items: list[Column] = field(default_factory=list)
    """Lines that differ in these are added up."""
    headings: list[str] = field(default_factory=list)
    """What holds for every line that counts."""
    left_out: dict[int, Text] = field(default_factory=dict)
    """The reason, by line."""


def with_codes_as_labels(block: Block, cities: list[CityLine]) -> Block:
    """In a list, a type's code or a yes or no is not an amount to add up."""
    if not (block.having("establishment", "equipment") or _count(cities) < len(cities)):
        return block

    def is_code(column: Column) -> bool:
        values = {value.lower() for value in _values(column, cities)} - {""}
        is_flag = values <= YES_OR_NO.keys() or (
            values <= {"0", "1"} and re.search(r"(^|e |l )sus|ativo$", column.words)
        )
        is_type = _CODES.fullmatch(column.words) and any(map(numeral, values))
        in_cnes = _has(block, "codequip") and not column.words.startswith("qt")
        return column.role is None and bool(in_cnes or (values and (is_flag or is_type)))

    return replace(block, columns=[replace(each, role="label") if is_code(each) else each for each in block.columns])


def layout_of(block: Block, cities: list[CityLine], numeric: Collection[Column], answers: Answers) -> Layout:
    layout = Layout()
    columns = block.having(None, "label", "category", "establishment", "equipment")
    columns = [column for column in columns if column not in numeric and not _REMARKS.fullmatch(column.words)]
    is_list = bool(block.having("establishment", "equipment", "units")) and "demand" not in block.position
    parts = [column for column in columns if column.role == "establishment" or _PARTS.fullmatch(column.words)]
    layout.items += parts
    unknown: list[tuple[Column, str]] = []
    for column in (column for column in columns if column not in parts):
        values = _values(column, cities)
        splits = _count(cities, column) > _count(cities)
        if column.role == "category" or (splits and _is_category(column, cities, is_list=is_list)):
            if len(values) == 1:
                layout.headings.append(f"{column.title}: {values.pop()}")
            elif _count(cities) < len(cities):
                layout.pivots.append(column)
        elif (is_list or splits) and (known := _wanted(block, column, values)):
            layout.items.append(column)
            layout.headings.append(known[1])
            _leave_out(layout, cities, column, known[0])
        elif is_list and len(values) == 1 and values != {""} and _qualifies(column):
            unknown.insert(0, (column, f"{column.title}: {values.pop()}"))
        elif splits or (is_list and _qualifies(column)):
            unknown.append((column, ""))
    # A year that differs only from one establishment to another may be that of its building.
    if parts and _count(cities, *layout.items, *layout.pivots) == _count(cities, *layout.items):
        unknown += [(column, "") for column in layout.pivots]
        layout.pivots = []
    for column, heading in unknown:
        kept = [city for city in cities if city[0][0] not in layout.left_out]
        if _is_settled(block, column, layout):
            layout.items.append(column)
        elif heading:
            layout.headings.append(heading)
        elif answers.given.get("repeats") != "first":
            _ask(layout, kept, column, answers, has_parts=bool(parts))
    subtotals = {line for (line, cells), _ in cities if any(is_total(item.text(cells)) for item in layout.items)}
    itemised = {identity.id for (line, _), identity in cities if line not in subtotals}
    layout.left_out |= {line: SUBTOTAL for (line, _), city in cities if line in subtotals and city.id in itemised}
    return layout


def _values(column: Column, cities: Iterable[CityLine]) -> set[str]:
    return {column.text(cells) for (_, cells), _ in cities}


def _count(cities: Iterable[CityLine], *columns: Column) -> int:
    """How many lines the city and those columns tell apart."""
    return len({(identity.id, *(column.text(cells) for column in columns)) for (_, cells), identity in cities})


def _has(block: Block, title: str) -> bool:
    return any(re.fullmatch(title, column.words) for column in block.columns)


def _qualifies(column: Column) -> bool:
    """True for a column that matters even where each city has one line."""
    return column.role == "equipment" or bool(_STATUS.search(column.words))


def _is_category(column: Column, cities: list[CityLine], *, is_list: bool) -> bool:
    """Its values are periods, sexes or ages, or else every city has each of them."""
    values, count = {value for value in _values(column, cities) if not is_total(value)}, _count(cities)
    if any(all(map(names, values)) for names in (periods_in, sex_in, ages_in)):
        return column.role is None
    is_complete = count > 1 and len(cities) % (count * len(_values(column, cities))) == 0
    return column.role is None and is_complete and not is_list


def _wanted(block: Block, column: Column, values: set[str]) -> tuple[set[str], str] | None:
    """For a column that PAM knows: the values that count, and a heading that says what they are."""
    codes, title = {value: int(value) for value in values if re.fullmatch("[0-9]{1,4}", value)}, column.words
    marks = {value: YES_OR_NO.get(value.lower(), codes.get(value)) for value in values - {""}}
    # Under a bare "SUS", a 1 may be a count.
    if (
        re.search(r"(?<!nao )\bsus\b", title)
        and {1} <= set(marks.values()) <= {0, 1}
        and not (codes and title == "sus")
    ):
        return {value for value, mark in marks.items() if mark}, "SUS"
    if codes and _has(block, _KIND_CODE) and _has(block, _TYPE_CODE):
        for pattern, wanted in ((_KIND_CODE, (*MAMMOGRAPHS, TOMOSYNTHESIS)), (_TYPE_CODE, (IMAGING,))):
            if re.fullmatch(pattern, title):
                return {value for value, code in codes.items() if code in wanted}, MAMMOGRAPHS_ONLY
    if codes and re.fullmatch(r"tp unid\w*|tipo unidade", title):
        return {value for value in values if codes.get(value) not in MOBILE}, "Fixos"
    others = {value for value in values if _OTHER_KINDS.search(fold(value))}
    named = {value for value in values - others if names_mammograph(value) or names_mammogram(value)}
    if not named or not (others or named == values or column.role == "equipment" or "proc" in title):
        return None
    if column.role == "equipment" or any(map(names_mammograph, named)):
        words, heading = WORDS["units"], MAMMOGRAPHS_ONLY
    else:
        words, heading = (
            WORDS["done"] | (DIAGNOSTIC if any(map(names_screening, named)) else set()),
            "Procedimento: Mamografia",
        )
    return (named, heading) if all(is_harmless(value, words) for value in named) else None


def _is_settled(block: Block, column: Column, layout: Layout) -> bool:
    """True where the kind of equipment, or the SUS mark, has been read from another column."""
    if "SUS" in layout.headings and _OWNERS.search(column.words):
        return True
    return MAMMOGRAPHS_ONLY in layout.headings and (
        ("equipamento" in column.words and "situa" not in column.words) or _has(block, "codequip")
    )


def _ask(layout: Layout, cities: list[CityLine], column: Column, answers: Answers, *, has_parts: bool) -> None:
    lines = Counter(column.text(cells) for (_, cells), _ in cities)
    # Values that seldom repeat are names, maybe of people, and are not shown.
    are_names = len(lines) > _FEW and (2 * len(lines) > len(cities) or len(lines) > _MOST_CHOICES)
    layout.items.append(column)
    if len(set(map(slug, lines))) < 2 or (are_names and has_parts):
        return
    cause = text(
        "The column {title} tells the lines apart, and PAM does not know which of them count.",
        "A coluna {title} distingue as linhas, e o PAM não sabe quais delas contam.",
        title=quoted(column.title),
    )
    sizes = {value: counted(count, Text("line", "linha"), Text("lines", "linhas")) for value, count in lines.items()}
    _leave_out(layout, cities, column, answers.narrow(slug(column.title), cause, sizes, listed=not are_names))


def _leave_out(layout: Layout, cities: list[CityLine], column: Column, wanted: Collection[str]) -> None:
    reason = text(
        "By the column {title}, it does not count.", "Pela coluna {title}, não conta.", title=quoted(column.title)
    )
    kept = set(wanted)
    layout.left_out = {line: reason for (line, cells), _ in cities if column.text(cells) not in kept} | layout.left_out


def spelled_out(column: Column, cells: list[Cell]) -> str:
    """A line's category in words that stand alone: "mês 3" for a 3 under "Mês"."""
    value = column.text(cells)
    if column.words.startswith("sex"):
        return {"f": "feminino", "m": "masculino"}.get(value.lower(), value)
    if not re.fullmatch(r"\d{1,3}[ºo°]?", value):
        return value
    return f"{value} anos" if column.words in ("idade", "age") else f"{column.words} {value.rstrip('ºo°')}"
