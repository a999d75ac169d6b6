"""A study's limits as functions of standard normals, for the methods that search that space."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..problem import Floats
from ..reliability import Margin
from ..running.case import Case
from ..running.ledger import Ledger


def require_margin(case: Case, dimension: int) -> None:
    if not dimension or not len(case.limits):
        raise InputError(f"{case.study.source}: this method needs a random variable and a limit")


def normal_margin(ledger: Ledger, limits: list[int], record: int | None = None) -> Margin:
    """The least margin of these limits, from the variables, the record's coordinate and noise."""
    case = ledger.case

    def margin(normals: Floats) -> Floats:
        if record is not None:
            samples = case.samples(case.nataf.to_physical(normals), record)
        else:
            samples = case.from_normals(normals)
        if case.noise_size:
            samples = replace(
                samples, motion=np.full(len(samples), -1), noise=normals[:, case.dimension :]
            )
        return np.asarray((ledger.evaluate(samples).margin / ledger.sizes)[:, limits].min(axis=1))

    return margin
