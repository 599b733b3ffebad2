"""The branching rules, and pseudocosts: a memory of how much each candidate has raised the bound."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pam_core.solving.problem.arrays import Floats, Mask
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.cuts import Areas
from pam_core.solving.proof.master import Master, Node
from pam_core.solving.proof.rows import AreaRow

_CANDIDATES_PER_KIND = 4
_OPTIMISM = 1.5


@dataclass(frozen=True, eq=False)
class Branching:
    """Two sides that between them hold every solution: each adds a row, or bars some pairs."""

    kind: str
    name: Hashable
    sides: tuple[AreaRow, AreaRow] | tuple[np.ndarray, np.ndarray]

    def children(self, node: Node) -> Iterator[Node]:
        for side in self.sides:
            if isinstance(side, AreaRow):
                yield replace(node, rows=(*node.rows, side))
            else:
                allowed = node.allowed.copy()
                allowed[side] = False
                yield replace(node, allowed=allowed)


def candidates_of(master: Master) -> list[list[Branching]]:
    """The candidates of each rule, the likeliest first. Neither areas nor trips suit every problem."""
    pricer, (shares, units) = master.pricer, master.flows()
    areas = Areas(pricer, shares, units).to_branch_on(_CANDIDATES_PER_KIND)
    kinds = [[_on_units(*area) for area in areas], _on_trip_costs(pricer, shares)]
    if not areas:
        kinds.append(_on_divided_cities(pricer, shares))
    return [kind for kind in kinds if kind]


def _largest(scores: Floats) -> list[int]:
    order = np.argsort(-scores, kind="stable")[:_CANDIDATES_PER_KIND]
    return order[scores[order] > 0].tolist()


def _on_units(area: Mask, total: float) -> Branching:
    """An area has fewer units than its fractional `total`, or more."""
    rows = AreaRow(area, -math.inf, math.floor(total)), AreaRow(area, math.ceil(total))
    return Branching("area", (area.tobytes(), math.floor(total)), rows)


def _on_trip_costs(pricer: Pricer, shares: Floats) -> list[Branching]:
    """A city's trip costs more than its present average, or it does not."""
    used = np.flatnonzero(shares > 1e-5)
    city, share, cost = pricer.city[used], shares[used], pricer.cost[used]
    average = np.bincount(city, share * cost, pricer.size) / np.maximum(np.bincount(city, share, pricer.size), 1e-9)
    spread = np.bincount(city, share * np.abs(cost - average[city]), pricer.size)
    candidates = []
    for chosen in _largest(np.where(spread > 1e-6 * average, spread, 0)):
        pairs = np.flatnonzero(pricer.city == chosen)
        costly = pricer.cost[pairs] > average[chosen]
        candidates.append(Branching("trip", (chosen, int(costly.sum())), (pairs[costly], pairs[~costly])))
    return candidates


def _on_divided_cities(pricer: Pricer, shares: Floats) -> list[Branching]:
    """A large city goes to one of its present sites, or anywhere else."""
    used = np.flatnonzero(shares > 1e-7)
    divided = used[np.bincount(pricer.city[used], minlength=pricer.size)[pricer.city[used]] > 1]
    doubt = np.minimum(shares[divided], np.abs(1 - shares[divided])) + 1e-6
    candidates = []
    for pair in divided[_largest(doubt * (pricer.weight[divided] + 1))].tolist():
        pairs = np.flatnonzero(pricer.city == pricer.city[pair])
        candidates.append(Branching("pair", pair, (np.array([pair]), pairs[pairs != pair])))
    return candidates


class Pseudocosts:
    """Running averages of the scores that branchings have had, by name and by kind."""

    def __init__(self) -> None:
        self._averages: dict[Hashable, float] = {}

    def note(self, branching: Branching, score: float) -> None:
        for key, memory in (((branching.kind, branching.name), 0.5), (branching.kind, 0.8)):
            self._averages[key] = memory * self._averages.get(key, score) + (1 - memory) * score

    def best(self, kinds: list[list[Branching]]) -> Branching:
        """The candidate with the highest expected score. What is untried gets the benefit of the doubt."""

        def expected(place: int, branching: Branching) -> float:
            guess = self._averages.get(branching.kind, 1e300) * _OPTIMISM / (1 + place)
            return self._averages.get((branching.kind, branching.name), guess)

        return max((entry for kind in kinds for entry in enumerate(kind)), key=lambda entry: expected(*entry))[1]
