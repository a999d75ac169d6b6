"""A system of several masses, reduced to the one oscillator that governs a response."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from ._arrays import Floats
from .averaging import Density, Flag, FlagSystem
from .oscillator import Oscillator, round_resonance

Complexes = NDArray[np.complex128]
_POINTS = 200  # round each resonance


@dataclass(frozen=True)
class GoverningMode:
    """A system as one oscillator, whose displacement is the response until the flag yields."""

    oscillator: Oscillator
    gain: float  # after that, the response's growth for each unit of the displacement
    spread: float  # the standard deviation of the elastic response in this mode
    others: float  # that of all the rest
    others_in_flag: float  # their share of the variance of the flag's elastic deformation
    inertia: float  # the error of taking their answer to the flag's yielding as static
    coupling: float  # the share by which `spread` is changed by damping that couples the modes

    def displacement(self, response: float) -> float:
        """The oscillator's displacement at which the response first reaches this value."""
        beyond = response - self.oscillator.yield_displacement
        return response + beyond * (1 / self.gain - 1) if beyond > 0 else response


def _as_one(flags: tuple[Flag, ...]) -> Flag:
    """Like flags side by side are one."""
    first = flags[0]
    for flag in flags[1:]:
        beside = np.allclose(flag.row, first.row) or np.allclose(flag.row, -first.row)
        ratio = flag.yield_displacement / first.yield_displacement
        if not (beside and np.allclose((ratio, flag.beta), (1, first.beta))):
            raise ValueError(f"it follows one flag spring, and the model has {len(flags)}")
    k1 = sum(flag.k1 for flag in flags)
    return replace(first, k1=k1, alpha=sum(flag.alpha * flag.k1 for flag in flags) / k1)


def governing_mode(
    system: FlagSystem, density: Density, response: Floats, duration: float
) -> GoverningMode:
    """The elastic mode that gives most of the variance of `response` · displacements.

    `duration` is that of the shaking. The other modes answer the flag's yielding as springs in
    series with it. The pair is a flag too.
    """
    flag = _as_one(system.flags) if system.flags else Flag(0 * response, 0.0, 1.0, 0.0, math.inf)
    elastic = system.elastic_stiffness
    squares, shapes = eigh(elastic, system.mass)
    if squares[0] <= 1e-12 * squares[-1]:
        raise ValueError("the system is a mechanism")
    omega, decay = np.sqrt(squares), np.diag(shapes.T @ system.damping @ shapes) / 2
    participation = system.influence @ system.mass @ shapes
    in_response, in_flag = response @ shapes, flag.row @ shapes
    shaken = _Shaken(system, elastic, density, duration)
    variances = participation**2 * shaken.variance(shaken.of_modes(omega, decay))
    first = int(np.argmax(variances * in_response**2))
    rest = np.arange(len(omega)) != first
    if not abs(in_response[first]) * math.sqrt(variances[first] / variances.max()) > 1e-10 * (
        np.abs(response).max() * np.abs(shapes).max()
    ):
        raise ValueError("the shaking does not move this response")

    yielding = flag.k1 * (1 - flag.alpha)
    shares = yielding * in_flag**2 / squares  # of the flag's flexibility, in each mode
    own = 1 - shares[rest].sum()
    stretch = in_flag[first] / in_response[first]  # of the flag, for each unit of the response
    gain = 1 + stretch * yielding / own * (in_response * in_flag / squares)[rest].sum()
    if not (own > 1e-9 and gain > 1e-9):
        raise ValueError("the response does not follow one mode once the flag yields")

    # A dashpot that couples the modes changes their frequencies and their damping.
    force = participation[first] * in_response[first]
    mode = (omega[first], decay[first], force)
    undamped = force * shaken.of_modes(omega[[first]], decay[[first]])[0]
    whole, damped, damped_mode = shaken.of_response(response)
    own_transfer = undamped
    if shaken.variance(whole - damped) < 0.8 * shaken.variance(whole - undamped):
        mode, own_transfer = damped_mode, damped
    spread = math.sqrt(shaken.variance(own_transfer))
    # A flag must feel its own mode's load. Without one, the whole variance can be given to it.
    matching = 1.0 if system.flags else math.sqrt(shaken.variance(whole)) / spread
    oscillator = Oscillator(
        float(mode[0]),
        max(float(mode[1] / mode[0]), 0.0),
        float(np.clip(1 - shares[first] / own, 0, 1)),
        flag.beta,
        float(flag.yield_displacement / abs(stretch)) if stretch else math.inf,
        float(mode[2] * matching),
    )
    of_flag = variances * in_flag**2
    return GoverningMode(
        oscillator,
        float(gain),
        spread,
        math.sqrt(shaken.variance(whole - own_transfer)),
        float(of_flag[rest].sum() / of_flag.sum()) if of_flag.any() else 0.0,
        float((shares * squares[first] / squares)[rest].sum() / own),
        abs(math.sqrt(shaken.variance(undamped)) / spread - 1),
    )


class _Shaken:
    """Transfer functions of the elastic system, on frequencies that resolve each resonance."""

    def __init__(
        self, system: FlagSystem, elastic: Floats, density: Density, duration: float
    ) -> None:
        size = len(elastic)
        damping = (1 + 1e-7) * system.damping  # at exactly critical damping, two poles would be one
        forces = -np.linalg.solve(system.mass, np.hstack([elastic, damping]))
        self._poles, self._shapes = np.linalg.eig(np.vstack([np.eye(size, 2 * size, size), forces]))
        self._loads = np.linalg.solve(self._shapes, np.append(np.zeros(size), system.influence))
        # Without damping, a variance grows for as long as the shaking lasts.
        fading, upper = 0.5 / duration, self._poles[self._poles.imag >= 0]
        self._w = np.unique(round_resonance(upper.imag, fading + np.abs(upper.real), _POINTS))
        self._s, self._density = fading + 1j * self._w, density(self._w)

    def variance(self, transfer: Complexes) -> Floats:
        return np.asarray(2 * np.trapezoid(self._density * np.abs(transfer) ** 2, self._w))

    def of_modes(self, omega: Floats, decay: Floats) -> Complexes:
        """(modes, frequencies), for a participation of 1."""
        return np.asarray(1 / (self._s**2 + 2 * decay[:, None] * self._s + omega[:, None] ** 2))

    def of_response(
        self, response: Floats
    ) -> tuple[Complexes, Complexes, tuple[float, float, float]]:
        """The whole; its strongest damped mode's; and that mode's ω, decay and participation."""
        poles, residues = self._poles, response @ self._shapes[: len(response)] * self._loads
        each = residues[:, None] / (self._s - poles[:, None])
        pairs = each + residues[:, None].conj() / (self._s - poles[:, None].conj())
        pairs[poles.imag <= 0] = 0  # each pair once, and none that does not swing
        best = int(self.variance(pairs).argmax())
        pole, residue = poles[best], residues[best]
        # Its response is a share of the mode's displacement and one of its velocity.
        force = 2 * math.hypot((residue * pole.conj()).real, residue.real * abs(pole))
        return each.sum(axis=0), pairs[best], (abs(pole), -pole.real, force)
