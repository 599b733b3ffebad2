"""The columns that say what each line is about: which lines count, which add up, and which become columns.

A column that tells a city's lines apart passes only if it is known. Any other is asked about.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from pam_core.sources.datasus.equipment import IMAGING, MAMMOGRAPHS, MOBILE, TOMOSYNTHESIS
from pam_core.sources.files.cells import Cell, quoted
from pam_core.sources.files.decoding import limits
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
_STATUS = re.compile(r"\b(situa\w*|status|estado de|ativ[oa]|uso|funciona\w*|proced\w*|sus)\b")
_CODES = re.compile(
    r"(tp|tipo|ind|indicador|fl|st|status|situa\w*|nat|natureza|esfera|ine|telefone|procedimento|semana|dia)\b.*"
)
_FLAGS = re.compile(r"(^|e |l )sus|ativo$")
# A kind's code means other things under other types, so both must be there.
_CNES_CODES = {
    r"codequip|(id|co?d?\w*)( d[eo])? equipamento": (*MAMMOGRAPHS, TOMOSYNTHESIS),
    r"tipequip|(\w+ )?(tp|tipo)( de)? equipamento": (IMAGING,),
}
_OTHER_KINDS = re.compile(r"\b(raios? x|tomo?grafo|ultrass?o|ressona?ncia|densito|processadora|eletrocardio)")
_OF_A_LIST = ("establishment", "equipment", "units", "done", "resident_exams")
_FEW, _MOST_CHOICES = 12, 200


def with_codes_as_labels(block: Block, cities: list[CityLine]) -> Block:
    """In a list, a type's code or a yes or no is not an amount to add up."""
    if not block.having("establishment", "equipment") and len({city.id for _, city in cities}) == len(cities):
        return block

    def is_code(column: Column) -> bool:
        if _has(block, "codequip"):
            return not column.words.startswith("qt")
        values = {column.text(cells).lower() for (_, cells), _ in cities} - {""}
        is_flag = values <= (YES_OR_NO.keys() | {"0", "1"} if _FLAGS.search(column.words) else YES_OR_NO.keys())
        return bool(values and (is_flag or (_CODES.fullmatch(column.words) and any(map(numeral, values)))))

    codes = list(filter(is_code, block.having(None)))
    return replace(block, columns=[replace(each, role="label") if each in codes else each for each in block.columns])


class Layout:
    def __init__(self, block: Block, cities: list[CityLine], numeric: Collection[Column], answers: Answers) -> None:
        self.block, self.answers = block, answers
        self.pivots: list[Column] = []
        """Each of their values gets its own columns."""
        self.headings: list[str] = []
        """What holds for every line that counts."""
        self.left_out: dict[int, Text] = {}
        """The reason, by line."""
        self._kept = cities
        columns = block.having(None, "label", "category", "establishment", "equipment")
        columns = [column for column in columns if column not in numeric and not _REMARKS.fullmatch(column.words)]
        self.items = [column for column in columns if column.role == "establishment" or _PARTS.fullmatch(column.words)]
        """Lines that differ in these are added up."""
        self._has_parts = bool(self.items)
        self._is_list = bool(block.having(*_OF_A_LIST)) and "demand" not in block.position
        self._cities = self._count()
        # The known columns go first, since the lines that they leave out need no question.
        unknown = [column for column in columns if column not in self.items and not self._take_known(column, cities)]
        # A year that differs only from one establishment to another may be that of its building.
        if self._has_parts and self._count(*self.items, *self.pivots) == self._count(*self.items):
            unknown, self.pivots = unknown + self.pivots, []
        for column in unknown:
            self._take_unknown(column)
        totals = {line for (line, cells), _ in self._kept if any(is_total(item.text(cells)) for item in self.items)}
        itemised = {city.id for (line, _), city in cities if line not in totals}
        self.left_out |= {line: SUBTOTAL for (line, _), city in cities if line in totals and city.id in itemised}

    def _count(self, *columns: Column) -> int:
        """How many lines the city and those columns tell apart."""
        return len({(city.id, *[column.text(cells) for column in columns]) for (_, cells), city in self._kept})

    def _take_known(self, column: Column, cities: list[CityLine]) -> bool:
        values = {column.text(cells) for (_, cells), _ in cities}
        is_long = self._cities < len(cities)
        if column.role == "category" or (is_long and column.role is None and self._is_category(column, values)):
            if len(values) > 1 and is_long:
                self.pivots.append(column)
            # Where each city has one line, each of another month, the figures are still of one month.
            elif len(values) == 1 or any(month for value in values for _, month in periods_in(value)):
                self.headings.append(f"{column.title}: {max(values)}")
        elif (self._is_list or is_long) and (known := _wanted(self.block, column, values)):
            self.headings.append(known[1])
            self._keep(column, known[0])
        else:
            return False
        return True

    def _is_category(self, column: Column, values: set[str]) -> bool:
        """It tells a city's lines apart, and its values are periods, sexes or ages, or else every city has each."""
        named = [value for value in values if not is_total(value)]
        is_complete = self._cities > 1 and len(self._kept) % (self._cities * len(values)) == 0
        is_complete = is_complete and not self.block.having("establishment", "equipment", "units")
        fits = is_complete or any(all(map(names, named)) for names in (periods_in, sex_in, ages_in))
        return fits and self._count(column) > self._count()

    def _take_unknown(self, column: Column) -> None:
        title, lines = column.words, Counter(column.text(cells) for (_, cells), _ in self._kept)
        # These matter even where each city has one line. SIDRA's code beside a category tells nothing more.
        is_of_lines = _OWNERS.search(title) or title.startswith("tipo")
        qualifies = (
            column.role == "equipment"
            or _STATUS.search(title)
            or (is_of_lines and (self._has_parts or len(lines) == 1))
        )
        if not ((self._is_list and qualifies) or self._count(*self.pivots, column) > self._count(*self.pivots)):
            return
        is_kind = "equipamento" in title and "situa" not in title
        is_settled = "SUS" in self.headings and bool(_OWNERS.search(title))
        is_settled = is_settled or (MAMMOGRAPHS_ONLY in self.headings and (is_kind or _has(self.block, "codequip")))
        # Values that seldom repeat are names, maybe of people, and are not shown.
        are_names = len(lines) > _FEW and (2 * len(lines) > lines.total() or len(lines) > _MOST_CHOICES)
        if is_settled or (are_names and self._has_parts):
            self.items.append(column)
        elif len(set(map(slug, lines))) < 2:
            self.headings += [f"{column.title}: {value}" for value in lines if value]
        elif self.answers.given.get("repeats") != "first":
            cause = text(
                "The column {title} tells the lines apart, and PAM does not know which of them count.",
                "A coluna {title} distingue as linhas, e o PAM não sabe quais delas contam.",
                title=quoted(column.title),
            )
            sizes = {value: counted(count, Text("line", "linha"), limits.LINES) for value, count in lines.items()}
            self._keep(column, set(self.answers.narrow(slug(column.title), cause, sizes, listed=not are_names)))

    def _keep(self, column: Column, wanted: set[str]) -> None:
        title = quoted(column.title)
        reason = text("Ruled out by the column {title}.", "Exclusão pela coluna {title}.", title=title)
        self.items.append(column)
        self.left_out |= {line: reason for (line, cells), _ in self._kept if column.text(cells) not in wanted}
        self._kept = [city for city in self._kept if city[0][0] not in self.left_out]


def _has(block: Block, title: str) -> bool:
    return any(re.fullmatch(title, column.words) for column in block.columns)


def _wanted(block: Block, column: Column, values: set[str]) -> tuple[set[str], str] | None:
    """For a column that PAM knows: the values that count, and a heading that says what they are."""
    codes, title = {value: int(value) for value in values if re.fullmatch("[0-9]{1,4}", value)}, column.words
    # Under a bare "SUS", a 1 may be a count.
    if re.search(r"(?<!nao )\bsus\b", title) and not (codes and title == "sus"):
        marks = {value: YES_OR_NO.get(value.lower(), codes.get(value)) for value in values - {""}}
        if {1} <= set(marks.values()) <= {0, 1}:
            return {value for value, mark in marks.items() if mark}, "SUS"
    for pattern, wanted in _CNES_CODES.items():
        if codes and re.fullmatch(pattern, title) and all(_has(block, other) for other in _CNES_CODES):
            return {value for value, code in codes.items() if code in wanted}, MAMMOGRAPHS_ONLY
    if codes and re.fullmatch(r"tp unid\w*|tipo unidade", title):
        return {value for value in values if codes.get(value) not in MOBILE}, "Fixos"
    others = {value for value in values if _OTHER_KINDS.search(fold(value))}
    named = {value for value in values - others if names_mammograph(value) or names_mammogram(value)}
    if not named or not (others or named == values or column.role == "equipment" or "proc" in title):
        return None
    is_units = column.role == "equipment" or any(map(names_mammograph, named))
    words = WORDS["units" if is_units else "done"] | (DIAGNOSTIC if any(map(names_screening, named)) else set())
    heading = MAMMOGRAPHS_ONLY if is_units else "Procedimento: Mamografia"
    return (named, heading) if all(is_harmless(value, words) for value in named) else None


def spelled_out(column: Column, cells: list[Cell]) -> str:
    """A line's category in words that stand alone: "mês 3" for a 3 under "Mês". A blank is not a total."""
    value = column.text(cells) or "vazio"
    if column.words.startswith("sex"):
        return {"f": "feminino", "m": "masculino"}.get(value.lower(), value)
    if not re.fullmatch(r"\d{1,3}[ºo°]?", value):
        return value
    return (
        f"{value} anos"
        if column.words in ("idade", "age")
        else f"{column.words.partition(' de ')[0]} {value.rstrip('ºo°')}"
    )
