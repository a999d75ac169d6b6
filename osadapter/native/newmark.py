"""The kernel's implicit step, condensed onto the nonlinear springs."""

from . import forces as f
from .forces import NOT_CONVERGED, Plan, gather, load, part_forces, scatter, spring_forces
from .simd import Slots, any_positive, if_above, inlined, larger, magnitude, pack, separate, shift
from .skyline import factor, solve

_SWEEPS = 600


@inlined
def condense(w: Slots, plan: Plan) -> None:
    """Factor the effective matrix, and find what a unit force in each device does."""
    factor(w, plan, 1)
    dofs, rows, devices = plan.dofs, plan.rows, plan.devices
    for j in range(len(devices)):
        load(w, dofs, 0.0)
        loaded = devices[j, f.DEVICE_ROW]
        scatter(w, plan.pairs, rows[loaded, f.FIRST_PAIR], rows[loaded, f.END_PAIR], pack(-1.0))
        solve(w, plan.skyline)
        for i in range(len(dofs)):
            w[plan.places[f.SHAPES] + j * len(dofs) + i] = w[dofs[i, f.DOF_RECORD] + f.FORCE]
        for i in range(len(devices)):
            row = devices[i, f.DEVICE_ROW]
            moved = gather(w, plan.pairs, rows[row, f.FIRST_PAIR], rows[row, f.END_PAIR], f.FORCE)
            w[plan.places[f.FLEXIBILITY] + j * len(devices) + i] = moved


@separate
def _balance_devices(w: Slots, plan: Plan, step: float) -> None:
    """Find each device's force beyond the matrix's own (EXCESS): Gauss-Seidel with secants."""
    rows, parts, devices = plan.rows, plan.parts, plan.devices
    for i in range(len(devices)):
        device, row = shift(w, devices[i, f.DEVICE_RECORD]), devices[i, f.DEVICE_ROW]
        device[f.PREDICTED] = gather(
            w, plan.pairs, rows[row, f.FIRST_PAIR], rows[row, f.END_PAIR], f.FORCE
        )
        device[f.TRIAL] = device[f.EXCESS] = device[f.START] = 0.0
        for j in range(rows[row, f.FIRST_PART], rows[row, f.END_PART]):
            device[f.START] += w[parts[j, f.PART_RECORD] + f.PART_FORCE]
    unsettled = pack(0.0)
    for sweep in range(_SWEEPS):
        unsettled = pack(0.0)
        for i in range(len(devices)):
            device, row = shift(w, devices[i, f.DEVICE_RECORD]), devices[i, f.DEVICE_ROW]
            column = shift(w, plan.places[f.FLEXIBILITY] + i * len(devices))
            record = shift(w, rows[row, f.ROW_RECORD])
            error = device[f.PREDICTED] - device[f.TRIAL]
            moving = if_above(magnitude(error), w[f.TOLERANCE] if sweep else pack(-1.0), 1.0, 0.0)
            if not any_positive(moving):
                continue
            unsettled += moving
            move = moving * error / larger(1.0 + column[i] * device[f.SLOPE], 0.01)
            change = device[f.TRIAL] = device[f.TRIAL] + move
            rate = (2 / step) * change - record[f.MEMORY]
            first, end = rows[row, f.FIRST_PART], rows[row, f.END_PART]
            force = part_forces(w, parts, first, end, record[f.D] + change, change, rate, False)
            gain = force - device[f.START] - device[f.REFERENCE] * change - device[f.EXCESS]
            gain = moving * gain
            device[f.EXCESS] += gain
            if sweep:
                secant = gain / move
                # Secants can cycle round a kink; a slope that only grows cannot.
                if sweep % 12 > 5:
                    secant = larger(secant, larger(device[f.SLOPE], 0.0))
                device[f.SLOPE] = if_above(magnitude(move), 0.0, secant, device[f.SLOPE])
            for j in range(len(devices)):
                w[devices[j, f.DEVICE_RECORD] + f.PREDICTED] -= column[j] * gain
        if not any_positive(unsettled):
            return
    failed = if_above(unsettled, 0.0, NOT_CONVERGED, w[f.FAULT])
    w[f.FAULT] = if_above(w[f.FAULT], 0.0, w[f.FAULT], failed)


@separate
def newmark_step(w: Slots, plan: Plan, step: float, weight: float) -> None:
    """Average acceleration, as equilibrium at both ends of the step, summed:

    (K + 2C/h + 4M/h²) Δu = 2 FORCE + M (4v/h - both ground accelerations) - the devices' excess.
    `weight` places the middle of the step between the motion's last and next points.
    """
    dofs, masses, pairs, devices = plan.dofs, plan.masses, plan.pairs, plan.devices
    for i in range(len(dofs)):
        w[dofs[i, f.DOF_RECORD] + f.FORCE] *= 2.0
    for i in range(len(masses)):
        first, end = masses[i, f.MASS_FIRST_PAIR], masses[i, f.MASS_END_PAIR]
        mass, direction = w[masses[i, f.MASS_RECORD]], masses[i, f.MASS_DIRECTION]
        ground = (1 - weight) * w[f.LAST + direction] + weight * w[f.NEXT + direction]
        speed = gather(w, pairs, first, end, f.V)
        scatter(w, pairs, first, end, mass * (2.0 * ground - (4 / step) * speed))
    solve(w, plan.skyline)
    _balance_devices(w, plan, step)
    shapes = shift(w, plan.places[f.SHAPES])
    for j in range(len(devices)):
        excess, shape = w[devices[j, f.DEVICE_RECORD] + f.EXCESS], shift(shapes, j * len(dofs))
        for i in range(len(dofs)):
            w[f.HEAD + i * f.DOF_SIZE + f.FORCE] -= shape[i] * excess
    for i in range(len(dofs)):
        dof = shift(w, dofs[i, f.DOF_RECORD])
        gain = (2 / step) * dof[f.FORCE] - 2.0 * dof[f.V]
        dof[f.U] += dof[f.FORCE]
        dof[f.V] += gain
        dof[f.A] = (2 / step) * gain - dof[f.A]
        dof[f.FORCE] = dof[f.LOAD]
    spring_forces(w, plan, f.IMPLICIT, step, True, 0)
