"""[design]: the study at several values of one key, to find where it meets a target β."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from .core.cautions import Caution
from .core.records import Interval
from .display.numbers import number
from .errors import InputError, listed
from .methods.registry import METHODS
from .methods.schema import Study
from .reliability import reliability_index
from .reliability.design_search import Band, Boundary, DesignSearch
from .results.design import DesignFindings, DesignTrial
from .results.findings import Findings
from .results.study_result import CaseResult
from .study.design_keys import Design
from .study.loading import read_study
from .study.schema import Placed

_LARGEST_BETA = 9.0
_PRECISE = 0.1  # in β, either way


@dataclass(frozen=True)
class Designed:
    study: Study  # at the value that the result is for
    result: CaseResult[Findings]  # at that value, with the design and its warnings


def find_design(
    study: Study, solve: Callable[[Study], CaseResult[Findings]], say: Callable[[str], None]
) -> Designed:
    """Each value is a whole run with all its checks. The seed gives each the same samples."""
    keys = study.design
    assert keys
    if not METHODS[method := study.analysis.method].gives_pf:
        raise InputError(f"{study.source}: design: the method {method} gives no β to meet a target")
    if not (study.limits or study.analysis.collapse):
        raise InputError(f"{study.source}: design: it needs a limit")
    for end in keys.between:  # so that a wrong key is found before any run
        _with_value(study, keys, end)
    results, trials = dict[float, CaseResult[Findings]](), dict[float, DesignTrial]()

    def analyse(value: float) -> Band:
        say(f"{keys.parameter} = {value:g}")
        results[value] = solve(_with_value(study, keys, value))
        trials[value] = trial = _trial(value, results[value])
        if trial.pf is None:
            return math.nan, math.nan, math.nan
        return _beta(trial.pf), *_betas(trial.ci or (trial.pf, trial.pf))

    search = DesignSearch(analyse, keys.between, keys.target_beta, keys.step)
    found, interval, for_records = search.boundary(), None, None
    if any(_is_too_few(trial, keys) for trial in trials.values()):
        found = None  # one or two failures by chance would decide
    if found and not found.is_end:
        if trials[found.value].ci:
            interval = search.interval(found, lambda v: search.trials[v][1:], not keys.step)
        if trials[found.value].ci_records:
            for_records = search.interval(found, lambda v: _betas(trials[v].ci_records), False)
    best = search.best()
    analysed = found.value if found else keys.between[0] if best is None else best
    findings = DesignFindings(
        parameter=keys.parameter,
        between=keys.between,
        target_beta=keys.target_beta,
        value=found.value if found else None,
        ci=interval,
        ci_records=for_records,
        safe_side=found.safe_side if found else None,
        analysed=analysed,
        trials=tuple(trials[value] for value in sorted(trials)),
    )
    warnings = [*_of_answer(keys, search, found, trials[analysed]), *_of_course(keys, search)]
    if gaps := [value for value, trial in trials.items() if trial.pf is None]:
        text = (
            f"The design passes over {keys.parameter} = {listed([f'{v:g}' for v in gaps])}, which "
            f"gave no number. {results[gaps[0]].account.error or ''}"
        )
        warnings.append(Caution("design-gaps", text.strip()))
    there = results[analysed]
    account = there.account.with_warnings([*warnings, *there.account.cautions])
    result = CaseResult(account, there.findings.merged(Findings(design=findings)))
    return Designed(_with_value(study, keys, analysed), result)


def _with_value(study: Study, keys: Design, value: float) -> Study:
    name = key = keys.parameter
    if name in study.variables:
        key = f"variables.{name}.mean"
    elif "." not in name or name in study.model.parameters:
        is_placed = Placed.describes(study.model.parameters.get(name))
        key = f"model.parameters.{name}" + (".value" if is_placed else "")
    is_count = keys.step and keys.step.is_integer() and keys.between[0].is_integer()
    return read_study(Study, study, {key: round(value) if is_count else value})


def _trial(value: float, result: CaseResult[Findings]) -> DesignTrial:
    system = result.findings.system
    if result.account.error or not (system and system.best):
        return DesignTrial(value=value, pf=None, beta=None, ci=None)
    best = system.best
    return DesignTrial(
        value=value, pf=best.pf, beta=best.beta, ci=best.ci, ci_records=system.ci_records
    )


def _is_too_few(trial: DesignTrial, keys: Design) -> bool:
    """No sample failed, and even that does not show the target to be met."""
    return bool(trial.ci and not trial.ci[0] and _beta(trial.ci[1]) < keys.target_beta)


def _beta(pf: float) -> float:
    return float(np.clip(reliability_index(pf), -_LARGEST_BETA, _LARGEST_BETA))


def _betas(interval: Interval | None) -> tuple[float, float]:
    low, high = interval or (0.0, 1.0)
    return _beta(high), _beta(low)


def _of_answer(
    keys: Design, search: DesignSearch, found: Boundary | None, trial: DesignTrial
) -> list[Caution]:
    span = f"of {keys.parameter} from {keys.between[0]:g} to {keys.between[1]:g}"
    beta, low, high = search.trials[trial.value]
    if not found:
        text = f"No value {span} was found to meet β = {keys.target_beta:g}."
        if _is_too_few(trial, keys):
            text += (
                f" No sample exceeds a limit at {trial.value:g}, but so few show only β > "
                f"{number(beta)}. Raise analysis.samples to {100 / ndtr(-keys.target_beta):,.0f}."
            )
        elif trial.pf == 1:
            text += " Every sample exceeds a limit at each."
        elif trial.pf is not None:
            text += f" The best is β = {number(beta)}, at {trial.value:g}."
        return [Caution("design-not-met", text)]
    if found.is_end:
        text = (
            f"Every value {span} that was tried meets β = {keys.target_beta:g}, so the design "
            "value is only the end of that range. Widen design.between."
        )
        return [Caution("design-at-end", text)]
    if high - low > 2 * _PRECISE and low < keys.target_beta - _PRECISE:
        text = (
            f"At the design value, β is known only to lie from {number(low)} to {number(high)}. "
            "Use the safe end of the value's interval, or raise analysis.samples."
        )
        return [Caution("design-imprecise", text)]
    return []


def _of_course(keys: Design, search: DesignSearch) -> list[Caution]:
    betas = {band[0] for band in search.trials.values() if not math.isnan(band[0])}
    if fall := search.fall():
        ends = [f"{number(search.trials[value][0])} at {value:g}" for value in fall]
        text = f"More of {keys.parameter} is not better: β falls from {ends[0]} to {ends[1]}."
        if search.trials[fall[1]][0] < keys.target_beta <= search.trials[fall[0]][0]:
            text += " The larger value misses the target."
        return [Caution("more-is-not-better", text)]
    if len(betas) == 1 and all(
        max(-low, high) < _LARGEST_BETA for _, low, high in search.trials.values()
    ):
        text = f"{keys.parameter} changes nothing in Pf. Check that the model or a limit uses it."
        return [Caution("design-without-effect", text)]
    return []
