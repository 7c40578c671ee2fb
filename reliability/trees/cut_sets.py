"""Minimal cut sets, kept in a zero-suppressed diagram, so that billions can be counted without a list.

In a tree with NOT or XOR they are the smallest sets of events that cause the top event while every other
event is absent.
"""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from fuzzysil.reliability.limits import TooLargeError
from fuzzysil.reliability.trees.diagram import Diagram

CAPACITY = 1 << 25


@dataclass(frozen=True)
class CutSets:
    """Each path to true is a set: the variables at which it took the true branch."""

    diagram: Diagram

    def count(self) -> int:
        return self._counts(0)

    def count_by_order(self) -> dict[int, int]:
        """The counts for all orders travel as the digits of one long integer."""
        width = self.count().bit_length()
        packed, counts, order = self._counts(width), {}, 0
        while packed:
            if count := packed & ((1 << width) - 1):
                counts[order] = count
            packed >>= width
            order += 1
        return counts

    def _counts(self, shift: int) -> int:
        counts = [0, 1]
        for _, high, low in self.diagram.nodes:
            counts.append((counts[high] << shift) + counts[low])
        return counts[self.diagram.root]

    def sum_of_probabilities(self, chances: Sequence[float]) -> float:
        sums = [0.0, 1.0]
        for variable, high, low in self.diagram.nodes:
            sums.append(chances[variable] * sums[high] + sums[low])
        return sums[self.diagram.root]

    def likeliest(self, chances: Sequence[float]) -> Iterator[tuple[int, ...]]:
        """The sets as variables, by falling probability."""
        nodes, best = self.diagram.nodes, [0.0, 1.0]
        for variable, high, low in nodes:
            best.append(max(chances[variable] * best[high], best[low]))
        queue: list[tuple[float, int, float, tuple[int, ...]]] = [(0.0, self.diagram.root, 1.0, ())]
        while queue:
            _, place, chance, taken = heapq.heappop(queue)
            while place > 1:
                variable, high, low = nodes[place - 2]
                ways = [(high, chance * chances[variable], (*taken, variable)), (low, chance, taken)]
                if low and best[low] > chances[variable] * best[high]:
                    ways.reverse()
                (place, chance, taken), other = ways
                if other[0]:
                    heapq.heappush(queue, (-other[1] * best[other[0]], *other))
            if place:
                yield taken


def minimal_cut_sets(diagram: Diagram, *, is_coherent: bool) -> CutSets:
    capacity = min(CAPACITY, 64 * len(diagram.nodes) + (1 << 16))
    while True:
        with suppress(DDMemoryError):
            manager = ZBDDManager(capacity, capacity // 16, 1)
            sets = _minimal(manager, diagram, is_coherent=is_coherent)
            return CutSets(Diagram.of(diagram.events, sets, manager.empty(), manager.base()))
        if capacity == CAPACITY:
            raise TooLargeError(f"the cut sets need more than {CAPACITY:,} nodes of a decision diagram")
        capacity = min(CAPACITY, 8 * capacity)


class _Families:
    """Families of minimal cut sets, numbered. 0 has no set, and 1 only the empty one."""

    def __init__(self, manager: ZBDDManager, count: int) -> None:
        self._singles = [manager.singleton(variable) for variable in manager.add_vars(count)]
        self._levels = [count, count]
        self.minimal = [manager.empty(), manager.base()]
        # Every set that holds a member of the family: over the variables from its own level down, then from
        # each level above, as far as has been needed.
        self._supersets = [[sets] for sets in self.minimal]
        self._numbers: dict[ZBDDFunction, int] = {}

    def join(self, variable: int, high: int, low: int, *, is_coherent: bool) -> int:
        """After Rauzy (1993): a set needs the event only if it holds no cut set of the false branch."""
        if high in (low, 0):
            return low
        single = self._singles[variable]
        with_it, without = self._supersets_below(high, variable), self._supersets_below(low, variable)
        if not is_coherent and (with_it := with_it | without) == without:
            return low
        supersets = single.make_node(with_it, without)
        number = self._numbers.setdefault(supersets, len(self.minimal))
        if number == len(self.minimal):
            self.minimal.append(single.make_node(self.minimal[high] - without, self.minimal[low]))
            self._supersets.append([supersets])
            self._levels.append(variable)
        return number

    def _supersets_below(self, family: int, level: int) -> ZBDDFunction:
        widened, own = self._supersets[family], self._levels[family]
        while len(widened) < own - level:
            widened.append(self._singles[own - len(widened)].make_node(widened[-1], widened[-1]))
        return widened[own - level - 1]


def _minimal(manager: ZBDDManager, diagram: Diagram, *, is_coherent: bool) -> ZBDDFunction:
    """With NOT or XOR, many nodes have the same cut sets, and those are worked out once."""
    families = _Families(manager, len(diagram.events))
    join = partial(families.join, is_coherent=is_coherent)
    join_once = join if is_coherent else cache(join)
    numbers = [0, 1]
    for variable, high, low in diagram.nodes:
        numbers.append(join_once(variable, numbers[high], numbers[low]))
    return families.minimal[numbers[diagram.root]]
