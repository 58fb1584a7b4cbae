"""Makes small networks out of a large one: an overview of clusters, and one cluster with its surroundings."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from statistics import fmean

from sequencer.curriculum.parts import Unit
from sequencer.curriculum.rules.expression import AtLeast

from .clusters import Cluster
from .network import CourseNetwork, GroupGate, LinkKind, Node, Pair, without_shortcuts

# Nearly every topic has some link to every other. Only the strongest make a picture.
_MAX_LINKS_INTO_CLUSTER = 2
# On each side of an opened cluster. It is what fits in a row.
MAX_OUTSIDE_CLUSTERS = 4


def overview_of(
    network: CourseNetwork, clusters: Sequence[Cluster], depths: Mapping[int, int]
) -> CourseNetwork:
    """Return a network with a node for each cluster, numbered by its place, and their main links.

    Two clusters often need each other. Only the stronger direction is drawn, and only if it leads to units
    that are deeper on average.
    """
    weights, needed = _weights(network, clusters)
    mean_depths = [fmean(depths.get(number, 0) for number in cluster.units) for cluster in clusters]
    links: dict[Pair, LinkKind] = {}
    links_into: Counter[int] = Counter()
    for (source, target), weight in weights.most_common():
        is_forward = (mean_depths[source], source) < (mean_depths[target], target)
        if not is_forward or weight < weights[target, source]:
            continue
        if links_into[target] == _MAX_LINKS_INTO_CLUSTER:
            continue
        if (source, target) in needed:
            links[source, target] = "needs"
        elif links_into[target]:
            continue  # Advice is drawn only where it is the strongest link.
        else:
            links[source, target] = "recommended"
        links_into[target] += 1
    return without_shortcuts(CourseNetwork(dict(enumerate(clusters)), links))


def _weights(network: CourseNetwork, clusters: Sequence[Cluster]) -> tuple[Counter[Pair], set[Pair]]:
    """Return how strongly each cluster leads to each other, and the pairs that have more than advice."""
    places = {number: place for place, cluster in enumerate(clusters) for number in cluster.units}
    sources: dict[int, list[int]] = defaultdict(list)
    for source, target in network.links:
        sources[target].append(source)

    @cache
    def clusters_behind(number: int) -> list[int]:
        """Return the cluster of a unit, or those of the units behind a gate or a choice."""
        if isinstance(network.nodes[number], Unit):
            return [places[number]] if number in places else []
        return sorted({place for source in sources[number] for place in clusters_behind(source)})

    weights: Counter[Pair] = Counter()
    needed = set()
    for (source, target), kind in network.links.items():
        if target not in places:
            continue
        for place in clusters_behind(source):
            pair = (place, places[target])
            if kind == "recommended":
                weights[pair] += 1
            else:
                weights[pair] += 3
                needed.add(pair)
    return weights, needed


def outside_units(network: CourseNetwork, inside: Collection[int], *, earlier: bool) -> dict[int, set[int]]:
    """Map each unit outside that links to units `inside`, or is linked from them, to those units.

    Links are followed through gates and choices.
    """
    neighbours: dict[int, list[int]] = defaultdict(list)
    for source, target in network.links:
        if earlier:
            neighbours[target].append(source)
        else:
            neighbours[source].append(target)

    @cache
    def units_beyond(number: int) -> frozenset[int]:
        found: set[int] = set()
        for other in neighbours[number]:
            if isinstance(network.nodes[other], Unit):
                found.add(other)
            else:
                found |= units_beyond(other)
        return frozenset(found)

    members = set(inside)
    partners: dict[int, set[int]] = defaultdict(set)
    for number in members:
        for other in units_beyond(number) - members:
            partners[other].add(number)
    return dict(sorted(partners.items()))


def opened(
    network: CourseNetwork, reduced: CourseNetwork, inside: Collection[int], homes: Mapping[int, Cluster]
) -> CourseNetwork:
    """Return the network of the units `inside`, with a node for each of the closest clusters outside.

    `homes` gives the cluster of each unit outside, and its node holds only the linked units. Links to the
    outside come from `reduced`, which has no shortcuts.
    """
    starts = set(inside)
    starts |= {
        target
        for source, target in network.links
        if source in starts and _is_completion(network.nodes[target])
    }
    kept = _with_gates(network, starts)
    nodes: dict[int, Node] = {number: network.nodes[number] for number in sorted(kept)}
    links = {pair: kind for pair, kind in network.links.items() if kept.issuperset(pair)}

    incoming = []
    for (source, target), kind in reduced.links.items():
        if target in kept and source not in kept:
            incoming.append((source, target, kind))
    numbers = count(len(network.nodes))
    for cluster, ends in _closest(incoming, homes):
        number = next(numbers)
        nodes[number] = cluster
        links.update({(number, end): kind for end, kind in ends.items()})
    for cluster, ends in _closest(_outgoing(reduced, starts), homes):
        number = next(numbers)
        nodes[number] = cluster
        links.update({(end, number): kind for end, kind in ends.items()})
    return without_shortcuts(CourseNetwork(nodes, links))


def _is_completion(node: Node) -> bool:
    """Return whether a node stands for a fulfilled group, such as "All of Basics"."""
    return isinstance(node, GroupGate) and not node.is_start


def _with_gates(network: CourseNetwork, inside: Collection[int]) -> set[int]:
    """Return the units, with the gates and choices that lead to them."""
    sources: dict[int, list[int]] = defaultdict(list)
    for source, target in network.links:
        if not isinstance(network.nodes[source], Unit):
            sources[target].append(source)
    kept, queue = set(inside), list(inside)
    for number in queue:
        for source in sources[number]:
            if source not in kept:
                kept.add(source)
                queue.append(source)
    return kept


def _outgoing(network: CourseNetwork, starts: set[int]) -> list[tuple[int, int, LinkKind]]:
    """Return each link that leaves `starts` as (unit outside, node inside, kind), past gates and choices."""
    targets: dict[int, list[int]] = defaultdict(list)
    for source, target in network.links:
        if target not in starts:
            targets[source].append(target)
    found = []
    for start in sorted(starts):
        queue = [(target, network.links[start, target]) for target in targets[start]]
        seen = set(targets[start])
        for number, kind in queue:
            node = network.nodes[number]
            if isinstance(node, Unit):
                found.append((number, start, kind))
                continue
            is_choice = isinstance(node, AtLeast) and not node.needs_all
            for target in targets[number]:
                if target not in seen:
                    seen.add(target)
                    queue.append((target, "choice" if is_choice else kind))
    return found


def _closest(
    links: Iterable[tuple[int, int, LinkKind]], homes: Mapping[int, Cluster]
) -> list[tuple[Cluster, dict[int, LinkKind]]]:
    """Return the clusters with the most of these links, each with its links' kinds by node inside."""
    # Told apart by identity, since hashing a cluster reads all of its units.
    by_cluster: dict[int, list[tuple[int, int, LinkKind]]] = defaultdict(list)
    for link in links:
        by_cluster[id(homes[link[0]])].append(link)
    closest = []
    for own in sorted(by_cluster.values(), key=len, reverse=True)[:MAX_OUTSIDE_CLUSTERS]:
        units = tuple(sorted({outside for outside, _, _ in own}))
        ends: dict[int, LinkKind] = {}
        for _, end, kind in own:
            if end not in ends or kind == "needs":
                ends[end] = kind
        closest.append((replace(homes[units[0]], units=units), ends))
    return closest
