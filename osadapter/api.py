"""Running a study from Python."""

import os
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from .assembly import case_summary, make_result
from .methods import METHODS
from .methods.answer import Answer
from .methods.crosscheck import compare_solvers
from .result import Result
from .running.backends import Backends
from .running.preparing import prepare
from .running.session import Backend, Progress, Session
from .study import Study, StudyLike, load_study

Folder = str | os.PathLike[str] | None


def run(
    study: StudyLike,
    out: Folder = None,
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
    base = load_study(study, overrides)
    sweeps = [
        (number, settings, load_study(base, {**settings, "sweep": []}))
        for number, table in enumerate(base.sweep)
        for settings in (dict(zip(table, v, strict=True)) for v in product(*table.values()))
    ]
    folder = None if out is None else Path(out)
    with Session(backend, workers, scheduler, folder, progress) as session:
        backends, answer = _answer(base, session, METHODS[base.analysis.method])
        cases = []
        for number, settings, variant in sweeps:
            session.progress(", ".join(f"{key} = {v}" for key, v in settings.items()), 0, 0)
            same = variant.model_dump(exclude={"sweep"}) == base.model_dump(exclude={"sweep"})
            method = METHODS[variant.analysis.method]
            done = (backends, answer) if same else _answer(variant, session, method)
            cases.append({"sweep": number, "set": settings} | case_summary(*done))
        return _delivered(make_result(backends, answer, cases), folder)


def crosscheck(
    study: StudyLike,
    out: Folder = None,
    *,
    workers: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a few samples on both solvers; `result.error` is set if they differ beyond tolerance."""
    base, folder = load_study(study, overrides), None if out is None else Path(out)
    with Session("auto", workers, None, folder, progress) as session:
        return _delivered(make_result(*_answer(base, session, compare_solvers), []), folder)


def _delivered(result: Result, folder: Path | None) -> Result:
    if folder:
        result.write(folder)
    return result


def _answer(
    study: Study, session: Session, method: Callable[[Backends], Answer]
) -> tuple[Backends, Answer]:
    backends = Backends(prepare(study, session), session)
    return backends, method(backends)
