"""The model as it is drawn: its nodes' places, its first mode, and where its limits lie."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ...core.problem import Floats, Layout, Response
from ...study.case import Case

_STILL = 1e-6  # a mode's largest translation, over its largest rotation times the model's size


class Part(NamedTuple):
    """What a response is measured on. A storey has the tags of its lower and upper node."""

    kind: Literal["element", "node", "storey"]
    tags: tuple[int, ...]


@dataclass(frozen=True)
class Structure:
    """Places are in the axes of the drawing, whose last is upwards."""

    layout: Layout
    rows: Mapping[int, int]  # of each node in the arrays
    places: Floats  # (nodes, 2 or 3)
    axes: tuple[int, ...]  # the model's own axis for each of these, from 0; none in a schematic
    mode: Floats | None  # as `places`; its longest vector is 1, or all are 0 if nodes only turn
    parts: Mapping[str, Sequence[Part]]  # of each limit; none for a base shear

    @property
    def is_schematic(self) -> bool:
        return not self.axes

    def at(self, nodes: Sequence[int]) -> Floats:
        return self.places[[self.rows[node] for node in nodes]]

    def nodes_of(self, part: Part) -> tuple[int, ...]:
        return self.layout.elements[part.tags[0]] if part.kind == "element" else part.tags


def parts_of(response: Response) -> Iterator[Part]:
    for one in response.parts or (response,):
        if one.element is not None:
            yield Part("element", (one.element,))
        elif one.node is not None and one.base is not None:
            yield Part("storey", (one.base, one.node))
        elif one.node is not None:
            yield Part("node", (one.node,))


def structure_of(case: Case, mode: Mapping[int, Sequence[float]] | None) -> Structure | None:
    layout, responses = case.layout, case.responses
    if not layout.nodes:
        return None
    count = max(map(len, layout.nodes.values()))
    places = np.array([(*place, 0.0, 0.0)[:count] for place in layout.nodes.values()])
    moves = _translations(layout, mode, places) if mode else None
    if count == 1 or not np.ptp(places, axis=0).any():
        axes: tuple[int, ...] = ()
        places = _stacked(layout, places[:, 0])
        if moves is not None:  # its main direction is shown sideways
            moves = np.outer(moves[:, np.abs(moves).max(axis=0).argmax()], (1.0, 0.0))
    else:
        up = min(layout.vertical, count) - 1
        axes = tuple((up + n + 1) % count for n in range(count))  # so that it stays right-handed
        places, moves = places[:, axes], None if moves is None else moves[:, axes]
    if moves is not None and moves.any():
        moves /= np.linalg.norm(moves, axis=1).max() * np.sign(moves.flat[np.abs(moves).argmax()])
    parts = {
        name: [part for i in responses.sources(index) for part in parts_of(responses.items[i])]
        for name, index in zip(case.limits.names, case.limits.responses, strict=True)
    }
    rows = {tag: row for row, tag in enumerate(layout.nodes)}
    return Structure(layout, rows, places, axes, moves, parts)


def _translations(
    layout: Layout, mode: Mapping[int, Sequence[float]], places: Floats
) -> Floats | None:
    moves, turn = np.zeros(places.shape), 0.0
    for row, (tag, place) in enumerate(layout.nodes.items()):
        along, about = mode[tag][: len(place)], mode[tag][len(place) :]
        moves[row, : len(along)] = along
        turn = max([turn, *map(abs, about)])
    if not np.isfinite(moves).all():
        return None
    size = np.ptp(places, axis=0).max() or 1.0
    return moves if np.abs(moves).max() > _STILL * turn * size else np.zeros(places.shape)


def _stacked(layout: Layout, along: Floats) -> Floats:
    """A level for each coordinate, and among nodes that share one, for each link from a support."""
    depths = _links_from_supports(layout)
    keys = [(x, depths[tag]) for tag, x in zip(layout.nodes, along.tolist(), strict=True)]
    levels = {key: level for level, key in enumerate(sorted(set(keys)))}
    beside, places = defaultdict[int, int](int), []
    for level in map(levels.__getitem__, keys):
        places.append((1.5 * beside[level], level))
        beside[level] += 1
    return np.array(places, float)


def _links_from_supports(layout: Layout) -> dict[int, int]:
    neighbours = defaultdict[int, list[int]](list)
    for nodes in (*layout.elements.values(), *layout.ties):
        for node in nodes:
            neighbours[node] += nodes
    most = max(map(len, layout.fixed.values()), default=0)
    depths = {tag: 0 for tag, dofs in layout.fixed.items() if len(dofs) == most}
    waiting = deque(depths)
    for loose in layout.nodes:  # a part that no support holds starts from its first node
        while waiting:
            node = waiting.popleft()
            reached = [other for other in neighbours[node] if other not in depths]
            depths |= dict.fromkeys(reached, depths[node] + 1)
            waiting += reached
        if loose not in depths:
            depths[loose] = 0
            waiting.append(loose)
    return depths
