"""Elements as lines and faces, and the view from which a model in space is seen."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import numpy as np

from ...core.problem import Floats
from ...results.plots.structure import Structure

_BRICK = ((0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7))
_THIN = 0.02  # of an element's length: one that is thinner lies in a line or a plane
_WARPED = 0.2  # the same for four nodes, which may be a shell
_LOW = 0.25  # of the plan's length: a model that is lower is seen more from above
_ASIDE = 0.5  # of a level: how far a schematic sets parallel elements apart


@dataclass
class Outlines:
    """Each element's nodes, as rows of the structure's places."""

    points: dict[int, int] = field(default_factory=dict)  # of those without length
    lines: dict[int, list[int]] = field(default_factory=dict)
    faces: dict[int, list[list[int]]] = field(default_factory=dict)
    aside: dict[int, float] = field(default_factory=dict)  # in a schematic

    def path(self, element: int, places: Floats) -> Floats:
        if not (aside := self.aside.get(element)):
            return places[self.lines[element]]
        start, end = places[self.lines[element]][[0, -1]]
        step = (end - start) * 0.15 / max(np.abs(end - start).max(), 1.0)
        return np.array([start, start + step + (aside, 0), end - step + (aside, 0), end])

    def outer_faces(self) -> list[tuple[int, list[int]]]:
        """With their elements. A face that two solids share cannot be seen."""
        every = [(tag, face) for tag, faces in self.faces.items() for face in faces]
        shared = Counter(frozenset(face) for tag, face in every if len(self.faces[tag]) > 1)
        return [(tag, face) for tag, face in every if shared[frozenset(face)] < 2]


def outlines_of(structure: Structure) -> Outlines:
    """From where an element's nodes lie, so that no list of element types is needed."""
    found, places = Outlines(), structure.places
    near = 1e-4 * np.ptp(places, axis=0).max()
    for tag, nodes in structure.layout.elements.items():
        rows = [structure.rows[node] for node in nodes if node in structure.rows]
        if not rows:
            continue
        if np.ptp(places[rows], axis=0).max() <= near:
            found.points[tag] = rows[0]
        elif len(rows) == 2 or structure.is_schematic:
            found.lines[tag] = rows
        elif faces := _faces(rows, places[rows]):
            found.faces[tag] = faces
        else:
            found.lines[tag] = rows
    if structure.is_schematic:
        _set_aside(found, places)
    return found


def _faces(rows: list[int], places: Floats) -> list[list[int]]:
    centred = places - places.mean(axis=0)
    _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
    if sizes[1] < _THIN * sizes[0] and len(rows) != 4:
        return []
    depth = sizes[2] / sizes[1] if len(sizes) > 2 and sizes[1] else 0.0
    if len(rows) in (8, 20, 27) and depth > _THIN:  # OpenSees numbers the corners first
        return [[rows[corner] for corner in face] for face in _BRICK]
    if len(rows) in (4, 10) and depth > _WARPED:
        return list(map(list, combinations(rows[:4], 3)))
    along, across = axes[:2] @ centred.T
    rim = np.flatnonzero(np.hypot(along / sizes[0], across / (sizes[1] or 1.0)) > 0.05)
    return [[rows[i] for i in rim[np.argsort(np.arctan2(across[rim], along[rim]))]]]


def _set_aside(found: Outlines, places: Floats) -> None:
    """Each takes the first lane that is free at all of its levels."""
    taken: set[tuple[int, float, tuple[int, int]]] = set()
    for tag in sorted(found.lines, key=lambda tag: np.ptp(places[found.lines[tag], 1])):
        x, y = places[found.lines[tag]].T
        steps = list(pairwise(range(int(y.min()), int(y.max()) + 1)))
        lane = int(len(steps) > 1)
        while any((lane, x.sum(), step) in taken for step in steps):
            lane += 1
        taken |= {(lane, x.sum(), step) for step in steps}
        found.aside[tag] = lane * _ASIDE


def view_of(places: Floats) -> Floats:
    """(3, axes): the page's right and up, and the way to the eye. The longer side runs across."""
    if places.shape[1] == 2:
        return np.eye(3, 2)
    x, y, z = np.ptp(places, axis=0)
    turn, tilt = (14.0, 48.0) if z < _LOW * max(x, y) else (32.0, 20.0)
    turn, tilt = math.radians(turn + 90 * (y > x)), math.radians(tilt)
    right = np.array([math.cos(turn), math.sin(turn), 0.0])
    eye = np.array([right[1] * math.cos(tilt), -right[0] * math.cos(tilt), math.sin(tilt)])
    return np.array([right, np.cross(eye, right), eye])
