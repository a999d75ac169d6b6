"""A study's limits as functions of standard normals, for the methods that search that space."""

from dataclasses import replace

import numpy as np

from ..core.problem import Floats, Samples
from ..reliability import Margin
from ..study.case import Case
from .runs import Runs


def normal_margin(runs: Runs, limit: int, record: int | None = None) -> Margin:
    """From the variables, then the record's coordinate unless one is given, then the noise."""
    return lambda normals: runs.evaluate(_samples(runs.case, normals, record)).margin[:, limit]


def normal_peak(runs: Runs, response: int) -> Margin:
    """A response's peak, from the same normals."""
    return lambda normals: runs.evaluate(_samples(runs.case, normals, None)).peak[:, response]


def known_margins(runs: Runs) -> Margin:
    """Of all limits, at points that have been analysed and counted already."""

    def margins(normals: Floats) -> Floats:
        samples = _samples(runs.case, normals, None)
        return runs.case.limits.margins(samples, runs.runner.run(samples))[:, :, -1]

    return margins


def _samples(case: Case, normals: Floats, record: int | None) -> Samples:
    if record is not None:
        return case.samples(case.nataf.to_physical(normals), record)
    samples = case.from_normals(normals)
    if not case.noise_size:
        return samples
    return replace(samples, motion=np.full(len(samples), -1), noise=normals[:, case.dimension :])
