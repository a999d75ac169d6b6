"""Binary recorders for a set of responses, and reading them back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..problem import Floats, Response
from ..workers.jobs import SampleError

_NODE_WORDS = {
    "displacement": "disp",
    "drift": "disp",
    "velocity": "vel",
    "acceleration": "accel",
    "absolute-acceleration": "accel",
    "reaction": "reaction",
}
_CHUNK_VALUES = 2_000_000


@dataclass(frozen=True)
class _Source:
    """One recorder's kind: a node response and its dof, or an element response."""

    kind: str
    words: tuple[Any, ...]


class Recorders:
    def __init__(self, ops: Any, responses: Sequence[Response]) -> None:
        """Find each response in the model; OpenSees itself would record nothing, quietly."""
        self._ops = ops
        self._widths: dict[_Source, dict[int, int]] = defaultdict(dict)
        terms = [self._terms(response) for response in responses]
        starts, count = {}, 0
        for source, widths in self._widths.items():
            for tag, width in widths.items():
                starts[source, tag], count = count, count + width
        self._columns = np.array([starts[s, tag] + i for (s, tag, i), *_ in terms])
        self._drifts = [row for row, term in enumerate(terms) if len(term) == 2]
        self._bases = [starts[terms[row][1][:2]] for row in self._drifts]
        self._width = count

    def _terms(self, response: Response) -> list[tuple[_Source, int, int]]:
        if response.element is not None:
            return [self._of_element(response, response.element)]
        source = _Source("Node", ("-dof", response.dof, _NODE_WORDS[response.quantity]))
        nodes = [node for node in (response.node, response.base) if node is not None]
        for node in nodes:
            if (response.dof or 1) > (dofs := len(self._ops.nodeDisp(node))):
                raise SampleError(
                    f"responses.{response.name}: node {node} has {dofs} degree(s) of freedom, "
                    f"so no dof {response.dof}"
                )
            self._widths[source][node] = 1
        return [(source, node, 0) for node in nodes]

    def _of_element(self, response: Response, tag: int) -> tuple[_Source, int, int]:
        kind = self._ops.eleType(tag)
        choices: list[tuple[str, ...]] = [tuple(map(str, response.arguments))]
        if response.quantity == "deformation":
            choices = [("basicDeformation",), ("deformation",), ("deformations",)]
        elif response.quantity == "stress" and "Truss" in kind:
            choices = [("material", "stress")]
        elif response.quantity == "stress" and kind not in ("ZeroLength", "TwoNodeLink"):
            choices = []
        elif response.quantity != "element-response":
            choices = [("basicForce",), ("axialForce",)]
        for words in choices:
            if width := len(self._ops.eleResponse(tag, *words)):
                if response.component > width:
                    raise SampleError(
                        f"responses.{response.name}: element {tag} gives {width} value(s) of "
                        f"this, so no component {response.component}"
                    )
                source = _Source("Element", words)
                self._widths[source][tag] = width
                return source, tag, response.component - 1
        asked = " ".join(map(str, response.arguments)) or response.quantity
        raise SampleError(
            f"responses.{response.name}: element {tag} ({kind}) has no response '{asked}'"
        )

    def start(self, folder: Path) -> None:
        """Record from now on, the present state first."""
        self._ops.remove("recorders")
        self._paths = [folder / f"recorder-{n}" for n in range(len(self._widths))]
        # Unwatched: these files are not in the user's working folder.
        recorder = self._ops.recorder.__wrapped__
        for path, (source, widths) in zip(self._paths, self._widths.items(), strict=True):
            flag = "-node" if source.kind == "Node" else "-ele"
            recorder(source.kind, "-binary", str(path), flag, *widths, *source.words)
        self._ops.record()

    def read(self, instants: int) -> Iterator[tuple[int, Floats]]:
        """The first instant's index and (instants, responses), a bounded piece at a time."""
        self._ops.remove("recorders")
        rows = [
            np.dtype([("values", "f8", (sum(widths.values()),)), ("newline", "u1")])
            for widths in self._widths.values()
        ]
        files = list(zip(self._paths, rows, strict=True))
        if any(path.stat().st_size != instants * row.itemsize for path, row in files):
            raise SampleError("a recorder's file is incomplete; the temporary disk may be full")
        size = max(1, _CHUNK_VALUES // self._width)
        for first in range(0, instants, size):
            table = np.hstack(
                [
                    np.fromfile(path, row, size, offset=first * row.itemsize)["values"]
                    for path, row in files
                ]
            )
            values = table[:, self._columns]
            values[:, self._drifts] -= table[:, self._bases]
            yield first, values
