"""What is allowed in a table of distances, but is more often a mistake."""

import numpy as np
from numpy.typing import NDArray

from pam_core.text import Text, text


def gaps(given: NDArray, km: NDArray, minutes: NDArray | None) -> list[Text]:
    """`given` is `km` as the file had it, with NaN for the trips it left out."""
    diagonal = given.diagonal()
    counts = (
        (
            (np.isinf(km) & np.isnan(given) & np.isnan(given.T)).sum(),
            "Trips that the file does not give, and so cannot be made: {count}.",
            "Viagens que o arquivo não informa e que, por isso, não podem ser feitas: {count}.",
        ),
        (
            0 if minutes is None else (np.isinf(minutes) & np.isfinite(km)).sum(),
            "Trips with no time, which cannot be made under a limit in minutes: {count}.",
            "Viagens sem tempo, que não podem ser feitas com o limite em minutos: {count}.",
        ),
        (
            (np.isfinite(diagonal) & (diagonal != 0)).sum(),
            "Cities whose distance to themselves was changed to 0: {count}.",
            "Cidades cuja distância até si mesmas foi trocada por 0: {count}.",
        ),
        (
            (km == 0).sum() - len(km),
            "Trips of length 0 between different cities: {count}. If there is no road, leave the trip out.",
            "Viagens de valor 0 entre cidades diferentes: {count}. Se não há estrada, não informe a viagem.",
        ),
    )
    return [text(en, pt, count=int(count)) for count, en, pt in counts if count]
