"""The colour of each part of the model, from the Pf of its limits."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

from ...display.limit_tables import pf_text
from ...results.findings import Best, Findings
from ...results.plots.structure import Part, Structure
from ...results.study_result import StudyResult

# One scale for every report, so that two can be compared. It darkens, and so prints in grey too.
EDGES = (1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.6)
COLOURS = ("#fbeea0", "#fedc6e", "#fdb94a", "#fd923a", "#f8602c", "#de2a20", "#ad0626", "#6e0220")
BOUNDED, UNKNOWN, NO_LIMIT = "#8fbfe0", "#8c7fb8", "#8a8a8a"


@dataclass(frozen=True)
class Shade:
    limit: str
    best: Best

    @property
    def is_upper_bound(self) -> bool:
        """Its Pf may be anything down to 0, so the scale would overstate it."""
        return bool(self.best.is_bound and self.best.ci and not self.best.ci[0])

    @property
    def colour(self) -> str:
        if self.best.pf is None:
            return UNKNOWN
        return BOUNDED if self.is_upper_bound else COLOURS[bisect_right(EDGES, self.best.pf)]

    @property
    def order(self) -> tuple[bool, float]:
        """The likeliest sorts last, and so is drawn on top."""
        return not self.is_upper_bound, self.best.pf or 0.0

    @property
    def text(self) -> str:
        return "" if self.best.pf is None else pf_text(self.best)


def shades_of(result: StudyResult[Findings], structure: Structure) -> Mapping[Part, Shade]:
    """A part with several limits has that of the likeliest. In rising order."""
    shades: dict[Part, Shade] = {}
    for name, parts in structure.parts.items():
        limit = result.findings.limits.get(name)
        best = limit.best_known(result.account.method) if limit else Best.of(None, None, "")
        for part in parts:
            new = Shade(name, best)
            shades[part] = _likelier(shades.get(part, new), new)
    # Of equals, the study's first comes last, so that it is labelled as it is listed.
    falling = sorted(shades.items(), key=lambda item: item[1].order, reverse=True)
    return dict(reversed(falling))


def _likelier(one: Shade, other: Shade) -> Shade:
    """A bound counts only if it lies above all that the other figure allows."""

    def reach(shade: Shade) -> float:
        return shade.best.ci[1] if shade.best.ci else shade.best.pf or 0.0

    if one.is_upper_bound != other.is_upper_bound:
        return max(one, other, key=reach)
    return max(one, other, key=lambda shade: shade.order)
