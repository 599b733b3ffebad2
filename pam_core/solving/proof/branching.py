"""The ways to split a node in two, and a memory of how much each has raised the bound."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from pam_core.solving.problem.arrays import Floats, Mask
from pam_core.solving.proof.columns import Network, sums_by
from pam_core.solving.proof.cuts import Areas
from pam_core.solving.proof.master import Node
from pam_core.solving.proof.rows import AreaRow

_CANDIDATES_PER_KIND = 4
_OPTIMISM = 1.5


@dataclass(frozen=True, eq=False)
class Split:
    """Two sides that between them hold every solution: each adds a row, or bars some pairs."""

    kind: str
    name: Hashable
    sides: tuple[AreaRow, AreaRow] | tuple[np.ndarray, np.ndarray]

    def children(self, node: Node) -> list[Node]:
        return [
            replace(node, rows=(*node.rows, side)) if isinstance(side, AreaRow) else _barring(node, side)
            for side in self.sides
        ]


def _barring(node: Node, pairs: np.ndarray) -> Node:
    allowed = node.allowed.copy()
    allowed[pairs] = False
    return replace(node, allowed=allowed)


def splits_of(network: Network, areas: Areas, shares: Floats, units: Floats) -> list[list[Split]]:
    """By kind, the likeliest first. No one kind suits every problem."""
    by_area = [_on_units("area", area, total) for area, total in areas.to_branch_on(_CANDIDATES_PER_KIND)]
    kinds = [by_area, _on_trip_costs(network, shares), _on_dear_sites(network, shares, units)]
    if not by_area:
        kinds.append(_on_divided_cities(network, shares))
    return [kind for kind in kinds if kind]


def _largest(scores: Floats, least: float) -> list[int]:
    order = np.argsort(-scores, kind="stable")[:_CANDIDATES_PER_KIND]
    return order[scores[order] > least].tolist()


def _on_units(kind: str, area: Mask, total: float) -> Split:
    rows = AreaRow(area, -math.inf, math.floor(total)), AreaRow(area, math.ceil(total))
    return Split(kind, (area.tobytes(), math.floor(total)), rows)


def _on_dear_sites(network: Network, shares: Floats, units: Floats) -> list[Split]:
    fraction = np.abs(units - np.rint(units))
    scores = sums_by(network.site, shares * network.cost, network.size) * fraction * (fraction > 1e-3)
    return [_on_units("site", np.arange(network.size) == site, units[site]) for site in _largest(scores, 0)]


def _on_trip_costs(network: Network, shares: Floats) -> list[Split]:
    """A city's trip costs more than its present average, or it does not."""
    used = np.flatnonzero(shares > 1e-5)
    city, share, cost = network.city[used], shares[used], network.cost[used]
    average = np.bincount(city, share * cost, network.size) / np.maximum(np.bincount(city, share, network.size), 1e-9)
    spread = np.bincount(city, share * np.abs(cost - average[city]), network.size)
    splits = []
    for chosen in _largest(np.where(spread > 1e-6 * average, spread, 0), 0):
        pairs = np.flatnonzero(network.city == chosen)
        dear = network.cost[pairs] > average[chosen]
        splits.append(Split("trip", (chosen, int(dear.sum())), (pairs[dear], pairs[~dear])))
    return splits


def _on_divided_cities(network: Network, shares: Floats) -> list[Split]:
    """A large city goes to one of its present sites, or anywhere else."""
    used = np.flatnonzero(shares > 1e-7)
    divided = used[np.bincount(network.city[used], minlength=network.size)[network.city[used]] > 1]
    doubt = np.minimum(shares[divided], np.abs(1 - shares[divided])) + 1e-6
    splits = []
    for pair in divided[_largest(doubt * (network.weight[divided] + 1), 0)].tolist():
        pairs = np.flatnonzero(network.city == network.city[pair])
        splits.append(Split("pair", pair, (np.array([pair]), pairs[pairs != pair])))
    return splits


class Record:
    """Running averages of the scores that splits have had, by name and by kind."""

    def __init__(self) -> None:
        self._averages: dict[Hashable, float] = {}

    def note(self, split: Split, score: float) -> None:
        for key, memory in (((split.kind, split.name), 0.5), (split.kind, 0.8)):
            self._averages[key] = memory * self._averages.get(key, score) + (1 - memory) * score

    def ranked(self, kinds: list[list[Split]]) -> list[tuple[float, Split]]:
        """With the score to expect of each, highest first. What is untried gets the benefit of the doubt."""
        expected = []
        for splits in kinds:
            for place, split in enumerate(splits):
                guess = self._averages.get(split.kind, 1e300) * _OPTIMISM / (1 + place)
                expected.append((self._averages.get((split.kind, split.name), guess), split))
        return sorted(expected, key=lambda entry: -entry[0])
