"""Which municipality, or which of the chosen cities, a code or a name stands for."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from pam_core.model import City
from pam_core.sources.public.bundled import STATE_BY_CODE, STATES, municipalities
from pam_core.text import fold

_CODE_AND_NAME = re.compile(r"([0-9]{1,9})(?:[.,]0+)?(?:$| ?[-–] ?| )(.*)")
_NAME_AND_STATE = re.compile(r"(.+?) ?(?:\( ?([A-Za-z]{2}) ?\)|(?:[-–/,] ?)([A-Za-z]{2}))")
_FOOTNOTE_MARK = re.compile(r" ?(\(\d{1,2}\)|\(?\*{1,3}\)?)$")
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(d[aeo]s?|d)\b", ""),
        (" ", ""),
        ("th", "t"),
        ("ph", "f"),
        ("ch", "x"),
        ("y", "i"),
        ("z", "s"),
        ("j", "g"),
        (r"(.)\1", r"\1"),
    )
]
# Areas that public tables list among the municipalities, with codes like theirs.
_LAGOON_CODES = ("4300001", "4300002")
_LAGOON_NAMES = re.compile(r"(a?rea operacional )?lagoa (mirim|dos patos)")
_DISTRICT_CODES = re.compile(r"53(?!0000|0010|9999)\d{4,5}")
_DISTRICT_NAMES = re.compile(
    r"(ra \w+ )?(plano piloto|asa (norte|sul)|gama|taguatinga|brazlandia|sobradinho( ii)?|planaltina|paranoa|"
    r"nucleo bandeirante|ceilandia|guara|cruzeiro|samambaia|santa maria|sao sebastiao|recanto das emas|"
    r"lago (norte|sul)|riacho fundo( ii?)?|candangolandia|aguas claras|sudoeste( octogonal)?|varjao|park way|"
    r"(scia )?estrutural|scia|jardim botanico|itapoa|sia|vicente pires|fercal|sol nascente( (e )?por do sol)?|"
    r"arniqueiras?|arapoanga|agua quente)"
)
# Names that IBGE or DATASUS tables have used for one municipality and that differ by more than spelling.
_OTHER_NAMES = {
    "1400605": ("São Luiz", "São Luiz do Anauá"),
    "1708254": ("Fortaleza do Tabocão", "Tabocão"),
    "1720499": ("São Valério da Natividade", "São Valério"),
    "2306306": ("Itapagé", "Itapajé"),
    "2400208": ("Açu", "Assú"),
    "2401206": ("Arês", "Arez"),
    "2401305": ("Augusto Severo", "Campo Grande"),
    "2405306": ("Januário Cicco", "Boa Saúde"),
    "2410306": ("Presidente Juscelino", "Serra Caiada"),
    "2513653": ("Santarém", "Joca Claudino"),
    "2513968": ("São Domingos de Pombal", "São Domingos"),
    "2515401": ("Seridó", "São Vicente do Seridó"),
    "2516409": ("Campo de Santana", "Tacima"),
    "2607604": ("Itamaracá", "Ilha de Itamaracá"),
    "2613107": ("São Caetano", "São Caitano"),
    "2903300": ("Governador Lomanto Júnior", "Barro Preto"),
    "3127602": ("Gouvêa", "Gouveia"),
    "3131802": ("Itabirinha de Mantena", "Itabirinha"),
    "3153806": ("Queluzita", "Queluzito"),
    "3305901": ("Trajano de Morais", "Trajano de Moraes"),
    "3515004": ("Embu", "Embu das Artes"),
    "3516101": ("Florínia", "Florínea"),
    "4128625": ("Vila Alta", "Alto Paraíso"),
    "4212809": ("Piçarras", "Balneário Piçarras"),
    "5107008": ("Poxoréo", "Poxoréu"),
    "5203500": ("Bom Jesus", "Bom Jesus de Goiás"),
}


class Place(NamedTuple):
    id: str
    name: str
    uf: str
    lat: float
    lon: float

    def __str__(self) -> str:
        return f"{self.id} {self.name} ({self.uf})"


class Label(NamedTuple):
    """The parts of "314610 Ouro Preto" or "Ouro Preto (MG)"; those not given are empty."""

    code: str
    name: str
    uf: str


def split_label(label: str) -> Label:
    label = _FOOTNOTE_MARK.sub("", label.lstrip(". "))
    coded = _CODE_AND_NAME.fullmatch(label)
    code, name = (coded[1], coded[2]) if coded else ("", label)
    placed = _NAME_AND_STATE.fullmatch(name)
    if placed and (uf := (placed[2] or placed[3]).upper()) in STATES:
        return Label(code, placed[1], uf)
    return Label(code, name, "")


def compact(name: str) -> str:
    return fold(name).replace(" ", "")


def _by_sound(name: str) -> str:
    key = fold(name)
    for pattern, replacement in _SPELLINGS:
        key = pattern.sub(replacement, key)
    return key


class Gazetteer:
    """The bundled municipalities, by code and by name."""

    def __init__(self) -> None:
        table = municipalities()
        places = [Place(*row) for row in table[["name", "uf", "lat", "lon"]].itertuples(name=None)]
        self.by_code = {code: place for place in places for code in (place.id, place.id[:6])}
        self.by_name: dict[str, list[Place]] = defaultdict(list)
        self.by_sound: dict[str, list[Place]] = defaultdict(list)
        self.by_damaged_name: dict[str, list[Place]] = defaultdict(list)
        self.states = {fold(key): uf for uf, name in STATES.items() for key in (uf, name, _damaged(name))}
        self.states |= STATE_BY_CODE
        for place in places:
            self.by_name[compact(place.name)].append(place)
            self.by_damaged_name[compact(_damaged(place.name))].append(place)
            for key in {_by_sound(name) for name in (place.name, *_OTHER_NAMES.get(place.id, ()))}:
                self.by_sound[key].append(place)

    def named(self, name: str, uf: str = "") -> list[Place]:
        """Those with the name; failing that, with a former name or another spelling of it."""

        def within(index: dict[str, list[Place]], key: str) -> list[Place]:
            return [place for place in index.get(key, ()) if uf in ("", place.uf)]

        if "\ufffd" in name:
            return within(self.by_damaged_name, compact(name))
        return within(self.by_name, compact(name)) or within(self.by_sound, _by_sound(name))

    def nearest(self, label: Label) -> list[Place]:
        """What a wrong code or name may have been meant for."""
        if label.name and (same := self.named(label.name, label.uf) or self.named(label.name)):
            return same
        if len(label.code) == 7 and label.code[:6] in self.by_code:
            return [self.by_code[label.code[:6]]]
        key = compact(label.name[:60])
        if len(key) < 3:
            return []
        # A slip seldom touches both ends of a name, and comparing with every name is slow.
        alike = [other for other in self.by_name if other[:2] == key[:2] or other[-3:] == key[-3:]]
        names = [other for other in alike if any(label.uf in ("", place.uf) for place in self.by_name[other])]
        close = difflib.get_close_matches(key, names, 2, 0.8)
        return [place for other in close for place in self.by_name[other] if label.uf in ("", place.uf)]


def _damaged(name: str) -> str:
    return name.encode("ascii", "ignore").decode()


@cache
def gazetteer() -> Gazetteer:
    return Gazetteer()


def match_cities(labels: Iterable[str], cities: Sequence[City]) -> dict[str, list[int]]:
    """The positions in `cities` that each label may stand for: none, one, or several that share a name."""
    by_id = {city.id: position for position, city in enumerate(cities)}
    matches = {label: [by_id[label]] if label in by_id else [] for label in labels}
    loose: dict[tuple[str, str], list[int]] = defaultdict(list)
    for position, city in enumerate(cities):
        # Once a file calls a city "007", its "7" is some other city.
        if city.id not in matches:
            loose["id", _without_zeros(city.id)].append(position)
            loose["name", compact(city.name) or city.name].append(position)
    for label in [label for label, found in matches.items() if label and not found]:
        matches[label] = (
            loose.get(("id", _without_zeros(label)))
            or _match_municipality(label, by_id, by_code=True)
            or loose.get(("name", compact(label) or label))
            or _match_municipality(label, by_id, by_code=False)
        )
    return matches


def _without_zeros(label: str) -> str:
    """A spreadsheet turns 007 into 7, and a data frame 7 into 7.0."""
    whole = re.fullmatch(r"0*([0-9]{1,20})([.,]0+)?", label[:60])
    return whole[1] if whole else label


def _match_municipality(label: str, by_id: dict[str, int], *, by_code: bool) -> list[int]:
    parts, known = split_label(label), gazetteer()
    if by_code:
        places = [known.by_code[parts.code]] if parts.code in known.by_code else []
    else:
        places = [] if parts.code else known.named(parts.name, parts.uf)
    return [by_id[code] for place in places for code in (place.id, place.id[:6]) if code in by_id]


def is_lagoon(label: Label, state: str) -> bool:
    """IBGE's maps of Rio Grande do Sul hold two. Minas Gerais has a town called Lagoa dos Patos."""
    if label.code:
        return label.code in _LAGOON_CODES
    name = fold(label.name)
    return bool(_LAGOON_NAMES.fullmatch(name)) and ((label.uf or state) == "RS" or name != "lagoa dos patos")


def is_part_of_brasilia(label: Label, state: str) -> bool:
    """The Federal District is one municipality, but DATASUS numbers its administrative regions as if they were."""
    if label.code:
        return bool(_DISTRICT_CODES.fullmatch(label.code))
    return (label.uf or state) == "DF" and bool(_DISTRICT_NAMES.fullmatch(fold(label.name)))
