"""Reais, as people write them and as PAM shows them."""

import re
from fractions import Fraction
from functools import lru_cache

from pam_core.errors import InputError
from pam_core.model.typed_numbers import readings_of, value_of
from pam_core.text import Language, Text, number

_SCALES = {
    **dict.fromkeys(("", "real", "reais"), 1),
    **dict.fromkeys(("mil", "k", "thousand"), 10**3),
    **dict.fromkeys(("mi", "milhão", "milhao", "milhões", "milhoes", "million"), 10**6),
    **dict.fromkeys(("bi", "bilhão", "bilhao", "bilhões", "bilhoes", "billion"), 10**9),
}
_AMOUNT = re.compile(r"(-?)(r\$|brl)?(-?)([\d.,]+(?:e[+-]?\d{1,3})?)([^\W\d]*?)(?:(?:de)?reais)?")


@lru_cache(maxsize=4096)
def exact(value: float) -> Fraction:
    """Returns the number as it is written, so that 0.1 is a tenth."""
    return Fraction(str(value))


def reais(amount: float) -> Text:
    """Formats an amount, as in R$ 1.500.000, R$ 45,50 or R$ 0,099."""
    decimals = next((places for places in (0, 2, 3) if round(amount, places) == round(amount, 4)), 4)
    return Text(f"R$\u00a0{number(amount, 'en', decimals)}", f"R$\u00a0{number(amount, 'pt', decimals)}")


def read_reais(written: str, label: Text, language: Language | None = None) -> float:
    """Parses an amount. An ambiguous one, like 1.500, is refused unless `language` or a leading R$ settles it."""
    parts = _AMOUNT.fullmatch("".join(written.lower().split()))
    readings = readings_of(parts[4]) if parts and parts[5] in _SCALES else {}
    if parts is None or not readings:
        raise InputError.saying(
            "{label}: “{value}” is not an amount. Write it as 1500000 or R$ 1.500.000,00.",
            "{label}: “{value}” não é um valor em reais. Escreva como 1500000 ou R$ 1.500.000,00.",
            label=label,
            value=written[:40],
        )
    if language is None and parts[2] and "." in parts[4]:
        language = "pt"
    amount = value_of(readings, written, label, language) * _SCALES[parts[5]]
    return float(-amount if parts[1] or parts[3] else amount)
