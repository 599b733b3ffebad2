"""The places that get a page."""

from dataclasses import dataclass
from enum import StrEnum

from pam_core.sources.public.bundled import STATES
from pam_core.sources.selection import match_regions, regions_of
from pam_core.text import Language, Text, fold


class Level(StrEnum):
    STATE = "state"
    MACRO_REGION = "macro-region"
    REGION = "region"

    @property
    def label(self) -> Text:
        return {
            Level.STATE: Text("State", "Estado"),
            Level.MACRO_REGION: Text("Macro-region", "Macrorregião de saúde"),
            Level.REGION: Text("Health region", "Região de saúde"),
        }[self]


@dataclass(frozen=True)
class Place:
    uf: str
    level: Level
    name: str
    regions: tuple[str, ...]
    parent: "Place | None" = None

    @property
    def lineage(self) -> list["Place"]:
        """From its state down to itself."""
        return [*(self.parent.lineage if self.parent else []), self]

    @property
    def solved_as(self) -> "Place":
        """A place with the same cities as a larger one, such as a state's only macro-region, shares its answers."""
        return next(place for place in self.lineage if place.regions == self.regions)

    @property
    def slug(self) -> str:
        prefix = {Level.STATE: "", Level.MACRO_REGION: "macro", Level.REGION: "regiao"}[self.level]
        name = fold(self.name)
        return "-".join((name if name.startswith(prefix) else f"{prefix} {name}").split())

    def page(self, language: Language) -> str:
        """Relative to the site's folder."""
        return f"{self.uf}/{page_name(self.slug if self.parent else 'index', language)}"


def page_name(stem: str, language: Language) -> str:
    return f"{stem}.html" if language == "pt" else f"{stem}.{language}.html"


def places_of(uf: str) -> list[Place]:
    """The state, and then each macro-region followed by its health regions."""
    places = [state := Place(uf, Level.STATE, STATES[uf], match_regions(uf, []))]
    for name, regions in regions_of(uf).items():
        places.append(macro := Place(uf, Level.MACRO_REGION, name, regions, state))
        places += [Place(uf, Level.REGION, region, (region,), macro) for region in regions]
    return places
