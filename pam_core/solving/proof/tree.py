"""The branch-price-and-cut tree, best bound first. It reads no clock, so it takes the same path on every run."""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from pam_core.solving.problem.arrays import Problem, Solution
from pam_core.solving.problem.bounds import is_huge, is_large, without_costly_pairs
from pam_core.solving.problem.layout import UNSERVED
from pam_core.solving.problem.score import value_of
from pam_core.solving.proof.branching import Branching, Pseudocosts, candidates_of
from pam_core.solving.proof.columns import Pricer
from pam_core.solving.proof.cuts import cuts_of
from pam_core.solving.proof.master import Master, Node, root_node
from pam_core.solving.proof.rows import Row, SubsetRow
from pam_core.solving.proof.subgradient import subgradient_ascent


class Tree:
    def __init__(
        self,
        problem: Problem,
        start: Solution | None,
        on_root_bound: Callable[[float], None] = lambda bound: None,
        cutoff: float = math.inf,
    ) -> None:
        """`start` is the first incumbent, and `on_root_bound` hears the bounds of the root, which can take seconds.

        Solutions worse than `cutoff` are not looked for; `bound` then holds only up to it.
        """
        self._on_root_bound, self._cutoff = on_root_bound, cutoff + 1e-6
        self.best, self.value = start, value_of(problem, start)
        self._problem, self._params = problem, problem.params.tree
        self.pricer = Pricer(without_costly_pairs(problem, self.value))
        self.master = Master(self.pricer)
        self._order = itertools.count()
        self._open = [(0.0, 0, root_node(self.pricer, start))]
        self._unresolved = math.inf
        """The least bound of the nodes that rounding errors kept from being settled."""
        self._pseudocosts = Pseudocosts()
        self.nodes, self._most_work = 0, math.inf

    @property
    def prune_above(self) -> float:
        """A node with a higher bound holds no better solution."""
        if self.best is None:
            worst = self.pricer.worst_value if self._problem.has_every_pair else math.inf
            return min(self._cutoff, worst * (1 + 1e-9) + 0.5)
        return min(self._cutoff, self.value - (1 - 1e-6 if self.pricer.whole else 1e-7 + 1e-10 * self.value))

    @property
    def exhausted(self) -> bool:
        return not self._open or self._open[0][0] > self.prune_above

    @property
    def proven(self) -> bool:
        return self.exhausted and self._unresolved > self.prune_above

    @property
    def bound(self) -> float:
        return self._rounded(min(self._open[0][0] if self._open else math.inf, self._unresolved, self.value))

    def _rounded(self, bound: float) -> float:
        return math.ceil(bound - 1e-7) if self.pricer.whole and math.isfinite(bound) else bound

    def offer(self, solution: Solution | None) -> None:
        value = value_of(self._problem, solution)
        if value < self.value - 1e-12 * value:
            self.best, self.value = solution, value

    def search(self, work: float) -> "Tree":
        self._most_work = work
        while not self.exhausted and self.master.work < work:
            self.step()
        return self

    def step(self) -> None:
        """Prunes or branches on the node with the lowest bound."""
        _, _, node = heapq.heappop(self._open)
        self.nodes += 1
        if self.nodes == 1 and is_large(self._problem):
            node = subgradient_ascent(self.master, node, lambda bound: self._on_root_bound(self._rounded(bound)))
        for child in self._explore(node, self.nodes == 1):
            heapq.heappush(self._open, (child.bound, -next(self._order), child))

    def _explore(self, node: Node, is_root: bool) -> list[Node]:
        master = self.master
        master.load(node)
        solved = self._cut_root() if is_root else self._solve(self._precision()) and self._add(self._cuts())
        if solved and is_root and is_large(self._problem):
            # Branching on it takes seconds, and the caller may have better to do.
            return [master.snapshot()]
        if solved:
            if candidates := candidates_of(master):
                return self._branch(self._pseudocosts.best(candidates))
            self._solve(0.0)
        if master.bound <= self.prune_above:
            self._unresolved = min(self._unresolved, master.bound)
        return []

    def _cut_root(self) -> bool:
        """Adds rounds of cuts. Subset-row cuts never run out, so with them it ends when several rounds gain little."""
        master, values = self.master, list[float]()
        solved = self._solve(1e-5 if master.bound <= 0 else self._precision())
        while solved and len(values) < self._params.root_cut_rounds:
            self._on_root_bound(self._rounded(master.bound))
            values.append(master.value)
            has_subset_rows = any(isinstance(row, SubsetRow) for row in master.rows)
            lately = values[-1] - values[-1 - self._params.stall_rounds :][0]
            stalled = has_subset_rows and lately <= self._params.stall_gain * (values[-1] - values[0])
            if stalled or master.work > self._most_work or not (cuts := self._cuts(with_subset_rows=len(values) > 1)):
                break
            if has_subset_rows:
                master.load(master.snapshot())
            solved = self._add(cuts)
        return solved

    def _cuts(self, with_subset_rows: bool = True) -> tuple[Row, ...]:
        return () if is_huge(self._problem) else cuts_of(self.master, with_subset_rows)

    def _add(self, cuts: tuple[Row, ...]) -> bool:
        self.master.add_rows(cuts)
        return not cuts or self._solve(self._precision())

    def _precision(self) -> float:
        if self.best is None:
            return 1e-4
        return self._params.gap_share * min(1 - self.master.bound / max(self.value, 1e-9), 0.06)

    def _branch(self, branching: Branching) -> list[Node]:
        """Solves both children at once, which gives them their bounds and the branching its pseudocost."""
        master = self.master
        node, value, children, gains = master.snapshot(), master.value, [], []
        for child in branching.children(node):
            master.load(child)
            solved = self._solve(self._precision())
            if master.bound <= self.prune_above:
                children.append(master.snapshot() if solved else child)
            room = max(self.prune_above - value, 1e-9)
            gains.append(min(max(master.value - value, 1e-3 * room), room) if solved else 1.5 * room)
        self._pseudocosts.note(branching, math.sqrt(gains[0] * gains[1]))
        return children

    def _solve(self, precision: float) -> bool:
        """Whether the node is still open, with a fractional plan to go on from."""
        if not self.master.generate(self.prune_above, precision) or self.master.bound > self.prune_above:
            return False
        self._round()
        if precision and self.master.value > self.prune_above >= self.master.bound:
            return self._solve(0.0)
        return self.master.bound <= self.prune_above

    def _round(self) -> None:
        """Offers the solution in which each city takes the trip that carries most of it."""
        pricer, shares = self.pricer, self.master.flows()[0]
        used = np.flatnonzero(shares > 0.5)
        used = used[np.argsort(shares[used] + (pricer.city[used] == pricer.site[used]), kind="stable")]
        layout = np.full(pricer.size, UNSERVED)
        layout[pricer.city[used]] = pricer.site[used]
        self.offer(self.master.solution_with(layout))
