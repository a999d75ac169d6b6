"""From a method's answer to the typed result."""

import math
import platform
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..core.cautions import Caution
from ..core.files import is_hash, sha256
from ..core.problem import STATUSES
from ..core.versions import VERSION, installed
from ..motions.shaking import GroundMotions
from ..running.runs import Runs
from ..study.case import Case
from ..study.demands import find_storeys
from ..study.limits import stated
from ..study.processes import Processes
from .account import Account, SolverRun
from .answer import Answer
from .findings import Findings, LimitFindings
from .plots.gathering import gather_plot_data
from .provenance import FORMAT, BuiltModel, FailedSample, Provenance, Reading, StatedStudy
from .study_result import CaseResult, StudyResult, SweepCase

_LISTED_FAILURES = 100


def case_result(
    method: str, case: Case, answer: Answer[Findings], warnings: Sequence[Caution]
) -> CaseResult[Findings]:
    """Of the study itself, or of one case of a sweep."""
    check = answer.check.runs if answer.check else None
    account = Account(
        **SolverRun.of(answer.runs),
        method=method,
        method_reason=answer.chosen[1] if answer.chosen else None,
        error=answer.error,
        time=tuple(case.time.tolist()),
        verification=SolverRun.of(check) if check and check is not answer.runs else None,
        rare_verification=SolverRun.of(answer.rare_runs) if answer.rare_runs else None,
    )
    found, limits = answer.findings, {}
    for i, name in enumerate(case.limits.names):
        if name in found.limits:
            condition = LimitFindings(
                response=case.responses.names[case.limits.responses[i]],
                max=stated(case.limits.size[i]),
                upper=stated(case.limits.upper[i]),
                min=stated(case.limits.lower[i]),
            )
            limits[name] = found.limits[name].merged(condition)
    findings = found.merged(Findings(responses=found.responses, limits=limits))
    return CaseResult(account.with_warnings(warnings), findings)


def study_result(
    case: Case,
    answer: Answer[Findings],
    own: CaseResult[Findings],
    sweep: Sequence[SweepCase],
    periods: Sequence[float],
    processes: Processes,
) -> StudyResult[Findings]:
    """`own` is the `case_result` of the study as written."""
    warnings = own.account.cautions
    for one in sweep:
        warnings += [w.about(one.label) for w in one.account.cautions if w not in warnings]
        if one.account.error:
            warnings.append(Caution("no-answer", f"{one.label}: no answer. {one.account.error}"))
    return StudyResult(
        own.account.with_warnings(warnings),
        own.findings,
        tuple(sweep),
        _provenance(case, answer.runs, periods, processes),
        _sample_columns(answer.runs) if answer.runs else {"sample": []},
        gather_plot_data(case, answer, own.findings, periods, processes),
        answer.csv_files,
    )


def _provenance(
    case: Case, runs: Runs | None, periods: Sequence[float], processes: Processes
) -> Provenance:
    study, program, variables = case.study, case.program, case.nataf.names
    versions = {"osadapter": VERSION, "python": platform.python_version()}
    for package in ("openseespy", "numpy", "scipy", "numba"):
        if version := installed(package):
            versions[package] = version
    hashes = {str(path): sha256(path) for path in (program.path, *program.files)}
    hashes |= {path: state for path, state in processes.files.items() if is_hash(state)}
    hashes |= case.shaking.files if case.shaking else {}
    readings = dict.fromkeys((how.file, how.text) for how in processes.read_as)
    scaling = case.shaking.scaling if isinstance(case.shaking, GroundMotions) else None
    stated_study = study.model_dump(exclude_none=True)
    stated_study["analysis"].setdefault("averaging", None)  # format 1 always has this key
    return Provenance(
        format=FORMAT,
        model=BuiltModel(
            file=program.path.name,
            nodes=len(case.layout.nodes),
            elements=len(case.layout.elements),
            periods=tuple(periods),
            replaced=case.replaced,
            means=dict(zip(variables, case.nataf.mean, strict=True)),
        ),
        units=dict(zip(case.responses.names, case.responses.labels, strict=True)),
        storeys=find_storeys(case),
        failures=_failures(runs) if runs else (),
        study=StatedStudy.model_validate(stated_study),
        source=study.source,
        folder=str(study.folder),
        parameters={name: v for name, v in case.parameters.items() if name not in variables},
        motions=tuple(case.shaking.applied) if case.shaking else (),
        intensity=scaling.intensity if scaling else None,
        spectrum_fit=scaling.fit if scaling else None,
        read_as=tuple(Reading(file=file, read_as=text) for file, text in readings),
        seed=study.analysis.seed,
        versions=versions,
        hashes=hashes,
    )


def _failures(runs: Runs) -> tuple[FailedSample, ...]:
    outcome, names = runs.outcome, runs.case.nataf.names
    return tuple(
        FailedSample(
            sample=row,
            status=STATUSES[outcome.status[row]],
            variables=dict(zip(names, outcome.values[row], strict=True)),
            output=runs.notes.get(row, ""),
        )
        for row in np.flatnonzero(outcome.failed)[:_LISTED_FAILURES].tolist()
    )


def _sample_columns(runs: Runs) -> dict[str, ArrayLike]:
    """A name that is taken already gets a trailing underscore."""
    case, outcome = runs.case, runs.outcome
    limits, names = case.limits, case.responses.names
    pairs: list[tuple[str, ArrayLike]] = [("sample", np.arange(len(outcome)))]
    pairs += zip(case.nataf.names, outcome.values.T, strict=True)
    pairs.append(("status", np.array(STATUSES, object)[outcome.status]))
    pairs += zip(names, np.abs(outcome.final).max(axis=0).T, strict=True)
    floored = {r for r, low in zip(limits.responses, limits.lower, strict=True) if low != -math.inf}
    pairs += [(f"{names[r]}_min", outcome.low[:, r]) for r in sorted(floored)]
    capped = {r for r, high in zip(limits.responses, limits.upper, strict=True) if high != math.inf}
    pairs += [(f"{names[r]}_max", outcome.high[:, r]) for r in sorted(capped)]
    if case.shaking:
        pairs += [("motion", outcome.motion), ("ground_scale", outcome.scale)]
    if runs.notes:
        pairs.append(("note", [runs.notes.get(i, "").split("\n")[0] for i in range(len(outcome))]))
    columns: dict[str, ArrayLike] = {}
    for name, values in pairs:
        while name in columns:
            name += "_"
        columns[name] = values
    return columns
