"""Sobol indices of each response's peak and of each limit's margin."""

import numpy as np

from ..core.problem import Floats
from ..errors import InputError
from ..reliability.sensitivity import sobol_indices
from ..running.backends import Backends
from ..running.ledger import Ledger
from .answer import Answer, unanswered


def sensitivity(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    case.refuse_process("sensitivity")
    if case.study.correlations or not case.dimension:
        raise InputError(f"{case.study.source}: Sobol indices need independent random variables")
    count = analysis.samples or 4096
    factors = [*case.nataf.names, "(record)"][: case.dimension]

    def work(ledger: Ledger) -> Answer:
        def model(normals: Floats) -> Floats:
            outcome = ledger.evaluate(case.from_normals(normals))
            # A function's number keeps its sign.
            return np.hstack([outcome.peak if len(case.time) > 1 else outcome.low, outcome.margin])

        found = sobol_indices(model, case.dimension, count, analysis.seed)
        if ledger.failed:
            return unanswered(ledger, f"{ledger.failed} analyses failed; Sobol indices need all.")
        entries = [
            {
                "sobol": {
                    f: {key: v[i, j] for key, v in vars(found).items()}
                    for i, f in enumerate(factors)
                }
            }
            for j in range(found.first.shape[1])
        ]
        names = case.responses.names
        limits = dict(zip(case.limits.names, entries[len(names) :], strict=True))
        return Answer(ledger, limits, responses=dict(zip(names, entries, strict=False)))

    return backends.simulate(work, "Sampling", -(-count // 16) * 16 * (case.dimension + 2))[0]
