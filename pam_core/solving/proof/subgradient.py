"""Subgradient optimisation of the Lagrangian bound, with no linear program.

On a large map column generation spends most of its time on wild dual prices. From these it needs a few rounds.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from pam_core.solving.proof.columns import Columns
from pam_core.solving.proof.master import Master, Node

_MOMENTUM, _LAST_PACE = 0.85, 0.01


def subgradient_ascent(master: Master, root: Node, on_bound: Callable[[float], None] = lambda bound: None) -> Node:
    """Returns `root` with a bound, its prices and the columns of the last steps. `on_bound` hears the progress.

    A city's price is its exams' share of a unit's price plus a premium, so that all follow when a unit's price moves.
    """
    pricer, problem, size = master.pricer, master.pricer.problem, master.pricer.size
    master.load(root)
    share, total = problem.demand / max(problem.capacity.max(), 1), max(pricer.most_total, 1)
    reach = max(1, int(size // (2 * total)))
    usual_trip = np.median(problem.cost[np.minimum(problem.first_pair[:-1] + reach, problem.first_pair[1:] - 1)])
    unit = first_unit = pricer.unit_cost or max(float(usual_trip) * reach, 1e-3)
    stride = 0.3 * np.sqrt(np.clip(share, 0.05, 1))
    premium, kept, drift, best, seen = np.zeros(size), 0.0, np.zeros(size + 2), root, [root.columns]
    steps, column_steps, first_pace = problem.params.tree.subgradient_steps, 60, 1.0
    if root.prices is not None:
        steps, column_steps, first_pace = steps // 6, 40, 0.2
        unit = first_unit = max(pricer.unit_cost - root.prices[2 * size], 1e-3)
        premium = root.prices[:size] - unit * share
    for step in range(steps):
        prices = np.r_[premium + unit * share, np.zeros(size), pricer.unit_cost - unit, kept]
        bound, columns = master.evaluate(prices)
        if bound == np.inf:
            return root  # A site that must host cannot. The master finds that too, and has no scale for this bound.
        if bound > best.bound:
            best = replace(root, bound=bound, prices=prices)
        if step % 50 == 49:
            on_bound(best.bound)
        seen += [columns] * (step >= steps - column_steps)
        unserved = 1 - np.bincount(pricer.city[columns.pair], minlength=size)
        surplus = 0 if pricer.unit_cost else columns.units.sum() + unserved @ share - total
        moved = problem.least_kept - np.minimum(columns.units, pricer.kept[columns.site]).sum()
        # The subgradient, smoothed: for each city, then for the units in all and for those that must stay.
        drift += (1 - _MOMENTUM) * (np.r_[unserved, 8 * surplus / total, 8 * moved / total] - drift)
        pace, scale = first_pace * (_LAST_PACE / first_pace) ** (step / steps), max(unit, first_unit)
        unit *= np.exp(np.clip(pace * drift[-2], -0.05, 0.05))
        kept = max(kept + scale * np.clip(pace * drift[-1], -0.05, 0.05), 0.0)
        premium = np.maximum(premium + pace * scale * stride * np.clip(drift[:size], -2, 2), -unit * share)
    # A random key for each column finds the duplicates.
    columns = reduce(Columns.__add__, seen)
    keys = columns.sums(np.random.default_rng(0).random(len(pricer.city))[columns.pair]) + columns.units
    return replace(best, columns=columns.take(np.isin(np.arange(len(keys)), np.unique(keys, return_index=True)[1])))
