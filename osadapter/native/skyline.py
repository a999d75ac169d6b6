"""The parts of the kernel that solve equations: the static stage and Newmark's method."""

from ..problem import Ints
from . import forces as f
from .forces import Plan, gather, part_forces, scatter, spring_forces
from .simd import (
    Pack,
    Slots,
    any_positive,
    if_above,
    inlined,
    larger,
    magnitude,
    pack,
    separate,
    shift,
)

NOT_CONVERGED = -1.0  # in FAULT; a positive number there is a singular equation, from 1
_STATIC_ITERATIONS = 5000
_SWEEPS = 600


@inlined
def _add(w: Slots, plan: Plan, first: int, end: int, weight: Pack) -> None:
    pairs, skyline = plan.pairs, plan.skyline
    for a in range(2 * first, 2 * end):
        i = (pairs[a // 2, a % 2] - f.HEAD) // f.DOF_SIZE
        for b in range(2 * first, 2 * end):
            j = (pairs[b // 2, b % 2] - f.HEAD) // f.DOF_SIZE
            if j <= i < len(skyline):
                term = weight * (1.0 - 2 * ((a + b) % 2))
                for coefficient in (pairs[a // 2, 2], pairs[b // 2, 2]):
                    term = term * w[coefficient] if coefficient else term
                w[skyline[i, 1] + j] += term


@separate
def factor(w: Slots, plan: Plan, dynamic: int) -> None:
    """Assemble the static or the effective matrix and replace it by L and 1/D of L D L'."""
    for slot in range(plan.places[f.MATRIX], plan.places[f.END]):
        w[slot] = 0.0
    rows, masses, skyline = plan.rows, plan.masses, plan.skyline
    for i in range(len(rows) + dynamic * len(masses)):
        if i < len(rows):
            first, end, weight = rows[i, 1], rows[i, 2], rows[i, 5] + dynamic
        else:
            lump = i - len(rows)
            first, end, weight = masses[lump, 0], masses[lump, 1], masses[lump, 4]
        _add(w, plan, first, end, w[weight])
    for i in range(len(skyline)):
        first, row = skyline[i, 0], shift(w, skyline[i, 1])
        for j in range(first, i):
            other, value = shift(w, skyline[j, 1]), row[j]
            for k in range(max(first, skyline[j, 0]), j):
                value -= row[k] * other[k]
            row[j] = value
        pivot = row[i]
        for j in range(first, i):
            scaled = row[j] * w[skyline[j, 1] + j]
            pivot -= scaled * row[j]
            row[j] = scaled
        fault = if_above(w[f.FAULT], 0.0, w[f.FAULT], i + 1.0)
        w[f.FAULT] = if_above(pivot, 1e-13 * row[i], w[f.FAULT], fault)
        row[i] = 1.0 / pivot


@separate
def _solve(w: Slots, skyline: Ints) -> None:
    """Replace FORCE by the displacements that it causes."""
    x = shift(w, f.HEAD + f.FORCE)
    for i in range(len(skyline)):
        row, value = shift(w, skyline[i, 1]), x[i * f.DOF_SIZE]
        for j in range(skyline[i, 0], i):
            value -= row[j] * x[j * f.DOF_SIZE]
        x[i * f.DOF_SIZE] = value
    for i in range(len(skyline)):
        x[i * f.DOF_SIZE] *= w[skyline[i, 1] + i]
    for i in range(len(skyline) - 1, 0, -1):
        row, value = shift(w, skyline[i, 1]), x[i * f.DOF_SIZE]
        for j in range(i - 1, skyline[i, 0] - 1, -1):
            x[j * f.DOF_SIZE] -= row[j] * value
    x[len(skyline) * f.DOF_SIZE] = 0.0


@inlined
def load(w: Slots, dofs: Ints, share: float) -> None:
    for i in range(len(dofs)):
        w[dofs[i, 0] + f.FORCE] = share * w[dofs[i, 0] + f.LOAD]


@separate
def preload(w: Slots, plan: Plan) -> None:
    """The static stage, by iteration on the initial stiffness."""
    factor(w, plan, 0)
    dofs, increments = plan.dofs, plan.places[f.INCREMENTS]
    for increment in range(1, increments + 1):
        commit = False
        for iteration in range(_STATIC_ITERATIONS + 1):
            load(w, dofs, increment / increments)
            spring_forces(w, plan, f.STATIC, 1.0, commit, 0)
            if commit:
                break
            _solve(w, plan.skyline)
            size = change = pack(0.0)
            for i in range(len(dofs)):
                size = larger(magnitude(w[dofs[i, 0] + f.U]), size)
                change = larger(magnitude(w[dofs[i, 0] + f.FORCE]), change)
            # A converged lane stops, so that its result does not depend on its neighbours.
            moving = if_above(change, 1e-9 * size, 1.0, 0.0)
            for i in range(len(dofs)):
                w[dofs[i, 0] + f.U] += moving * w[dofs[i, 0] + f.FORCE]
            if iteration > 1:
                w[f.PRELOADED] = larger(moving, w[f.PRELOADED])
            commit = not any_positive(moving) or iteration == _STATIC_ITERATIONS - 1
            if commit:
                w[f.FAULT] = if_above(moving, w[f.FAULT], NOT_CONVERGED, w[f.FAULT])


@inlined
def condense(w: Slots, plan: Plan) -> None:
    """Factor the effective matrix, and find what a unit force in each device does."""
    factor(w, plan, 1)
    dofs, rows, devices = plan.dofs, plan.rows, plan.devices
    for j in range(len(devices)):
        load(w, dofs, 0.0)
        scatter(w, plan.pairs, rows[devices[j, 0], 1], rows[devices[j, 0], 2], pack(-1.0))
        _solve(w, plan.skyline)
        for i in range(len(dofs)):
            w[plan.places[f.SHAPES] + j * len(dofs) + i] = w[dofs[i, 0] + f.FORCE]
        for i in range(len(devices)):
            row = devices[i, 0]
            moved = gather(w, plan.pairs, rows[row, 1], rows[row, 2], f.FORCE)
            w[plan.places[f.FLEXIBILITY] + j * len(devices) + i] = moved


@separate
def _balance_devices(w: Slots, plan: Plan, step: float) -> None:
    """Find each device's force beyond the matrix's own (EXCESS): Gauss-Seidel with secants."""
    rows, parts, devices = plan.rows, plan.parts, plan.devices
    for i in range(len(devices)):
        device, row = shift(w, devices[i, 1]), devices[i, 0]
        device[f.PREDICTED] = gather(w, plan.pairs, rows[row, 1], rows[row, 2], f.FORCE)
        device[f.TRIAL] = device[f.EXCESS] = device[f.START] = 0.0
        for j in range(rows[row, 3], rows[row, 4]):
            device[f.START] += w[parts[j, 0] + f.PART_FORCE]
    unsettled = pack(0.0)
    for sweep in range(_SWEEPS):
        unsettled = pack(0.0)
        for i in range(len(devices)):
            device, row = shift(w, devices[i, 1]), devices[i, 0]
            column = shift(w, plan.places[f.FLEXIBILITY] + i * len(devices))
            record = shift(w, rows[row, 0])
            error = device[f.PREDICTED] - device[f.TRIAL]
            moving = if_above(magnitude(error), w[f.TOLERANCE] if sweep else pack(-1.0), 1.0, 0.0)
            if not any_positive(moving):
                continue
            unsettled += moving
            move = moving * error / larger(1.0 + column[i] * device[f.SLOPE], 0.01)
            change = device[f.TRIAL] = device[f.TRIAL] + move
            rate = (2 / step) * change - record[f.MEMORY]
            force = part_forces(
                w, parts, rows[row, 3], rows[row, 4], record[f.D] + change, change, rate, False
            )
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
                w[devices[j, 1] + f.PREDICTED] -= column[j] * gain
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
        w[dofs[i, 0] + f.FORCE] *= 2.0
    for i in range(len(masses)):
        first, end, direction = masses[i, 0], masses[i, 1], masses[i, 3]
        ground = (1 - weight) * w[f.LAST + direction] + weight * w[f.NEXT + direction]
        speed = gather(w, pairs, first, end, f.V)
        scatter(w, pairs, first, end, w[masses[i, 2]] * (2.0 * ground - (4 / step) * speed))
    _solve(w, plan.skyline)
    _balance_devices(w, plan, step)
    shapes = shift(w, plan.places[f.SHAPES])
    for j in range(len(devices)):
        excess, shape = w[devices[j, 1] + f.EXCESS], shift(shapes, j * len(dofs))
        for i in range(len(dofs)):
            w[f.HEAD + i * f.DOF_SIZE + f.FORCE] -= shape[i] * excess
    for i in range(len(dofs)):
        dof = shift(w, dofs[i, 0])
        gain = (2 / step) * dof[f.FORCE] - 2.0 * dof[f.V]
        dof[f.U] += dof[f.FORCE]
        dof[f.V] += gain
        dof[f.A] = (2 / step) * gain - dof[f.A]
        dof[f.FORCE] = dof[f.LOAD]
    spring_forces(w, plan, f.IMPLICIT, step, True, 0)
