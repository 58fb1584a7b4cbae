"""Finds the ways into loops that a set of units leaves standing on themselves."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

# For each node, the weights of its parts, and how much of them it lacks.
Needs = Mapping[int, tuple[Mapping[int, int], int]]

# So many nodes are visited at most for one set of units.
_VISITS = 500_000


def entrances(
    needs: Needs, minutes: Sequence[int], taken: Iterable[int]
) -> Iterator[tuple[int, frozenset[int]]]:
    """Pairs of a unit that is taken but stuck, and other units of which it needs at least one.

    This is Wong's dual ascent: each pair pays off minutes of its units, and a unit that is paid for counts
    as taken. So the pairs crowd along the cheapest ways in, where the solver will look next.
    """
    ascent = _Ascent(needs, minutes, taken)
    queue = [(0, unit) for unit in sorted(ascent.taken - ascent.held)]
    visits = 0
    while queue and visits < _VISITS:
        unit = heapq.heappop(queue)[1]
        if unit in ascent.held:
            continue
        doors, size = ascent.doors_of(unit)
        visits += size
        if queue and size > queue[0][0] * 5 // 4:
            heapq.heappush(queue, (size, unit))  # A small loop gives a sharper pair, so it goes first.
            continue
        yield unit, doors
        if doors:
            ascent.pay_for(doors)
            heapq.heappush(queue, (size, unit))


class _Ascent:
    def __init__(self, needs: Needs, minutes: Sequence[int], taken: Iterable[int]) -> None:
        self.needs, self.unpaid, self.taken = needs, list(minutes), set(taken)
        self.lacks = {node: lack for node, (_, lack) in needs.items()}
        self.wholes: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for node, (parts, _) in needs.items():
            for part, weight in parts.items():
                self.wholes[part].append((node, weight))
        self.held: set[int] = set()
        self._hold(list(needs))

    def _is_door(self, node: int) -> bool:
        return node < len(self.unpaid) and node not in self.taken

    def _hold(self, pending: list[int]) -> None:
        for node in pending:
            if self.lacks[node] <= 0 and node not in self.held and not self._is_door(node):
                self.held.add(node)
                for whole, weight in self.wholes[node]:
                    self.lacks[whole] -= weight
                    pending.append(whole)

    def doors_of(self, unit: int) -> tuple[frozenset[int], int]:
        """The units not taken that the stuck nodes behind this one wait for, and how many nodes that is."""
        zone, pending = {unit}, [unit]
        for node in pending:
            if self._is_door(node):
                continue
            parts, lack = self.needs[node]
            # Enough of the stuck parts that the node cannot hold on the others alone.
            spare = sum(parts.values()) - lack
            for part in sorted(parts.keys() - self.held, key=lambda part: (part not in zone, part)):
                if spare < 0:
                    break
                spare -= parts[part]
                if part not in zone:
                    zone.add(part)
                    pending.append(part)
        return frozenset(filter(self._is_door, zone)), len(zone)

    def pay_for(self, doors: frozenset[int]) -> None:
        price = min(self.unpaid[unit] for unit in doors)
        for unit in doors:
            self.unpaid[unit] -= price
        paid = [unit for unit in doors if not self.unpaid[unit]]
        self.taken.update(paid)
        self._hold(paid)
