"""What a sample of an ordinary script costs, over what the script's own analysis does.

    python benchmarks/scripts.py [RECORD]

Each frame gets the ending that scripts usually have, and 10 s of RECORD or of a synthetic motion.
The peer is that script in a warm process, with one analyze() and one envelope recorder, under the
faster of two equation solvers.
"""

import runpy
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from measuring import spread

from osadapter import load_study
from osadapter.motions import gb50011_spectrum, matched_motion, read_record
from osadapter.opensees.loading import load
from osadapter.running.session import Session
from osadapter.running.solvers import Solvers
from osadapter.study.preparing import prepare

CASES = Path(__file__).resolve().parents[1] / "tests/cases"
SECONDS, STEP, ROUNDS = 10, 0.005, 5
SYSTEMS = ("BandGeneral", "UmfPack")
SCRIPT = """\
import openseespy.opensees as ops
from model import build

ops.wipe()
build(ops, {frame.values})
ops.loadConst("-time", 0.0)
ops.wipeAnalysis()
ops.timeSeries("Path", 9, "-dt", {dt}, "-filePath", "motion.txt", "-factor", {frame.factor})
ops.pattern("UniformExcitation", 9, 1, "-accel", 9)
where = ("-node", {frame.roof}, "-dof", 1)
ops.recorder("EnvelopeNode", "-file", "roof.out", "-precision", 12, *where, "disp")
ops.constraints("Plain")
ops.numberer("RCM")
ops.system({system!r})
ops.test(*{frame.test})
ops.algorithm("KrylovNewton")
ops.integrator("Newmark", 0.5, 0.25)
ops.analysis("Transient")
assert ops.analyze({steps}, {step}) == 0
ops.wipe()
"""


@dataclass(frozen=True)
class Frame:
    label: str
    case: str
    values: dict[str, float]
    test: tuple[str, float, int]
    roof: int
    factor: float  # on the motion, so that the frame yields


FRAMES = (
    Frame(
        "fibre frame", "rc-frame", {"fc": 30e6, "fy": 440e6}, ("NormDispIncr", 1e-8, 50), 31, 1.0
    ),
    Frame("hinge frame", "hinge-frame", {"fy": 345e3}, ("EnergyIncr", 1e-6, 100), 61, 3.0),
)


def write_scripts(frame: Frame, folder: Path) -> None:
    """One for each equation solver, named after it."""
    if len(sys.argv) > 1:
        record = read_record(sys.argv[1])
    else:
        spectrum = partial(gb50011_spectrum, tg=0.4, alpha_max=0.9)
        record = matched_motion(spectrum, SECONDS, 0.01, seed=1)
    np.savetxt(folder / "motion.txt", record.acceleration)
    shutil.copy(CASES / frame.case / "model.py", folder)
    for system in SYSTEMS:
        steps = round(SECONDS / STEP)
        text = SCRIPT.format(frame=frame, dt=record.dt, system=system, steps=steps, step=STEP)
        (folder / f"{system}.py").write_text(text, "utf-8")


def by_itself(script: Path) -> float:
    """The peak of the roof."""
    sys.path.insert(0, str(script.parent))
    with chdir(script.parent):
        runpy.run_path(script.name)
    del sys.path[0], sys.modules["model"]
    return float(np.loadtxt(script.parent / "roof.out")[-1])


def sampler(frame: Frame, script: Path, session: Session) -> Callable[[], float]:
    """A function that runs the sample at the means on a worker, and gives the roof's peak."""
    tables = {
        "model": {"script": str(script)},
        "variables": {"fy": {"distribution": "lognormal", "cov": 0.1}},
        "responses": {"roof": {"node": frame.roof, "dof": 1, "quantity": "displacement"}},
    }
    solvers = Solvers(prepare(load_study(tables), session), session)
    runner, nominal = solvers.opensees, solvers.case.nominal()

    def sample() -> float:
        ((_, extremes),) = runner.solver.solve(nominal, runner.step)
        return float(np.abs(extremes.final).max())

    return sample


def compare(frame: Frame, folder: Path) -> str:
    write_scripts(frame, folder)
    scripts = [folder / f"{system}.py" for system in SYSTEMS]
    with Session("opensees", 1) as session:
        works = [sampler(frame, scripts[0], session), *(partial(by_itself, s) for s in scripts)]
        seconds, peaks = np.zeros((2, ROUNDS, len(works)))
        for turn in range(ROUNDS):  # in turns, so that a busy spell slows all alike
            for column, work in enumerate(works):
                start = time.perf_counter()
                peaks[turn, column] = work()
                seconds[turn, column] = time.perf_counter() - start
    assert np.allclose(peaks, peaks[0, 0], rtol=1e-4), peaks
    ours, *own = seconds.T
    return spread((ours / min(own, key=np.median)).tolist(), ".2f")


if __name__ == "__main__":
    load()
    print("| An OpenSees sample over the script's own analysis | Measured |\n| --- | --- |")
    for frame in FRAMES:
        with tempfile.TemporaryDirectory() as name:
            print(f"| {frame.label} | {compare(frame, Path(name))} |", flush=True)
