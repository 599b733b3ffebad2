"""Smaller networks: relaxations, which give bounds, and restrictions, which only give plans.

In a real state the installed units could serve all but a few towns. A purchase that reaches none of those only replaces
exams that installed units would do for less, so the hard choices are confined to a small part of the map.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from pam_core.model import Spending
from pam_core.questions.budget.optimising.max_flow import find_bottlenecks, max_flow, sites_by_home
from pam_core.questions.budget.optimising.network import HUB, Network, Quota, Site, Trip
from pam_core.questions.budget.optimising.solution import Purchases, Solution

_MOST_TRIPS = 40_000
_LEAST_TRIPS_A_HOME = 20


def with_bottlenecks(network: Network) -> Network:
    bottlenecks = find_bottlenecks(network, by_transport=False)
    if network.pays_transport:
        bottlenecks += find_bottlenecks(network, by_transport=True)
    return replace(network, bottlenecks=tuple(bottlenecks))


def thinned(network: Network) -> tuple[Network, Site | None]:
    """Drops the longest paid trips if there are too many, and returns a hub that offers them at no greater cost."""
    if network.size <= _MOST_TRIPS:
        return network, None
    paid = defaultdict(list)
    for site in network.sites.values():
        for home, trip in site.trips.items():
            if trip.paid_km is not None:
                paid[home].append(trip.paid_km)
    kept = max(_LEAST_TRIPS_A_HOME, _MOST_TRIPS // len(network.need))
    too_far = {home: sorted(lengths)[kept] for home, lengths in paid.items() if len(lengths) > kept}

    def near(home: int, trip: Trip) -> bool:
        return trip.paid_km is None or home not in too_far or trip.paid_km < too_far[home]

    sites = {
        index: replace(site, trips={home: trip for home, trip in site.trips.items() if near(home, trip)})
        for index, site in network.sites.items()
    }
    hub = Site({home: Trip(0, km) for home, km in too_far.items()}, 0, 0)
    return network.with_sites(sites), hub if too_far else None


def with_hub(network: Network, hub: Site) -> Network:
    """Joins the two results of `thinned` into a relaxation of the original network."""
    sites = {index: replace(site, spills=True) for index, site in network.sites.items()}
    return replace(network, sites=sites | {HUB: hub})


def only_bottlenecks_pay(network: Network) -> bool:
    """Whether it always saves money to drop a purchase that reaches no bottleneck and that no quota names."""
    budget, sites = network.budget, network.sites.values()
    return (
        network.counts_only_exams
        and (budget.unit_cost > 0 or not any(site.most_units for site in sites))
        and (budget.truck_price > budget.exam_price or not any(site.may_stop for site in sites))
        and not (network.pays_transport or network.host_serves_itself)
        and not any(quota.kind == Spending.EXTRA_EXAMS or (quota.least and not quota.sites) for quota in network.quotas)
    )


def narrowed(network: Network) -> Network:
    """Buys only where that reaches a bottleneck. Under `only_bottlenecks_pay`, it holds every best plan."""
    chosen = _short_homes(network).keys() | _sites_of(network.quotas)
    return buying_at(network, chosen, chosen)


def shortlisted(network: Network) -> Network:
    """Buys only at undominated sites and, with cheap trucks, at installed units too. It is a heuristic."""
    units, stops = _undominated(network, _short_homes(network))
    if network.budget.truck_price <= network.budget.exam_price:
        stops |= {index for index, site in network.sites.items() if site.installed}
    if network.pays_transport:
        far_units, far_stops = _undominated(network, _short_homes(network, by_transport=True))
        units, stops = units | far_units, stops | far_stops
    return buying_at(network, units, stops)


def aggregated(network: Network) -> Network:
    """The aggregated relaxation. It holds for all but travel, under `only_bottlenecks_pay` and with no minimum use.

    Only the bottlenecks and their undominated sites remain. Every other home is served by a hub, which has as many
    exams free as the other sites could serve today, and sells any number more.
    """
    short_of = _short_homes(network)
    short = {home for homes in short_of.values() for home in homes}
    kept = short_of.keys() | _sites_of(network.quotas)
    done = {index: site.done for index, site in network.sites.items() if index not in kept}
    rest = [need if home in network.reachable and home not in short else 0 for home, need in enumerate(network.need)]
    free = sum(max_flow(rest, done, sites_by_home(network)).flows.values())

    need, merged = list(network.need), dict[tuple[float, int], int]()
    for home, exams in enumerate(rest):
        if exams and (first := merged.setdefault((network.weight[home], network.region[home]), home)) != home:
            need[first], need[home] = need[first] + exams, 0
    sites = {HUB: Site(dict.fromkeys(merged.values(), Trip(0)), free, sum(rest) - free)}
    for index, site in buying_at(network, *_undominated(network, short_of)).sites.items():
        if index in kept:
            trips = {home: trip for home, trip in site.trips.items() if home in short}
            sites[index] = replace(site, trips=trips, spills=len(trips) < len(site.trips))
    return replace(network, need=tuple(need), sites=sites)


def fixed(network: Network, purchases: Purchases) -> Network:
    """Fixes the units and stops to these purchases."""
    units = dict(purchases.units)
    sites = {}
    for index, site in network.sites.items():
        count, stops = units.get(index, 0), index in purchases.stops
        if site.installed or count or stops:
            sites[index] = replace(site, least_units=count, most_units=count, may_stop=stops, must_stop=stops)
    return replace(network, sites=sites, bottlenecks=())


def nearby(network: Network, solution: Solution) -> Network:
    """Lets each unit and stop move to any town that reaches the bottleneck homes which depend on it."""
    short_of = _short_homes(network)
    supplied = {home for site in network.sites.values() if site.installed for home in site.trips}
    served = defaultdict(set)
    for home, index in solution.flows:
        if home in short_of.get(index, ()):
            served[index].add(home)

    def places(index: int) -> frozenset[int]:
        homes = served[index] - supplied or served[index]
        return frozenset([index, *(other for other, reached in short_of.items() if homes and homes <= reached)])

    quotas = [Quota(Spending.NEW_UNITS, places(index), count) for index, count in solution.units.items()]
    stops = [Quota(None, places(index), 1) for index in solution.truck]
    moved = buying_at(network, _sites_of(quotas), _sites_of(stops))
    totals = Quota(Spending.NEW_UNITS, None, 0, sum(solution.units.values())), Quota(None, None, 0, len(stops))
    return replace(moved, quotas=(*network.quotas, *quotas, *stops, *totals))


def _sites_of(quotas: Iterable[Quota]) -> set[int]:
    return {index for quota in quotas for index in quota.sites or ()}


def _short_homes(network: Network, *, by_transport: bool = False) -> dict[int, frozenset[int]]:
    """For each site that reaches a bottleneck, the homes of bottlenecks that it reaches."""
    found = defaultdict[int, list[int]](list)
    for bottleneck in network.bottlenecks:
        if bottleneck.by_transport == by_transport:
            for index, homes in bottleneck.reach.items():
                found[index] += homes
    return {index: frozenset(homes) for index, homes in found.items() if index in network.sites}


def buying_at(network: Network, units: set[int], stops: set[int]) -> Network:
    sites = {
        index: replace(site, most_units=site.most_units * (index in units), may_stop=site.may_stop and index in stops)
        for index, site in network.sites.items()
    }
    return network.with_sites(sites)


def _undominated(network: Network, short_of: dict[int, frozenset[int]]) -> tuple[set[int], set[int]]:
    """Returns the sites for units and for stops that no other site dominates, and those that quotas name."""
    sites, named = network.sites, _sites_of(network.quotas)

    def spills(index: int) -> bool:
        return len(sites[index].trips) > len(short_of[index])

    def hosts_as_well(other: int, index: int) -> bool:
        site, need = sites[other], sum(network.need[home] for home in short_of[other])
        return site.capacity >= sites[index].capacity and site.capacity * site.most_units >= need

    def stops_as_well(other: int, index: int) -> bool:
        # What is left of a stop's least exams saves money only if some other town can use it.
        return spills(other) or not spills(index)

    # Of equals the first stays, so the town with the most need of its own comes first.
    order = sorted(
        short_of.keys() - named, key=lambda index: (-len(short_of[index]), not spills(index), -network.need[index])
    )

    def survivors(candidates: list[int], as_well: Callable[[int, int], bool]) -> set[int]:
        kept: set[int] = set()
        reaching = defaultdict[int, list[int]](list)
        for index in candidates:
            rivals = reaching[min(short_of[index])]
            if not any(short_of[index] <= short_of[other] and as_well(other, index) for other in rivals):
                kept.add(index)
                for home in short_of[index]:
                    reaching[home].append(index)
        return kept | named

    return (
        survivors([index for index in order if sites[index].most_units], hosts_as_well),
        survivors([index for index in order if sites[index].may_stop], stops_as_well),
    )
