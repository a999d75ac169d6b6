"""Nodes, their masses, supports and ties."""

from typing import Any

import numpy as np

from ...errors import InputError
from ..elements.library import check_new
from ..elements.rows import cross
from ..model import Node
from ..ties import Dof, Row, resolved
from ..values import Refusal, Value, everywhere, nonzero, split
from .context import Context

_SHAPES = {(1, 1), (2, 2), (2, 3), (3, 3), (3, 6)}


class Nodes:
    def __init__(self, context: Context) -> None:
        self._context, self._model = context, context.model
        self._equations: list[tuple[Dof, Row]] = []
        self._penalties: tuple[tuple[Any, ...], str] | None = None

    def finish(self) -> None:
        fixed = {(tag, dof) for tag, node in self._model.nodes.items() for dof in node.fixed}
        self._model.ties = resolved(self._equations, fixed)
        if self._penalties:
            (supports, *ties), place = self._penalties
            self._model.penalty = (np.min([supports, *(ties if self._equations else ())]), place)

    def on_constraints(self, kind: str, *factors: Any) -> None:
        self._penalties = (factors[:2], self._context.command.place) if kind == "Penalty" else None

    def on_model(self, builder: str, *words: Any) -> None:
        _, options = split(words, "-ndm", "-ndf")
        (dimensions,) = options["-ndm"]
        (dofs,) = options.get("-ndf", [dimensions * (dimensions + 1) // 2])
        self._context.dimensions, self._context.dofs = dimensions, dofs
        if (dimensions, dofs) not in _SHAPES:
            raise Refusal(f"-ndm {dimensions} and -ndf {dofs}")

    def on_node(self, tag: int, *words: Any) -> None:
        (place, options), dimensions = split(words, "-mass"), self._context.dimensions
        check_new(tag, self._model.nodes)
        if not 0 < dimensions <= len(place):
            raise InputError("too few coordinates, or no model command before it")
        reals = tuple(1.0 * x for x in place[:dimensions])  # NumPy cannot take very long integers
        self._model.nodes[tag] = Node(reals, [0.0] * self._context.dofs)
        if options:
            self.on_mass(tag, *options["-mass"])

    def on_mass(self, tag: int, *masses: Value) -> None:
        node = self._model.node(tag)
        if len(masses) < len(node.mass):
            raise Refusal("fewer values than the node has degrees of freedom")
        node.mass = list(masses[: len(node.mass)])
        for mass in node.mass:
            self._context.require(mass >= 0, f"node {tag} has a negative mass")

    def on_fix(self, tag: int, *flags: int) -> None:
        node = self._model.node(tag)
        if len(flags) < len(node.mass):
            raise InputError("one flag is needed for each degree of freedom")
        node.fixed |= {dof for dof in range(len(node.mass)) if flags[dof]}

    def _fix_level(self, axis: int, level: Value, *words: Any) -> None:
        flags, options = split(words, "-tol")
        (tolerance,) = options.get("-tol", [1e-10])
        for tag, node in self._model.nodes.items():
            on_level = axis < len(node.place) and abs(node.place[axis] - level) <= tolerance
            if everywhere(on_level):
                self.on_fix(tag, *flags)
            elif nonzero(on_level):
                raise Refusal("a node that lies there in some samples only")

    def on_fixX(self, *words: Any) -> None:
        self._fix_level(0, *words)

    def on_fixY(self, *words: Any) -> None:
        self._fix_level(1, *words)

    def on_fixZ(self, *words: Any) -> None:
        self._fix_level(2, *words)

    def _tie(self, dof: Dof, row: Row) -> None:
        for tag, number in (dof, *row):
            if not 0 <= number < len(self._model.node(tag).mass):
                raise InputError(f"node {tag} has no dof {number + 1}")
        self._equations.append((dof, row))

    def _tie_rigidly(self, master: int, slave: int, dofs: list[int]) -> None:
        """u = u0 + θ × arm, in these degrees of freedom alone."""
        centre, node = self._model.node(master), self._model.node(slave)
        if len(centre.mass) != len(node.mass):
            raise Refusal("nodes that differ in their degrees of freedom")
        arm = [b - a for a, b in zip(centre.position, node.position, strict=True)]
        for dof in dofs:
            row: Row = {(master, dof): 1.0}
            for about, turn in centre.rotations.items():
                if dof < len(node.place) and turn in dofs:
                    row[master, turn] = cross([float(k == about) for k in range(3)], arm)[dof]
            self._tie((slave, dof), row)

    def on_equalDOF(self, master: int, slave: int, *dofs: int) -> None:
        if not dofs:
            raise InputError("no degree of freedom is named")
        for dof in dofs:
            self._tie((slave, dof - 1), {(master, dof - 1): 1.0})

    def on_rigidLink(self, kind: str, master: int, slave: int) -> None:
        if kind not in ("bar", "beam", "-bar", "-beam"):
            raise Refusal
        node = self._model.node(slave)
        count = len(node.mass if kind.endswith("beam") else node.place)
        self._tie_rigidly(master, slave, list(range(count)))

    def on_rigidDiaphragm(self, normal: int, master: int, *slaves: int) -> None:
        """In two dimensions OpenSees takes 1 or 2 for the one direction that is tied."""
        centre = self._model.node(master)
        if normal not in (1, 2, 3) or not centre.rotations:
            raise Refusal("nodes without rotations, or a direction other than 1, 2 and 3")
        if len(centre.place) == 2:
            dofs = [0, 1, 2] if normal == 3 else [normal - 1]
        else:
            dofs = [normal % 3, (normal + 1) % 3, normal + 2]
        for slave in slaves:
            apart = self._model.node(slave).position[normal - 1] - centre.position[normal - 1]
            if len(centre.place) == 3 and nonzero(apart):
                raise Refusal("a node off the plane")
            self._tie_rigidly(master, slave, dofs)
