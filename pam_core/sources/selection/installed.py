"""Which count of units a selection uses, and where that count comes from."""

from collections.abc import Callable, Iterator, Sequence

from pam_core.model.instance import City, Source
from pam_core.sources.datasus import saved
from pam_core.sources.datasus.equipment import Equipment
from pam_core.sources.network import national_count
from pam_core.sources.public import provenance
from pam_core.sources.public.bundled import (
    case_study,
)
from pam_core.sources.selection.area import state_of
from pam_core.sources.selection.choice import Selection


def installed_in(selection: Selection) -> Callable[[str], int]:
    """Gives the units that count in any municipality, chosen or not."""
    fetched = _fetched_count(selection)

    def units(city_id: str) -> int:
        if fetched and state_of(city_id) == selection.state:
            return fetched.fixed_sus.get(city_id, 0)
        known = selection.unit_count == "national" or city_id in case_study().index
        return national_count(city_id).counted_units(selection.sus_units_only) if known else 0

    return units


def network_sources(selection: Selection, cities: Sequence[City]) -> Iterator[Source]:
    if fetched := _fetched_count(selection):
        yield fetched.source
        cities = [city for city in cities if state_of(city.id) != selection.state]
    if selection.unit_count == "national":
        yield from [provenance.national_units(selection.sus_units_only)] if cities else []
        yield provenance.EXAMS_DONE
    elif cities:
        known = sum(city.id in case_study().index for city in cities)
        yield provenance.case_units(known, len(cities), selection.sus_units_only)


def _fetched_count(selection: Selection) -> Equipment | None:
    return saved.equipment(selection.state, selection.cnes_month) if selection.state and selection.cnes_month else None
