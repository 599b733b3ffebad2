"""What PAM knows of each city before any upload. It never downloads: without the population, less is checked."""

from collections.abc import Iterable
from dataclasses import dataclass

from pam_core.model import City
from pam_core.sources.files.cities.fields import BANDS
from pam_core.sources.files.vocabulary.places import gazetteer
from pam_core.sources.network import Count, national_count
from pam_core.sources.public import cache
from pam_core.sources.public.bundled import case_study
from pam_core.sources.public.manifest import manifest


@dataclass(frozen=True)
class Known:
    population: int | None = None
    women: tuple[int, ...] | None = None
    """In 2024, by the bands of `City.women`."""
    count: Count | None = None

    def people(self, field: str) -> int | None:
        if field in BANDS:
            return self.women[list(BANDS).index(field)] if self.women else None
        return self.population if field == "population" else None


def known_of(ids: Iterable[str], cities: Iterable[City] = ()) -> dict[str, Known]:
    """A place that is no municipality is known by its own figures in `cities`."""
    people, own = cache.load(manifest()["population"]), {city.id: city for city in cities}
    totals = cache.by_id(people, "total")
    bundled = case_study()[["women_40_49_2024", "women_50_69_2024", "women_70_74_2024"]]
    women = cache.by_id(people, "women") or {city_id: counts for city_id, *counts in bundled.itertuples()}
    known = {}
    for city_id in ids:
        city = own.get(city_id)
        known[city_id] = Known(
            totals.get(city_id, city.population if city else None),
            tuple(women[city_id]) if city_id in women else city.women if city else None,
            national_count(city_id) if len(city_id) == 7 and city_id in gazetteer().by_code else None,
        )
    return known
