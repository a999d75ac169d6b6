"""One mass on a linear or flag-shaped spring, and a larger system's reduction to it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh

from ._arrays import Floats
from .averaging import Density, Flag, FlagSystem

_BAND_POINTS = 2000


@dataclass(frozen=True)
class Oscillator:
    """ÿ + 2 damping ω ẏ + ω² (α y + (1 - α) Z) = -participation x ground acceleration.

    Z is that of a `Flag`. Without a yield displacement the spring is linear.
    """

    omega: float
    damping: float
    alpha: float = 1.0
    beta: float = 0.0
    yield_displacement: float = math.inf
    participation: float = 1.0

    def __post_init__(self) -> None:
        in_range = 0 <= self.alpha <= 1 and 0 <= self.beta <= 1 and self.damping >= 0
        if not (in_range and self.omega > 0 and self.yield_displacement > 0):
            raise ValueError(
                "an oscillator needs a positive frequency and yield displacement, no negative "
                "damping, and alpha and beta between 0 and 1"
            )

    def speed(self, amplitude: Floats) -> Floats:
        """At the origin, of the undamped swing that just reaches this amplitude."""
        beyond = np.maximum(amplitude - self.yield_displacement, 0)
        return np.asarray(self.omega * np.sqrt(amplitude**2 - (1 - self.alpha) * beyond**2))

    def diffusion(self, density: Density, amplitude: Floats, duration: float) -> Floats:
        """D of the white noise, of autocorrelation 2Dδ, that moves it as `density` does.

        That is the same variance of the equivalent linear oscillator at each amplitude.
        """
        level = min(self.yield_displacement, float(amplitude.max()))
        flag = Flag(np.ones(1), self.omega**2, self.alpha, self.beta, level)
        omega = np.sqrt(flag.stiffness(amplitude))
        decay = self.damping * self.omega + flag.damping(amplitude, omega) / 2
        felt = _felt(density, omega, np.maximum(decay, 1 / duration))
        return np.asarray(np.pi * self.participation**2 * felt)


def _felt(density: Density, omega: Floats, decay: Floats) -> Floats:
    """The mean of the density, weighted by each oscillator's squared transfer function."""
    omega, decay = omega[:, None], decay[:, None]
    # The points crowd round the resonance.
    start, end = np.arcsinh(-omega / decay), np.arcsinh(30 * (omega + decay) / decay)
    place = start + (end - start) * (np.arange(_BAND_POINTS) + 0.5) / _BAND_POINTS
    w = omega + decay * np.sinh(place)
    weights = np.cosh(place) / ((omega**2 - w**2) ** 2 + (2 * decay * w) ** 2)
    return np.asarray(np.average(np.broadcast_to(density(w), w.shape), 1, weights))


@dataclass(frozen=True)
class GoverningMode:
    """A system as one oscillator, whose displacement is the response until the flag yields."""

    oscillator: Oscillator
    gain: float  # after that, the response's growth for each unit of the displacement
    others: float  # the standard deviation that the other modes add to the response
    others_in_flag: float  # their share of the variance of the flag's elastic deformation
    inertia: float  # the error of taking their answer to the flag's yielding as static

    def displacement(self, response: float) -> float:
        """At which the response first reaches this value."""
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

    The other modes answer the flag's yielding as springs in series with it. The pair is a flag too.
    """
    flag = _as_one(system.flags) if system.flags else Flag(0 * response, 0.0, 1.0, 0.0, math.inf)
    elastic = system.stiffness + flag.k1 * np.outer(flag.row, flag.row)
    squares, shapes = eigh(elastic, system.mass)
    if squares[0] <= 1e-12 * squares[-1]:
        raise ValueError("the system is a mechanism")
    omega, decay = np.sqrt(squares), np.diag(shapes.T @ system.damping @ shapes) / 2
    participation = system.influence @ system.mass @ shapes
    in_response, in_flag = response @ shapes, flag.row @ shapes
    # Without damping, a mode's variance grows for as long as the shaking lasts.
    band = np.maximum(decay, 0.5 / duration)
    variances = np.pi * _felt(density, omega, band) * participation**2 / (2 * band * squares)
    first = int(np.argmax(variances * in_response**2))
    rest = np.arange(len(omega)) != first
    if (
        not variances[first] * in_response[first] ** 2
        > 1e-20 * variances.max() * np.ptp(shapes) ** 2
    ):
        raise ValueError("the shaking does not move this response")

    yielding = flag.k1 * (1 - flag.alpha)
    shares = yielding * in_flag**2 / squares  # of the flag's flexibility, in each mode
    own = 1 - shares[rest].sum()
    stretch = in_flag[first] / in_response[first]  # of the flag, for each unit of the response
    gain = 1 + stretch * yielding / own * (in_response * in_flag / squares)[rest].sum()
    if not (own > 1e-9 and gain > 1e-9):
        raise ValueError("the response does not follow one mode once the flag yields")
    oscillator = Oscillator(
        float(omega[first]),
        max(float(decay[first] / omega[first]), 0.0),
        float(np.clip(1 - shares[first] / own, 0, 1)),
        flag.beta,
        flag.yield_displacement / abs(stretch) if stretch else math.inf,
        float(participation[first] * in_response[first]),
    )
    of_flag = variances * in_flag**2
    return GoverningMode(
        oscillator,
        float(gain),
        math.sqrt((variances * in_response**2)[rest].sum()),
        float(of_flag[rest].sum() / of_flag.sum()) if of_flag.any() else 0.0,
        float((shares * squares[first] / squares)[rest].sum() / own),
    )
