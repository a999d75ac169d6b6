"""OpenSees' own answer, from many native samples and a few OpenSees runs."""

from functools import partial

import numpy as np

from ..core.problem import Floats, Ints
from ..errors import InputError
from ..reliability import Estimate, standard_normals
from ..reliability.two_solver import corrected_estimates
from ..running.backends import Backends
from ..running.ledger import Ledger
from .answer import Answer, estimated, estimated_system, unanswered

DEFAULT_SAMPLES = 200_000


def two_solver(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    if not len(case.limits):
        raise InputError(f"{case.study.source}: method two-solver needs a limit")
    count = analysis.samples or DEFAULT_SAMPLES
    native = Ledger(backends.native, "Simulating", count, "it screens the samples")
    opensees = backends.opensees
    samples = case.from_normals(standard_normals(count, case.dimension, analysis.seed))

    def margins(ledger: Ledger, rows: Ints) -> Floats:
        each = ledger.evaluate(samples.take(rows)).margin / case.limit_sizes
        return np.column_stack([each, each.min(axis=1)])

    def correct(ledger: Ledger) -> list[Estimate]:
        return corrected_estimates(cheap, partial(margins, ledger), runs, analysis.seed)

    cheap, runs = margins(native, np.arange(count)), analysis.opensees_runs
    (*each, whole), exact = backends.at_sound_step(
        opensees, correct, "Correcting with OpenSees", runs, "it decides the samples near a limit"
    )
    if exact.failed == exact.total:
        return unanswered(exact, "Every OpenSees analysis failed.")
    answer = Answer(exact, more={"screening": native.summary()})
    for name, found in zip(case.limits.names, each, strict=True):
        answer.limits[name] = estimated(found)
        answer.warnings += [f"{name}: {text}" for text in found.warnings]
    answer.system = estimated_system(whole)
    if failed := exact.failed + native.failed:
        answer.warnings.append(f"{failed} analyses failed and are counted as failures.")
    return answer
