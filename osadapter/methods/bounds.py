"""System bounds from the samples' margins, for the whole model and for each node's members."""

from collections import defaultdict

import numpy as np

from ..core.problem import Floats
from ..errors import InputError
from ..reliability import count_failures
from ..reliability.bounds import equivalent_margin, margin_statistics, series_bounds
from ..running.backends import Backends
from ..running.case import Case
from .answer import Answer, Entry, listed, unanswered
from .simulation import simulate
from .verification import agrees

DEFAULT_SAMPLES = 2000
_FEWEST = 10
_MAX_LIMITS = 10_000  # their correlations fill a square matrix


def bounds(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    count = analysis.samples or DEFAULT_SAMPLES
    if count < _FEWEST or not len(case.limits):
        raise InputError(f"{case.study.source}: method bounds needs limits and {_FEWEST} samples")
    if len(case.limits) > _MAX_LIMITS:
        raise InputError(
            f"{case.study.source}: method bounds takes at most {_MAX_LIMITS:,} limits, not "
            f'{len(case.limits):,}; use "monte-carlo"'
        )
    answer, ledger = backends.simulate(lambda ledger: simulate(ledger, count), "Simulating", count)
    outcome = ledger.outcome
    if outcome.ok.sum() < _FEWEST:
        return unanswered(ledger, "Too few analyses succeeded to estimate the margins.")
    beta, correlation = margin_statistics(outcome.margin[outcome.ok])
    lost = 1 - float(outcome.ok.mean())

    def union(modes: list[int]) -> Entry:
        part = correlation if len(modes) == len(beta) else correlation[np.ix_(modes, modes)]
        found = series_bounds(beta[modes], part, analysis.order)
        counted = count_failures(~(equivalent_margin(outcome.margin[:, modes]) >= 0))
        assert counted.ci and counted.pf is not None
        # A failed analysis counts as a failure here too.
        leading, lower, upper = (
            lost + (1 - lost) * p for p in (found.leading, found.lower, found.upper)
        )
        return {
            "leading": leading,
            "delta_lower": lower - leading,
            "delta_upper": upper - leading,
            "lower": lower,
            "upper": upper,
            "pf": counted.pf,
            "ci": counted.ci,
            "agrees": agrees(min(max(counted.pf, lower), upper), counted.ci),
        }

    for entry, index in zip(answer.limits.values(), beta, strict=True):
        entry["margin_beta"] = index
    answer.system |= union(list(range(len(beta))))
    nodes = {tag: union(modes) for tag, modes in _member_groups(case).items()}
    apart = ["the whole"] * (not answer.system["agrees"])
    if apart := apart + [f"node {tag}" for tag, entry in nodes.items() if not entry["agrees"]]:
        answer.warnings.append(
            f"The bounds and the direct count are apart for {listed(apart)}. The bounds assume "
            "jointly normal margins; rely on the count."
        )
    if nodes:
        _describe_nodes(answer, backends, nodes, outcome.peak[outcome.ok])
    return answer


def _member_groups(case: Case) -> dict[int, list[int]]:
    """The limits of the elements that meet at each node, in a model of two or three dimensions."""
    groups: dict[int, list[int]] = defaultdict(list)
    for limit, index in enumerate(case.limits.responses):
        if (element := case.responses.items[index].element) is not None:
            for node in case.layout.elements[element]:
                if len(case.layout.nodes[node]) > 1:
                    groups[node].append(limit)
    return dict(sorted(groups.items()))


def _describe_nodes(
    answer: Answer, backends: Backends, nodes: dict[int, Entry], peaks: Floats
) -> None:
    case = backends.case
    for tag, entry in nodes.items():
        entry |= dict(zip("xyz", case.layout.nodes[tag], strict=False))
    ranked = sorted(nodes, key=lambda tag: -nodes[tag]["upper"])
    request, worst = ("landmarks", case.means), nodes[ranked[0]]["upper"]
    named = backends.session.ask(case.program, "call", request, case.study.analysis.timeout)[0]
    answer.more["nodes"], answer.more["monitor"] = nodes, ranked[:10]
    answer.more["landmarks"] = {
        label: nodes[tag]
        | {"node": tag, "share_of_worst": nodes[tag]["upper"] / worst if worst else None}
        for label, tag in [*named.items(), ("worst node", ranked[0])]
        if tag in nodes
    }
    items = case.responses.items
    if vertical := [i for i, r in enumerate(items) if (r.quantity, r.dof) == ("displacement", 3)]:
        largest = peaks[:, vertical].max(axis=1)
        answer.more["vertical_displacement"] = {"mean": largest.mean(), "max": largest.max()}
    members = []
    for name, index in zip(case.limits.names, case.limits.responses, strict=True):
        if (element := items[index].element) is not None:
            ends, entry = case.layout.elements[element], answer.limits[name]
            row = {"limit": name, "element": element, "node_i": ends[0], "node_j": ends[-1]}
            row |= {"mean_peak": peaks[:, index].mean(), "beta": entry["margin_beta"]}
            members.append(row | _flat({key: entry[key] for key in ("pf", "ci")}))
    answer.exhibits["tables"] = {
        "nodes": [{"node": tag} | _flat(nodes[tag]) for tag in ranked],
        "members": members,
    }


def _flat(entry: Entry) -> Entry:
    low, high = entry["ci"]
    return {key: v for key, v in entry.items() if key != "ci"} | {"ci_low": low, "ci_high": high}
