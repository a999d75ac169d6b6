"""One mass on a linear or flag-shaped spring."""

import math
from dataclasses import dataclass

import numpy as np

from ._arrays import Floats
from .averaging import Density, Flag

_BAND_POINTS = 2000


@dataclass(frozen=True)
class Oscillator:
    """ÿ + 2 damping ω ẏ + ω² (α y + (1 - α) Z) = -participation x ground acceleration.

    `omega` is in rad/s, and `damping` is a share of critical. Z, `alpha` and `beta` are those of a
    `Flag`. Without a yield displacement the spring is linear.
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
        """The speed at the origin of the undamped swing that just reaches this amplitude."""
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


def round_resonance(omega: Floats, decay: Floats, count: int) -> Floats:
    """(resonances, count) frequencies from 0 to far above, which crowd round each resonance."""
    start, end = np.arcsinh(-omega / decay), np.arcsinh(30 * (omega + decay) / decay)
    return np.asarray(omega + decay * np.sinh(np.linspace(start, end, count))).T.clip(0)


def _felt(density: Density, omega: Floats, decay: Floats) -> Floats:
    """The mean of the density, weighted by each oscillator's squared transfer function."""
    w = round_resonance(omega, decay, _BAND_POINTS)
    weights = 1 / ((omega[:, None] ** 2 - w**2) ** 2 + (2 * decay[:, None] * w) ** 2)
    return np.asarray(np.trapezoid(density(w) * weights, w) / np.trapezoid(weights, w))
