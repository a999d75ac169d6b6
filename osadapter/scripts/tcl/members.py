"""The elements whose Tcl forms differ from OpenSeesPy's."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from .words import Call, Untranslated, Word, flattened, numbers, options, typed

BEAM_COLUMNS = {
    "nonlinearBeamColumn": "forceBeamColumn",
    **{
        kind: kind
        for kind in (
            *("forceBeamColumn", "forceBeamColumnCBDI", "forceBeamColumnCSBDI"),
            *("dispBeamColumn", "dispBeamColumnNL", "elasticForceBeamColumn"),
        )
    },
}
_EVEN_RULES = ("Lobatto", "Legendre", "Radau", "NewtonCotes", "Trapezoidal", "CompositeSimpson")
_HINGE_RULES = ("HingeMidpoint", "HingeEndpoint", "HingeRadau", "HingeRadauTwo")
_LISTED_RULES = ("UserDefined", "FixedLocation", "LowOrder", "MidDistance")
_FLAGS = {"-mass": 1, "-iter": 2, "-cMass": 0, "-lMass": 0, "-integration": 1}
# Where each of a block's nine points lies, from -1 to 1.
_BLOCK = ((-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0), (0, 0))

Rule = tuple[Word, ...]
"""The arguments of `beamIntegration`, without its tag."""


def beam_column(kind: str, given: Sequence[Word], tag_of: Callable[[Rule], int]) -> Call:
    """Tcl gives the integration within the command, in one of three ways, or else by its tag."""
    words = [part for word in given for part in typed(str(word).split())]
    ends, rest = words[:3], words[3:]
    leading = numbers(rest)
    rule: Rule | None
    if len(leading) == 2:
        transformation, rule, rest = leading[0], None, rest[2:]
    elif len(leading) == 3:
        count, section, transformation = leading
        rule, rest = ("", section, count), rest[3:]
    elif len(leading) == 1 and rest[1:2] == ["-sections"]:
        *sections, transformation = listed = numbers(rest[2:])
        if len(sections) != leading[0]:
            raise Untranslated(f"-sections needs {leading[0]} sections and the transformation")
        alike = len(set(sections)) == 1
        rule = ("", sections[0], leading[0]) if alike else ("", leading[0], *sections)
        rest = rest[2 + len(listed) :]
    elif len(leading) == 1 and rest[1] in (
        *_EVEN_RULES,
        *_HINGE_RULES,
        *_LISTED_RULES,
        "UserHinge",
    ):
        transformation, rule = leading[0], (rest[1], *numbers(rest[2:]))
        rest = rest[1 + len(rule) :]
    else:
        raise Untranslated("its integration is given in a way that is not known")
    flags = options(rest, _FLAGS)
    (chosen,) = flags.pop("-integration", ["Legendre" if kind.startswith("disp") else "Lobatto"])
    if chosen not in _EVEN_RULES:
        raise Untranslated(f"-integration {chosen} is not known")
    # Each of these concerns one formulation, and Tcl passes over it in the others.
    flags.pop("-lMass", None)
    if kind != "dispBeamColumn":
        flags.pop("-cMass", None)
    if BEAM_COLUMNS[kind] != "forceBeamColumn":
        flags.pop("-iter", None)
    tag = tag_of((rule[0] or chosen, *rule[1:])) if rule else leading[1]
    return "element", (BEAM_COLUMNS[kind], *ends, transformation, tag, *flattened(flags))


def sections_of(rule: Rule) -> list[Word]:
    kind, *values = rule
    if kind in _HINGE_RULES:
        return values[::2]
    if kind in _LISTED_RULES or (kind in _EVEN_RULES and len(values) > 2):
        return values[1 : 1 + values[0]]
    return values[:1]


def zero_length(given: Sequence[Word], dimensions: int) -> Call:
    words = list(given)
    if "-orient" in words:
        at = words.index("-orient") + 1
        if len(axes := numbers(words[at : at + 6])) < 6:
            raise Untranslated("-orient needs six values")
        if dimensions == 2 and "-dir" in words:
            _require_usual_plane(axes, numbers(words[words.index("-dir") + 1 :]))
        # OpenSees' Tcl command passes over the word after them, even if that is -doRayleigh.
        if (after := words[at + 6 : at + 7]) == ["-doRayleigh"]:
            del words[at + 6 : at + 7 + len(numbers(words[at + 7 :]))]
        elif after:
            raise Untranslated(f"Tcl passes over {after[0]} when it follows -orient; put it first")
    if "-doRayleigh" in words and not numbers(words[(at := words.index("-doRayleigh") + 1) :]):
        words.insert(at, 1)
    return "element", ("zeroLength", *words)


def _require_usual_plane(axes: list[Word], directions: list[Word]) -> None:
    """In a plane, OpenSeesPy takes the second axis to the left of the first, whatever is given."""
    normal = np.cross(axes[:3], axes[3:])
    if set(directions) != {1} and (normal[2] <= 0 or normal[:2].any()):
        raise Untranslated(
            "in a plane, the second axis of -orient must lie to the left of the first"
        )


def block(words: Sequence[Word], dimensions: int) -> list[tuple[str, list[Word]]]:
    """The Tcl commands that `block2D` stands for: a grid over a nine-point quadrilateral."""
    if len(words) != 7:
        raise Untranslated("only blocks of four-node elements are")
    across, up, first_node, first_element, kind, arguments, listed = words
    rows = np.reshape(typed(listed.split()), (-1, 1 + dimensions)).astype(float)
    points = {_BLOCK[int(row[0]) - 1]: row[1:] for row in rows}
    corners = np.array([points[place] for place in _BLOCK[:4]])
    for place in _BLOCK[4:]:  # one that is not given lies midway between its corners
        near = [all(a in (0, b) for a, b in zip(place, own, strict=True)) for own in _BLOCK[:4]]
        points.setdefault(place, corners[near].mean(axis=0))

    def weight(x: float, at: int) -> float:
        return x * (x + at) / 2 if at else 1 - x * x

    commands: list[tuple[str, list[Word]]] = []
    grid = product(np.linspace(-1, 1, up + 1), np.linspace(-1, 1, across + 1))
    for tag, (y, x) in enumerate(grid, first_node):
        at = sum(weight(x, i) * weight(y, j) * point for (i, j), point in points.items())
        commands.append(("node", [tag, *np.asarray(at).tolist()]))
    for tag, (j, i) in enumerate(product(range(up), range(across)), first_element):
        low = first_node + j * (across + 1) + i
        nodes = (low, low + 1, low + across + 2, low + across + 1)
        commands.append(("element", [kind, tag, *nodes, *typed(str(arguments).split())]))
    return commands
