"""Like responses at several heights."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...core.problem import Floats, Response
from ...running.runs import Outcome
from ...study.case import Case
from ..findings import Findings
from .structure import Structure, parts_of

_MOST, _LEVELS = 4, 300
_Span = tuple[float, float]  # the lowest and the highest point of what a response is measured on
_Levels = dict[_Span, list[int]]


@dataclass(frozen=True)
class Profile:
    """From the bottom up. Of several responses on one level, the largest counts."""

    example: Response  # one of them
    spans: Floats  # (levels, 2)
    peaks: Floats  # (3, levels): the middle, and the ends of the band; infinite where unknown
    limits: Floats  # the least `max` on each level; infinite where there is none
    are_quantiles: bool  # the median, 16% and 84%; or else the mean and one std to either side
    has_several: bool  # responses on some level


def find_profiles(
    case: Case, structure: Structure, findings: Findings, random: Outcome | None
) -> list[Profile]:
    """From the `random` samples if there are any, and else from the method's moments."""
    limits = np.full(len(case.responses.items), np.inf)
    for response, bound in zip(case.limits.responses, case.limits.size, strict=True):
        if isinstance(bound, float):
            for source, factor in case.responses.sources(response).items():
                limits[source] = min(limits[source], bound / factor)
    profiles = []
    for levels in _families(case, structure)[:_MOST]:
        members = list(levels.values())
        peaks = np.transpose(
            [
                _quantiles(random, one) if random else _moments(case, findings, one)
                for one in members
            ]
        )
        if np.isfinite(peaks).any():
            example, least = case.responses.items[members[0][0]], [limits[m].min() for m in members]
            several = max(map(len, members)) > 1
            spans = np.array(list(levels))
            profiles.append(Profile(example, spans, peaks, np.array(least), bool(random), several))
    return profiles


def _families(case: Case, structure: Structure) -> list[_Levels]:
    families = defaultdict[object, _Levels](lambda: defaultdict(list))
    height = float(np.ptp(structure.places[:, -1])) or 1.0
    for index, response in enumerate(case.responses.recorded):
        one, units = next(iter(response.parts), response), case.responses.units[index]
        is_upright = not structure.is_schematic and one.dof == structure.axes[-1] + 1
        if (part := next(parts_of(one), None)) and not is_upright:
            ends = np.round(structure.at(structure.nodes_of(part))[:, -1] / height, 6) * height
            kind = (response.quantity, one.quantity, one.dof, one.component, one.arguments)
            family = families[*kind, one.residual, units.label, units.dimensions]
            family[float(ends.min()), float(ends.max())].append(index)
    found = [_without_overall(levels) for levels in families.values() if len(levels) <= _LEVELS]
    return [levels for levels in found if _is_profile(case, levels)]


def _without_overall(levels: _Levels) -> _Levels:
    """In order, and without one that spans others, as the roof's drift does."""

    def spans_others(own: _Span) -> bool:
        return any(own[0] <= low < high <= own[1] for low, high in levels if (low, high) != own)

    return {span: levels[span] for span in sorted(levels) if not spans_others(span)}


def _is_profile(case: Case, levels: _Levels) -> bool:
    """Members of all kinds, as those of a roof, make none."""
    example = case.responses.items[next(iter(levels.values()))[0]]
    if example.element is not None:
        upright = {low < high for low, high in levels}
        is_alike = len(upright) == 1 or max(map(len, levels.values())) == 1
        return is_alike and len(levels) > (1 if upright == {True} else 2)
    return len(levels) > (1 if example.quantity == "drift" else 2)


def _quantiles(outcome: Outcome, members: list[int]) -> Floats:
    """A sample that collapsed or failed counts as beyond all others."""
    peaks = np.maximum(outcome.high[:, members], -outcome.low[:, members]).max(axis=1)
    peaks = np.where(outcome.ok, peaks, np.inf)
    return np.asarray(np.quantile(peaks, (0.5, 0.16, 0.84), method="inverted_cdf"))


def _moments(case: Case, findings: Findings, members: list[int]) -> Floats:
    each = [findings.responses.get(case.responses.names[i]) for i in members]
    known = [(one.mean, one.std or 0.0) for one in each if one and one.mean is not None]
    if len(known) < len(each):
        return np.full(3, np.inf)
    mean, std = max(known)
    return np.array([mean, max(mean - std, 0.0), mean + std])
