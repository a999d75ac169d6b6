"""A structure as the native solver sees it: masses and springs on rows of displacements."""

from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from .materials.law import Material, Part
from .members import Beam, Geometry, MemberLoad
from .ties import Dof, Row
from .values import Value, nonzero

NOTHING = Material()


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


class Rayleigh(NamedTuple):
    """The factors on an element's mass and its three stiffnesses."""

    mass: Value = 0.0
    current: Value = 0.0
    initial: Value = 0.0
    committed: Value = 0.0

    @property
    def stiffness(self) -> Value:
        return self.current + self.initial + self.committed


@dataclass(eq=False)
class Spring:
    """A deformation and its force. That comes from the material, or from the element's member."""

    row: Row
    material: Material = NOTHING
    beta: Value = 0.0  # Rayleigh's factors on the stiffnesses, summed

    @property
    def damping_at_rest(self) -> Value:
        return self.material.damping + self.beta * self.material.tangent

    @property
    def linear_damping(self) -> Value:
        """Without what follows the nonlinear parts."""
        return self.material.damping + self.beta * self.material.stiffness


@dataclass
class Element:
    nodes: tuple[int, int]
    springs: list[Spring]
    damped: bool  # takes Rayleigh damping
    # Each basic component as weights on the springs' deformations, and on their forces.
    components: list[tuple[dict[int, float], dict[int, float]]]
    area: Value | None = 1.0  # force over stress; None where there is no one stress
    end_mass: Value = 0.0
    beam: Beam | None = None
    weighs_on_supports: bool = True  # OpenSees counts its end mass in a reaction
    geometry: Geometry | None = None
    rayleigh: Rayleigh = field(default_factory=Rayleigh)

    @property
    def materials(self) -> list[Material]:
        sections = dict.fromkeys(point.section for point in self.beam.points) if self.beam else {}
        own = [spring.material for spring in self.springs]
        return own + [m for one in sections for m in (*one.fibres, *one.materials.values())]

    @property
    def parts(self) -> list[Part]:
        return [part for material in self.materials for part in material.parts]

    @property
    def damps_on_tangent(self) -> bool:
        """Whether its Rayleigh damping changes as it yields."""
        follows = nonzero(self.rayleigh.current) or nonzero(self.rayleigh.committed)
        return follows and not all(part.law.viscous for part in self.parts)


@dataclass
class Loads:
    """Those that one factor scales."""

    on_nodes: Row = field(default_factory=dict)
    on_members: list[MemberLoad] = field(default_factory=list)


@dataclass(frozen=True)
class Stage:
    """The factor on each of `Model.loads` is its start, plus its rate for each increment.

    While the ground shakes, the rate is per second. Loads beyond the lists have not been given yet.
    """

    increments: int = 0
    starts: tuple[Value, ...] = ()
    rates: tuple[Value, ...] = ()

    @property
    def ends(self) -> list[Value]:
        return [a + self.increments * b for a, b in zip(self.starts, self.rates, strict=True)]


@dataclass(frozen=True)
class ModalDamping:
    model: "Model"  # as it stood at `eigen`
    ratios: tuple[Value, ...]  # one for each mode


@dataclass
class Model:
    nodes: dict[int, Node] = field(default_factory=dict)
    elements: dict[int, Element] = field(default_factory=dict)
    ties: dict[Dof, Row] = field(default_factory=dict)  # constrained degrees of freedom
    loads: list[Loads] = field(default_factory=list)
    stages: list[Stage] = field(default_factory=list)  # the static ones
    one_ramp: bool = True  # they do no more than raise all their loads from zero
    shaking: Stage = field(default_factory=Stage)
    modal_damping: ModalDamping | None = None
    penalty: tuple[Value, str] | None = None  # of the constraint handler, and where it is given
    motion: tuple[str, tuple[Value, ...]] = ("", ())  # the script's own: a digest, and its factors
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
            ((tag, dof), element.end_mass, element.rayleigh.mass)
            for element in self.elements.values()
            for tag in element.nodes
            for dof in range(len(self.nodes[tag].place))
        ]
        return [lump for lump in lumps if nonzero(lump[1])]

    def direction(self, dof: Dof) -> int:
        """The axis along which a degree of freedom translates, or 3 for a rotation."""
        return dof[1] if dof[1] < len(self.nodes[dof[0]].place) else 3

    def total_mass(self) -> Value:
        """In the direction that has the most."""
        lumps = self.masses()
        x, y, z = (sum(m for dof, m, _ in lumps if self.direction(dof) == i) for i in range(3))
        return np.maximum(np.maximum(x, y), z)

    def springs(self) -> list[Spring]:
        return [spring for element in self.elements.values() for spring in element.springs]

    @property
    def is_nonlinear(self) -> bool:
        return any(element.parts or element.geometry for element in self.elements.values())

    @property
    def softens(self) -> bool:
        return not all(part.law.rising for one in self.elements.values() for part in one.parts)

    @property
    def may_collapse(self) -> bool:
        return self.softens or any(element.geometry for element in self.elements.values())

    @property
    def loads_change(self) -> bool:
        """Whether they differ during the shaking from what the static stages left."""
        left = self.stages[-1].ends if self.stages else []
        pairs = zip_longest(self.shaking.starts, left, fillvalue=0.0)
        return any(map(nonzero, (*self.shaking.rates, *(a - b for a, b in pairs))))

    def beyond_springs(self) -> str | None:
        """What it has that is more than springs, dashpots and masses under constant loads."""
        for tag, element in self.elements.items():
            if element.geometry:
                return f"element {tag} has second-order geometry"
            if element.beam and element.beam.points:
                return f"element {tag} has sections"
            if element.damps_on_tangent:
                return f"element {tag} is damped on its current or committed stiffness"
        if self.modal_damping:
            return "it has modal damping"
        if self.loads_change or any(loads.on_members for loads in self.loads):
            return "it has loads along members, or loads that change during the shaking"
        if self.is_nonlinear and not self.one_ramp:
            return "it has several static stages"
        return None
