"""A pin-jointed space truss, and its statics. Units: N, m."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..core.problem import Floats
from ..errors import InputError


@dataclass(frozen=True)
class Truss:
    """A pin-jointed truss of tubes, by the tags of its nodes and members. z points upwards.

    `nodes` holds coordinates, and `members` each one's two nodes.
    """

    nodes: dict[int, tuple[float, float, float]]
    members: dict[int, tuple[int, int]]
    tubes: dict[int, tuple[float, float]]  # each member's diameter and thickness
    supports: dict[int, str]  # the axes that are held, such as "xyz"
    roof_areas: dict[int, float]  # the roof that each node carries

    def length(self, member: int) -> float:
        """The distance between a member's two nodes."""
        start, end = (self.nodes[node] for node in self.members[member])
        return math.dist(start, end)

    def statics(self, loads: dict[int, float]) -> tuple[Floats, Floats]:
        """A linear analysis under downward `loads`, which are given by node.

        It returns the members' forces, with tension positive, and the nodes' (nodes, 3)
        displacements times the elastic modulus. A mechanism raises InputError, with the node that
        moves most.
        """
        order = {tag: 3 * i for i, tag in enumerate(self.nodes)}
        ends = np.array([[order[node] for node in pair] for pair in self.members.values()])
        places = np.array(list(self.nodes.values()))
        chords = places[ends[:, 1] // 3] - places[ends[:, 0] // 3]
        lengths = np.linalg.norm(chords, axis=1)
        cosines = np.hstack([-chords, chords]) / lengths[:, None]
        columns = (ends[:, :, None] + np.arange(3)).ravel()
        rows = sparse.csr_array(
            (cosines.ravel(), columns, np.arange(len(ends) + 1) * 6), (len(ends), places.size)
        )
        held = [order[tag] + "xyz".index(a) for tag, axes in self.supports.items() for a in axes]
        free = np.setdiff1d(np.arange(places.size), held)
        stiffness = np.array([tube_area(*self.tubes[tag]) for tag in self.members]) / lengths
        matrix = rows[:, free].T @ sparse.diags_array(stiffness) @ rows[:, free]
        slack = 1e-12 * stiffness.mean()
        solve = splu((matrix + slack * sparse.eye_array(len(free))).tocsc()).solve
        probe = np.abs(solve(np.random.default_rng(0).standard_normal(len(free))))
        if probe.max() * slack > 1e-3:
            dof = free[probe.argmax()]
            raise InputError(
                f"a mechanism: node {list(self.nodes)[dof // 3]} is free along {'xyz'[dof % 3]}"
            )
        force, moved = np.zeros(places.size), np.zeros(places.size)
        force[[order[tag] + 2 for tag in loads]] = -np.array(list(loads.values()))
        moved[free] = solve(force[free])
        return stiffness * (rows @ moved), moved.reshape(-1, 3)


def tube_area(diameter: float, thickness: float) -> float:
    """The area of a circular tube's wall, from its outer diameter."""
    return float(np.pi * (diameter - thickness) * thickness)
