"""The elastic spectra of the codes, as Sa in g."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.problem import Floats


class Ground(NamedTuple):
    soil_factor: float
    tb: float
    tc: float
    td: float


# The recommended values of EN 1998-1:2004, tables 3.2 and 3.3, by spectrum type and ground type.
EC8_GROUNDS = {
    (1, "A"): Ground(1.0, 0.15, 0.4, 2.0),
    (1, "B"): Ground(1.2, 0.15, 0.5, 2.0),
    (1, "C"): Ground(1.15, 0.2, 0.6, 2.0),
    (1, "D"): Ground(1.35, 0.2, 0.8, 2.0),
    (1, "E"): Ground(1.4, 0.15, 0.5, 2.0),
    (2, "A"): Ground(1.0, 0.05, 0.25, 1.2),
    (2, "B"): Ground(1.35, 0.05, 0.25, 1.2),
    (2, "C"): Ground(1.5, 0.1, 0.25, 1.2),
    (2, "D"): Ground(1.8, 0.1, 0.3, 1.2),
    (2, "E"): Ground(1.6, 0.05, 0.25, 1.2),
}


def gb50011_spectrum(
    periods: ArrayLike, tg: float, alpha_max: float, damping: float = 0.05
) -> Floats:
    """The seismic influence coefficient of GB 50011-2010, 5.1.5: Sa in g at `periods` in s.

    `tg` is the characteristic period in s, and `alpha_max` the plateau at 5% damping. The code
    defines it up to 6 s.
    """
    t, less = np.asarray(periods, float), 0.05 - damping
    decay = 0.9 + less / (0.3 + 6 * damping)
    slope = max(0.02 + less / (4 + 32 * damping), 0)
    plateau = max(1 + less / (0.08 + 1.6 * damping), 0.55)
    falling = plateau * (tg / np.clip(t, tg, 5 * tg)) ** decay - slope * np.maximum(t - 5 * tg, 0)
    shape: Floats = np.where(t < 0.1, 0.45 + (plateau - 0.45) * t / 0.1, falling)
    return alpha_max * shape


def asce7_spectrum(periods: ArrayLike, sds: float, sd1: float, tl: float) -> Floats:
    """The design spectrum of ASCE 7-16, 11.4.6, at 5% damping: Sa in g at `periods` in s.

    `sds` and `sd1` are in g, and `tl` in s. It is also the two-period spectrum of ASCE 7-22.
    """
    ts = sd1 / sds
    if ts > tl:
        raise ValueError(f"tl must not be shorter than sd1 / sds, which is {ts:.3g} s")
    return _four_branches(periods, 0.4 * sds, sds, 0.2 * ts, ts, tl)


def ec8_spectrum(
    periods: ArrayLike,
    ag: float,
    ground: str = "A",
    spectrum_type: int = 1,
    damping: float = 0.05,
    **national: float,
) -> Floats:
    """The horizontal elastic spectrum of EN 1998-1:2004, 3.2.2.2: Sa in g at `periods` in s.

    `ag` is in g, on rock. `ground` is A to E, and `spectrum_type` 1 or 2. A national annex may give
    its own `soil_factor`, `tb`, `tc` and `td`. The code stops at 4 s; the last branch goes on
    beyond that.
    """
    if (spectrum_type, ground.upper()) not in EC8_GROUNDS:
        raise ValueError("ground is one of A to E, and spectrum_type is 1 or 2")
    soil_factor, tb, tc, td = EC8_GROUNDS[spectrum_type, ground.upper()]._replace(**national)
    if not 0 < tb <= tc <= td:
        raise ValueError(f"tb, tc and td must rise, but are {tb:g}, {tc:g} and {td:g} s")
    eta = max((0.1 / (0.05 + damping)) ** 0.5, 0.55)
    return _four_branches(periods, ag * soil_factor, 2.5 * eta * ag * soil_factor, tb, tc, td)


def _four_branches(
    periods: ArrayLike, at_zero: float, plateau: float, start: float, end: float, long: float
) -> Floats:
    """A line up to the plateau, which lasts from `start` to `end`; 1/T up to `long`; then 1/T²."""
    t = np.asarray(periods, float)
    rising = at_zero + (plateau - at_zero) * np.minimum(t / start, 1)
    return np.asarray(rising * (end / np.maximum(t, end)) * (long / np.maximum(t, long)))
