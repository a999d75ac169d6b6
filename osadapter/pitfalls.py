"""Commands that OpenSees accepts, but that seldom do what their author meant."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

# These take stiffness-proportional damping only with -doRayleigh.
_UNDAMPED = {"zeroLength", "twoNodeLink", "Truss", "truss", "corotTruss"}
_MISLOADED = {"ElasticTimoshenkoBeam", "ModElasticBeam2d"}


def pitfalls(commands: Sequence[tuple[Any, ...]]) -> tuple[str, ...]:
    """Warnings, from a script's commands in order, each starting with its name and arguments."""
    warnings = []
    elements: list[tuple[Any, ...]] = []
    damped_so_far, stiffness_damping, loose_loads, plane = False, False, False, False
    for name, arguments, *_ in commands:
        if name == "element":
            elements.append(arguments)
        elif name == "model":
            plane = ("-ndm", 2) in pairwise(arguments)
        elif name == "rayleigh":
            stiffness_damping = any(arguments[1:])
            damped_so_far = any(map(_takes_damping, elements))
        elif name in ("pattern", "analyze"):
            loose_loads = name == "pattern"
    if stiffness_damping and not damped_so_far:
        warnings.append(
            "No element takes the stiffness part of rayleigh(). It reaches only the elements made "
            "before it, and links and trusses only with '-doRayleigh', 1."
        )
    faulty = _MISLOADED | ({"elasticBeamColumn"} if plane else set())
    for kind in sorted(faulty & {words[0] for words in elements if "-mass" in words}):
        warnings.append(
            f"OpenSees applies the earthquake wrongly (as a rule, twice) to the -mass of {kind} "
            "here. Use nodal masses."
        )
    if loose_loads:
        warnings.append(
            "The script defines loads after its last analyze(), so they act with their time "
            "series during the shaking. For gravity, run a static analysis in build()."
        )
    return tuple(warnings)


def _takes_damping(words: tuple[Any, ...]) -> bool:
    if words[0] not in _UNDAMPED:
        return True
    return "-doRayleigh" in words and (
        words[0] == "twoNodeLink" or ("-doRayleigh", 0) not in pairwise(words)
    )
