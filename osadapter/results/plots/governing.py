"""Which limits and responses deserve a figure."""

import numpy as np

from ...running.runs import Runs
from ..findings import Findings


def likeliest_first(runs: Runs, findings: Findings) -> list[int]:
    """The limits, by their place in the case. Of two with one Pf, the one with less margin."""
    case, outcome = runs.case, runs.outcome
    found = {i: findings.limits[n] for i, n in enumerate(case.limits.names) if n in findings.limits}
    least = outcome.margin.min(axis=0, where=outcome.ok[:, None], initial=np.inf)
    least /= case.limit_sizes
    return sorted(found, key=lambda i: (found[i].rank(), least[i]))


def worst_source(runs: Runs, response: int) -> int:
    """A `largest` has no history, so the source that most often gives it stands in."""
    sources = runs.case.responses.sources(response)
    columns = list(sources)
    peaks = np.abs([runs.outcome.low[:, columns], runs.outcome.high[:, columns]]).max(axis=0)
    peaks *= list(sources.values())
    return columns[int(np.bincount(np.nan_to_num(peaks).argmax(axis=1)).argmax())]
