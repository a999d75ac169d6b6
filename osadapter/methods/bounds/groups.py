"""The bounds of the whole model and of each node, from the simulated margins."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.cautions import Caution
from ...core.problem import Floats
from ...errors import listed
from ...reliability import count_failures
from ...reliability.bounds import SeriesBounds, equivalent_margin, margin_statistics, series_bounds
from ...results.answer import Answer, CsvRows
from ...results.findings import Findings
from ...running.runs import Outcome, Runs
from ...study.case import Case
from ...trust.agreement import agreement
from .findings import (
    BoundsFindings,
    BoundsLimit,
    BoundsSystem,
    Group,
    Landmark,
    NodeGroup,
    VerticalDisplacement,
)

_MONITORED = 10


class _Margins:
    """The limits' margins, taken as jointly normal."""

    def __init__(self, outcome: Outcome, order: int) -> None:
        self._samples, self._order = outcome.margin, order
        self._lost = 1 - float(outcome.ok.mean())
        self.beta, self._correlation = margin_statistics(outcome.margin[outcome.ok])

    def group(self, limits: Sequence[int]) -> Group:
        correlation = self._correlation
        if len(limits) < len(self.beta):
            correlation = correlation[np.ix_(limits, limits)]
        found = series_bounds(self.beta[limits], correlation, self._order)
        # A failed or collapsed sample counts as a failure here too.
        lost, shares = self._lost, (found.lower, found.upper, found.leading)
        bounds = SeriesBounds(*(lost + (1 - lost) * share for share in shares))
        counted = count_failures(~(equivalent_margin(self._samples[:, limits]) >= 0))
        assert counted.ci and counted.pf is not None
        return Group(
            leading=bounds.leading,
            delta_lower=bounds.delta_lower,
            delta_upper=bounds.delta_upper,
            lower=bounds.lower,
            upper=bounds.upper,
            pf=counted.pf,
            ci=counted.ci,
            agrees=agreement(
                min(max(counted.pf, bounds.lower), bounds.upper), counted.pf, counted.ci
            ),
        )


def bounded(simulation: Answer[Findings], runs: Runs, order: int) -> Answer[BoundsFindings]:
    """The simulation's findings, with the bounds added."""
    case, counted, margins = runs.case, simulation.findings, _Margins(runs.outcome, order)
    assert counted.system
    limits = {
        name: BoundsLimit(margin_beta=beta).merged(limit)
        for (name, limit), beta in zip(counted.limits.items(), margins.beta, strict=True)
    }
    whole = margins.group(list(range(len(limits))))
    nodes = {}
    for tag, members in _limits_by_node(case).items():
        x, y, *z = case.layout.nodes[tag]
        nodes[tag] = NodeGroup(**margins.group(members), x=x, y=y, z=z[0] if z else None)
    system = BoundsSystem().merged(counted.system).merged(whole)
    findings = BoundsFindings(
        responses=counted.responses, limits=limits, system=system, collapse=counted.collapse
    )
    answer = Answer(findings, runs, simulation.warnings, by_record=simulation.by_record, draw=runs)
    groups = {"the whole": whole} | {f"node {tag}": group for tag, group in nodes.items()}
    if apart := [name for name, group in groups.items() if group.agrees is False]:
        text = (
            f"The bounds and the direct count are apart for {listed(apart)}. The bounds assume "
            "jointly normal margins; rely on the count."
        )
        answer = answer.warned(Caution("bounds-disagree", text))
    return _with_nodes(answer, runs, nodes, margins.beta) if nodes else answer


def _limits_by_node(case: Case) -> dict[int, list[int]]:
    """The limits of the elements that meet at each node, in a model of two or three dimensions."""
    groups: dict[int, list[int]] = defaultdict(list)
    for limit, index in enumerate(case.limits.responses):
        if (element := case.responses.items[index].element) is not None:
            for node in case.layout.elements[element]:
                if len(case.layout.nodes[node]) > 1:
                    groups[node].append(limit)
    return dict(sorted(groups.items()))


def _with_nodes(
    answer: Answer[BoundsFindings], runs: Runs, nodes: Mapping[int, NodeGroup], betas: Floats
) -> Answer[BoundsFindings]:
    case, peaks = runs.case, runs.outcome.peak[runs.outcome.ok]
    ranked = sorted(nodes, key=lambda tag: -nodes[tag].upper)
    worst, request = nodes[ranked[0]].upper, ("landmarks", case.means)
    named = runs.runner.session.ask(case.program, "call", request, case.study.analysis.timeout)[0]
    landmarks = {
        str(label): Landmark(
            **nodes[tag], node=tag, share_of_worst=nodes[tag].upper / worst if worst else None
        )
        for label, tag in [*named.items(), ("worst node", ranked[0])]
        if tag in nodes
    }
    findings = BoundsFindings(
        **answer.findings,
        nodes={str(tag): group for tag, group in nodes.items()},
        monitor=tuple(ranked[:_MONITORED]),
        landmarks=landmarks,
        vertical_displacement=_vertical_displacement(case, peaks),
    )
    files = {
        "nodes": [_node_row(tag, nodes[tag]) for tag in ranked],
        "members": _member_rows(case, findings, peaks, betas),
    }
    return replace(answer, findings=findings, csv_files=files)


def _vertical_displacement(case: Case, peaks: Floats) -> VerticalDisplacement | None:
    vertical = [(one.quantity, one.dof) == ("displacement", 3) for one in case.responses.items]
    if not any(vertical):
        return None
    largest = (peaks / [units.scale for units in case.responses.units])[:, vertical].max(axis=1)
    return VerticalDisplacement(mean=largest.mean(), max=largest.max())


def _node_row(tag: int, group: NodeGroup) -> dict[str, float]:
    plain = {key: value for key, value in group.items() if key != "ci"}
    return {"node": tag, **plain, "ci_low": group.ci[0], "ci_high": group.ci[1]}


def _member_rows(case: Case, findings: BoundsFindings, peaks: Floats, betas: Floats) -> CsvRows:
    rows = []
    for name, response, beta in zip(case.limits.names, case.limits.responses, betas, strict=True):
        if (element := case.responses.items[response].element) is None:
            continue
        ends, limit = case.layout.elements[element], findings.limits[name]
        low, high = limit.ci or (None, None)
        rows.append(
            {
                "limit": name,
                "element": element,
                "node_i": ends[0],
                "node_j": ends[-1],
                "mean_peak": peaks[:, response].mean(),
                "beta": beta,
                "pf": limit.pf,
                "ci_low": low,
                "ci_high": high,
            }
        )
    return rows
