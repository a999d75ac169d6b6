"""The materials. To add one, write its reader here, and a `Law` if none of these fits.

A law's `force(p, state, strain, change, rate)` is given the constants of its `prepare`, its one
state variable (0 at rest), the strain or deformation, its change over the step and its rate. It
returns the force and the new state.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .simd import Pack, Slots, clip, if_above, inlined, larger, magnitude, power, smaller, with_sign
from .values import Refusal, Value, everywhere


@dataclass(frozen=True)
class Law:
    force: Any
    units: str  # of each parameter: k a stiffness, d a length, f a force, 1 a pure number
    prepare: Callable[..., tuple[Value, ...]] = lambda step, *parameters: parameters
    cost: float = 1.0  # relative to a plain spring
    tangent_varies: bool = True  # OpenSees gives dampers a tangent of zero throughout
    over_step: Callable[..., Value] = lambda step, *parameters: 0.0  # a damper's rough stiffness


@dataclass(frozen=True)
class Part:
    law: Law
    parameters: tuple[Value, ...]
    tangent: Value  # OpenSees' initial tangent, which eigenvalues and Rayleigh damping use
    steepest: Value  # the largest stiffness, which limits an explicit step


@dataclass(frozen=True)
class Material:
    """A linear spring, a linear dashpot and nonlinear parts, side by side."""

    stiffness: Value = 0.0
    damping: Value = 0.0
    parts: tuple[Part, ...] = ()
    valid: Any = field(default=True)  # for each sample: its parameters make physical sense
    kinked: bool = False  # at rest, so that its initial stiffness has two values

    @property
    def tangent(self) -> Value:
        return self.stiffness + sum(part.tangent for part in self.parts)

    def scaled(self, force: Value, length: Value) -> "Material":
        """From stress and strain to force and elongation."""
        ratio = force / length
        by = {"k": ratio, "d": length, "f": force, "1": 1.0}
        parts = tuple(
            Part(
                part.law,
                tuple(
                    v * by[unit] for v, unit in zip(part.parameters, part.law.units, strict=True)
                ),
                part.tangent * ratio,
                part.steepest * ratio,
            )
            for part in self.parts
        )
        valid = self.valid & (ratio > 0)
        return Material(self.stiffness * ratio, self.damping * ratio, parts, valid, self.kinked)

    def __add__(self, other: "Material") -> "Material":
        return Material(
            self.stiffness + other.stiffness,
            self.damping + other.damping,
            self.parts + other.parts,
            self.valid & other.valid,
            self.kinked or other.kinked,
        )


def _plastic(p: Slots, slip: Pack, strain: Pack, change: Pack, rate: Pack) -> tuple[Pack, Pack]:
    """A hardening spring beside an elastic-perfectly-plastic one."""
    hardening, stiffness, yield_below, yield_above = p[0], p[1], p[2], p[3]
    elastic = clip(strain - slip, yield_below, yield_above)
    return hardening * strain + stiffness * elastic, strain - elastic


def _flag(p: Slots, slip: Pack, strain: Pack, change: Pack, rate: Pack) -> tuple[Pack, Pack]:
    """As `_plastic`, with the elastic strain held between the flag's upper and lower branch."""
    hardening, stiffness, activation, release = p[0], p[1], p[2], p[3]
    outer = clip(strain, 0.0 - activation, activation)
    inner = clip(strain, 0.0 - release, release)
    elastic = clip(strain - slip, smaller(outer, inner), larger(outer, inner))
    return hardening * strain + stiffness * elastic, strain - elastic


def _hinge(p: Slots, state: Pack, strain: Pack, change: Pack, rate: Pack) -> tuple[Pack, Pack]:
    """An elastic spring that is slack between two strains."""
    stiffness, slack_from, slack_to = p[0], p[1], p[2]
    return stiffness * (strain - clip(strain, slack_from, slack_to)), state


def _gap(p: Slots, dent: Pack, strain: Pack, change: Pack, rate: Pack) -> tuple[Pack, Pack]:
    """A stop on one `side`, +1 or -1, that can yield. `lasting` is 1 if its dent stays."""
    stiffness, strength, gap, hardening, side, lasting = p[0], p[1], p[2], p[3], p[4], p[5]
    closed = side * strain - gap
    ceiling = strength + hardening * (stiffness * closed - strength)
    force = larger(smaller(stiffness * (closed - dent), ceiling), 0.0)
    opened = smaller(dent, larger(closed, lasting * dent))
    return side * force, if_above(force, 0.0, closed - force / stiffness, opened)


def _oil(p: Slots, carried: Pack, strain: Pack, change: Pack, rate: Pack) -> tuple[Pack, Pack]:
    """A spring K in series with a dashpot whose speed g(F) is bilinear in the force.

    The trapezoidal rule for dF/dt = K (v - g(F)) is F + K h g(F) / 2 = trial, so the force is
    bilinear in `trial` too.
    """
    stiffness, slope_above_relief, extra_slope_below, relief = p[0], p[1], p[2], p[3]
    trial = carried + stiffness * change
    force = slope_above_relief * trial + extra_slope_below * clip(trial, 0.0 - relief, relief)
    return force, force + force - trial


def _prepare_oil(step: float, k: Value, c: Value, relief: Value, ratio: Value) -> tuple[Value, ...]:
    lag = k * step / (2 * c)
    above = ratio / (ratio + lag)
    return k, above, 1 / (1 + lag) - above, relief * (1 + lag)


def _maxwell(p: Slots, carried: Pack, strain: Pack, change: Pack, rate: Pack) -> tuple[Pack, Pack]:
    """As `_oil`, for a dashpot with any exponent.

    Newton's method solves a y + b y^q = size, which is convex since q >= 1.
    """
    stiffness, coefficient, a, b, q, exponent = p[0], p[1], p[2], p[3], p[4], p[5]
    trial = carried + stiffness * change
    size = magnitude(trial) / coefficient
    y = smaller(size / a, power(size / b, 1.0 / q))
    for _ in range(3):
        slope = b * power(y, q - 1.0)
        y -= ((a + slope) * y - size) / (a + q * slope)
    force = with_sign(coefficient * if_above(exponent, 1.0, size - a * y, y), trial)
    return force, force + force - trial


def _prepare_maxwell(step: float, k: Value, c: Value, speed: Value, n: Value) -> tuple[Value, ...]:
    lag = k * step * speed / (2 * c)
    return k, c, np.where(n > 1, lag, 1), np.where(n > 1, 1, lag), np.maximum(n, 1 / n), n


def _dashpot(p: Slots, state: Pack, strain: Pack, change: Pack, rate: Pack) -> tuple[Pack, Pack]:
    """Linear at a creep, where the true slope is infinite and no iteration converges."""
    coefficient, unit_speed, exponent = p[0], p[1], p[2]
    speed = rate / unit_speed
    return coefficient * speed * power(larger(magnitude(speed), 1e-6), exponent - 1.0), state


def _in_series(step: float, k: Value, c: Value, *rest: Value) -> Value:
    return k / (1 + k * step / (2 * c))


OIL = Law(inlined(_oil), "kkf1", _prepare_oil, tangent_varies=False, over_step=_in_series)
PLASTIC = Law(inlined(_plastic), "kkdd")
FLAG = Law(inlined(_flag), "kkdd")
HINGE = Law(inlined(_hinge), "kdd")
GAP = Law(inlined(_gap), "kfd111", cost=2)
MAXWELL = Law(
    inlined(_maxwell), "kfd1", _prepare_maxwell, 60, tangent_varies=False, over_step=_in_series
)
DASHPOT = Law(inlined(_dashpot), "fd1", cost=15, tangent_varies=False)
LAWS = [OIL, PLASTIC, FLAG, HINGE, GAP, MAXWELL, DASHPOT]


def _elastic(modulus: Value, eta: Value = 0.0, negative: Value | None = None) -> Material:
    plain = Material(modulus, eta, valid=(modulus >= 0) & (eta >= 0))
    if negative is None:
        return plain
    extra = np.maximum(negative - modulus, 0)
    hinge = Part(HINGE, (negative - modulus, 0.0, np.inf), extra, extra)
    return plain + Material(parts=(hinge,), valid=negative >= 0, kinked=not everywhere(extra == 0))


def _elastic_pp(e: Value, top: Value, bottom: Value | None = None, start: Value = 0.0) -> Material:
    if not everywhere(start == 0):
        raise Refusal("an initial strain")
    limits = (-abs(top if bottom is None else bottom), abs(top))
    return Material(parts=(Part(PLASTIC, (0.0, e, *limits), e, e),), valid=e > 0)


def _steel01(fy: Value, e: Value, b: Value, *isotropic: Value) -> Material:
    if not all(everywhere(value == 0) for value in isotropic[::2]):
        raise Refusal("isotropic hardening")
    part = Part(PLASTIC, (b * e, (1 - b) * e, -fy / e, fy / e), e, e)
    return Material(parts=(part,), valid=(fy > 0) & (e > 0) & (b < 1))


def _self_centering(k1: Value, k2: Value, force: Value, beta: Value, *more: Value) -> Material:
    if not all(everywhere(value == 0) for value in more[:2]):
        raise Refusal("slip or bearing")
    part = Part(FLAG, (k2, k1 - k2, force / k1, (1 - beta) * force / k1), k1, k1)
    valid = (k1 > k2) & (k2 >= 0) & (force > 0) & (beta >= 0) & (beta <= 1)
    return Material(parts=(part,), valid=valid)


def _viscous(c: Value, exponent: Value) -> Material:
    if everywhere(exponent == 1):
        return Material(damping=c, valid=c >= 0)
    part = Part(DASHPOT, (c, 1.0, exponent), 0.0, np.inf)
    return Material(parts=(part,), valid=(c >= 0) & (exponent > 0))


def _oil_damper(
    k: Value,
    c: Value,
    relief: Value = 1.0,
    ratio: Value = 1.0,
    gap: Value = 0.0,
    *tolerances: Value,
) -> Material:
    if not everywhere(gap == 0):
        raise Refusal("a gap length")
    valid = (k > 0) & (c > 0) & (relief > 0) & (ratio > 0)
    return Material(parts=(Part(OIL, (k, c, relief, ratio), 0.0, k),), valid=valid)


def _viscous_damper(
    k: Value, c: Value, exponent: Value, gap: Value = 0.0, *tolerances: Value
) -> Material:
    linear = _oil_damper(k, c, gap=gap)
    if everywhere(exponent == 1):
        return linear
    part = Part(MAXWELL, (k, c, 1.0, exponent), 0.0, k)
    return Material(parts=(part,), valid=linear.valid & (exponent > 0))


def _elastic_pp_gap(e: Value, fy: Value, gap: Value, eta: Any = 0.0, damage: Any = "") -> Material:
    if isinstance(eta, str) or damage not in ("", "noDamage", "damage", "Damage"):
        raise Refusal("these arguments (write E, Fy, gap, eta, 'damage')")
    side, lasting = np.sign(fy), float(damage in ("damage", "Damage"))
    part = Part(GAP, (e, abs(fy), side * gap, eta, side, lasting), np.where(gap == 0, e, 0.0), e)
    return Material(parts=(part,), valid=(e > 0) & (side * gap >= 0) & (eta >= 0) & (eta < 1))


def _elastic_multi_linear(*words: Any) -> Material:
    flags = {word: i for i, word in enumerate(words) if isinstance(word, str)}
    if list(flags) != ["-strain", "-stress"] or flags["-strain"] > 1:
        raise Refusal("these arguments (write eta, '-strain', ..., '-stress', ...)")
    x, y = words[flags["-strain"] + 1 : flags["-stress"]], words[flags["-stress"] + 1 :]
    if len(x) != len(y) or len(x) < 2:
        raise Refusal("lists of unequal length")
    slopes = [(y[i + 1] - y[i]) / (x[i + 1] - x[i]) for i in range(len(x) - 1)]
    middle = sum(everywhere(corner < 0) for corner in x[1:-1])
    at_rest = y[middle] - slopes[middle] * x[middle]
    if not everywhere(abs(at_rest) <= 1e-9 * (abs(y[0]) + abs(y[-1]))):
        raise Refusal("a curve that misses the origin")
    material = Material(slopes[middle], words[0] if flags["-strain"] else 0.0)
    for i in range(1, len(x) - 1):
        bend = slopes[i] - slopes[i - 1]
        hinge = (-bend, x[i], np.inf) if i <= middle else (bend, -np.inf, x[i])
        part = Part(HINGE, hinge, 0.0, np.maximum(hinge[0], 0))
        kinked = not everywhere((x[i] != 0) | (abs(bend) <= 1e-9 * abs(slopes[i])))
        valid = (x[i - 1] < x[i]) & (x[i] < x[i + 1])
        material += Material(parts=(part,), valid=valid, kinked=kinked)
    return replace(material, valid=material.valid & (material.damping >= 0))


READERS: dict[str, Callable[..., Material]] = {
    "Elastic": _elastic,
    "ElasticPP": _elastic_pp,
    "ElasticPPGap": _elastic_pp_gap,
    "ElasticMultiLinear": _elastic_multi_linear,
    "Steel01": _steel01,
    "SelfCentering": _self_centering,
    "Viscous": _viscous,
    "ViscousDamper": _viscous_damper,
    "BilinearOilDamper": _oil_damper,
}
