"""The bundled national count: units in use and SUS mammograms of every municipality, in 2025."""

from dataclasses import dataclass
from functools import cache

import pandas as pd

from pam_core.sources.public.bundled import FOLDER

YEAR = 2025


@dataclass(frozen=True)
class Count:
    units: int = 0
    """In use, private ones included."""
    screening: int = 0
    """Billed to SUS here, wherever the women live."""
    diagnostic: int = 0

    @property
    def done(self) -> int:
        return self.screening + self.diagnostic

    def counted_units(self, sus_only: bool) -> int:
        return 0 if sus_only and not self.screening else self.units


def national_count(city_id: str) -> Count:
    """By 7-digit IBGE code. A municipality with no row has no unit and billed no exam."""
    return _counts().get(city_id, Count())


@cache
def _counts() -> dict[str, Count]:
    table = pd.read_csv(FOLDER / f"network-{YEAR}.csv", dtype={"ibge_code": str})
    columns = ["ibge_code", f"units_in_use_{YEAR}", f"sus_screening_{YEAR}", f"sus_diagnostic_{YEAR}"]
    return {city_id: Count(*figures) for city_id, *figures in table[columns].itertuples(index=False)}
