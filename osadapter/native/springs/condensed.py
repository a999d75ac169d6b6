"""The condensed kernel: Newmark's method, which factors once and iterates on the devices alone."""

from ..compiling.simd import (
    Slots,
    anywhere,
    inlined,
    integers,
    keep_apart,
    larger,
    pack,
    separate,
    shift,
    where,
)
from ..time_loop import time_loop
from ..work import (
    FAULT,
    FORCE,
    LAST,
    LOAD,
    NEXT,
    NOT_CONVERGED,
    PEAK_GROUND,
    A,
    U,
    V,
    gather,
    scatter,
)
from . import forces as f
from .equations import factor, solve
from .forces import Plan, load, part_forces, spring_forces
from .static import preload

_SWEEPS = 600


@inlined
def _condense(w: Slots, plan: Plan) -> None:
    """Factor the effective matrix, and find what a unit force in each device does."""
    factor(w, plan, 1)
    dofs, rows, devices = plan.dofs, plan.rows, plan.devices
    for j in range(len(devices)):
        load(w, dofs, 0.0)
        loaded = devices[j, f.DEVICE_ROW]
        scatter(
            w,
            integers(plan.pairs),
            rows[loaded, f.FIRST_PAIR],
            rows[loaded, f.END_PAIR],
            pack(-1.0),
        )
        solve(w, integers(plan.equations), len(dofs), 1.0)
        for i in range(len(dofs)):
            w[plan.places[f.SHAPES] + j * len(dofs) + i] = w[dofs[i, f.DOF_RECORD] + FORCE]
        for i in range(len(devices)):
            row = devices[i, f.DEVICE_ROW]
            moved = gather(
                w, integers(plan.pairs), rows[row, f.FIRST_PAIR], rows[row, f.END_PAIR], FORCE
            )
            w[plan.places[f.FLEXIBILITY] + j * len(devices) + i] = moved


@separate
def _balance_devices(w: Slots, plan: Plan, step: float) -> None:
    """Find each device's force beyond the matrix's own (EXCESS): Gauss-Seidel with secants."""
    keep_apart()
    rows, parts, devices = plan.rows, plan.parts, plan.devices
    for i in range(len(devices)):
        device, row = shift(w, devices[i, f.DEVICE_RECORD]), devices[i, f.DEVICE_ROW]
        device[f.PREDICTED] = gather(
            w, integers(plan.pairs), rows[row, f.FIRST_PAIR], rows[row, f.END_PAIR], FORCE
        )
        device[f.TRIAL] = device[f.EXCESS] = device[f.START] = 0.0
        for j in range(rows[row, f.FIRST_PART], rows[row, f.END_PART]):
            device[f.START] += w[parts[j, f.PART_RECORD] + f.PART_FORCE]
    unsettled = nowhere = pack(0.0) > 0.0
    for sweep in range(_SWEEPS):
        unsettled = nowhere
        for i in range(len(devices)):
            device, row = shift(w, devices[i, f.DEVICE_RECORD]), devices[i, f.DEVICE_ROW]
            column = shift(w, plan.places[f.FLEXIBILITY] + i * len(devices))
            record = shift(w, rows[row, f.ROW_RECORD])
            error = device[f.PREDICTED] - device[f.TRIAL]
            moving = abs(error) > (w[f.TOLERANCE] if sweep else pack(-1.0))
            if not anywhere(moving):
                continue
            unsettled |= moving
            move = where(moving, error / larger(1.0 + column[i] * device[f.SLOPE], 0.01), 0.0)
            change = device[f.TRIAL] = device[f.TRIAL] + move
            rate = (2 / step) * change - record[f.MEMORY]
            first, end = rows[row, f.FIRST_PART], rows[row, f.END_PART]
            force = part_forces(w, parts, first, end, record[f.D] + change, change, rate, False)
            gain = force - device[f.START] - device[f.REFERENCE] * change - device[f.EXCESS]
            gain = where(moving, gain, 0.0)
            device[f.EXCESS] += gain
            if sweep:
                secant = gain / move
                # Secants can cycle round a kink; a slope that only grows cannot.
                if sweep % 12 > 5:
                    secant = larger(secant, larger(device[f.SLOPE], 0.0))
                device[f.SLOPE] = where(abs(move) > 0.0, secant, device[f.SLOPE])
            for j in range(len(devices)):
                w[devices[j, f.DEVICE_RECORD] + f.PREDICTED] -= column[j] * gain
        if not anywhere(unsettled):
            return
    w[FAULT] = where(unsettled & (w[FAULT] <= 0.0), NOT_CONVERGED, w[FAULT])


@separate
def _step(w: Slots, plan: Plan, step: float, weight: float) -> None:
    """Average acceleration, as equilibrium at both ends of the step, summed:

    (K + 2C/h + 4M/h²) Δu = 2 FORCE + M (4v/h - both ground accelerations) - the devices' excess.
    `weight` places the middle of the step between the motion's last and next points.
    """
    keep_apart()
    dofs, masses, pairs, devices = plan.dofs, plan.masses, integers(plan.pairs), plan.devices
    for i in range(len(masses)):
        first, end = masses[i, f.MASS_FIRST_PAIR], masses[i, f.MASS_END_PAIR]
        mass, direction = w[masses[i, f.MASS_RECORD]], masses[i, f.MASS_DIRECTION]
        ground = (1 - weight) * w[LAST + direction] + weight * w[NEXT + direction]
        speed = gather(w, pairs, first, end, V)
        scatter(w, pairs, first, end, mass * (ground - (2 / step) * speed))
    solve(w, integers(plan.equations), len(dofs), 2.0)
    _balance_devices(w, plan, step)
    shapes = shift(w, plan.places[f.SHAPES])
    for j in range(len(devices)):
        excess, shape = w[devices[j, f.DEVICE_RECORD] + f.EXCESS], shift(shapes, j * len(dofs))
        for i in range(len(dofs)):
            w[f.FIRST_DOF + i * f.DOF_SIZE + FORCE] -= shape[i] * excess
    for i in range(len(dofs)):
        dof = shift(w, dofs[i, f.DOF_RECORD])
        gain = (2 / step) * dof[FORCE] - 2.0 * dof[V]
        dof[U] += dof[FORCE]
        dof[V] += gain
        dof[A] = (2 / step) * gain - dof[A]
        dof[FORCE] = dof[LOAD]
    spring_forces(w, plan, f.IMPLICIT, True, 0)


@inlined
def _start(w: Slots, plan: Plan, step: float) -> None:
    preload(w, plan)
    _condense(w, plan)
    w[f.TOLERANCE] = larger(1e-6 * step * step * w[PEAK_GROUND], 1e-15)
    load(w, plan.dofs, 1.0)
    for i in range(len(plan.dofs)):
        w[plan.dofs[i, f.DOF_RECORD] + A] = -w[NEXT + plan.dofs[i, f.DOF_DIRECTION]]
    spring_forces(w, plan, f.STATIC, True, 0)


@inlined
def _advance(w: Slots, plan: Plan, step: float, number: int, middle: float) -> None:
    if number:
        _step(w, plan, step, middle)


KERNEL = time_loop(_start, _advance, needs_peak=True)
