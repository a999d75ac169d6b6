"""Seeded motions that match a spectrum."""

from collections.abc import Callable

import numpy as np

from ..core.problem import Floats
from ..tables.units import G
from .record import Record
from .spectra import integral, response_spectrum

_ITERATIONS = 12


def envelope_shape(envelope: str, points: int) -> Floats:
    """From 0 to 1 over the motion: `constant`, `single` (rise, hold, decay) or `two-packets`."""
    x = np.linspace(0, 1, points)

    def packet(start: float, rise: float, hold: float, decay: float) -> Floats:
        rising = np.clip((x - start) / rise, 0, 1) ** 2
        return rising * np.exp(-decay * np.maximum(x - start - rise - hold, 0))

    if envelope == "constant":
        return np.ones(points)
    if envelope == "single":
        return packet(0, 0.12, 0.38, 6)
    if envelope == "two-packets":
        return np.maximum(0.8 * packet(0, 0.12, 0.1, 14), packet(0.42, 0.1, 0.12, 11))
    raise ValueError(f"envelope must be constant, single or two-packets, not {envelope!r}")


def matched_motion(
    target: Callable[[Floats], Floats],
    duration: float,
    dt: float,
    seed: int | list[int],
    damping: float = 0.05,
    envelope: str = "single",
) -> Record:
    """A synthetic record of `duration` s at steps of `dt`, whose spectrum follows `target`.

    `target(periods)` gives Sa in g, at this `damping`. `envelope` is "single", "two-packets" or
    "constant". The record is enveloped noise, whose Fourier amplitudes are corrected in turns.
    """
    points = round(duration / dt) + 1
    size = 2 ** int(np.ceil(np.log2(2 * points)))
    frequencies = np.fft.rfftfreq(size, dt)
    knots = np.geomspace(1 / 6, min(25.0, 0.4 / dt), 90)
    wanted = target(1 / knots) * G
    window = envelope_shape(envelope, points) * np.minimum(np.linspace(20, 0, points), 1)
    amplitudes = np.interp(frequencies, knots, wanted / np.sqrt(knots), right=0)
    amplitudes *= np.minimum(frequencies / knots[0], 1) ** 4
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(frequencies))
    coefficients = amplitudes * np.exp(1j * phases)
    bends = np.array([window, window * np.linspace(-1, 1, points)])
    drifts = np.array([_final_motion(bend, dt) for bend in bends]).T
    tries = []
    for _ in range(_ITERATIONS):
        a = np.fft.irfft(coefficients)[:points] * window
        record = Record(a - np.linalg.solve(drifts, _final_motion(a, dt)) @ bends, dt)
        ratio = wanted / response_spectrum(record, 1 / knots, damping).acceleration
        tries.append((float(np.mean(np.log(ratio) ** 2)), record))
        coefficients *= np.interp(frequencies, knots, ratio)
    return min(tries, key=lambda pair: pair[0])[1]


def _final_motion(acceleration: Floats, dt: float) -> Floats:
    velocity = integral(acceleration, dt)
    return np.array([velocity[-1], integral(velocity, dt)[-1]])
