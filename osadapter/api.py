"""Running a study from Python. `_solve` is the whole way from a study to its findings."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .design import find_design
from .methods.method import Method
from .methods.registry import CROSSCHECK, FINDINGS, METHODS
from .methods.schema import Study, idle_keys
from .result import Result
from .results.account import SweepPlace
from .results.answer import Answer
from .results.assembly import case_result, study_result
from .results.findings import Findings
from .results.json_format import read_result
from .results.labels import label_cases
from .results.study_result import CaseResult, SweepCase
from .running.session import Session
from .running.solvers import Solvers
from .study.case import Case
from .study.loading import StudyLike, read_study
from .study.overrides import combinations
from .study.periods import first_periods
from .study.preparing import prepare
from .study.processes import Backend, Progress
from .trust.best import with_best
from .trust.records import with_record_intervals
from .trust.slips import slips_in_answer, slips_in_input

Folder = str | os.PathLike[str]


def load_study(study: StudyLike, overrides: Mapping[str, Any] | None = None) -> Study:
    """Validate a TOML file, a bundled study's name or a dict, with dotted keys set anew."""
    return read_study(Study, study, overrides)


def load_result(folder: Folder) -> Result:
    """The result in an output folder. Of the figures, it has those that need no histories."""
    return Result(read_result(Path(folder), FINDINGS))


def run(
    study: StudyLike,
    out: Folder | None = None,
    *,
    backend: Backend = "auto",
    workers: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a study: a file, a bundled name, a `Study` or a dict.

    With `out`, samples are stored there and reused, and the result files are written. Bad input
    raises InputError. When no answer can be given, `result.error` says why and Pf is None.
    """
    base, folder = load_study(study, overrides), None if out is None else Path(out)
    swept = [(n, keys) for n, table in enumerate(base.sweep) for keys in combinations(table)]
    # Every case is validated before the first one runs.
    variants = [load_study(base, {**keys, "sweep": []}) for _, keys in swept]
    labels = label_cases([keys for _, keys in swept])
    with Session(backend, workers, scheduler, folder, progress) as session:
        studies = [base, *variants]
        session.later = list(variants)
        own, sweep = _answer(base, session, studies), []
        for (number, keys), variant, label in zip(swept, variants, labels, strict=True):
            session.say(", ".join(f"{key} = {value}" for key, value in keys.items()))
            del session.later[0]
            is_base = variant.model_dump(exclude={"sweep"}) == base.model_dump(exclude={"sweep"})
            found = (own if is_base else _answer(variant, session, studies)).result
            place = SweepPlace(sweep=number, set=keys)
            sweep.append(SweepCase(found.account, found.findings, place, label))
        return _deliver(own, sweep, session, folder)


def crosscheck(
    study: StudyLike,
    out: Folder | None = None,
    *,
    workers: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a few samples on both solvers; `result.error` is set if they differ beyond tolerance."""
    base, folder = load_study(study, overrides), None if out is None else Path(out)
    with Session("auto", workers, None, folder, progress) as session:
        return _deliver(_solve(base, session, [base], CROSSCHECK), [], session, folder)


@dataclass(frozen=True)
class _Solved:
    case: Case
    answer: Answer[Findings]
    periods: list[float]
    result: CaseResult[Findings]


def _answer(study: Study, session: Session, studies: list[Study]) -> _Solved:
    """With [design], at the value that is found. Its samples are read from the store again."""
    if not study.design:
        return _solve(study, session, studies)
    design = find_design(study, lambda one: _solve(one, session, studies).result, session.say)
    return replace(_solve(design.study, session, studies), result=design.result)


def _solve(
    study: Study, session: Session, studies: list[Study], method: Method[Findings] | None = None
) -> _Solved:
    """One of the run's `studies`, by its own method unless another is given."""
    chosen = METHODS[study.analysis.method]
    method = method or chosen
    case = prepare(study, session, chosen.intensities(study))
    warnings = slips_in_input(case, session, idle_keys(study, studies))
    store, solvers = session.store, Solvers(case, session)
    answer = method.compute(solvers)
    name = answer.chosen[0] if answer.chosen else method.name
    answer = with_record_intervals(with_best(answer, name))
    periods = first_periods(session, case.program, case.means) if case.shaking else []
    warnings += [*store.warnings, *solvers.warnings, *answer.warnings]
    warnings += slips_in_answer(case, answer, periods)
    return _Solved(case, answer, periods, case_result(name, case, answer, warnings))


def _deliver(own: _Solved, sweep: list[SweepCase], session: Session, folder: Path | None) -> Result:
    result = Result(study_result(own.case, own.answer, own.result, sweep, own.periods, session))
    if folder:
        result.write(folder)
    return result
