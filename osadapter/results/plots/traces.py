"""Histories of single samples: of the governing responses, and of the governing device."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.problem import Floats, Response, Samples
from ...running.runs import Runs, Trace
from ...running.tracing import retrace
from ...study.case import Case
from ..findings import Findings
from .governing import likeliest_first, worst_source

_SHOWN = 3
_WORTH_A_RERUN = 10  # samples on OpenSees, beside which one more is cheap
_STRAIGHT = 1e-3  # of the range of the force: a loop that is thinner shows nothing


@dataclass(frozen=True)
class Histories:
    traces: Sequence[Trace]  # one for each sample
    rows: Mapping[str, int]  # the responses to show, and the row of each in a trace
    bounds: Mapping[str, Sequence[float]]  # the signed limits on each
    whose: str = ""  # as in `Draw`; empty if they are no random draw
    of_worst_sample: bool = False  # and not of the first few


@dataclass(frozen=True)
class Loop:
    """Of one sample. A response that the study does not record has no name."""

    deformation: Response
    force: Response
    values: Floats  # (2, instants)
    bounds: Sequence[float]  # the signed limits on the deformation
    samples: int  # among which it was chosen
    worst_in: str  # the response that is largest in it; empty for the most severe sample


def histories_of(runs: Runs, findings: Findings, whose: str) -> Histories | None:
    """Of the responses of the likeliest limits. One sample runs again if they were not traced."""
    if not runs.traces:
        return None
    case = runs.case
    names, traced = case.responses.names, case.problem.traced
    governing = list(dict.fromkeys(_governing(runs, findings)))
    if set(governing) <= set(traced):
        shown = list(dict.fromkeys([*governing, *traced]))[:_SHOWN]
        bounds = {names[i]: _bounds(case, i) for i in shown}
        return Histories(runs.traces, {names[i]: traced.index(i) for i in shown}, bounds, whose)
    sample = runs.deciding[0]
    trace = retrace(runs.runner, [case.responses.items[i] for i in governing], sample)
    rows = {names[i]: row for row, i in enumerate(governing)}
    table = case.limits.bounds(sample)
    bounds = {names[i]: _bounds(case, i, table) for i in governing}
    return Histories([trace], rows, bounds, whose, of_worst_sample=True) if trace else None


def _governing(runs: Runs, findings: Findings) -> list[int]:
    limits = likeliest_first(runs, findings)[:_SHOWN]
    return [worst_source(runs, runs.case.limits.responses[i]) for i in limits]


def _bounds(case: Case, response: int, of_sample: Floats | None = None) -> list[float]:
    """Those that are numbers, or all that one sample has. One on a `largest` binds its sources."""
    limits, found = case.limits, list[float]()
    own = None if of_sample is None else of_sample[:, 0].T.tolist()
    for i, bounded in enumerate(limits.responses):
        if factor := case.responses.sources(bounded).get(response):
            sides = own[i] if own else (limits.size[i], limits.lower[i], limits.upper[i])
            size, lower, upper = (one if isinstance(one, float) else np.nan for one in sides)
            found += [np.fmax(-size, lower) / factor, np.fmin(size, upper) / factor]
    return sorted(set(filter(np.isfinite, found)))


def device_loop(runs: Runs, findings: Findings) -> Loop | None:
    """One sample runs again. None if there is no such element, or it stays elastic."""
    case, runner = runs.case, runs.runner
    is_cheap = runner.backend == "native" or runs.total >= _WORTH_A_RERUN
    if not (case.shaking and runs.deciding and is_cheap):
        return None
    device = next(_devices(runs, findings), None)
    if not device or (runner.linear and device.quantity == "stress"):
        return None
    # The study's own responses are preferred, since they have units.
    own = {replace(one, name="", factor=1.0): one for one in case.responses.recorded}
    bare = Response("", "deformation", element=device.element, component=device.component)
    along, up = (own.get(one, one) for one in (bare, replace(bare, quantity="force")))
    (sample, worst_in), bounds = _worst_for(runs, device), []
    trace = retrace(runner, [along, up], sample)
    if not trace or _is_straight(*trace.history.values[:2]):
        return None
    if along.name:
        bounds = _bounds(case, case.responses.names.index(along.name), case.limits.bounds(sample))
    return Loop(along, up, trace.history.values[:2], bounds, runs.total, worst_in)


def _worst_for(runs: Runs, device: Response) -> tuple[Samples, str]:
    """A process' noise is kept for few samples, so there the most severe one stands in."""
    case, outcome = runs.case, runs.outcome
    if case.noise_size or not (device.name and outcome.ok.any()):
        return runs.deciding[0], ""
    row = [int(np.nanargmax(outcome.peak[:, case.responses.names.index(device.name)]))]
    sample = case.samples(outcome.values[row], outcome.motion[row])
    return replace(sample, scale=outcome.scale[row]), device.name


def _devices(runs: Runs, findings: Findings) -> Iterator[Response]:
    """Elements under the likeliest limits, then any that is recorded, then a stick's spring."""
    case = runs.case
    items = [case.responses.items[i] for i in _governing(runs, findings)]
    for one in (*items, *case.responses.recorded):
        if one.quantity in ("deformation", "force", "stress"):
            yield one
    if any(len(place) > 1 for place in case.layout.nodes.values()):
        return
    for one in items:
        ends = [
            {one.node, base} for base in (case.layout.fixed if one.base is None else [one.base])
        ]
        for tag, nodes in case.layout.elements.items():
            if set(nodes) in ends:
                yield Response("", "deformation", element=tag)


def _is_straight(deformation: Floats, force: Floats) -> bool:
    x, y = deformation - deformation.mean(), force - force.mean()
    return not x.any() or bool(np.abs(y - x * (x @ y) / (x @ x)).max() <= _STRAIGHT * np.ptp(y))
