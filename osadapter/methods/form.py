"""FORM and SORM."""

import numpy as np
from scipy.special import ndtr

from ..reliability import design_points, sorm
from ..running.backends import Backends
from ..running.ledger import Ledger
from .answer import Answer, listed, probability, require_numbers, series_limits
from .margins import normal_margin, require_margin
from .verification import UNCHECKED, verify


def form(backends: Backends) -> Answer:
    case = backends.case
    case.refuse_process("FORM")
    require_margin(case, len(case.nataf.names))
    answer = backends.simulate(_design, "Searching for design points", 0)[0]
    if not answer.error and not verify(answer, backends):
        answer.warnings.append(UNCHECKED)
    return answer


def _design(ledger: Ledger) -> Answer:
    case, analysis, answer = ledger.case, ledger.case.study.analysis, Answer(ledger)
    names, causes = case.nataf.names, dict[str, None]()
    for i, name in enumerate(case.limits.names):
        entry, each = probability(None), []
        for record in range(case.records):
            margin = normal_margin(ledger, i, record)
            if not (found := design_points(margin, len(names), seed=analysis.seed)):
                causes["the search did not converge"] = None
                break
            first = float(ndtr(-found[0].beta))
            pf = sorm(margin, found[0]) if analysis.method == "sorm" else first
            if pf is None:
                causes["the curvature is out of SORM's range"] = None
                break
            each.append((pf, first, found[0]))
            tails = [ndtr(-abs(design.beta)) for design in found]
            near = [d for d, tail in zip(found, tails, strict=True) if tail > 0.02 * tails[0]]
            if others := [f"{design.beta:.2f}" for design in near[1:]]:
                answer.warnings.append(
                    f"{name}: there are further design points (β = {listed(others)}), so this Pf "
                    'is not to be trusted. Use method "importance" or "subset".'
                )
        else:  # records combine by total probability; the worst lends its design point
            worst = max(each, key=lambda one: one[0])[2]
            entry = probability(float(np.mean([one[0] for one in each]))) | {
                "form_pf": np.mean([one[1] for one in each]),
                "design_point": dict(zip(names, case.nataf.to_physical(worst.point), strict=True)),
                "importance_factors": dict(zip(names, worst.direction**2, strict=True)),
            }
        answer.limits[name] = entry
    answer.system = series_limits(answer.limits)
    if ledger.failed:
        answer.warnings.append(
            f"{ledger.failed} analyses failed; searches that met one were dropped."
        )
    return require_numbers(answer, f'{" or ".join(causes)}. Try "subset" or "monte-carlo".')
