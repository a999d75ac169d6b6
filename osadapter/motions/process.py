"""Filtered white noise: Kanai-Tajimi, with an optional Clough-Penzien filter and envelope."""

import numpy as np
from scipy.linalg import expm, solve_discrete_lyapunov

from ..core.problem import Floats, Ints
from ..reliability._compiled import compiled
from .excitation import Excitation
from .synthetic import envelope_shape

_STATES = 4


class Process:
    """White noise of autocorrelation 2Dδ (S0 = D/π), held over each step, through the filters."""

    def __init__(self, table: Excitation, seed: int) -> None:
        self._table, self._seed = table, seed
        self.dt = table.process_step
        self.points = round((table.duration or 0) / self.dt) + 1
        self.noise_size = self.points + _STATES
        self._window = envelope_shape(table.envelope or "constant", self.points)
        # The rates of the soil's and the high-pass filter's states, and the output, from (x, w).
        rates, output = -np.eye(_STATES + 1), np.eye(_STATES + 1)[-1]
        rates[-1] = 0
        if table.omega and table.damping:
            output = np.array([table.omega**2, 2 * table.damping * table.omega, 0, 0, 0])
            rates[0], rates[1] = np.eye(_STATES + 1)[1], np.eye(_STATES + 1)[-1] - output
        if table.filter_omega and table.filter_damping:
            omega = table.filter_omega
            output = output - np.array([0, 0, omega**2, 2 * table.filter_damping * omega, 0])
            rates[2], rates[3] = np.eye(_STATES + 1)[3], output
        self._system = np.vstack([expm(rates * self.dt)[:_STATES], output])
        self._system[:, -1] *= np.sqrt(2 * (table.intensity or 0) / self.dt)
        a, b = self._system[:_STATES, :_STATES], self._system[:_STATES, -1]
        variances, axes = np.linalg.eigh(solve_discrete_lyapunov(a, np.outer(b, b)))
        self._start = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T

    def spectral_density(self, omega: Floats) -> Floats:
        """Two-sided, of the stationary motion."""
        table, w = self._table, np.asarray(omega, float)
        density = np.full_like(w, (table.intensity or 0) / np.pi)
        if table.omega and table.damping:
            viscous = (2 * table.damping * table.omega * w) ** 2
            density = (
                density * (table.omega**4 + viscous) / ((table.omega**2 - w**2) ** 2 + viscous)
            )
        if table.filter_omega and table.filter_damping:
            viscous = (2 * table.filter_damping * table.filter_omega * w) ** 2
            density = density * w**4 / ((table.filter_omega**2 - w**2) ** 2 + viscous)
        return density

    @property
    def is_stationary(self) -> bool:
        return self._table.envelope in (None, "constant")

    def envelope(self, time: Floats) -> Floats:
        """The factor on the stationary motion."""
        return np.asarray(np.interp(time, np.arange(self.points) * self.dt, self._window))

    def motions(self, streams: Ints, noise: Floats | None = None) -> Floats:
        """(motions, points). Without `noise`, each depends on the seed and its stream alone."""
        if noise is None:
            noise = np.empty((len(streams), self.noise_size))
            for row, stream in zip(noise, streams.tolist(), strict=True):
                seed = np.random.SeedSequence(self._seed, spawn_key=(1, stream))
                np.random.Generator(np.random.SFC64(seed)).standard_normal(out=row)
        return _filtered(np.ascontiguousarray(noise), self._system, self._start, self._window)


@compiled
def _filtered(noise: Floats, m: Floats, start: Floats, window: Floats) -> Floats:
    out, x = np.empty((len(noise), len(window))), np.empty(_STATES)
    for i in range(len(noise)):
        for j in range(_STATES):
            x[j] = (start[j] * noise[i, -_STATES:]).sum()
        a, b, c, d = x[0], x[1], x[2], x[3]
        for n in range(len(window)):
            w = noise[i, n]
            soil = m[4, 4] * w + m[4, 0] * a + m[4, 1] * b
            out[i, n] = window[n] * (soil + m[4, 2] * c + m[4, 3] * d)
            a, b, c, d = (
                m[0, 4] * w + m[0, 0] * a + m[0, 1] * b,
                m[1, 4] * w + m[1, 0] * a + m[1, 1] * b,
                m[2, 4] * w + m[2, 0] * a + m[2, 1] * b + m[2, 2] * c + m[2, 3] * d,
                m[3, 4] * w + m[3, 0] * a + m[3, 1] * b + m[3, 2] * c + m[3, 3] * d,
            )
    return out
