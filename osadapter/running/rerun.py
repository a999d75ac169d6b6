"""One sample of a finished run, again, in this process."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import AnalysisError, InputError
from ..files import read_text
from ..opensees import OpenSeesSolver
from ..problem import STATUSES
from ..study import load_study
from ..workers import FunctionSolver
from ..workers.foreground import Foreground
from .case import prepare
from .session import Session


def rerun(out: Path, sample: int) -> dict[str, float]:
    """The sample's peaks on OpenSees or the function, with the script as it is now."""
    result = json.loads(read_text(out / "result.json"))
    study = load_study(result["study"]).located(result["source"], Path(result["folder"]))
    with (out / "samples.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file)
        headings, row = next(rows), next((row for row in rows if row[0] == str(sample)), None)
    if row is None:
        raise InputError(f"{out / 'samples.csv'}: there is no sample {sample}")
    with Session("auto", 1) as session:
        case = prepare(study, session)
    samples = case.samples(np.array([row[1 : 1 + len(case.nataf.names)]], float))
    pool = Foreground(case.program)
    if case.shaking:
        end = len(row) - headings[-1].startswith("note")
        motion, scale = int(row[end - 2]), float(row[end - 1])
        if motion < 0:
            raise InputError("this sample's noise came from a Markov chain, and was not kept")
        samples = replace(samples, motion=np.array([motion]), scale=np.array([scale]))
    solver = (OpenSeesSolver if case.shaking else FunctionSolver)(case.problem, pool)
    ((_, extremes),) = solver.solve(samples, result["dt"] or 0.0)
    if not extremes.ok[0]:
        status = STATUSES[extremes.status[0]]
        raise AnalysisError(f"sample {sample} failed ({status}): {extremes.notes[0]}")
    return dict(zip(case.responses.names, extremes.peak[0].tolist(), strict=True))
