"""Building the user's model in a worker, and what can be told from its commands."""

from collections.abc import Mapping
from typing import Any

from ..pitfalls import pitfalls
from ..problem import Layout, Program
from ..workers import TrackedParameters, load_entry
from ..workers.jobs import SampleError
from .loading import commands, load

_LINEAR_ELEMENTS = {"Truss", "truss", "zeroLength", "twoNodeLink", "elasticBeamColumn"}
_DENSE_NODES = 60
_TIES = {"equalDOF", "equalDOF_Mixed", "rigidDiaphragm", "rigidLink", "sp"}


def given(name: str) -> list[tuple[Any, ...]]:
    """The arguments of each call of a command."""
    return [arguments for command, arguments, _ in commands if command == name]


def build(program: Program, p: Mapping[str, Any]) -> Any:
    """`ops`, holding the model at time 0 with the loads of any static stage held constant."""
    ops = load()
    ops.wipe()
    load_entry(program)(ops, p)
    name = program.path.name
    if not ops.getNodeTags():
        raise SampleError(f"{name}: build(ops, p) made no node")
    if any(a[0] != "Plain" for a in given("pattern")) or any(
        a[0] != "Static" for a in given("analysis")
    ):
        raise SampleError(
            f"{name}: the script shakes the model itself. A script only builds it and applies "
            "gravity; remove the excitation and the transient analysis, or use a function model."
        )
    codes = [returned for command, _, returned in commands if command == "analyze"]
    if codes and codes[-1] != 0:
        raise SampleError(f"{name}: the script's static stage did not converge", "not-converged")
    if codes:
        ops.loadConst("-time", 0.0)
    ops.wipeAnalysis()
    return ops


def inspect(program: Program, values: dict[str, Any]) -> Layout:
    ops = build(program, p := TrackedParameters(values))
    nodes = {tag: tuple(ops.nodeCoord(tag)) for tag in ops.getNodeTags()}
    elements = {tag: tuple(ops.eleNodes(tag)) for tag in ops.getEleTags()}
    return Layout(nodes, elements, frozenset(p.read), pitfalls(commands))


def eigenvalues(program: Program, request: tuple[dict[str, Any], int]) -> list[float]:
    ops = build(program, TrackedParameters(request[0]))
    ops.constraints(_eliminating_handler())  # penalties and multipliers add false modes
    # The default solver needs many more masses than modes; the dense one is slow for large models.
    if len(ops.getNodeTags()) > _DENSE_NODES:
        return list(ops.eigen(request[1]))
    first, *rest = ops.eigen("-fullGenLapack", request[1])
    return [first, *filter(None, rest)]  # zeros stand for modes that the model does not have


def is_linear() -> bool:
    """True only when the matrix can be factored once without an error."""
    return (
        all(
            a[0] in _LINEAR_ELEMENTS and not {"-pDelta", "-damp"} & set(a) for a in given("element")
        )
        # A banded matrix cannot hold modal damping, so only iteration takes all of it in.
        and not (given("modalDamping") or given("modalDampingQ"))
        and all(a[0] == "Linear" for a in given("geomTransf"))
        and all(a[0] == "Elastic" and len(a) == 3 for a in given("uniaxialMaterial"))
    )


def constraint_handler() -> tuple[Any, ...]:
    """The script's own choice if it made one that can handle its constraints."""
    chosen = given("constraints")
    if chosen and chosen[-1][0] != "Plain":
        return chosen[-1]
    return (_eliminating_handler(),)


def _eliminating_handler() -> str:
    return "Transformation" if any(name in _TIES for name, _, _ in commands) else "Plain"
