"""The same samples through both solvers."""

import numpy as np

from ..reliability import standard_normals
from ..running.backends import Backends
from ..running.ledger import Ledger
from .answer import Answer, listed

_SAMPLES = 8


def compare_solvers(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    count = _SAMPLES if case.dimension or case.noise_size else 1
    normals = standard_normals(count, case.dimension, analysis.seed)
    samples = case.from_normals(normals)
    native = Ledger(backends.native, "Native solver", count, "it is being compared")
    exact = Ledger(backends.opensees, "OpenSees", count, "it is being compared")
    a, b = native.evaluate(samples), exact.evaluate(samples)
    gaps = case.differences(np.stack([a.low, a.high]), np.stack([b.low, b.high]))
    rows = {}
    for i, name in enumerate(case.responses.names):
        worst = int(gaps[:, i].argmax())
        rows[name] = {
            "opensees": b.peak[worst, i],
            "native": a.peak[worst, i],
            "difference": gaps[worst, i],
            "agrees": bool(gaps[worst, i] <= analysis.tolerance),
        }
    apart = [name for name, row in rows.items() if not row["agrees"]]
    comparison = {
        "tolerance": analysis.tolerance,
        "agrees": not apart,
        "native": native.summary(),
        "responses": rows,
    }
    answer = Answer(exact, more={"crosscheck": comparison})
    answer.exhibits["native_traces"] = native.traces
    if native.failed or exact.failed:
        answer.error = f"{native.failed} native and {exact.failed} OpenSees analyses failed."
    elif apart:
        answer.error = (
            f"The solvers differ by more than {analysis.tolerance:.2%} in {listed(apart)}."
        )
    return answer
