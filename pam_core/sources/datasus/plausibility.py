"""DATASUS's files cannot be pinned, so their totals are compared with the bundled count before they are kept."""

from functools import cache

from pam_core.errors import BadFileError
from pam_core.sources.datasus.equipment import Equipment
from pam_core.sources.datasus.production import MISNAMED, Tally
from pam_core.sources.network import YEAR, Count, national_count
from pam_core.sources.public.bundled import municipalities
from pam_core.text import Text, text

UNITS_FACTOR = 3
"""A state's units may be this many times the bundled count, or this many times fewer."""
BUSIEST_MONTH = 6
"""A month may have this many times the usual exams, which leaves room for October's campaigns."""
THIN_MONTH = 0.2
"""A month under this share of the usual exams is kept with a warning, since strikes and epidemics do this too."""
_LEEWAY = 2_000


@cache
def _bundled(state: str) -> Count:
    counts = [national_count(city_id) for city_id in municipalities().query("uf == @state").index]
    return Count(*(sum(getattr(count, name) for count in counts) for name in ("units", "screening", "diagnostic")))


def check_equipment(equipment: Equipment, state: str, month: str) -> None:
    if (equipment.state, equipment.month) != (state, month):
        raise BadFileError(MISNAMED)
    usual = _bundled(state).units
    if not usual / UNITS_FACTOR <= equipment.in_use <= usual * UNITS_FACTOR:
        raise _implausible(text("{count} units in use", "{count} mamógrafos em uso", count=equipment.in_use), usual)
    if not equipment.fixed_sus:
        raise BadFileError.saying("it lists no fixed unit for SUS", "não traz nenhum mamógrafo fixo do SUS")


def check_month(tally: Tally, state: str, kept: Tally | None) -> None:
    """`kept` is the reading of the same month that this one would replace."""
    usual = _bundled(state).done / 12
    if not 0 < tally.total <= BUSIEST_MONTH * usual + _LEEWAY:
        found = text("{count} mammograms in the month", "{count} mamografias no mês", count=tally.total)
        raise _implausible(found, round(usual))
    if kept and tally.total < kept.total / 2:
        raise BadFileError.saying(
            "it gives {count} mammograms, where the copy read before gave {before}",
            "traz {count} mamografias, e a cópia lida antes trazia {before}",
            count=tally.total,
            before=kept.total,
        )


def is_thin(tally: Tally, state: str) -> bool:
    return tally.total < THIN_MONTH * _bundled(state).done / 12


def _implausible(found: Text, usual: int) -> BadFileError:
    return BadFileError.saying(
        "it gives {found}, which is not plausible beside the {usual} of {year}",
        "traz {found}, o que não é plausível diante de {usual} em {year}",
        found=found,
        usual=usual,
        year=str(YEAR),
    )
