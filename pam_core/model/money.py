"""Reais, as people write them and as PAM shows them."""

import re
from decimal import Decimal

from pam_core.errors import InputError
from pam_core.text import Language, Text, number, text

_SCALES = {
    **dict.fromkeys(("", "real", "reais"), 1),
    **dict.fromkeys(("mil", "k", "thousand"), 10**3),
    **dict.fromkeys(("mi", "milhão", "milhao", "milhões", "milhoes", "million"), 10**6),
    **dict.fromkeys(("bi", "bilhão", "bilhao", "bilhões", "bilhoes", "billion"), 10**9),
}
_AMOUNT = re.compile(r"(-?)(r\$|brl)?(-?)([\d.,]+(?:e[+-]?\d\d?)?)([^\W\d]*?)(?:(?:de)?reais)?")
_DECIMAL_MARKS: dict[Language, str] = {"pt": ",", "en": "."}


def reais(amount: float) -> Text:
    """R$ 1.500.000, R$ 45,50 or R$ 0,099."""
    decimals = next((places for places in (0, 2, 3) if round(amount, places) == round(amount, 4)), 4)
    return Text(f"R$\u00a0{number(amount, 'en', decimals)}", f"R$\u00a0{number(amount, 'pt', decimals)}")


def read_reais(written: str, label: Text, language: Language | None = None) -> float:
    """Only an amount like 1.500 has two readings: `language` or a leading R$ settles it, or else it is refused."""
    parts = _AMOUNT.fullmatch("".join(written.lower().split()))
    readings = _readings(parts[4]) if parts and parts[5] in _SCALES else {}
    if parts is None or not readings:
        raise InputError(
            text(
                "{label}: “{value}” is not an amount. Write it as 1500000 or R$ 1.500.000,00.",
                "{label}: “{value}” não é um valor em reais. Escreva como 1500000 ou R$ 1.500.000,00.",
                label=label,
                value=written[:40],
            )
        )
    if language is None and parts[2] and "." in parts[4]:
        language = "pt"
    if language is None and len(set(readings.values())) > 1:
        raise InputError(
            text(
                "{label}: “{value}” can be read in two ways. Leave out the thousands mark, or add the centavos.",
                "{label}: “{value}” pode ser lido de dois modos. Tire o separador de milhar ou ponha os centavos.",
                label=label,
                value=written[:40],
            )
        )
    amount = readings.get(language or "pt", next(iter(readings.values()))) * _SCALES[parts[5]]
    return float(-amount if parts[1] or parts[3] else amount)


def _readings(digits: str) -> dict[Language, Decimal]:
    readings = {}
    for language, mark in _DECIMAL_MARKS.items():
        group = "." if mark == "," else ","
        if re.fullmatch(rf"(\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d+)?(e[+-]?\d+)?", digits):
            readings[language] = Decimal(digits.replace(group, "").replace(mark, "."))
    return readings
