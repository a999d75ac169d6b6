"""What the figures need beyond result.json. A result that is read back has none of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..core.problem import Floats
from ..running.runs import Runs, Trace
from ..running.tracing import retrace
from ..study.case import Case
from .answer import Answer
from .findings import Findings, likeliest

_SHOWN = 3


@dataclass(frozen=True)
class GroundHistory:
    step: float
    directions: tuple[int, ...]
    acceleration: Floats  # (directions, points), in the model's units


@dataclass(frozen=True)
class Histories:
    traces: Sequence[Trace]  # one for each sample
    rows: Mapping[str, int]  # the responses to show, and the row of each in a trace
    bounded: Mapping[str, str]  # for the response of a limit, the one that is shown in its place
    of_worst_sample: bool = False  # and not of the first few


@dataclass(frozen=True)
class PlotData:
    ground: GroundHistory | None = None
    histories: Histories | None = None
    of_method: object = None  # what its `Answer.plot_data` gave


def gather_plot_data(case: Case, answer: Answer[Findings], findings: Findings) -> PlotData:
    """`findings` are the answer's, with each limit's response filled in."""
    of_method = answer.plot_data() if answer.plot_data else None
    ground = None
    if case.shaking:
        first = case.nominal()
        acceleration = case.shaking.ground(first.motion)[0] * first.scale[0]
        ground = GroundHistory(case.motion_steps([0])[0], case.shaking.directions, acceleration)
    histories = _histories(answer.runs, findings) if answer.runs else None
    return PlotData(ground, histories, of_method)


def _histories(runs: Runs, findings: Findings) -> Histories | None:
    """Of the responses of the likeliest limits. One sample runs again if they were not traced."""
    if not runs.traces:
        return None
    case = runs.case
    names, traced = case.responses.names, case.problem.traced
    limits = likeliest(findings.limits, _SHOWN).values()
    shown_for = {one.response: _worst_source(runs, names.index(one.response)) for one in limits}
    governing = list(dict.fromkeys(shown_for.values()))
    # A limit on the largest of several is drawn on the one that is shown, if their units agree.
    bounded = {
        name: names[i]
        for name, i in shown_for.items()
        if case.responses.sources(names.index(name))[i] == 1
    }
    if set(governing) <= set(traced):
        shown = list(dict.fromkeys([*governing, *traced]))[:_SHOWN]
        return Histories(runs.traces, {names[i]: traced.index(i) for i in shown}, bounded)
    trace = retrace(runs.runner, [case.responses.items[i] for i in governing], runs.deciding[0])
    rows = {names[i]: row for row, i in enumerate(governing)}
    return Histories([trace], rows, bounded, of_worst_sample=True) if trace else None


def _worst_source(runs: Runs, response: int) -> int:
    """A `largest` has no history, so the source that most often gives it stands in."""
    sources = runs.case.responses.sources(response)
    peaks = np.abs(runs.outcome.final[:, :, list(sources)]).max(axis=0) * list(sources.values())
    return list(sources)[int(np.bincount(np.nan_to_num(peaks).argmax(axis=1)).argmax())]
