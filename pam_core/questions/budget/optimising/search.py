"""Lexicographic search: for each criterion, chooses purchases on a reduced network and solves flows on the full one.

A first round guesses the purchases and breaks the ties by flows alone, so that a usable plan comes early. The
second gets within 0.1%, and spends some of the time that is left on proofs.
"""

import math
import time
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import takewhile

from pam_core.model import Criterion, Spending
from pam_core.model.money import exact
from pam_core.model.spending import PURCHASES
from pam_core.questions.budget.optimising import reductions
from pam_core.questions.budget.optimising.branching import branches, restricted
from pam_core.questions.budget.optimising.diving import dive, round_off, used_sites
from pam_core.questions.budget.optimising.formulation import LexicographicConstraints, Model, Values, common_step
from pam_core.questions.budget.optimising.levels import Level, Levels
from pam_core.questions.budget.optimising.network import Network
from pam_core.questions.budget.optimising.solution import (
    Losses,
    Purchases,
    SearchOptions,
    SearchState,
    Solution,
    losses,
    trimmed,
)
from pam_core.running.worker import Channel
from pam_core.solving.mip.validation import Callbacks, MipResult, run_pulp

CLOSE, _NEAR = 1e-3, 5e-3
# Shares of the time limit: for one model in the first round, for the last 0.1%, and for proving a tie-break.
_QUICK, _PROOF, _TIE = 0.25, 0.25, 0.05
_EPSILON = 1e-6
_ROUNDING_NODES, _DIVING_NODES = 200, 20
_POST_EVERY = 0.3
_NO_CALLBACKS: Callbacks = Callbacks()


class LexicographicSearch:
    def __init__(self, network: Network, options: SearchOptions, channel: Channel) -> None:
        self.whole_network, self.options, self.channel = network, options, channel
        # Where travel counts, a rougher first plan comes much sooner.
        self._close = max(options.tolerance, CLOSE if network.counts_only_exams else _NEAR)
        self.limit = channel.seconds_left()
        self.levels = Levels(network)
        self.network = self.levels.network
        self.best: Solution | None = None
        self.loss: Losses = {}
        self.infeasible = False
        self._bounds: dict[tuple[Fraction, ...], float] = {}
        self._completed: set[tuple[tuple[Fraction, ...], Purchases]] = set()
        self._exhausted: set[tuple[Level, tuple[Fraction, ...]]] = set()
        self._relocated: tuple[tuple[Fraction, ...], Purchases] | None = None
        self._posted = 0.0

    def run(self, start: Solution | None) -> None:
        first, *ties = self.options.criteria
        if start:
            self._offer(start)
        self._find_quickly(first)
        if self.best is None:
            self._improve(first, self._levels(first), 0.8 * self.channel.seconds_left(), self._close)
        if self.best is None:
            return self._post()
        began = time.monotonic()
        for criterion in ties:
            self._find_quickly(criterion)
            self._relocate(criterion)
        reserve = min(1.5 * (time.monotonic() - began) + 0.1, self.limit / 2)

        for criterion in self.options.criteria:
            levels, leads = self._levels(criterion), self._leads(criterion)
            self._improve(criterion, levels * leads, 0.9 * self.channel.seconds_left() - reserve, self._close)
            self._relocate(criterion)
            for share, gap in self._last_stretches(criterion, leads):
                self._improve(criterion, levels, min(share * self.limit, self.channel.seconds_left() - reserve), gap)
        self._post()

    def _last_stretches(self, criterion: Criterion, leads: bool) -> list[tuple[float, float]]:
        """Returns the gaps still worth closing, each after its share of the time limit."""
        tolerance, first = self.options.tolerance, self.options.criteria[0]
        if tolerance >= CLOSE:
            return []
        if self.network.counts_only_exams:
            return [(_PROOF if leads else _TIE, tolerance)]
        # What a proof adds to such an objective is a part of one exam, and an unproven one has next to no ties.
        return [(_PROOF, CLOSE), (_TIE, tolerance)] if criterion == first or self._is_proven(first) else []

    def _leads(self, criterion: Criterion) -> bool:
        """Whether it is more than a tie-break: it is the first criterion, or it is cost and money is left over."""
        if criterion == Criterion.COST and self.best and self.options.criteria[0] == Criterion.EXAMS:
            if self.network.budget.loss_per_real:  # The objective counts the cost already.
                return False
            return self.loss[criterion] < (1 - CLOSE) * self.network.budget.amount or self._all_served()
        return criterion == self.options.criteria[0]

    def _all_served(self) -> bool:
        return self.loss[Criterion.EXAMS] <= self._trivial_bound(Criterion.EXAMS) + _EPSILON * self.network.lightest

    def _levels(self, criterion: Criterion) -> list[Level]:
        buys = bool(self.best and (self.best.units or self.best.truck))
        return self.levels.for_criterion(criterion, leads=self._leads(criterion), buys=buys)

    def _find_quickly(self, criterion: Criterion) -> None:
        self._improve(criterion, [], 0, 0)  # With no levels, it only solves the best plan's flows again.
        if self._leads(criterion):
            if not self.network.counts_only_exams:
                self._shortlist_by_relaxation(criterion)
            for level in filter(None, (self.levels.aggregated, self.levels.shortlist)):
                if self._within(criterion, self._close) or self._dive(criterion, level):
                    break
            if self.levels.aggregated_bound:
                self._improve(criterion, [self.levels.aggregated_bound], _QUICK * self.limit, CLOSE)

    def _shortlist_by_relaxation(self, criterion: Criterion) -> None:
        """Where travel counts, a purchase may pay anywhere. The relaxation is tight, and shows where it does."""
        model = Model(self.levels.lp.network, criterion, self._constraints(criterion))
        with model.relaxed():
            result = self._run(model, self.limit / 2)
        if result.solution and result.bound is not None:
            self._raise_bound(criterion, result.bound / model.scale)
            used = used_sites(model, result.solution)
            self.levels.shortlist = Level(reductions.buying_at(self.network, *used), False)

    def _dive(self, criterion: Criterion, level: Level) -> bool:
        """Returns True if it found a plan that holds on the full network, or showed the best one to be close enough."""
        model = Model(level.network, criterion, self._constraints(criterion))
        solve, held = partial(self._run, model, math.inf), False
        if not self.network.counts_only_exams and (rounded := round_off(model, solve)):
            self._try_purchases(criterion, model, rounded)
            if self._within(criterion, self._close):
                return True
        leaves = branches(model, solve)
        if leaves and level.is_relaxation:
            self._raise_bound(criterion, leaves[0].bound)
        for branch in leaves:
            if self._is_close(criterion, branch.bound, self._close / 2):
                return True
            with restricted(model, branch.ranges):
                if dive(model, solve):
                    urgent = self._leads(criterion) and not (held or self.levels.small)
                    seconds = (_QUICK if urgent else _TIE) * self.limit
                    values = self._run(model, seconds, gap=self._close / 2, node_limit=_DIVING_NODES).solution
                    held = bool(values and self._try_purchases(criterion, model, values)) or held
        return held

    def _try_purchases(self, criterion: Criterion, model: Model, values: Values) -> bool:
        """Tries the model's purchases on the full network. True if the best plan is then as good as the model's."""
        self._solve_flows(criterion, model.purchases(values))
        return self.best is not None and self.loss[criterion] <= model.loss(values) + self._slack(criterion)

    def _relocate(self, criterion: Criterion) -> None:
        if criterion != Criterion.TRAVEL or not self.best or not (self.best.units or self.best.truck):
            return
        if self._relocated != (earlier := self._earlier_losses(criterion), self.best.purchases):
            nearby = Level(reductions.nearby(self.network, self.best), False)
            if not self._dive(criterion, nearby):
                self._improve(criterion, [nearby], 2 * _TIE * self.limit, 10 * CLOSE)
            self._relocated = earlier, self.best.purchases

    def _improve(self, criterion: Criterion, levels: list[Level], seconds: float, tolerance: float) -> None:
        deadline, bounded = time.monotonic() + seconds, False
        if self.best and not self._within(criterion, 0):
            self._solve_flows(criterion, self.best.purchases)
        for level in levels:
            seconds = min(deadline - time.monotonic(), self.channel.seconds_left())
            if self.infeasible or self._within(criterion, tolerance) or seconds <= 0:
                break
            earlier = self._earlier_losses(criterion)
            # Whole exams matter only once rounding is all that stands between the plan and its bound.
            only_rounding = any(each.is_relaxation and key == earlier for each, key in self._exhausted)
            if (only_rounding if level.whole else not bounded) and (level, earlier) not in self._exhausted:
                last = level is levels[-1] or level is self.levels.aggregated or level.lp
                bounded = self._search_level(criterion, level, seconds if last else seconds / 2, tolerance)

    def _search_level(self, criterion: Criterion, level: Level, seconds: float, tolerance: float) -> bool:
        """Looks for purchases that beat the best plan. True if a more detailed network could not do better."""
        deadline = time.monotonic() + seconds
        model = Model(level.network, criterion, self._constraints(criterion, beating=not level.lp), whole=level.whole)
        leaves = branches(model, lambda: self._run(model, deadline - time.monotonic()))
        bounds, to_beat = [branch.bound for branch in leaves], float(self.loss[criterion]) if self.best else math.inf

        def take_bound(index: int, value: float) -> None:
            bounds[index] = max(bounds[index], value / model.scale)
            if level.is_relaxation:
                self._raise_bound(criterion, min(to_beat, *bounds))

        def is_close(index: int) -> bool:
            return self._is_close(criterion, bounds[index], tolerance)

        if level.is_relaxation:
            self._raise_bound(criterion, min([to_beat, *bounds]))
        exhausted, held = True, level.is_relaxation and not level.lp
        for index, branch in enumerate([] if level.lp else leaves):
            if is_close(index):
                exhausted = False
                continue
            share = (deadline - time.monotonic()) / (1 + sum(not is_close(k) for k in range(index + 1, len(leaves))))
            callbacks: Callbacks = Callbacks(on_bound=partial(take_bound, index), should_stop=partial(is_close, index))
            with restricted(model, branch.ranges):
                # A little closer than asked, since completing the purchases may lose an exam or two.
                result = self._run(model, share, callbacks, gap=0.9 * tolerance)
            if result.proven and not result.solution:
                take_bound(index, math.inf)
            elif result.bound is not None:
                take_bound(index, result.bound)
            if result.solution and level.whole and (solution := model.solution(result.solution)):
                self._offer(solution)
            held &= not result.solution or self._try_purchases(criterion, model, result.solution)
            exhausted &= result.proven
        if exhausted:
            self._exhausted.add((level, self._earlier_losses(criterion)))
        self.infeasible = level.is_relaxation and self.best is None and all(bound == math.inf for bound in bounds)
        return held and self.best is not None

    def _solve_flows(self, criterion: Criterion, purchases: Purchases) -> None:
        """Solves the flows for these purchases, in whole exams, and offers the result."""
        if (key := (self._earlier_losses(criterion), purchases)) in self._completed or not self.channel.seconds_left():
            return
        self._completed.add(key)
        model = Model(reductions.fixed(self.network, purchases), criterion, self._constraints(criterion))
        values = self._run(model, self.limit / 2, gap=1e-7).solution
        if values is not None and model.solution(values) is None:
            model.round_from(values)
            values = self._run(model, self.limit / 2, node_limit=_ROUNDING_NODES).solution
        if values is not None and (solution := model.solution(values)):
            self._offer(solution)

    def _run(
        self,
        model: Model,
        seconds: float,
        callbacks: Callbacks = _NO_CALLBACKS,
        *,
        gap: float = 0.0,
        node_limit: int | None = None,
    ) -> MipResult[dict[str, float]]:
        if (seconds := min(seconds, self.channel.seconds_left())) <= 0:
            return MipResult(None, None, False)
        timed = replace(callbacks, should_stop=lambda: not self.channel.seconds_left() or callbacks.should_stop())
        solver, seed = self.options.solver, self.options.seed
        return run_pulp(model.problem, seconds, timed, solver=solver, seed=seed, gap=gap, node_limit=node_limit)

    def _offer(self, solution: Solution) -> None:
        solution = trimmed(self.whole_network, solution)
        loss, order = losses(self.whole_network, solution), self.options.criteria
        if loss[Criterion.COST] * 100 > self.network.budget.centavos:
            return
        if self.best is None or [loss[each] for each in order] < [self.loss[each] for each in order]:
            self.best, self.loss = solution, loss
            self._post()

    def _before(self, criterion: Criterion) -> tuple[Criterion, ...]:
        return self.options.criteria[: self.options.criteria.index(criterion)]

    def _earlier_losses(self, criterion: Criterion) -> tuple[Fraction, ...]:
        """Keys the caches, since a criterion's bound holds only while the earlier ones keep their values."""
        return tuple(self.loss[each] for each in self._before(criterion))

    def _constraints(self, criterion: Criterion, *, beating: bool = False) -> LexicographicConstraints:
        budget, needs = self.network.budget, self.network.region_need
        floors = {region: math.ceil(exact(budget.least_coverage) * need) for region, need in needs.items()}
        required = LexicographicConstraints(budget.centavos / 100, floors, self.options.least_exams)
        for each in (*self._before(criterion), *([criterion] if beating and self.best else [])):
            loss = self.loss[each]
            margin = -0.99 * self._step(each) if each == criterion else _EPSILON
            if each == Criterion.EXAMS:
                required = replace(required, least_worth=-float(loss) - (margin if each == criterion else 0))
            elif each == Criterion.COST:
                required = replace(required, most_cost=min(required.most_cost, float(loss) + margin))
            elif each == Criterion.TRAVEL:
                required = replace(required, most_travel=float(loss) + margin + 10 * _EPSILON)
            else:
                rounded = (lambda exams: math.floor(exams) + 1) if each == criterion else math.ceil
                raised = {region: max(floors[region], rounded(-loss * need)) for region, need in needs.items()}
                required = replace(required, floors=raised)
        return required

    def _step(self, criterion: Criterion) -> float:
        """Returns the smallest improvement that is possible, or that matters."""
        budget = self.network.budget
        if criterion == Criterion.EXAMS:
            step = float(common_step(self.network.weight)) if self.network.counts_only_exams else 0
            return max(step, 1e-3 * self.network.lightest)
        if criterion == Criterion.COST:
            kinds = (kind for kind in PURCHASES if budget.recommended or kind != Spending.CONTRACTED_EXAMS)
            prices = common_step(map(budget.price_of, kinds))
            return 0.01 if self.whole_network.pays_transport else max(float(prices), 0.01)
        if criterion == Criterion.TRAVEL:
            return 0.01 + 1e-6 * float(self.loss[criterion])
        return 1e-12

    def _slack(self, criterion: Criterion) -> float:
        """Like `_step`, but less than one exam of the smallest region is too little to matter."""
        if criterion == Criterion.WORST_REGION:
            return 1 / min(self.network.region_need.values(), default=1)
        return 0.99 * self._step(criterion)

    def _trivial_bound(self, criterion: Criterion) -> float:
        if criterion == Criterion.EXAMS:
            return -self.whole_network.most_worth
        return -1.0 if criterion == Criterion.WORST_REGION else 0.0

    def _bound(self, criterion: Criterion) -> float:
        return self._bounds.get(self._earlier_losses(criterion), self._trivial_bound(criterion))

    def _raise_bound(self, criterion: Criterion, bound: float) -> None:
        if self._bound(criterion) < bound < math.inf:
            self._bounds[self._earlier_losses(criterion)] = bound
            if criterion == self.options.criteria[0] and time.monotonic() - self._posted > _POST_EVERY:
                self._post()

    def _within(self, criterion: Criterion, tolerance: float) -> bool:
        return self.best is not None and self._is_close(criterion, self._bound(criterion), tolerance)

    def _is_close(self, criterion: Criterion, bound: float, tolerance: float) -> bool:
        if self.best is None:
            return False
        room = float(self.loss[criterion]) - bound
        if criterion == Criterion.WORST_REGION and not self.levels.small:
            return room < self._slack(criterion)
        return room < 0.98 * self._step(criterion) or room <= tolerance * abs(self.loss[criterion])

    def _is_proven(self, criterion: Criterion) -> bool:
        if criterion == Criterion.WORST_REGION and self.best:
            return float(self.loss[criterion]) - self._bound(criterion) < self._slack(criterion)
        return criterion != Criterion.SPREAD and self._within(criterion, 0)

    def _post(self) -> None:
        first, proven = self.options.criteria[0], tuple(takewhile(self._is_proven, self.options.criteria))
        bound = float(self.loss[first]) if proven else self._bound(first)
        self.channel.post(SearchState(self.best, bound, proven, self.infeasible))
        self._posted = time.monotonic()
