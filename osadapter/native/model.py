"""A structure as the native solver sees it: masses and springs on rows of displacements."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from .laws import Material
from .values import Value, nonzero

Dof = tuple[int, int]  # a node, and its degree of freedom from 0
Row = dict[Dof, Value]  # a deformation, as a weighted sum of displacements


@dataclass
class Node:
    place: tuple[Value, ...]
    mass: list[Value]
    fixed: set[int] = field(default_factory=set)
    alpha: Value = 0.0  # Rayleigh's mass factor

    @property
    def position(self) -> list[Value]:
        return [*self.place, 0.0, 0.0][:3]

    @property
    def rotations(self) -> dict[int, int]:
        """The degree of freedom for each global axis that the node can turn about."""
        if len(self.mass) == len(self.place):
            return {}
        return {2: 2} if len(self.place) == 2 else {0: 3, 1: 4, 2: 5}


@dataclass
class Spring:
    row: Row
    material: Material
    rayleigh: Value = 0.0  # damping that acts on the nodes, but is no part of the element's force


@dataclass
class Element:
    nodes: tuple[int, int]
    springs: list[Spring]
    damped: bool  # takes Rayleigh damping
    # Each basic component as weights on the springs' deformations, and on their forces.
    components: list[tuple[dict[int, float], dict[int, float]]]
    area: Value | None = 1.0  # force over stress; None where there is no one stress
    end_mass: Value = 0.0
    alpha: Value = 0.0


@dataclass
class Model:
    nodes: dict[int, Node] = field(default_factory=dict)
    elements: dict[int, Element] = field(default_factory=dict)
    ties: dict[Dof, Row] = field(default_factory=dict)  # constrained degrees of freedom
    loads: dict[Dof, Value] = field(default_factory=dict)  # at the end of the static stage
    increments: int = 0
    motion: tuple[str, tuple[Value, ...]] = ("", ())  # the script's own: a digest, and its factors
    eigen_after_loading: bool = False
    faults: list[tuple[Any, str]] = field(default_factory=list)  # which samples, and the cause

    def node(self, tag: Any) -> Node:
        if tag not in self.nodes:
            raise InputError(f"there is no node {tag}")
        return self.nodes[tag]

    def require(self, valid: Any, fault: str) -> None:
        """Fail the samples for which `valid` is false."""
        if valid is not True and not np.all(valid):
            self.faults.append((np.logical_not(valid), fault))

    def free(self) -> list[Dof]:
        return [
            (tag, dof)
            for tag, node in self.nodes.items()
            for dof in range(len(node.mass))
            if dof not in node.fixed and (tag, dof) not in self.ties
        ]

    def reduced(self, row: Row) -> Row:
        """The row on the free degrees of freedom alone, without its zeros."""
        result: Row = {}
        for dof, weight in row.items():
            for master, share in self.ties.get(dof, {dof: 1.0}).items():
                if master[1] not in self.nodes[master[0]].fixed:
                    result[master] = result.get(master, 0.0) + weight * share
        return {dof: weight for dof, weight in result.items() if nonzero(weight)}

    def masses(self) -> list[tuple[Dof, Value, Value]]:
        """Each mass with its degree of freedom and its Rayleigh factor."""
        lumps = [
            ((tag, dof), mass, node.alpha)
            for tag, node in self.nodes.items()
            for dof, mass in enumerate(node.mass)
        ]
        lumps += [
            ((tag, dof), element.end_mass, element.alpha)
            for element in self.elements.values()
            for tag in element.nodes
            for dof in range(len(self.nodes[tag].place))
        ]
        return [lump for lump in lumps if nonzero(lump[1])]

    def direction(self, dof: Dof) -> int:
        """The axis along which a degree of freedom translates, or 3 for a rotation."""
        return dof[1] if dof[1] < len(self.nodes[dof[0]].place) else 3

    def springs(self) -> list[Spring]:
        return [spring for element in self.elements.values() for spring in element.springs]
