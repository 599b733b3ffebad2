"""Mammography units from a CNES equipment file, which has a line per establishment and kind of equipment."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pam_core.errors import BadFileError, InputError
from pam_core.model import Source, tally
from pam_core.sources import dbf
from pam_core.sources.datasus.codes import city_of, is_month, months_in_words
from pam_core.sources.public.bundled import STATE_BY_CODE, STATES
from pam_core.text import Text, text

IMAGING = 1
"""The type of equipment. The same codes mean other things under other types."""
MAMMOGRAPHS = (2, 3, 17)
"""Simple, with stereotaxy, and computerised or digital."""
TOMOSYNTHESIS = 19
"""A mammograph in the table of 2026, whose types have two digits."""
MOBILE = (32, 40, 42)
"""Types of establishment: on a river, on land, and pre-hospital."""
MOST_BYTES = 400_000_000

_FIELDS = ("CNES", "CODUFMUN", "TP_UNID", "TIPEQUIP", "CODEQUIP", "QT_EXIST", "QT_USO", "IND_SUS", "COMPETEN")
_KIND = Text("a CNES equipment file (such as EQSC2501.dbc)", "arquivo de equipamentos do CNES (como EQSC2501.dbc)")


class Holding(NamedTuple):
    """The units of one kind at one establishment."""

    establishment: str
    """Its CNES number."""
    city: str
    existing: int
    in_use: int
    for_sus: bool
    is_mobile: bool


@dataclass(frozen=True)
class Equipment:
    state: str
    month: str
    holdings: tuple[Holding, ...]

    @property
    def fixed_sus(self) -> dict[str, int]:
        """Fixed units in use for SUS, by city: the count to plan with. A city with none has no key."""
        fixed = [holding for holding in self.holdings if holding.for_sus and not holding.is_mobile]
        return dict(+tally((holding.city, holding.in_use) for holding in fixed))

    @property
    def mobile(self) -> tuple[Holding, ...]:
        return tuple(holding for holding in self.holdings if holding.is_mobile and holding.in_use)

    @property
    def in_use(self) -> int:
        return sum(holding.in_use for holding in self.holdings)

    @property
    def title(self) -> Text:
        return text(
            "Fixed SUS units in use (CNES, {month})",
            "Mamógrafos fixos em uso no SUS (CNES, {month})",
            month=months_in_words(self.month),
        )

    @property
    def summary(self) -> Text:
        return text(
            "Units in {state}, by CNES of {month}: {existing} exist and {in_use} are in use, {sus} of them for SUS. "
            "Fixed, for SUS: {fixed}. Mobile, not counted as fixed: {mobile} ({mobile_sus} for SUS).",
            "Mamógrafos no CNES de {month} ({state}): {existing} existentes e {in_use} em uso, {sus} deles no SUS. "
            "Fixos, no SUS: {fixed}. Móveis, que não contam como fixos: {mobile} ({mobile_sus} no SUS).",
            state=STATES[self.state],
            month=months_in_words(self.month),
            existing=sum(holding.existing for holding in self.holdings),
            in_use=self.in_use,
            sus=sum(holding.in_use for holding in self.holdings if holding.for_sus),
            fixed=sum(self.fixed_sus.values()),
            mobile=sum(holding.in_use for holding in self.mobile),
            mobile_sus=sum(holding.in_use for holding in self.mobile if holding.for_sus),
        )

    @property
    def source(self) -> Source:
        return Source(
            "units",
            text(
                "{title}: equipment file of the Ministry of Health (DATASUS).",
                "{title}: arquivo de equipamentos do Ministério da Saúde (DATASUS).",
                title=self.title,
            ),
            text(
                "The count is that of CNES in {month}: fixed units in use for SUS, without private or mobile ones.",
                "A contagem é a do CNES em {month}: mamógrafos fixos em uso no SUS, sem os privados nem os móveis.",
                month=months_in_words(self.month),
            ),
        )


def read_equipment(content: bytes, name: str) -> Equipment:
    """A user's .dbc or .dbf."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "upload")
            path.write_bytes(content)
            return equipment_in(path)
    except BadFileError as error:
        cause = error.message
    except OSError as error:
        cause = text(
            "the temporary folder cannot be written to ({cause})",
            "não é possível gravar na pasta temporária ({cause})",
            cause=error.strerror,
        )
    raise InputError.saying(
        "{name} cannot be used: {cause}.", "Não é possível usar {name}: {cause}.", name=name, cause=cause
    )


def equipment_in(path: Path) -> Equipment:
    header = dbf.header_of(path)
    header.require(_FIELDS, _KIND)
    has_new_table = header.record["TIPEQUIP"].shape[0] > 1
    months: set[int] = set()
    states: set[int] = set()
    holdings: list[Holding] = []
    for block in dbf.blocks(path, MOST_BYTES):
        column = {field: dbf.whole_numbers(block[field]) for field in _FIELDS}
        months.update(np.unique(column["COMPETEN"]).tolist())
        states.update(np.unique(column["CODUFMUN"] // 10_000).tolist())
        is_new = (column["CODEQUIP"] == TOMOSYNTHESIS) & (has_new_table | (column["COMPETEN"] >= 202601))
        wanted = (column["TIPEQUIP"] == IMAGING) & (np.isin(column["CODEQUIP"], MAMMOGRAPHS) | is_new)
        holdings += [_holding({field: int(column[field][row]) for field in _FIELDS}) for row in np.flatnonzero(wanted)]
    if not holdings:
        raise BadFileError.saying("it lists no mammography unit", "não traz nenhum mamógrafo")
    month, state = f"{min(months) // 100}-{min(months) % 100:02}", STATE_BY_CODE.get(str(min(states)))
    if len(months) > 1 or len(states) > 1 or not is_month(month) or state is None:
        raise BadFileError.saying(
            "its lines are not all of one state and one month", "suas linhas não são todas de um só estado e mês"
        )
    return Equipment(state, month, tuple(holdings))


def _holding(line: dict[str, int]) -> Holding:
    establishment, city = f"{line['CNES']:07}", city_of(line["CODUFMUN"])
    if not city or min(line["QT_EXIST"], line["QT_USO"]) < 0 or line["IND_SUS"] not in (0, 1):
        raise BadFileError.saying(
            "establishment {number} has an unknown municipality, count or SUS mark",
            "o estabelecimento {number} tem município, quantidade ou indicação de SUS ilegível",
            number=establishment,
        )
    return Holding(
        establishment, city, line["QT_EXIST"], line["QT_USO"], line["IND_SUS"] == 1, line["TP_UNID"] in MOBILE
    )
