"""The answer, and how far to trust it, in plain words."""

from ..display.numbers import chance, number
from ..methods.registry import method_named
from ..results.account import SolverRun
from ..results.findings import Findings
from ..results.provenance import Provenance
from ..results.study_result import StudyResult
from .design import design_sentence

_SOLVERS = {"opensees": "OpenSees", "native": "the native solver", "function": "the function"}


def headline(result: StudyResult[Findings]) -> str:
    account = result.account
    text = f"{design_sentence(result.findings.design)} " if result.findings.design else ""
    if account.error:
        return f"{text}No answer. {account.error}"
    text += method_named(account.method).headline(result)
    if result.findings.gives_pf:
        text += _collapse(result)
    if result.sweep:
        lost = sum(bool(case.account.error) for case in result.sweep)
        missing = f", with no answer in {lost} of its cases" if lost else ""
        text += f" That is the study as written; its sweep is below{missing}."
    if failed := account.evaluations.failed:
        text += f" {failed:,} of the {account.evaluations.total:,} analyses failed."
    checks = [run.evaluations for run in (account.verification, account.rare_verification) if run]
    if failed := sum(one.failed for one in checks):
        total = sum(one.total for one in checks)
        text += f" {failed:,} of the check's {total:,} analyses failed, and count as failures."
    if count := len(account.warnings):
        text += " Read the warning." if count == 1 else f" Read the {count} warnings."
    return text


def _collapse(result: StudyResult[Findings]) -> str:
    collapse, count = result.findings.collapse, result.account.evaluations
    if collapse and collapse.ci:
        if not collapse.pf:
            return (
                f" That of collapse is below {chance(collapse.ci[1])} (95%; no sample collapsed)."
            )
        return f" That of collapse is {chance(collapse.pf)} (95%: {chance(collapse.ci)})."
    return (
        f" {count.collapsed:,} of the {count.total:,} samples collapsed." if count.collapsed else ""
    )


def basis(result: StudyResult[Findings]) -> list[str]:
    """What the answer rests on: which solver ran, on how many samples, and under what shaking."""
    account = result.account
    runs = list(method_named(account.method).solver_runs(result).items())
    if account.verification:
        runs.append(("Check", account.verification))
    if account.rare_verification:
        runs.append(("Check of what is too rare to count", account.rare_verification))
    lines = [f"{label}: {_samples(run, run.backend)}" for label, run in runs if run.backend]
    if account.method_reason:
        lines.insert(0, f"Method {account.method} was chosen, because {account.method_reason}.")
    if any(run.evaluations.collapsed for _, run in runs):
        moments = ", and is left out of the responses' moments" if result.findings.gives_pf else ""
        lines.append(f"A collapsed sample exceeds every limit{moments}.")
    if account.convergence_change is not None:
        lines.append(
            "Where convergence was judged loosely, a stricter analysis moves the peaks by "
            f"{account.convergence_change:.2%}."
        )
    return lines + _model(result.provenance) + _records(result)


def _samples(run: SolverRun, backend: str) -> str:
    count = run.evaluations
    failed = f", {count.failed:,} analyses failed" if count.failed else ""
    failed += f", {count.collapsed:,} collapsed" if count.collapsed else ""
    noun = "sample" if count.total == 1 else "samples"
    step = f" at a step of {run.dt:.3g} s" if run.dt else ""
    why = "" if backend == "function" else f", because {run.backend_reason}"
    return (
        f"{count.total:,} {noun} ({count.computed:,} computed{failed}) on {_SOLVERS[backend]}"
        f"{step}{why}."
    )


def _model(provenance: Provenance) -> list[str]:
    study, model, motions, lines = provenance.study, provenance.model, provenance.motions, []
    period = model.periods[0] if model.periods else None
    first = f" Its first period is {number(period)} s." if period else ""
    if study.excitation:
        lines.append(f"The model's unit of length is taken as {study.length_unit}.{first}")
    elif motions:
        duration = number(motions[0].dt * (motions[0].npts - 1), 4)
        lines.append(
            f"The script shakes its model itself, for {duration} s ({motions[0].name}).{first}"
        )
    if provenance.spectrum_fit:
        lines.append(provenance.spectrum_fit.summary)
    elif (scaled := provenance.intensity) and (
        scaled.period or scaled.component != "first" or scaled.measure == "sa-avg"
    ):
        lines.append(f"Each record is scaled by its {scaled.label}.")
    if model.replaced:
        lines.append(
            f"Values were replaced on {len(model.replaced)} line(s) of the script; the report "
            "lists them."
        )
    return lines


def _records(result: StudyResult[Findings]) -> list[str]:
    motions, system = result.provenance.motions, result.findings.system
    if not motions:
        return []
    count = motions[-1].motion + 1
    kind = "synthetic " if motions[0].format == "synthetic" else ""
    which = f"this one {kind}motion" if count == 1 else f"these {count:,} {kind}motions"
    if count == 1 or not result.findings.limits:
        return [f"The figures hold for {which}; others as strong would give other figures."]
    text = (
        f"The figures hold for {which}. Those for other records take these as a random draw, and "
        "their demands as lognormal unless many of them fail."
    )
    if kind:
        text += " Real records scatter more than ones matched to a spectrum."
    if system and system.records_to_halve:
        text += f" About {system.records_to_halve:,} records would halve that interval."
    return [text]
