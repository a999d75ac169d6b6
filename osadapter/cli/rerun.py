"""One sample of a finished run, again, in this process."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..api import load_result, load_study
from ..core.problem import STATUSES
from ..errors import AnalysisError, InputError
from ..methods.registry import method_named
from ..opensees import OpenSeesSolver, availability
from ..study.preparing import prepare
from ..study.processes import Processes
from ..workers import FunctionSolver
from ..workers.foreground import Foreground


def rerun(out: Path, sample: int, say: Callable[[str], None]) -> None:
    """Run the sample on OpenSees or the function, with the script as it is now."""
    result = load_result(out)
    study = load_study(result.to_dict()["study"]).located(result.source, Path(result.folder))
    table = result.sample_table
    if not 0 <= sample < len(table):
        raise InputError(f"{out / 'samples.csv'}: there is no sample {sample}")
    row = table.iloc[sample].tolist()
    if result.backend == "native":
        failure = next((f for f in result.failures if f.sample == sample), None)
        say("The run used the native solver; this is OpenSees.")
        if failure:
            say(f"On the native solver it failed ({failure.status}): {failure.output}")
    with Processes("auto", 1) as processes:
        if result.backend != "function" and not processes.has_opensees:
            raise AnalysisError(f"OpenSeesPy cannot be loaded: {availability().reason}")
        case = prepare(study, processes, method_named(study.analysis.method).intensities(study))
    samples = case.samples(np.array([row[1 : 1 + len(case.nataf.names)]], float))
    if case.shaking:
        end = len(row) - table.columns[-1].startswith("note")
        motion, scale = int(row[end - 2]), float(row[end - 1])
        if motion < 0:
            raise InputError("this sample's noise came from a Markov chain, and was not kept")
        samples = replace(samples, motion=np.array([motion]), scale=np.array([scale]))
    with Foreground(case.program) as pool:
        solver = (FunctionSolver if case.is_function else OpenSeesSolver)(case.problem, pool)
        if isinstance(solver, OpenSeesSolver):
            solver.skip_trial()
        ((_, extremes),) = solver.solve(samples, result.dt or 0.0)
    if extremes.failed[0]:
        status = STATUSES[extremes.status[0]]
        raise AnalysisError(f"sample {sample} failed ({status}): {extremes.notes[0]}")
    if extremes.collapsed[0]:
        say("It collapsed. Up to then:")
    final = case.responses.completed(extremes).final
    for name, (low, high) in zip(case.responses.names, final[:, 0].T, strict=True):
        say(f"{name}: from {low:.6g} to {high:.6g}")
