"""Each element as springs on deformation rows."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from .laws import Material
from .model import Element, Model, Row, Spring
from .values import Refusal, Value, everywhere

Vector = list[Value]
Ends = tuple[int, int]


class Library:
    """The materials and transformations defined so far."""

    def __init__(self) -> None:
        self.materials: dict[int, Material] = {}
        self.transformations: dict[int, Sequence[Value]] = {}

    def material(self, tag: Any) -> Material:
        if tag not in self.materials:
            raise InputError(f"there is no material {tag}")
        return self.materials[tag]


def split(words: Sequence[Any], *allowed: str) -> tuple[list[Any], dict[str, list[Any]]]:
    """The leading values, and the values after each flag. Any other flag is refused."""
    leading: list[Any] = []
    options: dict[str, list[Any]] = {}
    current = leading
    for word in words:
        if isinstance(word, str):
            if word in options:  # OpenSees ignores the second, or lets it replace the first
                raise Refusal(f"a repeated {word}")
            current = options.setdefault(word, [])
        else:
            current.append(word)
    if unknown := [flag for flag in options if flag not in allowed]:
        raise Refusal(", ".join(unknown))
    return leading, options


def _cross(a: Vector, b: Vector) -> Vector:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def _norm(a: Vector) -> Value:
    return np.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])


def _chord(model: Model, ends: Ends) -> tuple[Vector, Value]:
    start, end = (model.node(tag).position for tag in ends)
    chord = [b - a for a, b in zip(start, end, strict=True)]
    return chord, _norm(chord)


def _axes(x: Vector, y: Vector) -> list[Vector]:
    z = _cross(x, y)
    if not everywhere(_norm(z) > 0):
        raise InputError("the element's local axes are parallel, or it has no length")
    return [[part / _norm(axis) for part in axis] for axis in (x, _cross(z, x), z)]


def _moved(model: Model, ends: Ends, axis: Vector, factor: Value = 1.0) -> Row:
    """The second end's translation along the axis, less the first's."""
    return {
        (tag, dof): sign * factor * axis[dof]
        for tag, sign in zip(ends, (-1, 1), strict=True)
        for dof in range(len(model.nodes[tag].place))
    }


def _turned(model: Model, ends: Ends, axis: Vector, weights: tuple[Value, Value]) -> Row:
    """A weighted sum of the ends' rotations about the axis."""
    return {
        (tag, dof): weight * axis[about]
        for tag, weight in zip(ends, weights, strict=True)
        for about, dof in model.nodes[tag].rotations.items()
    }


def _own(count: int) -> list[tuple[dict[int, float], dict[int, float]]]:
    return [({i: 1.0}, {i: 1.0}) for i in range(count)]


def _link_springs(
    model: Model,
    library: Library,
    ends: Ends,
    options: dict[str, list[Any]],
    axes: list[Vector],
    arms: list[tuple[Value, Value]],
) -> list[Spring]:
    node = model.node(ends[0])
    springs = []
    for tag, direction in zip(options["-mat"], options["-dir"], strict=True):
        if not 1 <= direction <= len(node.mass):
            raise Refusal(f"-dir {direction} on nodes with {len(node.mass)} degrees of freedom")
        if direction > len(node.place):
            about = 2 if len(node.place) == 2 else direction - 4
            row = _turned(model, ends, axes[about], (-1.0, 1.0))
        else:
            row = _moved(model, ends, axes[direction - 1])
            if direction > 1:  # a shear spring between the ends is strained by their rotation
                row |= _turned(model, ends, axes[4 - direction], arms[direction - 2])
        springs.append(Spring(row, library.material(tag)))
    return springs


def _oriented(
    model: Model, ends: Ends, options: dict[str, list[Any]], x: Vector, y: Vector
) -> list[Vector]:
    given = options.get("-orient", [*x, *y])
    if len(given) != 6:
        raise Refusal("-orient without both vectors")
    axes, dimensions = _axes(given[:3], given[3:]), len(model.node(ends[0]).place)
    if dimensions == 2 and not everywhere(axes[2][2] > 1 - 1e-9):
        raise Refusal("-orient whose y is not anticlockwise from its x, in the plane")
    if dimensions == 1 and not everywhere(axes[0][0] > 1 - 1e-9):
        raise Refusal("an axis that runs backwards in 1-D; put the node of lower x first")
    return axes


def _zero_length(model: Model, library: Library, ends: Ends, words: Sequence[Any]) -> Element:
    _, options = split(words, "-mat", "-dir", "-doRayleigh", "-orient")
    if (damped := options.get("-doRayleigh", [0])) not in ([0], [1]):
        raise Refusal("-doRayleigh with anything but 0 or 1")
    if len(model.node(ends[0]).place) == 2:
        options["-dir"] = [3 if direction == 6 else direction for direction in options["-dir"]]
    axes = _oriented(model, ends, options, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0])
    springs = _link_springs(model, library, ends, options, axes, [(0.0, 0.0)] * 2)
    return Element(ends, springs, damped == [1], _own(len(springs)))


def _two_node_link(model: Model, library: Library, ends: Ends, words: Sequence[Any]) -> Element:
    _, options = split(words, "-mat", "-dir", "-doRayleigh", "-orient", "-mass", "-shearDist")
    chord, length = _chord(model, ends)
    x = chord if everywhere(length > 2e-16) else [1.0, 0.0, 0.0]
    y = [0.0, 1.0, 0.0] if len(model.node(ends[0]).place) == 3 else [-x[1], x[0], 0.0]
    along_y, along_z = [*options.get("-shearDist", ()), 0.5, 0.5][:2]
    arms = [(-along_y * length, (along_y - 1) * length), (along_z * length, (1 - along_z) * length)]
    springs = _link_springs(
        model, library, ends, options, _oriented(model, ends, options, x, y), arms
    )
    (mass,) = options.get("-mass", [0.0])
    # A bare flag here: '-doRayleigh', 0 turns the damping on.
    return Element(ends, springs, "-doRayleigh" in options, _own(len(springs)), end_mass=mass / 2)


def _truss(model: Model, library: Library, ends: Ends, words: Sequence[Any]) -> Element:
    leading, options = split(words, "-rho", "-doRayleigh", "-cMass")
    if len(leading) != 2 or options.get("-cMass", [0]) != [0]:
        raise Refusal("a section, or consistent mass")
    (area, tag), (chord, length) = leading, _chord(model, ends)
    if not everywhere(length > 0):
        raise InputError(f"the member from node {ends[0]} to node {ends[1]} has zero length")
    if len(model.node(ends[0]).place) == 1 and not everywhere(chord[0] > 0):
        raise Refusal("its second node at lower x in 1-D")
    spring = Spring(
        _moved(model, ends, chord, 1 / length), library.material(tag).scaled(area, length)
    )
    (density,), damped = options.get("-rho", [0.0]), options.get("-doRayleigh") == [1]
    return Element(ends, [spring], damped, _own(1), area, density * length / 2)


def _beam(model: Model, library: Library, ends: Ends, words: Sequence[Any]) -> Element:
    """Bending in a plane is two springs: on the sum and the difference of the end rotations."""
    node = model.node(ends[0])
    plane = len(node.place) == 2
    leading, options = split(words, "-mass")
    if len(leading) != (4 if plane else 7):
        raise Refusal("a section in place of the beam's properties")
    if plane and options:
        raise Refusal("-mass in 2-D, which OpenSees loads twice; use nodal masses")
    if not all(model.node(tag).rotations for tag in ends):
        raise InputError("a beam needs nodes with rotations")
    if leading[-1] not in library.transformations:
        raise InputError(f"there is no geomTransf {leading[-1]}")
    chord, length = _chord(model, ends)
    in_xz = [0.0, 0.0, 1.0] if plane else list(library.transformations[leading[-1]])
    x, y, z = _axes(chord, _cross(in_xz, chord))
    area, modulus = leading[:2]
    rows = [(_moved(model, ends, x), modulus * area)]
    components = _own(1)
    planes = [(z, y, -2, leading[-2])] + ([] if plane else [(y, z, 2, leading[4])])
    for about, across, sway, inertia in planes:
        i = len(rows)
        swayed = _moved(model, ends, across, sway / length)
        rows.append((_turned(model, ends, about, (1.0, 1.0)) | swayed, 3 * modulus * inertia))
        rows.append((_turned(model, ends, about, (1.0, -1.0)), modulus * inertia))
        components += [({i: 0.5, i + 1: s / 2}, {i: 1.0, i + 1: s}) for s in (1.0, -1.0)]
    if not plane:
        rows.append((_turned(model, ends, x, (-1.0, 1.0)), leading[2] * leading[3]))
        components.append(({5: 1.0}, {5: 1.0}))
    springs = [Spring(row, Material(k / length, valid=k >= 0)) for row, k in rows]
    (density,) = options.get("-mass", [0.0])
    return Element(ends, springs, True, components, None, density * length / 2)


ELEMENTS: dict[str, Callable[[Model, Library, Ends, Sequence[Any]], Element]] = {
    "zeroLength": _zero_length,
    "twoNodeLink": _two_node_link,
    "Truss": _truss,
    "truss": _truss,
    "elasticBeamColumn": _beam,
}
