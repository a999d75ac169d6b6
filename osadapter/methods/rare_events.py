"""Importance sampling and subset simulation."""

from collections.abc import Callable

from ..errors import InputError
from ..reliability import Estimate, Margin, importance_sampling, subset_simulation, union_estimate
from ..running.backends import Backends
from ..running.case import Case
from ..running.ledger import Ledger
from .answer import Answer, estimated, estimated_system, require_numbers, unanswered
from .margins import known_margins, normal_margin, require_margin
from .verification import verify

_MAX_VALUES = 60_000_000  # held at once
_CENTRES = 100  # importance sampling weighs each sample against up to this many


def _count(case: Case, default: int, values_each: int) -> int:
    count, most = case.study.analysis.samples or default, _MAX_VALUES // values_each
    if not 100 <= count <= most:
        raise InputError(
            f"{case.study.source}: analysis.samples: this method takes 100 to {most:,} samples "
            f"here, not {count:,}"
        )
    return count


def _sampled(backends: Backends, estimate: Callable[[Margin], Estimate]) -> Answer:
    case = backends.case

    def work(ledger: Ledger) -> Answer:
        answer = Answer(ledger)
        each = [estimate(normal_margin(ledger, i)) for i in range(len(case.limits))]
        for name, found in zip(case.limits.names, each, strict=True):
            answer.limits[name] = estimated(found)
            answer.warnings += [f"{name}: {text}" for text in found.warnings]
        whole = union_estimate(each, known_margins(ledger)) if len(each) > 1 else each[0]
        answer.system = estimated_system(whole)
        if ledger.failed == ledger.total:
            return unanswered(ledger, "Every analysis failed.")
        if ledger.failed:
            answer.warnings.append(
                f"{ledger.failed:,} of {ledger.total:,} analyses failed and are counted as "
                "failures, so Pf may be too high."
            )
        return require_numbers(answer, "no failure region was found.")

    answer = backends.simulate(work, "Sampling", 0, large=True)[0]
    if case.study.analysis.verify and not answer.error:
        verify(answer, backends)
    return answer


def subset(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    dimension = case.dimension + case.noise_size
    require_margin(case, dimension)
    count = _count(case, 2000, dimension)
    return _sampled(backends, lambda g: subset_simulation(g, dimension, count, analysis.seed))


def importance(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    case.refuse_process("importance sampling")
    require_margin(case, case.dimension)
    count, smooth = _count(case, 4000, case.dimension + 2 * _CENTRES), case.records == 1
    return _sampled(
        backends, lambda g: importance_sampling(g, case.dimension, count, analysis.seed, smooth)
    )
