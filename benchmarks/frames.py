"""The yielding frames on the native solver, against OpenSees. Run it on an idle machine.

    python benchmarks/frames.py [RECORD]                 speed, compiling and memory
    python benchmarks/frames.py --fragility [RECORD...]  the hinge frame's collapse, on both solvers
    python benchmarks/frames.py --collapse [RECORD]      what stopping at collapse saves

Without records, synthetic motions shake the frames.
"""

import argparse
import tempfile
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from measuring import HEADING, best, command, drawn, on_one_core, opened, per_sample, row, set_flags
from plain_loop import seconds_per_sample

import osadapter
from osadapter.running.solvers import Solvers

CASES = Path(__file__).resolve().parents[1] / "tests/cases"
STEP = 0.005
SYSTEMS = ("BandGeneral", "ProfileSPD", "SparseSYM", "UmfPack")


@dataclass(frozen=True)
class Frame:
    # The edits that give it ten times the storeys. These are light enough to stand, and the ground
    # shakes ten times as hard, so that they still yield.
    taller: dict[str, str]
    tall_settings: dict[str, Any]


FRAMES = {
    "rc-frame": Frame(
        {"3.4, 3.4)": "3.4, 3.4) * 10", "620e3": "62e2", "5e3": "5e2", "100 + tag": "1000 + tag"},
        {"excitation.scale": 10},
    ),
    "hinge-frame": Frame(
        {
            "[4.0] * 5": "[4.0] * 59",
            "COLUMNS[floor - 1]": "COLUMNS[(floor - 1) // 10]",
            "BEAMS[floor - 1]": "BEAMS[(floor - 1) // 10]",
            "2600.0": "26.0",
            "1000 + 10": "10000 + 10",
            "2000 + 10": "20000 + 10",
            "100 + joint": "1000 + joint",
        },
        {"excitation.scale": 30, "responses.hinge.element": 20221},
    ),
}


def motion(records: list[Path]) -> dict[str, Any]:
    return {"excitation.record": str(records[0].resolve())} if records else {"excitation.pga": 0.48}


def study(name: str) -> str:
    return str(CASES / name / "study.toml")


def best_plain_loop(solvers: Solvers) -> tuple[float, str]:
    """With the adapter's tolerance, under the fastest equation solver and algorithm."""
    case, one = solvers.case, drawn(solvers, 1)
    assert case.shaking
    tolerance = 1e-3 * STEP**2 * float(np.abs(case.shaking.ground(one.motion) * one.scale).max())

    def seconds(choice: tuple[str, str]) -> float:
        return seconds_per_sample(case, one, STEP, choice[:1], choice[1], tolerance)

    fastest = min(product(("Newton", "KrylovNewton"), SYSTEMS), key=seconds)
    return best(lambda: seconds(fastest)), " and ".join(fastest)


def speed(name: str, records: list[Path]) -> None:
    with opened(study(name), motion(records)) as solvers:
        ours = per_sample(solvers.native, drawn(solvers, 256))
        theirs, choice = best_plain_loop(solvers)
        low = per_sample(solvers.native, drawn(solvers, 32))
    figure = f"{theirs / ours:.0f} times ({ours * 1e3:.0f} ms against {theirs:.2f} s, by {choice})"
    row(f"Native over the plain loop: {name}", figure)
    script = (CASES / name / "model.py").read_text("utf-8")
    for old, new in FRAMES[name].taller.items():
        script = script.replace(old, new)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "tall.py").write_text(script, "utf-8")
        tall = motion(records) | FRAMES[name].tall_settings | {"model.script": str(path)}
        if not records:  # at the full synthetic motion, some samples of the tall fibre frame fail
            tall["excitation.pga"] /= 2
        with opened(study(name), tall) as solvers:
            high = per_sample(solvers.native, drawn(solvers, 32))
            assert solvers.native.run(drawn(solvers, 8)).ok.all()
    row(f"Time for 10 times the storeys: {name}", f"{high / low:.1f}")


def whole_command(name: str, records: list[Path]) -> None:
    words = ["run", study(name), "--backend=native", *set_flags(**motion(records))]
    command(*words)
    compiling = command(*words, fresh_cache=True)[0] - command(*words)[0]
    row(f"Compiling: {name}", f"{compiling:.0f} s")
    seconds, size = command(*words, *set_flags(analysis__samples=10_000, analysis__dt=0.01))
    row(f"10,000 samples: {name}", f"{size:.0f} MB; {seconds:.0f} s at 0.01 s")


def fragility(records: list[Path]) -> None:
    suite: dict[str, Any] = {"synthetic": {"count": 8, "duration": 20}}
    if records:
        suite = {"record": [str(path.resolve()) for path in records]}
    overrides = {
        "excitation": suite | {"length_unit": "m"},
        "limits": {"collapse": {"response": "roof", "max": 2.46}},  # a tenth of its height
        "analysis": {"method": "fragility", "samples": 16, "dt": 0.01, "opensees": {"retries": 2}},
        "fragility": {"measure": "sa", "period": 1.5, "levels": [0.5, 0.8, 1.3, 2.0, 3.2]},
    }
    medians = {}
    for backend in ("native", "opensees"):
        result = osadapter.run(study("hinge-frame"), backend=backend, overrides=overrides)
        medians[backend] = median = result.limits["collapse"]["fragility"]["median"]
        row(f"Median of collapse, {backend}", f"{median:.4f} g; {dict(result.evaluations)}")
    row("Native over OpenSees", f"{medians['native'] / medians['opensees']:.4f}")


def collapse(records: list[Path]) -> None:
    """The hinge frame under one motion, scaled until it stands and until it falls."""
    drift = {"quantity": "drift", "nodes": [1, 11, 21, 31, 41, 51, 61], "dof": 1, "height": "auto"}
    settings = motion(records) | {"responses.drift": drift}
    stopping = {"analysis.collapse": {"response": "drift", "max": 0.1}}
    for backend, count in (("native", 64), ("opensees", 2)):
        seconds = []
        for scale, keys in ((1.0, {}), (1.0, stopping), (5.0, stopping), (5.0, {})):
            with opened(study("hinge-frame"), settings | keys) as solvers:
                runner, samples = getattr(solvers, backend), drawn(solvers, count)
                samples = replace(samples, scale=scale * samples.scale)
                seconds.append(per_sample(runner, samples))
                assert not keys or (runner.run(samples).collapsed == (scale > 1)).all()
        cases = ("A sound sample, watched", "A collapsing one, stopped", "The same, not stopped")
        for case, own in zip(cases, seconds[1:], strict=True):
            row(f"{case}, over a sound one: {backend}", f"{own / seconds[0]:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--fragility", action="store_true")
    parser.add_argument("--collapse", action="store_true")
    parser.add_argument("records", nargs="*", type=Path)
    options = parser.parse_args()
    print(HEADING)
    if options.fragility:
        fragility(options.records)
    elif options.collapse:
        with on_one_core():
            collapse(options.records)
    else:
        for frame in FRAMES:
            with on_one_core():
                speed(frame, options.records)
            whole_command(frame, options.records)
