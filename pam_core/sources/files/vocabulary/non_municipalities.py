"""Areas that public tables list among the municipalities, with codes like theirs."""

import re

from pam_core.sources.files.vocabulary.places import Label
from pam_core.text import fold

BRASILIA = "5300108"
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
