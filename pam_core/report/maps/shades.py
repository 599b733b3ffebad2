"""Colour scales. They run from blue through pale yellow to red, which colour-blind readers can tell apart."""

from pam_core.report.maps.drawing import Shade
from pam_core.text import Text, text

# The six classes of ColorBrewer's RdYlBu, by Cynthia Brewer.
_BLUE, _SKY, _ICE, _SAND, _ORANGE, _RED = "#4575b4", "#91bfdb", "#e0f3f8", "#fee090", "#fc8d59", "#d73027"
SERVED_BY_TRUCK = Shade(0, _SKY, Text("Served by a truck", "Atendida por carreta"))
PARTLY_SERVED = Shade(1, _SAND, Text("Partly served", "Atendida em parte"))
LEFT_OUT = Shade(2, _ORANGE, Text("Still unserved", "Ainda sem atendimento"))


def access_scale(radius: float, symbol: str) -> list[Shade]:
    """The colours for a city's access under a plan, from the best to the worst."""
    values = {"radius": radius, "half": radius / 2, "symbol": symbol}
    return [
        Shade(0, _BLUE, Text("In their own city", "Na própria cidade")),
        Shade(1, _SKY, text("Trip up to {half} {symbol}", "Viagem de até {half} {symbol}", **values)),
        Shade(2, _ICE, text("Trip up to {radius} {symbol}", "Viagem de até {radius} {symbol}", **values)),
        Shade(3, _SAND, text("Trip over {radius} {symbol}", "Viagem acima de {radius} {symbol}", **values)),
        Shade(4, _ORANGE, Text("Short of capacity", "Falta capacidade")),
        Shade(5, _RED, text("No unit within {radius} {symbol}", "Sem mamógrafo em {radius} {symbol}", **values)),
    ]


BANDS = (0.95, 0.8, 0.6, 0.4, 0.2, 0.0)
LOW_BANDS = (0.6, 0.4, 0.3, 0.2, 0.1, 0.0)
"""The bands for the share that SUS did, which is under 40% in every state."""


def share_shade(share: float, bands: tuple[float, ...] = BANDS) -> Shade:
    """The colour for the share of the need that is met: the more, the bluer."""
    rank = next(rank for rank, least in enumerate(bands) if share >= least)
    colour = (_BLUE, _SKY, _ICE, _SAND, _ORANGE, _RED)[rank]
    values = {"least": round(100 * bands[rank]), "most": round(100 * bands[rank - 1])}
    if not rank:
        return Shade(rank, colour, text("{least}% or more", "{least}% ou mais", **values))
    return Shade(rank, colour, text("{least}% to {most}%", "{least}% a {most}%", **values))
