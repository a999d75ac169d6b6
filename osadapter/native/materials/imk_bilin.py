"""IMKBilin: the deteriorating hinge of Ibarra, Medina and Krawinkler, with bilinear loops.

The stress is elastic until it meets the backbone of the side that the strain moves towards. That is
the lower of a hardening line and a falling post-capping line, but at least the residual strength.

Once the hinge has yielded, it deteriorates by Rahnama and Krawinkler's share

    beta = (energy of this excursion / (Lamda Fy_pos - all energy so far))^c

- Where the stress changes sign, the side ahead loses D beta of its yield strength and hardening
  slope (Lamda_S), and of the post-capping line's intercept (Lamda_C). That line flattens as the
  yield strength nears the residual one.
- Where the hinge unloads from the backbone, it loses beta of its stiffness (Lamda_K). After it has
  been as far as the residual plateau, it unloads with half of Ke instead.

A side breaks at its ultimate strain, or where its strength falls to zero. It then carries nothing,
and the other side only its residual strength. The hinge fails for good when both sides are broken
or a beta exceeds 1.

Where next to no stiffness is left, OpenSees follows no rule that we know. The hinge is then `lost`:
its stress is NaN from the next step on.

As in OpenSees, the tangent is the secant from the committed point, and a failed hinge keeps the
tangent of the step in which it failed.
"""

import numpy as np

from ..compiling.powers import power
from ..compiling.simd import (
    Mask,
    Pack,
    Slots,
    anywhere,
    inlined,
    larger,
    put,
    shift,
    smaller,
    take,
    where,
    with_sign,
)
from ..values import Refusal, Value, everywhere
from .law import Law, Material, Part

# The stages of a hinge's life. It never returns to an earlier one.
_INTACT, _YIELDED, _RESIDUAL, _FAILED = 0.0, 1.0, 2.0, 3.0
_FLAT = 1e-6  # the tangent that OpenSees gives for a constant stress
_LEAST_STIFFNESS = 0.1  # of Ke

# Where the groups of constants start: the two backbones, and the three modes of deterioration.
_POSITIVE, _NEGATIVE, _STRENGTH, _CAPPING, _STIFFNESS = 1, 10, 19, 22, 25
# Where each side's losses start in the state.
_POSITIVE_LOSSES, _NEGATIVE_LOSSES = 8, 12

# What a backbone has lost of its yield strength, of the intercept and the slope of its hardening
# line, and of the intercept of its post-capping line. Intercepts are stresses at zero strain.
Losses = tuple[Pack, Pack, Pack, Pack]


@inlined
def _choose(mask: Mask, yes: Losses, no: Losses) -> Losses:
    return (
        where(mask, yes[0], no[0]),
        where(mask, yes[1], no[1]),
        where(mask, yes[2], no[2]),
        where(mask, yes[3], no[3]),
    )


@inlined
def _of_side(constants: Slots, up: Mask, index: int) -> Pack:
    return where(up, constants[_POSITIVE + index], constants[_NEGATIVE + index])


# The constants of a backbone, in the order of `_backbone_constants`.
_BASE, _HARDENING, _TOP, _SOFTENING, _FLATTENING, _FLOOR, _ULTIMATE, _YIELD, _PACE = range(9)


@inlined
def _lines(constants: Slots, up: Mask, losses: Losses) -> tuple[Pack, Pack, Pack, Pack]:
    """A side's hardening line, base + hardening x, and post-capping line, top - softening x."""
    lost_strength, lost_base, lost_hardening, lost_top = losses
    flattened = _of_side(constants, up, _FLATTENING) * lost_strength
    return (
        _of_side(constants, up, _BASE) - lost_base,
        _of_side(constants, up, _HARDENING) - lost_hardening,
        _of_side(constants, up, _TOP) - lost_top,
        larger(_of_side(constants, up, _SOFTENING) - flattened, 0.0),
    )


@inlined
def _beta(mode: Slots, excursion: Pack, total: Pack) -> Pack:
    """The share that a mode of deterioration takes, from the energies dissipated."""
    capacity, exponent, parity = take(mode, 3)
    ratio = excursion / (capacity - total)
    beta = abs(ratio)
    if anywhere(exponent != 1.0):
        beta = where(exponent != 1.0, power(beta, exponent), beta)
    # OpenSees ignores a negative beta, which is also how Lamda = 0 turns a mode off. With a
    # fractional exponent it has no number, so the published rule holds: spent energy is failure.
    spent = (ratio < 0.0) & (total > capacity) & (parity != 0.0) & (parity != 1.0)
    counts = (ratio > 0.0) | ((ratio < 0.0) & (parity == 0.0))
    return where(counts, beta, where(spent, np.inf, 0.0))


@inlined
def _deteriorated(
    constants: Slots, up: Mask, losses: Losses, beta_s: Pack, beta_c: Pack, entry: Pack
) -> Losses:
    """`entry` is the strain at which the elastic line reaches this side's residual strength."""
    pace, residual = _of_side(constants, up, _PACE), _of_side(constants, up, _FLOOR)
    strength = _of_side(constants, up, _YIELD) - losses[0]
    _, hardening, top, _ = _lines(constants, up, losses)
    lost_strength = losses[0] + pace * beta_s * strength
    lost_top = losses[3] + pace * beta_c * top
    strength *= 1.0 - pace * beta_s
    hardening *= 1.0 - pace * beta_s
    base = strength - hardening * strength / constants[0]
    _, _, top, softening = _lines(constants, up, (lost_strength, losses[1], losses[2], lost_top))

    # Far on the other side, the hardening line lies below the residual strength. It is then turned
    # about the capping point, so that yielding starts at the residual strength.
    capping = (top - base) / (hardening + softening)
    peak = base + hardening * capping
    turned = (base + hardening * entry < residual) & (peak > residual)
    hardening = where(turned, (peak - residual) / (capping - entry), hardening)
    base = where(turned, residual - hardening * entry, base)
    lost_base = _of_side(constants, up, _BASE) - base
    return lost_strength, lost_base, _of_side(constants, up, _HARDENING) - hardening, lost_top


@inlined
def _hinge(
    constants: Slots, old: Slots, new: Slots, strain: Pack, change: Pack, gently: bool
) -> tuple[Pack, Pack, Pack]:
    """The stress, OpenSees' tangent, and the true slope.

    A hinge that gives way as it unloads drops its stress at once. That jump is against the
    movement, so a step across it has no balance. `gently` unloads it elastically in that one step.

    `yielding` and `broken` name a side by +1 or -1, or none by 0.
    """
    modulus = constants[0]
    before, tangent, lost_stiffness, energy, earlier_energy, stage, yielding, broken = take(old, 8)
    positive, negative = (
        take(shift(old, _POSITIVE_LOSSES), 4),
        take(shift(old, _NEGATIVE_LOSSES), 4),
    )
    lost = modulus - lost_stiffness < _LEAST_STIFFNESS * modulus
    moving = (change != 0.0) & (stage != _FAILED) & ~lost
    if gently:
        before = where(stage == _FAILED, 0.0, before)
    up, side = change > 0.0, with_sign(1.0, change)

    # A stress that touches zero for one step, short of the broken side, is not counted again.
    bouncing = (broken == -side) & (before == 0.0) & (tangent > _FLAT)
    bouncing &= side * (strain - change) > 0.0
    yielding = where(moving & bouncing, 0.0, yielding)
    unloading = moving & (yielding == -side)
    if anywhere(unloading):
        stiffness = modulus - lost_stiffness
        dissipated = energy - 0.5 * before * before / stiffness
        beta = _beta(shift(constants, _STIFFNESS), dissipated - earlier_energy, dissipated)
        loss = where(stage == _RESIDUAL, 0.5 * modulus, lost_stiffness + beta * stiffness)
        lost_stiffness = where(unloading & (beta <= 1.0), loss, lost_stiffness)
        stage = where(unloading & (beta > 1.0), _FAILED, stage)
        yielding = where(unloading, 0.0, yielding)
    stiffness = modulus - lost_stiffness
    trial = before + stiffness * change

    leaving_zero = (before == 0.0) & (broken != side) & ~bouncing
    crossing = moving & (stage != _INTACT) & ((before * trial < 0.0) | leaving_zero)
    losses = _choose(up, positive, negative)
    residual = _of_side(constants, up, _FLOOR)
    if anywhere(crossing):
        excursion = larger(energy - earlier_energy, 0.0)
        beta_s = _beta(shift(constants, _STRENGTH), excursion, energy)
        beta_c = _beta(shift(constants, _CAPPING), excursion, energy)
        stage = where(crossing & (larger(beta_s, beta_c) > 1.0), _FAILED, stage)
        crossing &= stage != _FAILED
        entry = side * (strain - change) + (residual - side * before) / stiffness
        worn = _deteriorated(constants, up, losses, beta_s, beta_c, entry)
        losses = _choose(crossing, worn, losses)
        positive, negative = _choose(up, losses, positive), _choose(up, negative, losses)
        earlier_energy = where(crossing, energy, earlier_energy)

    # From here on, strains and strengths count in the direction of movement.
    ahead, demand = side * strain, side * trial
    base, hardening, top, softening = _lines(constants, up, losses)
    falling = top - softening * ahead
    strength = larger(smaller(base + hardening * ahead, falling), residual)
    ultimate = ahead >= _of_side(constants, up, _ULTIMATE)
    stress = where(moving, trial, before)
    tangent = where(moving, stiffness, where(tangent == 0.0, modulus, tangent))
    slope = where(stage == _FAILED, 0.0, stiffness)

    far_gone = (falling <= residual) | ultimate | (broken != 0.0) | (stage == _FAILED)
    inelastic = moving & ((demand > strength) | far_gone)
    if anywhere(inelastic):
        strength = where(broken == side, 0.0, where(broken == -side, residual, strength))
        limited = inelastic & (demand > strength)
        yielding = where(limited, side, yielding)
        # Where the capping point has sunk to the residual strength, the plateau is all there is.
        sunk = (base - residual) * softening + (top - residual) * hardening <= 0.0
        on_plateau = (sunk & limited) | (~sunk & (falling <= residual)) | ultimate
        stage = larger(stage, where(limited, _YIELDED, _INTACT))
        stage = larger(stage, where(inelastic & on_plateau, _RESIDUAL, _INTACT))

        breaking = inelastic & (ultimate | ((strength <= 0.0) & (demand >= 0.0)))
        stage = where(breaking & (broken == -side), _FAILED, stage)
        stage = larger(stage, where(breaking, _RESIDUAL, _INTACT))
        broken = where(breaking, side, broken)
        released = inelastic & (ultimate | (stage == _FAILED))
        stress = where(released, 0.0, where(limited, side * strength, stress))
        secant = where(stress == before, _FLAT, (stress - before) / change)
        tangent = where(limited | released, secant, tangent)
        level = released | (strength <= residual)
        on_backbone = where(strength == falling, -softening, hardening)
        slope = where(limited | released, where(level, 0.0, on_backbone), slope)
        if gently:
            easing = released & (demand < 0.0)
            stress, slope = where(easing, trial, stress), where(easing, stiffness, slope)

    energy += 0.5 * (before + stress) * change
    put(new, (stress, tangent, lost_stiffness, energy, earlier_energy, stage, yielding, broken))
    put(shift(new, _POSITIVE_LOSSES), positive)
    put(shift(new, _NEGATIVE_LOSSES), negative)
    return where(lost, np.nan, stress), tangent, slope


@inlined
def _respond(
    constants: Slots, old: Slots, new: Slots, strain: Pack, change: Pack, rate: Pack
) -> tuple[Pack, Pack]:
    stress, tangent, _ = _hinge(constants, old, new, strain, change, False)
    return stress, tangent


@inlined
def _with_slope(
    constants: Slots, old: Slots, new: Slots, strain: Pack, change: Pack, rate: Pack
) -> tuple[Pack, Pack]:
    stress, _, slope = _hinge(constants, old, new, strain, change, True)
    return stress, slope


def _backbone_constants(ke: Value, backbone: tuple[Value, ...], pace: Value) -> tuple[Value, ...]:
    dp, dpc, du, fy, peak, rest = backbone  # the last two are FmaxFy and FresFy
    hardening, softening = (peak - 1) * fy / dp, peak * fy / dpc
    base, top = fy - hardening * fy / ke, peak * fy + softening * (fy / ke + dp)
    flattening = softening / (fy - rest * fy)  # for each unit of yield strength that is lost
    return base, hardening, top, softening, flattening, rest * fy, du, fy, pace


def _prepare(step: float, ke: Value, *more: Value) -> tuple[Value, ...]:
    positive, negative, lamdas, exponents = more[:6], more[6:12], more[12:15], more[15:18]
    constants = [ke]
    for backbone, pace in zip((positive, negative), more[18:], strict=True):
        constants += _backbone_constants(ke, backbone, pace)
    for lamda, exponent in zip(lamdas, exponents, strict=True):
        constants += (lamda * positive[3], exponent, exponent % 2)
    return tuple(constants)


_UNITS = "k" + "dddf11" * 2 + "ddd11111"
IMK_BILIN = Law(_respond, _UNITS, 16, _prepare, cost=8, rising=False, with_slope=_with_slope)


def read(ke: Value, *more: Value) -> Material:
    if len(more) != 20:
        raise Refusal("this number of arguments")
    valid = ke > 0
    for dp, dpc, du, fy, peak, rest in (more[:6], more[6:12]):
        if not everywhere(peak >= 1):
            raise Refusal("a ratio FmaxFy that is below 1")
        if not everywhere(rest < 1):
            raise Refusal("a ratio FresFy that is 1 or more")
        valid = valid & (dp > 0) & (dpc > 0) & (du > 0) & (fy > 0) & (rest >= 0)
        valid = valid & ((peak - 1) * fy < ke * dp)  # it hardens less steeply than Ke
    for lamda, exponent in zip(more[12:15], more[15:18], strict=True):
        if not everywhere((lamda != 0) | (exponent == 1)):
            raise Refusal("a Lamda of zero whose exponent is not 1")
        valid = valid & (lamda >= 0) & (exponent > 0)
    for pace in more[18:]:
        if not everywhere(pace <= 1):
            raise Refusal("a rate of deterioration D that is above 1")
        valid = valid & (pace >= 0)
    return Material(parts=(Part(IMK_BILIN, (ke, *more), ke, ke),), valid=valid)
