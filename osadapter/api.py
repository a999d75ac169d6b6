"""Running a study from Python. `_solve` is the whole way from a study to its findings."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from threading import Thread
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
    """Read and check a study, without running its script.

    `study` is the path of a TOML file, a bundled study's name, a dict of the study's tables, or a
    `Study`. Paths in a dict start from the current folder. `overrides` sets keys anew by their
    dotted names, as in `{"analysis.samples": 500}`. A wrong key or value raises `InputError`.
    """
    return read_study(Study, study, overrides)


def load_result(folder: Folder) -> Result:
    """Open the result that an earlier run wrote to `folder`.

    Its figures lack those that need data which the files do not hold, such as the model's picture,
    the distributions of the demands and the time histories.
    """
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
    """Run a study, and return its `Result`.

    - `study`, `overrides`: as for `load_study`.
    - `out`: a folder for the result's files and the finished samples, which a later run reuses.
      Without it, neither is kept.
    - `backend`: the solver, `"auto"`, `"opensees"` or `"native"`.
    - `workers`: how many processes or threads run samples. By default, one for each core.
    - `scheduler`: the address of a Dask scheduler, whose workers then run the samples of OpenSees
      or of a function.
    - `progress`: called as `progress(stage, done, total)`, with the stage's name and counts of
      samples. `total` is 0 where it is not known.

    Bad input raises `InputError`. If the study runs but gives no answer, nothing is raised:
    `result.error` says why.
    """
    base, folder = load_study(study, overrides), None if out is None else Path(out)
    swept = [(n, keys) for n, table in enumerate(base.sweep) for keys in combinations(table)]
    # Every case is validated before the first one runs.
    variants = [load_study(base, {**keys, "sweep": []}) for _, keys in swept]
    labels = label_cases([keys for _, keys in swept])
    if folder:  # Matplotlib loads while the workers start
        Thread(target=import_module, args=(".report.page", __package__)).start()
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
    """Run a few samples on both OpenSees and the native solver, and compare their peaks.

    The arguments are those of `run`. `result["crosscheck"]` holds the comparison. `result.error` is
    set if a response differs by more than `analysis.tolerance`, or an analysis fails.
    """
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
    session.start_case()
    chosen = METHODS[study.analysis.method]
    method = method or chosen
    case = prepare(study, session, chosen.intensities(study))
    warnings = slips_in_input(case, session, idle_keys(study, studies))
    store, solvers = session.store, Solvers(case, session, method.checked)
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
