"""The order in which the equations are eliminated, and the entries that their factor then has.

Up to three columns that share their rows form a panel, which is stored row by row. So the solver
loads an index once for all three. A panel's first rows are its own columns'.
"""

import heapq
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import splu

WIDEST_PANEL = 3
_AFFORDABLE = 50_000_000  # the sum of the columns' cubed lengths: some two seconds of ordering
Graph = list[set[int]]  # each unknown's neighbours


@dataclass(frozen=True)
class Panel:
    first_slot: int
    width: int
    rows: list[int]


@dataclass(frozen=True)
class Pattern:
    order: list[int]  # the unknowns, as they are eliminated; all else counts in this order
    columns: list[list[int]]  # the rows of the factor below its diagonal

    @property
    def operations(self) -> int:
        """Of a factorisation."""
        return sum(len(column) * (len(column) + 3) // 2 for column in self.columns)

    @cached_property
    def panels(self) -> list[Panel]:
        panels, first, slot = [], 0, 0
        while first < len(self.columns):
            rows, width = [first, *self.columns[first]], 1
            while width < min(WIDEST_PANEL, len(rows)):
                if [first + width, *self.columns[first + width]] != rows[width:]:
                    break
                width += 1
            panels.append(Panel(slot, width, rows))
            first, slot = first + width, slot + width * len(rows)
        return panels

    @cached_property
    def places(self) -> dict[tuple[int, int], int]:
        """Of each row, and each column up to it, in the matrix and in its factor."""
        return {
            (row, panel.rows[column]): panel.first_slot + place * panel.width + column
            for panel in self.panels
            for place, row in enumerate(panel.rows)
            for column in range(min(place + 1, panel.width))
        }

    @property
    def slots(self) -> int:
        return sum(panel.width * len(panel.rows) for panel in self.panels)


@lru_cache(maxsize=4)
def pattern(size: int, groups: frozenset[frozenset[int]]) -> Pattern:
    """Each group's unknowns are coupled. On frames, least fill saves 40% over least degree."""
    graph: Graph = [set() for _ in range(size)]
    for group in groups:
        for i in group:
            graph[i] |= group - {i}
    found = [_filled(graph, _least_degree(graph))]
    if sum(len(column) ** 3 for column in found[0].columns) < _AFFORDABLE:
        found.append(_filled(graph, _least_fill(graph)))
    return _filled(graph, _by_subtrees(min(found, key=lambda one: one.operations)))


def _least_degree(graph: Graph) -> list[int]:
    size, links = len(graph), [(i, j) for i, own in enumerate(graph) for j in sorted(own)]
    rows, columns = np.array(links, np.int32).reshape(-1, 2).T
    dominant = csc_array((np.ones(len(links)), (rows, columns)), (size, size)) + size * eye_array(
        size
    )
    factors = splu(dominant.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    return list(np.argsort(factors.perm_c).tolist())


def _least_fill(graph: Graph) -> list[int]:
    """Always the unknown whose elimination adds the fewest links; of equals, the last touched."""
    left = [set(own) for own in graph]

    def fill(i: int) -> int:
        return sum(len(left[i] - left[j]) - 1 for j in left[i])

    fills = {i: fill(i) for i in range(len(graph))}
    queue, order = sorted((count, 0, i) for i, count in fills.items()), list[int]()
    while queue:
        count, _, i = heapq.heappop(queue)
        if fills.get(i) != count:
            continue
        del fills[i]
        order.append(i)
        for j in left[i]:
            left[j] = (left[j] | left[i]) - {i, j}
        for j in left[i]:
            fills[j] = fill(j)
            heapq.heappush(queue, (fills[j], -len(order), j))
    return order


def _by_subtrees(found: Pattern) -> list[int]:
    """The same elimination, with each unknown right after those that lead to it: in the cache."""
    children: list[list[int]] = [[] for _ in found.order]
    waiting, backwards = list[int](), list[int]()
    for i, column in enumerate(found.columns):
        (children[column[0]] if column else waiting).append(i)
    sizes = [1] * len(children)
    for i, own in enumerate(children):
        sizes[i] += sum(sizes[child] for child in own)
    while waiting:
        backwards.append(found.order[i := waiting.pop()])
        waiting += sorted(children[i], key=lambda child: -sizes[child])
    return backwards[::-1]


def _filled(graph: Graph, order: list[int]) -> Pattern:
    number = np.argsort(order).tolist()
    below = [{number[j] for j in graph[i] if number[j] > number[i]} for i in order]
    columns = []
    for rows in below:
        columns.append(column := sorted(rows))
        if column:
            below[column[0]].update(column[1:])
    return Pattern(order, columns)
