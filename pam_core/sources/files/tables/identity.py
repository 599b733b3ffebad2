"""Which city a line is about, or why it is about none."""

import math
import re
from dataclasses import dataclass
from functools import cache, cached_property

from pam_core.sources.datasus.codes import BRASILIA
from pam_core.sources.files.cells import Cell, Record, cell_at, in_cell, quoted
from pam_core.sources.files.decoding.numerals import Numeral, numeral
from pam_core.sources.files.tables.header import Block
from pam_core.sources.files.tables.table import Skipped
from pam_core.sources.files.vocabulary import places
from pam_core.sources.files.vocabulary.places import Label, Place, compact, gazetteer, split_label
from pam_core.sources.files.vocabulary.titles import has_namesake_areas, mixes_areas
from pam_core.sources.public.bundled import NEW_MUNICIPALITIES, STATE_BY_CODE
from pam_core.text import Text, fold, listing, text

TOTAL = Text("Total.", "Total.")
LARGER_AREA = Text("An area that is not a municipality.", "Área que não é um município.")
NOT_RECORDED = Text("Records with no known municipality.", "Registros de município ignorado.")
_LAGOON = Text(
    "A lagoon of Rio Grande do Sul, which IBGE's maps list but which is not a municipality.",
    "Lagoa do Rio Grande do Sul, que consta dos mapas do IBGE mas não é um município.",
)
_PART_OF_BRASILIA = Text(
    "An administrative region of the Federal District, not a municipality. Add its numbers to Brasília (5300108), or "
    "give it coordinates.",
    "Região administrativa do Distrito Federal, e não um município. Some seus números aos de Brasília (5300108) ou "
    "informe suas coordenadas.",
)
_TOTAL = re.compile(r"(grand |sub ?)?(total|totais|totals|soma|sum)( geral| d[aeo]s? .*)?")
_NOT_RECORDED = re.compile(r"\b(ignorados?|ign|exterior|na?o informado|em branco|transf)\b")
_LARGER_AREAS = re.compile(r"brasil|brazil|(regia?o )?(norte|nordeste|sudeste|sul|centro oeste)")
_MUNICIPAL_LEVEL = re.compile("mu|n6|munici?pio|municipality")
_STATE_CODES = {uf: code for code, uf in STATE_BY_CODE.items()}
_ROWS_THAT_SHOW_A_STATE = 5
_MOST_SUGGESTIONS = 50


@dataclass(frozen=True)
class Identity:
    id: str
    name: str
    place: Place | None = None
    is_part: bool = False
    """The line is about a part of the city."""


CityLine = tuple[Record, Identity]


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(label)))


class Identifier:
    """Decides once whether a block lists municipalities or the user's own places, then names each line."""

    def __init__(self, block: Block, state: str | None, headings: list[str]) -> None:
        self.block, self.known = block, gazetteer()
        self.notes: list[Text] = []
        self.has_ids = "id" in block.position
        self.is_cities_table = "demand" in block.position
        self.column = block.position["id" if self.has_ids else "name"]
        self.split, self.named = cache(split_label), cache(self.known.named)
        self.suggestions_left = _MOST_SUGGESTIONS

        lines = [cells for _, cells in block.body if any(cell != "" for cell in cells[1:])]
        labels = [label for label in dict.fromkeys(map(self._label, lines)) if _may_be_a_city(label)]
        self.mixed = any(mixes_areas(column.title) for column in block.having("name"))
        levels = {fold(block.text(cells, "level")) for cells in lines}
        self.has_levels = any(map(_MUNICIPAL_LEVEL.fullmatch, levels)) and not self.is_cities_table
        self.qualified = {compact(label.name) for label in labels if label.uf}
        self.has_states = bool(self.qualified) and "state" not in block.position
        coded = any(label.code for label in labels)
        alike = not self.has_states or any(has_namesake_areas(column.title) for column in block.having("name"))
        self.has_namesakes = self.mixed and alike and not coded and not self.has_levels
        """Nothing tells a larger area from the city that it is named after."""
        self.state = state or self._state_in(headings)
        self.shared_state = self._shared_state(labels)
        self.municipal = self._lists_municipalities(labels)
        self.any_id = self.is_cities_table and any(fold(column.title) == "id" for column in block.having("id"))

    def _label(self, cells: list[Cell]) -> Label:
        first, second = self.split(self.block.text(cells, "id")), self.split(self.block.text(cells, "name"))
        uf = second.uf or first.uf
        if not uf and "state" in self.block.position:
            uf = self.known.states.get(fold(self.block.text(cells, "state")), "")
        code, name = first.code or second.code, second.name or first.name
        if self.is_cities_table and self.block.text(cells, "id"):
            # "3106200 Norte" beside a name is the user's own id.
            return Label("" if first.name and second.name else first.code, name, uf)
        if uf and 0 < len(code) <= 5:
            # IBGE's own spreadsheets keep the state's two digits apart.
            whole = _STATE_CODES[uf] + code.zfill(5)
            if whole in NEW_MUNICIPALITIES or any(place.id == whole for place in self.named(name, uf)):
                code = whole
        return Label(code, name, uf)

    def _state_in(self, headings: list[str]) -> str:
        """TabNet names the state in its title, or as a filter."""
        endings = (re.split(r" - |^Unidade da Federa\S*: ?|^UF[^:]*: ?", heading)[1:] for heading in headings)
        states = {self.known.states.get(fold(parts[-1])) for parts in endings if parts and not parts[-1].isdigit()}
        states.discard(None)
        return str(states.pop()) if len(states) == 1 else ""

    def _candidates(self, label: Label) -> list[Place]:
        if label.code:
            return [self.known.by_code[label.code]] if label.code in self.known.by_code else []
        found = self.named(label.name, label.uf or self.state)
        return found if found or label.uf else self.named(label.name, "")

    def _shared_state(self, labels: list[Label]) -> str:
        towns = [label for label in labels if not places.is_lagoon(label, "RS")]
        states = [found[0].uf for found in map(self._candidates, towns) if len(found) == 1]
        return states[0] if len(states) >= _ROWS_THAT_SHOW_A_STATE and len(set(states)) == 1 else ""

    def _lists_municipalities(self, labels: list[Label]) -> bool:
        titles = fold(" ".join(column.title for column in self.block.having("id", "name")))
        if self.mixed or "ibge" in titles or ("munic" in titles and not self.is_cities_table and not self.has_ids):
            return True
        if self.has_ids and self.is_cities_table:
            if "munic" in titles and all(len(label.code) == 7 for label in labels):
                return True
            labels = [label for label in labels if not places.is_lagoon(label, "")]
            coded = [label for label in labels if label.code in self.known.by_code]
            # Six digits are often anyone's own numbering, so a name must bear them out.
            sure = any(len(label.code) == 7 or not label.name or self._agrees(label) for label in coded)
            return sure and 2 * len(coded) >= len(labels)
        parts = (
            sum(places.is_part_of_brasilia(label, self.state) for label in labels) if not self.is_cities_table else 0
        )
        found = parts or sum(bool(self._candidates(label)) for label in labels)
        if self.is_cities_table and "lat" in self.block.position:
            settled = self.shared_state or all(len(self._candidates(label)) == 1 for label in labels)
            return bool(settled) and found == len(labels)
        if any(len(label.code) in (6, 7) for label in labels):
            return found > 0 or titles.split()[0] != "id"
        return not self.has_ids and 2 * found >= len(labels)

    def _agrees(self, label: Label) -> bool:
        place = self.known.by_code[label.code]
        return place in self.named(label.name, place.uf)

    def identify(self, line: int, cells: list[Cell]) -> Identity | Skipped:
        given_id, given_name = self.block.text(cells, "id"), self.block.text(cells, "name")
        if self._is_total(given_id, given_name, cells):
            return Skipped(line, TOTAL)
        if self.municipal and (given_id or given_name):
            found = self._municipality(line, cells)
            if not (isinstance(found, Skipped) and self._keeps_own_id(cells, found)):
                return found
        if own_id := given_id if self.has_ids else given_name:
            return Identity(own_id, given_name or own_id)
        problem = Text("it is empty. Write the city's id.", "está vazia. Escreva o código da cidade.")
        return Skipped(line, in_cell(line, self.column, problem), lost=True)

    def _is_total(self, given_id: str, given_name: str, cells: list[Cell]) -> bool:
        if not given_id and not given_name:
            return any(isinstance(cell, str) and is_total(cell) for cell in cells)
        if is_total(given_id):
            if self.municipal or not self.is_cities_table or (not given_name and "name" in self.block.position):
                return not given_name or is_total(given_name)
            return (not given_name or is_total(given_name)) and self._adds_up(cells)
        return is_total(given_name) and (not given_id or (self.municipal and not self.is_cities_table))

    def _adds_up(self, total: list[Cell]) -> bool:
        column = self.block.position["demand"]
        stated, parts = numeral(cell_at(total, column)), self._demands
        sums = ((sum(part.read(mark) for part in parts), stated.read(mark)) for mark in ",." if stated)
        return len(parts) > 2 and any(math.isclose(with_total, 2 * alone) for with_total, alone in sums)

    @cached_property
    def _demands(self) -> list[Numeral]:
        column = self.block.position["demand"]
        found = (numeral(cell_at(cells, column)) for _, cells in self.block.body)
        return [read for read in found if read and not math.isnan(read.value)]

    def _keeps_own_id(self, cells: list[Cell], skipped: Skipped) -> bool:
        """In a cities table an id is any text, even among IBGE codes."""
        given_id = self.block.text(cells, "id")
        if not (self.is_cities_table and given_id) or skipped.reason in (NOT_RECORDED, _LAGOON):
            return False
        if not re.fullmatch("[0-9]{6,7}", given_id):
            return self.any_id or skipped.lost
        if self.any_id or self.block.text(cells, "lat"):
            kept = Text("The line was kept, as a place of your own.", "A linha foi mantida, como um local próprio.")
            self.notes.append(text("{why} {kept}", "{why} {kept}", why=skipped.message, kept=kept))
            return True
        return False

    def _municipality(self, line: int, cells: list[Cell]) -> Identity | Skipped:
        label = self._label(cells)
        if self._is_larger_area(label, cells):
            return Skipped(line, LARGER_AREA)
        if self.is_cities_table and self.block.text(cells, "id") and not label.code:
            return Skipped(line, self._unknown(line, label), lost=True)
        if places.is_lagoon(label, self.state or self.shared_state):
            return Skipped(line, _LAGOON)
        stands_alone = self.is_cities_table and (self.any_id or not label.code or self.block.text(cells, "lat"))
        if places.is_part_of_brasilia(label, self.state) and not stands_alone:
            return Identity(BRASILIA, self.known.by_code[BRASILIA].name, self.known.by_code[BRASILIA], is_part=True)
        if new := _new_municipality(label):
            return new
        found = self._candidates(label)
        if len(found) > 1 and (near := [place for place in found if place.uf == self.shared_state]):
            found = near
            self._note_reading(line, label, found[0])
        if found and self.has_states and not label.code and not label.uf and self._names_a_state(label):
            return Skipped(line, in_cell(line, self.column, _state_or_city(label, found[0])), lost=True)
        if len(found) == 1:
            return self._identity(line, label, found[0], self.block.text(cells, "name"))
        if found:
            return Skipped(line, in_cell(line, self.column, _ambiguous(label, found)), lost=True)
        if _is_not_recorded(label):
            return Skipped(line, NOT_RECORDED)
        if not label.code and (self.has_namesakes or self._names_a_state(label)):
            return Skipped(line, LARGER_AREA)
        if places.is_part_of_brasilia(label, self.state):
            return Skipped(line, _PART_OF_BRASILIA, lost=True)
        return Skipped(line, self._unknown(line, label), lost=True)

    def _is_larger_area(self, label: Label, cells: list[Cell]) -> bool:
        level = fold(self.block.text(cells, "level"))
        if self.has_levels and level:
            return not _MUNICIPAL_LEVEL.fullmatch(level)
        if label.code and len(label.code) not in (6, 7):
            return self.mixed or self._names_a_state(label)
        if self.mixed and self.has_states and label.name:
            # SIDRA writes a municipality as "Name (UF)", and other areas bare or as "Name/UF".
            bare = not label.uf or self.block.text(cells, "name").endswith(f"/{label.uf}")
            return bare or (not label.code and " - " in label.name)
        bare = self.has_states and not label.code and not label.uf
        return bare and compact(label.name) in self.qualified and self._names_a_state(label)

    def _names_a_state(self, label: Label) -> bool:
        words = fold(label.name)
        return words in self.known.states or bool(_LARGER_AREAS.fullmatch(words))

    def _identity(self, line: int, label: Label, place: Place, given_name: str) -> Identity:
        same = compact(label.name) == compact(place.name) or "\ufffd" in label.name or not label.name
        elsewhere = not label.uf and self.state not in ("", place.uf)
        if not label.code and (elsewhere or not same):
            self._note_reading(line, label, place)
        elif not same and not self._agrees(label) and self.named(label.name, place.uf):
            self.notes.append(
                text(
                    "Line {line}: the code is that of {place}, but the name is {name}. The code was used.",
                    "Linha {line}: o código é o de {place}, mas o nome é {name}. Valeu o código.",
                    line=str(line),
                    place=str(place),
                    name=quoted(label.name),
                )
            )
        as_exported = (
            same and label.name and (given_name != label.name or given_name.isupper() or "\ufffd" in given_name)
        )
        keeps_name = self.is_cities_table and self.has_ids and given_name and not as_exported
        return Identity(place.id, given_name if keeps_name else place.name, place)

    def _note_reading(self, line: int, label: Label, place: Place) -> None:
        self.notes.append(
            text(
                "Line {line}: {name} was read as {place}.",
                "Linha {line}: {name} foi lido como {place}.",
                line=str(line),
                name=quoted(label.name),
                place=str(place),
            )
        )

    def _unknown(self, line: int, label: Label) -> Text:
        self.suggestions_left -= 1
        near = self.known.nearest(label) if self.suggestions_left >= 0 else []
        advice = (
            text("Did you mean {places}?", "Você quis dizer {places}?", places=listing(map(str, near), 4))
            if near
            else Text("Check it against IBGE's codes of 6 or 7 digits.", "Confira o código do IBGE, de 6 ou 7 dígitos.")
        )
        problem = text(
            "{cell} is not a known municipality. {advice}",
            "{cell} não é um município conhecido. {advice}",
            cell=quoted(label.code or label.name),
            advice=advice,
        )
        return in_cell(line, self.column, problem)


def _new_municipality(label: Label) -> Identity | None:
    """One that is younger than the bundled seats."""
    for new in NEW_MUNICIPALITIES.values():
        named = not label.code and label.uf in ("", new.uf) and compact(label.name) == compact(new.name)
        if named or label.code in (new.id, new.id[:6]):
            return Identity(new.id, new.name)
    return None


def _is_not_recorded(label: Label) -> bool:
    return bool(_NOT_RECORDED.search(fold(label.name)) or re.fullmatch(r"\d\d0{4,5}", label.code))


def _may_be_a_city(label: Label) -> bool:
    return bool(label.code or (label.name and not is_total(label.name))) and not _is_not_recorded(label)


def _state_or_city(label: Label, place: Place) -> Text:
    return text(
        "{name} may be the state or the city. For the city, write {example}.",
        "{name} pode ser o estado ou a cidade. Para a cidade, escreva {example}.",
        name=quoted(label.name),
        example=quoted(f"{place.name} ({place.uf})"),
    )


def _ambiguous(label: Label, found: list[Place]) -> Text:
    return text(
        "{name} is ambiguous: it exists in {states}. Write it as {example}, use its IBGE code, or give the state "
        "(--state).",
        "{name} é ambíguo: existe em {states}. Escreva como {example}, use o código do IBGE ou informe o estado "
        "(--state).",
        name=quoted(label.name),
        states=listing(sorted(place.uf for place in found)),
        example=quoted(f"{found[0].name} ({found[0].uf})"),
    )
