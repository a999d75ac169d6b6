"""Methods for small probabilities: FORM, SORM, importance sampling and subset simulation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ..errors import InputError
from ..problem import Floats
from ..reliability import Estimate
from ..reliability._arrays import Margin
from ..reliability.form import design_points, sorm
from ..reliability.rare_events import importance_sampling, subset_simulation
from ..running.backends import Backends
from ..running.case import Case
from ..running.ledger import Ledger
from .answer import Answer, estimated, listed, probability, series_limits, unanswered
from .verification import verify

_MAX_NOISE_VALUES = 60_000_000


def _require(case: Case, dimension: int) -> None:
    if not dimension or not len(case.limits):
        raise InputError(f"{case.study.source}: this method needs a random variable and a limit")


def _margin(ledger: Ledger, limits: list[int], record: int | None = None) -> Margin:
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


def _finished(answer: Answer, why: str) -> Answer:
    if missing := [name for name, entry in answer.limits.items() if entry["pf"] is None]:
        answer.error = f"There is no number for {listed(missing)}: {why}"
    return answer


def form(backends: Backends) -> Answer:
    case = backends.case
    case.refuse_process("FORM")
    _require(case, len(case.nataf.names))
    answer = backends.simulate(_design, "Searching for design points", 0)[0]
    if not answer.error:
        verify(answer, backends)
    return answer


def _design(ledger: Ledger) -> Answer:
    case, analysis, answer = ledger.case, ledger.case.study.analysis, Answer(ledger)
    names = case.nataf.names
    for i, name in enumerate(case.limits.names):
        entry, each = probability(None), []
        for record in range(case.records):
            margin = _margin(ledger, [i], record)
            if not (found := design_points(margin, len(names), seed=analysis.seed)):
                break
            first = float(ndtr(-found[0].beta))
            pf = sorm(margin, found[0]) if analysis.method == "sorm" else first
            if pf is None:
                break
            each.append((pf, first, found[0]))
            if others := [f"{d.beta:.2f}" for d in found[1:] if ndtr(-d.beta) > 0.02 * first]:
                answer.warnings.append(
                    f"{name}: there are further design points (β = {listed(others)}), so this Pf "
                    'is too low. Use method "importance" or "subset".'
                )
        else:  # records combine by total probability; the worst lends its design point
            worst = max(each, key=lambda one: one[0])[2]
            entry = probability(float(np.mean([one[0] for one in each]))) | {
                "form_pf": np.mean([one[1] for one in each]),
                "design_point": dict(zip(names, case.nataf.to_physical(worst.point), strict=True)),
                "importance": dict(zip(names, worst.direction**2, strict=True)),
            }
        answer.limits[name] = entry
    answer.system = series_limits(answer.limits)
    answer.system |= probability(answer.system["lower"] if len(answer.limits) == 1 else None)
    if ledger.failed:
        answer.warnings.append(
            f"{ledger.failed} analyses failed; searches that met one were dropped."
        )
    return _finished(answer, "the search did not converge, or the curvature is out of range.")


def _sampled(backends: Backends, estimate: Callable[[Margin], Estimate]) -> Answer:
    case = backends.case

    def work(ledger: Ledger) -> Answer:
        answer, everything = Answer(ledger), list(range(len(case.limits)))
        for i, name in enumerate(case.limits.names):
            found = estimate(_margin(ledger, [i]))
            answer.limits[name] = estimated(found)
            answer.warnings += [f"{name}: {text}" for text in found.warnings]
        whole = estimate(_margin(ledger, everything)) if len(everything) > 1 else found
        low, high = whole.ci or (None, None)
        answer.system = estimated(whole) | {"lower": low, "upper": high}
        if ledger.failed == ledger.total:
            return unanswered(ledger, "Every analysis failed.")
        if ledger.failed:
            answer.warnings.append(
                f"{ledger.failed:,} of {ledger.total:,} analyses failed and are counted as "
                "failures, so Pf may be too high."
            )
        return _finished(answer, "no failure region was found.")

    answer = backends.simulate(work, "Sampling", 0, large=True)[0]
    if case.study.analysis.verify and not answer.error:
        verify(answer, backends)
    return answer


def subset(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    dimension, count = case.dimension + case.noise_size, analysis.samples or 2000
    _require(case, dimension)
    if not 100 <= count <= _MAX_NOISE_VALUES // dimension:
        raise InputError(
            f"{case.study.source}: analysis.samples: subset simulation takes 100 to "
            f"{_MAX_NOISE_VALUES // dimension:,} samples for each level here"
        )
    return _sampled(backends, lambda g: subset_simulation(g, dimension, count, analysis.seed))


def importance(backends: Backends) -> Answer:
    case, analysis = backends.case, backends.case.study.analysis
    case.refuse_process("importance sampling")
    _require(case, case.dimension)
    count, smooth = analysis.samples or 4000, case.records == 1
    return _sampled(
        backends, lambda g: importance_sampling(g, case.dimension, count, analysis.seed, smooth)
    )
