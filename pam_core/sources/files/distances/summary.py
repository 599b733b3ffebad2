"""What a distances file changes, told before it counts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pam_core.model import City
from pam_core.sources.files.cells import quoted
from pam_core.sources.files.distances.matrices import Distances
from pam_core.text import Text, listing, text

_MOST_CHANGES = 3


def trips_summary(trips: Distances, cities: Sequence[City], before: NDArray[np.float64] | None) -> tuple[Text, ...]:
    """`before` are the km that the file replaces, if there were any."""
    given = np.isfinite(trips.km) & ~np.eye(len(cities), dtype=bool)
    taken = text(
        "{titles} → distances for {known} of the {all} trips between these cities; the others cannot be made.",
        "{titles} → distâncias para {known} das {all} viagens entre estas cidades; as demais não podem ser feitas.",
        titles=listing(map(quoted, trips.titles)) if trips.titles else Text("The table", "A tabela"),
        known=int(given.sum()),
        all=given.size - len(cities),
    )
    if before is None or trips.times_only or not (given := given & np.isfinite(before)).any():
        return (taken,)
    (homes, sites), new, old = np.nonzero(given), trips.km[given], before[given]
    change = np.abs(new - old) * (homes < sites)
    largest = np.argpartition(-change, min(_MOST_CHANGES, len(change) - 1))[:_MOST_CHANGES]
    trip = "{a} – {b} ({old} → {new})"
    changes = [
        text(trip, trip, a=cities[homes[at]].name, b=cities[sites[at]].name, old=round(old[at]), new=round(new[at]))
        for at in sorted(largest, key=lambda at: -change[at])
        if change[at] >= 1
    ]
    compared = text(
        "They average {new} km, in place of {old}.{changes}",
        "A média é de {new} km, no lugar de {old}.{changes}",
        new=round(new.mean()),
        old=round(old.mean()),
        changes=text(" Changed most: {trips}.", " Mudam mais: {trips}.", trips=listing(changes)) if changes else "",
    )
    return taken, compared
