"""What an added exam is worth in a recommended plan: more where few women are screened, less the farther it is."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from pam_core.model.kinds import Number, Share, Switch
from pam_core.model.money import exact
from pam_core.model.settings import Settings, setting
from pam_core.text import Text

# The worth falls with each tenth of a city's need, and is 1 from the seventh on.
_TENTHS, _FALLS = 10, 6


class Step(NamedTuple):
    """A run of exams that are each worth the same."""

    exams: int
    worth: Fraction


def is_recommended(settings: Settings) -> bool:
    return isinstance(settings, Worth) and settings.recommended


@dataclass(frozen=True, kw_only=True)
class Worth(Settings):
    """The settings that the recommended budget and the recommended calendar share."""

    recommended: bool = setting(
        False,
        Switch(),
        Text("Recommended plan", "Plano recomendado"),
        group="model",
        help=Text(
            "It keeps within what Brazil has achieved. When off, the plan is the theoretical limit: every woman comes, "
            "and all exams are worth the same.",
            "Fica dentro do que o Brasil já alcançou. Desligado, o plano é o limite teórico: toda mulher comparece, e "
            "todo exame vale o mesmo.",
        ),
    )
    ceiling: float = setting(
        0.7,
        Share(),
        Text("Highest coverage that a city can reach", "Maior cobertura que uma cidade alcança"),
        group="assumptions",
        when=is_recommended,
        source=Text(
            "Our assumption. In 2025 the median health region did 20% of its need, and 9 of 439 passed 70%.",
            "Premissa nossa. Em 2025, a região de saúde mediana fez 20% da necessidade, e 9 das 439 passaram de 70%.",
        ),
    )
    first_worth: float = setting(
        2.0,
        Number(1, 100, step=0.5),
        Text("Weight of an exam where few are screened", "Peso de um exame onde poucas são rastreadas"),
        group="assumptions",
        when=is_recommended,
        help=Text(
            "It holds under 10% of coverage, and falls in steps to 1 at 60%. With 1, all exams count the same.",
            "Vale abaixo de 10% de cobertura, e cai em degraus até 1 aos 60%. Com 1, todo exame conta o mesmo.",
        ),
        source=Text(
            "Our assumption. Without it, a plan fills some cities and gives nothing to the others.",
            "Premissa nossa. Sem ela, o plano completa algumas cidades e não dá nada às outras.",
        ),
    )
    travel_cost: float = setting(
        0.25,
        Number(0, 1, step=0.05),
        Text("Weight that an exam loses at the travel limit", "Peso que um exame perde no limite de viagem"),
        group="assumptions",
        when=is_recommended,
        help=Text("The loss is in proportion to the trip.", "A perda é proporcional à viagem."),
        source=Text(
            "Our assumption. In SISCAN 2025, women 20 to 100 km from a unit had 5% to 15% fewer exams.",
            "Premissa nossa. No SISCAN de 2025, mulheres a 20–100 km de um mamógrafo fizeram de 5% a 15% menos exames.",
        ),
    )

    def room(self, need: int, screened: int) -> int:
        """Returns the exams that a city may still gain."""
        return max(0, math.floor(exact(self.ceiling) * need) - screened)

    def steps(self, need: int, screened: int, most: int) -> tuple[Step, ...]:
        """Returns the worth of the next `most` exams of a city, in falling order.

        An exam that lies across two tenths of the need is a step of its own, so every step is whole.
        """
        bends = [need * count for count in range(1, _FALLS + 1) if self.first_worth > 1]  # In tenths of an exam.

        def falls_up_to(exams: int) -> int:
            return sum(max(0, _TENTHS * exams - bend) for bend in bends)

        edges = {edge for bend in bends for edge in (bend // _TENTHS, -(-bend // _TENTHS))}
        ends = sorted({screened, screened + most, *(edge for edge in edges if screened < edge < screened + most)})
        falls = [(b - a, (falls_up_to(b) - falls_up_to(a)) // (b - a)) for a, b in pairwise(ends)]
        return tuple(Step(exams, _fallen(self.first_worth, tenths)) for exams, tenths in falls)

    def loss_per_length(self, radius: float) -> Fraction:
        """Returns the worth that an exam loses for each km, or minute, of its trip."""
        return exact(self.travel_cost) / exact(radius or 1)


@lru_cache(maxsize=256)
def _fallen(first_worth: float, tenths: int) -> Fraction:
    """Returns the worth after so many tenths of a fall."""
    return exact(first_worth) - (exact(first_worth) - 1) * Fraction(tenths, _TENTHS * _FALLS)


def worth_of(steps: tuple[Step, ...], exams: int) -> Fraction:
    """Returns the worth of the first `exams` of these steps."""
    total, unit = 0, math.lcm(*(step.worth.denominator for step in steps))  # Whole numbers add up far sooner.
    for step in steps:
        total += min(exams, step.exams) * step.worth.numerator * (unit // step.worth.denominator)
        if (exams := exams - step.exams) <= 0:
            break
    return Fraction(total, unit)
