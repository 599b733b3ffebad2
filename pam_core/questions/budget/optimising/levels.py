"""The networks on which purchases are chosen, from the aggregated relaxation to the full one."""

from dataclasses import replace
from typing import NamedTuple

from pam_core.model import Criterion
from pam_core.questions.budget.optimising import reductions
from pam_core.questions.budget.optimising.network import Network

_SMALL = 600
"""On a network with at most this many trips, the model can afford integer flows."""


class Level(NamedTuple):
    network: Network
    is_relaxation: bool
    """Its optimum bounds that of the full network."""
    whole: bool = False
    lp: bool = False
    """Only the linear relaxation is solved. That gives no plan, but on a large network a bound many times sooner."""


class Levels:
    def __init__(self, real: Network) -> None:
        thin, hub = reductions.thinned(real)
        self.network = network = reductions.with_bottlenecks(thin)
        """The network on which the flows of a set of purchases are solved."""
        self.shortlist = Level(reductions.shortlisted(network), False)
        self.detailed = Level(reductions.with_hub(network, hub) if hub else network, True)
        self.aggregated: Level | None = None
        self.aggregated_bound: Level | None = None
        """Replaces `aggregated` where that cannot express a rule. It gives a bound, but no plan."""
        if reductions.only_bottlenecks_pay(real):
            self.detailed = Level(reductions.narrowed(network), True)
        if reductions.only_bottlenecks_pay(replace(real, host_serves_itself=False)):
            plain = replace(network, host_serves_itself=False, budget=replace(real.budget, least_use=0))
            aggregated = Level(reductions.aggregated(plain), True)
            if real.host_serves_itself or real.budget.least_use:
                self.aggregated_bound = aggregated._replace(lp=True)
            else:
                self.aggregated = aggregated
        # Transport is usually what relieves a bottleneck within the radius, and then its cuts only slow the relaxation.
        bottlenecks = tuple(each for each in network.bottlenecks if each.by_transport == network.pays_transport)
        self.lp = Level(replace(self.detailed.network, bottlenecks=bottlenecks), True, lp=True)
        self.small = hub is None and self.detailed.network.size <= _SMALL

    def for_criterion(self, criterion: Criterion, *, leads: bool, buys: bool) -> list[Level]:
        """Lists the levels to try. `leads`: it is more than a tie-break. `buys`: the best plan has units or stops."""
        if criterion == Criterion.SPREAD:
            return []
        aggregated, shortlist = (None, None) if criterion == Criterion.TRAVEL else (self.aggregated, self.shortlist)
        if self.small:
            levels = [aggregated, shortlist, self.detailed, self.detailed._replace(whole=True)]
        elif leads:
            levels = [aggregated, self.lp, shortlist, self.detailed]
        elif buys:
            # Among the ties of a large plan with purchases, the detailed model finds nothing in the time that it gets.
            levels = [aggregated, shortlist]
        else:
            levels = [self.lp, aggregated, shortlist]
        return [level for level in levels if level]
