"""The opening page's map of Brazil."""

from collections.abc import Sequence

from pam_core.atlas.places import Level
from pam_core.atlas.site.comparison import FAILED, Summary, in_brief
from pam_core.atlas.tasks import TODAY
from pam_core.model import City
from pam_core.report.brazil.outlines import coarse_outlines
from pam_core.report.maps.drawing import Drawing, Place, Shade
from pam_core.report.maps.leaflet import backdrop
from pam_core.report.maps.shades import LOW_BANDS, share_shade
from pam_core.sources.public.bundled import STATES

_UNKNOWN = Shade(9, "#bdbdbd", FAILED)


def country_map(summaries: Sequence[Summary]) -> tuple[str, Drawing]:
    """Returns the backdrop, and the health regions in the order given, each drawn as a city and shaded by coverage."""
    outlines = {state: coarse_outlines(state) for state in STATES}
    cities, places, shapes = [], {}, []
    for it in (it for it in summaries if it.place.level == Level.REGION):
        place, figures = it.place, it.figures[TODAY]
        shapes.append(outlines[place.uf][1][place.name])
        seat, key = shapes[-1].representative_point(), place.page("pt")
        cities.append(City(key, f"{place.name} ({place.uf})", figures.get("need", 0), *seat.coords[0][::-1]))
        shade = share_shade(figures["exams_today"] / figures["need"], LOW_BANDS) if figures else _UNKNOWN
        places[key] = Place([in_brief(it, TODAY)], shade)
    chosen = {it.place.uf for it in summaries}
    # The map opens on the borders, so a state that the atlas leaves out is only a blank shape.
    borders = [outlines[state][0] for state in STATES if state in chosen]
    shapes += [outlines[state][0] for state in STATES if state not in chosen]
    return backdrop([[city.lat, city.lon] for city in cities], shapes, borders, 2), Drawing(cities, places, dots=False)
