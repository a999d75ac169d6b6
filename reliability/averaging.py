"""Harmonic balance and stochastic averaging of systems with flag-shaped springs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from ._arrays import Floats
from .kolmogorov import FirstPassage, solve_kolmogorov

Density = Callable[[Floats], Floats]  # two-sided, of the ground acceleration


@dataclass(frozen=True)
class Flag:
    """A flag-shaped spring: F = k1 (αY + (1 - α) Z) on the deformation Y = row · displacements.

    Z is the hysteretic part. The stiffness is `k1` up to `yield_displacement`, and `alpha` times
    that beyond. Unloading meets the elastic line again at (1 - `beta`) x `yield_displacement`.
    """

    row: Floats
    k1: float
    alpha: float
    beta: float
    yield_displacement: float

    def stiffness(self, amplitude: Floats) -> Floats:
        """K1(A): the part of the force in phase with Y = A cos ωt, over A."""
        a = np.maximum(amplitude, self.yield_displacement) / self.yield_displacement

        def beyond(corner: Floats) -> Floats:
            """What a slope of 1 above corner x A adds, on one of the two branches."""
            return np.asarray(np.arccos(corner) - corner * np.sqrt(1 - corner**2)) / np.pi

        lost = beyond(1 / a) + beyond((1 - self.beta) / a) - beyond(1 - self.beta / a)
        return self.k1 * (1 - (1 - self.alpha) * lost)

    def damping(self, amplitude: Floats, omega: Floats) -> Floats:
        """C(A): the dashpot that dissipates the area of the two flags in a cycle."""
        a, level = np.maximum(amplitude, self.yield_displacement), self.yield_displacement
        area = 2 * self.k1 * (1 - self.alpha) * (a - level) * self.beta * level
        return np.asarray(area / (np.pi * omega * a**2))


@dataclass(frozen=True)
class FlagSystem:
    """M ÿ + C ẏ + K y + the flags' forces = -M influence x ground acceleration.

    The matrices are (n, n), and `influence` is (n,). `stiffness` leaves the flags out.
    """

    mass: Floats
    damping: Floats
    stiffness: Floats
    influence: Floats
    flags: tuple[Flag, ...] = ()

    @property
    def elastic_stiffness(self) -> Floats:
        """The stiffness matrix with the flags, before any yields."""
        return sum((flag.k1 * np.outer(flag.row, flag.row) for flag in self.flags), self.stiffness)


@dataclass(frozen=True)
class Mode:
    """A mode of the equivalent linear system, at each amplitude of the response."""

    amplitude: Floats
    omega: Floats
    decay: Floats  # C* / 2M*
    forcing: Floats  # π S*

    def drift(self, amplitude: Floats) -> Floats:
        """The mean rate m at which the amplitude changes, at each of these amplitudes."""
        softening = self.forcing / (4 * self.omega**4) * np.gradient(self.omega**2, self.amplitude)
        regular = np.interp(amplitude, self.amplitude, -self.decay * self.amplitude - softening)
        return np.asarray(regular + self.diffusion(amplitude) / (2 * amplitude))

    def diffusion(self, amplitude: Floats) -> Floats:
        """The amplitude's diffusion σ², at each of these amplitudes."""
        return np.asarray(np.interp(amplitude, self.amplitude, self.forcing / self.omega**2))


def equivalent_mode(
    system: FlagSystem, density: Density, response: Floats, amplitudes: Floats, number: int = 0
) -> Mode:
    """A mode of the equivalent linear system, at each of the response's rising `amplitudes`.

    The response is `response` · displacements. `number` counts the modes from 0. The mode is scaled
    so that the response is 1, and each flag is linearised at its own amplitude.
    """
    shape, columns = np.zeros(len(response)), []
    for a in amplitudes:
        for _ in range(200):
            matrix = system.stiffness + sum(
                f.stiffness(a * np.abs(f.row @ shape)) * np.outer(f.row, f.row)
                for f in system.flags
            )
            values, vectors = eigh(matrix, system.mass)
            if values[0] <= 0 or abs(response @ vectors[:, number]) < 1e-9 * np.abs(vectors).max():
                raise ValueError(
                    "the system is a mechanism, or this mode does not move the response"
                )
            change = vectors[:, number] / (response @ vectors[:, number]) - shape
            shape = shape + change
            if np.abs(change).max() < 1e-7 * np.abs(shape).max():
                break
        omega, mass = np.sqrt(values[number]), shape @ system.mass @ shape
        damping = shape @ system.damping @ shape + sum(
            f.damping(a * np.abs(f.row @ shape), omega) * (f.row @ shape) ** 2 for f in system.flags
        )
        participation = shape @ system.mass @ system.influence / mass
        columns.append((omega, damping / (2 * mass), np.pi * participation**2 * density(omega)))
    return Mode(amplitudes, *np.array(columns, float).T)


def modal_passage(mode: Mode, limit: float, time: Floats, grid: int = 200) -> FirstPassage:
    """First passage of the response's envelope over `limit`, in a mode from `equivalent_mode`.

    `time` rises from 0, and `grid` is the number of amplitudes.
    """
    return solve_kolmogorov([mode.drift], [mode.diffusion], [limit], time, grid)


def published_passage(
    system: FlagSystem, density: Density, limit: float, time: Floats, grid: int = 100
) -> FirstPassage:
    """Eq. 15 of Liang, Chen and Han: each mass as its own oscillator, both with this limit."""
    size, masses = len(system.mass), np.diag(system.mass)
    if (
        size > 2
        or len(system.flags) != 1
        or not np.allclose(np.abs(system.flags[0].row), np.eye(size)[0])
    ):
        raise ValueError("the published form takes one or two masses, and one flag under the first")
    amplitudes, flag = np.linspace(0, limit, 4 * grid), system.flags[0]
    modes = []
    for i in range(size):
        # As printed, ω² is a stiffness that is not divided by the mass.
        own = flag.stiffness(amplitudes) * (i == 0)
        omega = np.sqrt(system.stiffness[i, i] + own)
        hysteretic = flag.damping(amplitudes, np.sqrt(own)) if i == 0 else 0 * own
        decay = (system.damping[i, i] + hysteretic) / (2 * masses[i])
        modes.append(Mode(amplitudes, omega, decay, np.pi * density(omega)))

    def of(function: Callable[[Floats], Floats], axis: int) -> Callable[..., Floats]:
        return lambda *mesh: function(mesh[axis])

    drifts = [of(mode.drift, i) for i, mode in enumerate(modes)]
    diffusions = [of(mode.diffusion, i) for i, mode in enumerate(modes)]
    return solve_kolmogorov(drifts, diffusions, [limit] * size, time, grid)
