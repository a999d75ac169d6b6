"""The shaking as it was applied: its first motion, and its spectra."""

from dataclasses import dataclass

import numpy as np

from ...core.problem import Floats
from ...motions.record import Record
from ...motions.spectra import response_spectrum
from ...study.case import Case

MOST_SPECTRA = 50
_PERIODS = 80


@dataclass(frozen=True)
class GroundHistory:
    step: float
    directions: tuple[int, ...]
    acceleration: Floats  # (directions, points), in the model's units


@dataclass(frozen=True)
class Spectra:
    periods: Floats
    acceleration: Floats  # Sa at 5% damping, (records, directions, periods), in the model's units


def ground_history(case: Case) -> GroundHistory | None:
    if not case.shaking:
        return None
    return GroundHistory(case.motion_steps([0])[0], case.shaking.directions, _applied(case, 0))


def spectra_of(case: Case, first_period: float | None) -> Spectra | None:
    """Of the first records. A random process has none."""
    if not case.shaking or case.noise_size:
        return None
    steps = case.motion_steps(range(min(case.records, MOST_SPECTRA)))
    marked = [first_period] if first_period else []
    longest = max(2.0, 2.5 * first_period) if first_period else 4.0
    periods = np.unique([*(np.linspace(0.1, 1, _PERIODS) ** 2 * longest), *marked])
    each = [
        [response_spectrum(Record(row, step), periods).acceleration for row in _applied(case, n)]
        for n, step in enumerate(steps)
    ]
    return Spectra(periods, np.array(each))


def _applied(case: Case, motion: int) -> Floats:
    assert case.shaking
    sample = case.nominal([motion])
    return np.asarray(case.shaking.ground(sample.motion)[0] * sample.scale[0])
