"""Each response in terms of what OpenSees can record."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ..core.problem import Floats, Response
from ..scripts.commands import Command
from ..workers.jobs import SampleError
from .ties import Dof, Ties

_NODE_WORDS = {
    "displacement": "disp",
    "drift": "disp",
    "velocity": "vel",
    "acceleration": "accel",
    "absolute-acceleration": "accel",
    "reaction": "reaction",
}
# Where a beam's basic forces stand among its 6 or 12 end forces: N, Mz, Mz, and My, My, T.
_BASIC_AMONG_LOCAL = {6: (3, 2, 5), 12: (6, 5, 11, 4, 10, 9)}


class Channel(NamedTuple):
    """One number that OpenSees gives: value number `place` of `width` of a response."""

    kind: str  # Node or Element
    words: tuple[Any, ...]
    tag: int
    place: int = 0
    width: int = 1


@dataclass(frozen=True)
class Reading:
    """A weighted sum of channels, plus `offset`.

    With a `chord`, there is a sum for each axis, and the reading is the length of chord + sums.
    """

    sums: list[dict[Channel, float]]
    offset: float = 0.0
    chord: tuple[float, ...] = ()


def poll(ops: Any, channel: Channel) -> float:
    if channel.kind == "Element":
        return float(ops.eleResponse(channel.tag, *channel.words)[channel.place])
    _, dof, word = channel.words
    return float(getattr(ops, f"node{word.title()}")(channel.tag, dof))


class Readings:
    """Turns a table with a column for each of `channels` into one for each response."""

    def __init__(self, readings: Sequence[Reading]) -> None:
        sums = [terms for reading in readings for terms in reading.sums]
        columns: dict[Channel, int] = {}
        self._columns = np.array([columns.setdefault(c, len(columns)) for s in sums for c in s])
        self.channels = list(columns)
        self.terms = len(self._columns)
        self._weights = np.array([weight for terms in sums for weight in terms.values()])
        self._starts = np.cumsum([0, *map(len, sums)])[:-1]
        self._first_sums = np.cumsum([0, *(len(reading.sums) for reading in readings)])[:-1]
        self._offsets = np.array([reading.offset for reading in readings])
        self._chords = {i: one.chord for i, one in enumerate(readings) if one.chord}

    def of(self, table: Floats) -> Floats:
        sums = np.add.reduceat(table[:, self._columns] * self._weights, self._starts, axis=1)
        values: Floats = sums[:, self._first_sums]
        for i, chord in self._chords.items():
            first = self._first_sums[i]
            values[:, i] = np.linalg.norm(sums[:, first : first + len(chord)] + chord, axis=1)
        values += self._offsets
        return values


class Finder:
    """Finds responses in the model. OpenSees would quietly record nothing of a wrong one."""

    def __init__(self, ops: Any, commands: Sequence[Command], ties: Ties) -> None:
        self._ops, self._commands, self._ties = ops, commands, ties
        self._nodes, self._elements = set(ops.getNodeTags()), set(ops.getEleTags())

    def find(self, response: Response) -> Reading:
        try:
            if response.quantity == "base-shear":
                return self._base_shear(response.dof or 1)
            if response.element is None:
                return self._of_node(response)
            return self._of_element(response, response.element)
        except SampleError as error:
            raise SampleError(f"responses.{response.name}: {error}") from None

    def _base_shear(self, dof: int) -> Reading:
        supports = sorted(own for own in self._ties.fixed if own[1] == dof)
        if not supports:
            raise SampleError(f"no node is fixed in dof {dof}")
        # Two supports may be tied to one node, which still counts once.
        moves = {own: c for support in supports for own, c in self._reacting(support).items()}
        return Reading([{_node_channel(n, d, "reaction"): -c for (n, d), c in moves.items()}])

    def _reacting(self, support: Dof) -> dict[Dof, float]:
        """OpenSees books what comes through a tie on the tied node."""
        node = support[0]
        if any(t.weights is None and node in (t.retained, t.constrained) for t in self._ties.all):
            raise SampleError(
                f"an element ties node {node}, and OpenSees leaves that force out of the "
                "reaction. Take the forces of the members instead."
            )
        return self._ties.following(support)

    def _of_node(self, response: Response) -> Reading:
        node, dof = response.node or 0, response.dof or 1
        moves = {(node, dof): 1.0} | ({} if response.base is None else {(response.base, dof): -1.0})
        for tag, _ in moves:
            if tag not in self._nodes:
                raise SampleError(f"the model has no node {tag}")
            if dof > (dofs := len(self._ops.nodeDisp(tag))):
                raise SampleError(f"node {tag} has {dofs} degree(s) of freedom, so no dof {dof}")
        if response.quantity == "reaction" and (node, dof) in self._ties.fixed:
            moves = self._reacting((node, dof))
        word = _NODE_WORDS[response.quantity]
        return Reading([{_node_channel(n, d, word): weight for (n, d), weight in moves.items()}])

    def _of_element(self, response: Response, tag: int) -> Reading:
        if tag not in self._elements:
            raise SampleError(f"the model has no element {tag}")
        kind = self._ops.eleType(tag)
        channel = self._channel(response, tag, kind)
        if response.quantity == "deformation" and (moved := self._from_nodes(channel, kind)):
            return moved
        return Reading([{channel: 1.0}])

    def _channel(self, response: Response, tag: int, kind: str) -> Channel:
        choices: list[tuple[str, ...]] = [tuple(map(str, response.arguments))]
        if response.quantity == "deformation":
            choices = [("basicDeformation",), ("deformation",), ("deformations",)]
        elif response.quantity == "stress" and "Truss" in kind:
            choices = [("material", "stress")]
        elif response.quantity == "stress" and kind not in ("ZeroLength", "TwoNodeLink"):
            choices = []
        elif response.quantity != "element-response":
            choices = [("basicForce",), ("axialForce",)]
            if "Beam" in kind:
                choices.append(("localForce",))
        for words in choices:
            width = len(self._ops.eleResponse(tag, *words))
            places: Sequence[int] = range(width)
            if response.quantity == "force" and words == ("localForce",):
                places = _BASIC_AMONG_LOCAL.get(width, ())
            if response.component <= len(places):
                return Channel("Element", words, tag, places[response.component - 1], width)
            if places:
                raise SampleError(
                    f"element {tag} gives {len(places)} value(s) of this, so no component "
                    f"{response.component}"
                )
        asked = " ".join(map(str, response.arguments)) or response.quantity
        raise SampleError(f"element {tag} ({kind}) has no response '{asked}'")

    @cached_property
    def _made(self) -> dict[int, tuple[Command, bool]]:
        """Each element's command, and whether the model had moved by then."""
        made, moved = {}, False
        for command in self._commands:
            moved |= command.name == "analyze"
            if command.name == "element":
                made[command.arguments[1]] = (command, moved)
        return made

    def _from_nodes(self, own: Channel, kind: str) -> Reading | None:
        """These elements report their material's strain, which stands still after a fracture."""
        if own.tag not in self._made or not (kind == "ZeroLength" or "Truss" in kind):
            return None
        ops, (command, born_late) = self._ops, self._made[own.tag]
        start, end = ops.eleNodes(own.tag)[:2]
        chord = np.subtract(ops.nodeCoord(end), ops.nodeCoord(start))
        length = float(np.linalg.norm(chord))

        def apart(weights: dict[int, float]) -> dict[Channel, float]:
            pairs = [(dof, weight) for dof, weight in weights.items() if weight] or [(1, 0.0)]
            return {
                _node_channel(node, dof, "disp"): sign * weight
                for dof, weight in pairs
                for node, sign in ((end, 1), (start, -1))
            }

        if kind == "ZeroLength":
            dofs = min(len(ops.nodeDisp(node)) for node in (start, end))
            reading = Reading([apart(_link_direction(ops, command, own.place, len(chord), dofs))])
        elif len(chord) == 1:
            reading = Reading([apart({1: 1.0})])  # OpenSees ignores which way such a bar runs
        elif kind.startswith("Corot"):
            axes = [apart({axis + 1: 1.0}) for axis in range(len(chord))]
            reading = Reading(axes, -length, tuple(chord.tolist()))
        else:
            reading = Reading([apart(dict(enumerate((chord / length).tolist(), 1)))])
        if not born_late:
            return reading
        alone = Readings([reading])
        now = alone.of(np.array([[poll(ops, channel) for channel in alone.channels]])).item()
        return Reading(reading.sums, reading.offset + poll(ops, own) - now, reading.chord)


def _node_channel(node: int, dof: int, word: str) -> Channel:
    return Channel("Node", ("-dof", dof, word), node)


def _link_direction(
    ops: Any, command: Command, index: int, dimensions: int, dofs: int
) -> dict[int, float]:
    """One direction of a zeroLength, as weights on its nodes' dofs."""
    direction = int((_numbers_after(command, "-dir") or _numbers_after(command, "-dof"))[index])
    if dimensions == 2 and direction == 3:
        direction = 6  # in a plane, OpenSees takes both for the rotation
    # OpenSees is asked, since in a plane it ignores the second vector of -orient.
    cosines = ops.eleResponse(command.arguments[1], f"{'xyz'[(direction - 1) % 3]}axis")
    if direction <= 3:
        return dict(enumerate(cosines[:dimensions], 1))
    if dofs == dimensions:
        return {}
    return {3: cosines[2]} if dimensions == 2 else dict(enumerate(cosines, 4))


def _numbers_after(command: Command, flag: str) -> list[Any]:
    if flag not in command.arguments:
        return []
    following = command.arguments[command.arguments.index(flag) + 1 :]
    return list(takewhile(lambda word: not isinstance(word, str), following))
