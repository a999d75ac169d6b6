"""What the bounds give."""

import math

from ...core.records import ByName, Interval, Maybe, Number, Record
from ...results.findings import Findings, LimitFindings, SystemFindings


class Group(Record):
    """Of any of several limits being exceeded."""

    leading: float
    """P, the probability that one of the two likeliest is."""
    delta_lower: float
    """ΔP_L, the lower bound less P."""
    delta_upper: float
    """ΔP_U, the upper bound less P."""
    lower: float
    """The lower bound, for jointly normal margins."""
    upper: float
    """The upper bound."""
    pf: float
    """The share of the samples in which one is, by direct count."""
    ci: Interval
    """The 95% interval of that."""
    agrees: bool | None
    """Whether the bounds and the count do. None if too few samples failed to tell."""


class NodeGroup(Group):
    """Of the members that meet at one node."""

    x: float
    """Its place."""
    y: float
    """Its place."""
    z: Maybe[float] = None
    """Its place, in a model of three dimensions."""


class Landmark(NodeGroup):
    """Of a node that the script's `landmarks(p)` names, or of the worst."""

    node: int
    """Its tag."""
    share_of_worst: Number
    """Its upper bound over the worst node's."""


class BoundsSystem(SystemFindings):
    """Of any limit. `pf` and `ci` are counted; `lower` and `upper` are the bounds."""

    leading: Maybe[float] = None
    """P, the probability that one of the two likeliest limits is exceeded."""
    delta_lower: Maybe[float] = None
    """ΔP_L, the lower bound less P."""
    delta_upper: Maybe[float] = None
    """ΔP_U, the upper bound less P."""
    agrees: bool | None = None
    """Whether the bounds and the count do. None if too few samples failed to tell."""


class BoundsLimit(LimitFindings):
    """Of one limit."""

    margin_beta: Number = None
    """Its margin's mean over its standard deviation, which the bounds rest on."""

    def rank(self) -> tuple[float, ...]:
        return (*super().rank(), math.inf if self.margin_beta is None else self.margin_beta)


class VerticalDisplacement(Record):
    """Of the node that moves most in each sample, in the model's unit."""

    mean: float
    """Over the samples."""
    max: float
    """The largest in any sample."""


class BoundsFindings(Findings):
    """Of the bounds. The nodes are there if elements have limits, in two or three dimensions."""

    limits: ByName[BoundsLimit]
    """By the limit's name."""
    system: BoundsSystem
    """Of the whole model."""
    nodes: Maybe[ByName[NodeGroup]] = None
    """By the node's tag."""
    monitor: Maybe[tuple[int, ...]] = None
    """The ten nodes with the highest upper bounds, likeliest first."""
    landmarks: Maybe[ByName[Landmark]] = None
    """By the script's name for the node."""
    vertical_displacement: Maybe[VerticalDisplacement] = None
    """If the study records displacements in dof 3."""
