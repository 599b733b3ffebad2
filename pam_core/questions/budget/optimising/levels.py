"""Which networks to choose purchases on, from the roughest to the real one."""

from dataclasses import replace
from typing import NamedTuple

from pam_core.model.investment import Criterion
from pam_core.questions.budget.optimising import reductions
from pam_core.questions.budget.optimising.network import Network

_SMALL = 600
"""Trips of a network on which whole exams can be searched directly."""


class Level(NamedTuple):
    network: Network
    bounds: bool
    """No plan is better than its best."""
    whole: bool = False
    fractions: bool = False
    """Even purchases may be fractions. That gives no plan, but on a large network a bound many times sooner."""


class Levels:
    def __init__(self, real: Network) -> None:
        thin, hub = reductions.thinned(real)
        self.network = network = reductions.with_pools(thin)
        """Plans are completed on this."""
        self.shortlist = Level(reductions.shortlisted(network), False)
        self.detailed = Level(reductions.with_hub(network, hub) if hub else network, True)
        self.outline: Level | None = None
        self.loose_outline: Level | None = None
        """Where the outline cannot keep a rule: a bound all the same, but no plan."""
        if reductions.only_scarcity_pays(real):
            self.detailed = Level(reductions.narrowed(network), True)
        if reductions.only_scarcity_pays(replace(real, host_serves_itself=False)):
            plain = replace(network, host_serves_itself=False, budget=replace(real.budget, least_use=0))
            outline = Level(reductions.outlined(plain), True)
            if real.host_serves_itself or real.budget.least_use:
                self.loose_outline = outline._replace(fractions=True)
            else:
                self.outline = outline
        # Transport is usually what relieves a pool within the radius, and then its cuts only slow the relaxation.
        pools = tuple(pool for pool in network.pools if pool.by_transport == network.pays_transport)
        self.fractions = Level(replace(self.detailed.network, pools=pools), True, fractions=True)
        self.small = hub is None and self.detailed.network.size <= _SMALL

    def for_criterion(self, criterion: Criterion, *, leads: bool, buys: bool) -> list[Level]:
        """`leads` if it is more than a tie-break; `buys` if the best plan has new units or stops."""
        if criterion == Criterion.SPREAD:
            return []
        outline, shortlist = (None, None) if criterion == Criterion.TRAVEL else (self.outline, self.shortlist)
        if self.small:
            levels = [outline, shortlist, self.detailed, self.detailed._replace(whole=True)]
        elif leads:
            levels = [outline, self.fractions, shortlist, self.detailed]
        elif buys:
            # Among the ties of a large plan with purchases, the detailed model finds nothing in the time that it gets.
            levels = [outline, shortlist]
        else:
            levels = [self.fractions, outline, shortlist]
        return [level for level in levels if level]
