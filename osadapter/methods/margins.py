"""A study's limits as functions of standard normals, for the methods that search that space."""

from dataclasses import replace

import numpy as np

from ..core.problem import Floats, Samples
from ..errors import InputError
from ..reliability import Margin
from ..running.case import Case
from ..running.ledger import Ledger


def require_margin(case: Case, dimension: int) -> None:
    if not dimension or not len(case.limits):
        raise InputError(f"{case.study.source}: this method needs a random variable and a limit")


def normal_margin(ledger: Ledger, limit: int, record: int | None = None) -> Margin:
    """From the variables, then the record's coordinate unless one is given, then the noise."""
    return lambda normals: ledger.evaluate(_samples(ledger.case, normals, record)).margin[:, limit]


def known_margins(ledger: Ledger) -> Margin:
    """Of all limits, at points that have been analysed and counted already."""

    def margins(normals: Floats) -> Floats:
        samples = _samples(ledger.case, normals, None)
        return ledger.case.limits.margins(samples, ledger.runner.run(samples))[:, :, -1]

    return margins


def _samples(case: Case, normals: Floats, record: int | None) -> Samples:
    if record is not None:
        return case.samples(case.nataf.to_physical(normals), record)
    samples = case.from_normals(normals)
    if not case.noise_size:
        return samples
    return replace(samples, motion=np.full(len(samples), -1), noise=normals[:, case.dimension :])
