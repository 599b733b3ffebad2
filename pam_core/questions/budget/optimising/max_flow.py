"""Maximum flows: whom the installed units can serve, and where they fall short whatever is paid."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pam_core.questions.budget.optimising.network import Bottleneck, Network

Flows = dict[tuple[int, int], int]
"""Exams by (home, site)."""


class MaxFlow(NamedTuple):
    flows: Flows
    short: frozenset[int]
    """The homes that some maximum flow leaves short. Every site that reaches one is full of these homes' exams."""


def sites_by_home(network: Network, *, by_transport: bool = False) -> dict[int, list[int]]:
    """Lists the sites that each home can reach, nearest first."""
    found = defaultdict(list)
    for index, site in network.sites.items():
        for home, trip in site.trips.items():
            if by_transport or trip.paid_km is None:
                found[home].append((trip.length, index))
    return {home: [index for _, index in sorted(found[home])] for home in range(len(network.need))}


def max_flow(
    need: Sequence[int], room: Mapping[int, int], sites_of: Mapping[int, Iterable[int]], start: Flows | None = None
) -> MaxFlow:
    """Serves the most exams by shortest augmenting paths, beginning with the flows of `start`."""
    left = {site: exams for site, exams in room.items() if exams > 0}
    usable = {home: [site for site in sites if site in left] for home, sites in sites_of.items()}
    served: dict[int, dict[int, int]] = {site: {} for site in left}
    short, unserved = set[int](), list(need)
    for (home, site), exams in (start or {}).items():
        served[site][home] = exams
        left[site] -= exams
        unserved[home] -= exams
    for home, lacking in enumerate(unserved):
        while lacking and (path := _path(home, usable, left, served, short)):
            # Each home after the first gives up its place at the site before it.
            given_up = [(other, site) for (other, _), (_, site) in zip(path[1:], path, strict=False)]
            exams = min(lacking, left[path[-1][1]], *(served[site][other] for other, site in given_up))
            for other, site in path:
                served[site][other] = served[site].get(other, 0) + exams
            for other, site in given_up:
                served[site][other] -= exams
            left[path[-1][1]] -= exams
            lacking -= exams
    flows = {(home, site): exams for site, homes in served.items() for home, exams in homes.items() if exams}
    return MaxFlow(flows, frozenset(short))


def _path(
    start: int, usable: dict[int, list[int]], left: dict[int, int], served: dict[int, dict[int, int]], short: set[int]
) -> list[tuple[int, int]]:
    """The (home, site) steps from `start` to a site with room. Where there is none, the homes tried join `short`."""
    step_before: dict[int, tuple[int, int] | None] = {start: None}
    queue, seen = [start], set()
    for home in queue:
        for site in usable[home]:
            if left[site]:
                path = [(home, site)]
                while step := step_before[path[-1][0]]:
                    path.append(step)
                return path[::-1]
            if site not in seen:
                seen.add(site)
                for other, exams in served[site].items():
                    if exams and other not in step_before and other not in short:
                        step_before[other] = (home, site)
                        queue.append(other)
    short.update(queue)
    return []


def flows_today(network: Network) -> Flows:
    """Returns the best use of the exams that are already paid for, within the radius."""
    need, room = list(network.need), {index: site.done for index, site in network.sites.items()}
    at_home = {index: min(need[index], room[index]) for index in room} if network.host_serves_itself else {}
    for index, exams in at_home.items():
        need[index] -= exams
        room[index] -= exams
    flows = max_flow(need, room, sites_by_home(network)).flows
    return flows | {(index, index): exams for index, exams in at_home.items() if exams}


def find_bottlenecks(network: Network, *, by_transport: bool) -> list[Bottleneck]:
    """The homes left short with every installed unit at its most, grouped by the units that they share."""
    sites_of = sites_by_home(network, by_transport=by_transport)
    room = {index: site.installed for index, site in network.sites.items()}
    waiting = set(max_flow(network.need, room, sites_of).short)
    homes_of = defaultdict(list)
    for home in sorted(waiting):
        for site in sites_of[home]:
            homes_of[site].append(home)
    bottlenecks = []
    while waiting:
        homes, reach = [waiting.pop()], defaultdict(list)
        for home in homes:
            for site in sites_of[home]:
                if room[site] and site not in reach:
                    homes += [other for other in homes_of[site] if other in waiting]
                    waiting.difference_update(homes_of[site])
                reach[site].append(home)
        need = sum(network.need[home] for home in homes)
        lack = need - sum(room[site] for site in reach)
        bottlenecks.append(Bottleneck(need, lack, {site: tuple(some) for site, some in reach.items()}, by_transport))
    return bottlenecks
