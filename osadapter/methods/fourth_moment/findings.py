"""What the fourth-moment method gives."""

from ...core.records import ByName, Maybe, Number
from ...results.findings import Findings, LimitFindings


class MomentLimit(LimitFindings):
    """Of one limit, from four moments of its margin."""

    formulas: Maybe[ByName[Number]] = None
    """Pf by each formula; None outside its range of validity."""
    variance_shares: Maybe[ByName[Number]] = None
    """Each variable's share of the margin's variance, and that of the "(record)" in a suite."""
    interaction: Number = None
    """How far the margin is from a sum of one-variable terms, in standard deviations."""


class MomentFindings(Findings):
    """Of the fourth-moment method."""

    limits: ByName[MomentLimit]
    """By the limit's name."""
    interaction_runs: Maybe[int] = None
    """The further samples that measured `interaction`, in place of a check by simulation."""
