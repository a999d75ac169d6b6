"""The solvers' speed and memory, as a Markdown table. Run it on an otherwise idle machine.

    python benchmarks/run.py [RECORD]

RECORD shakes the building; without it, 31 s of the bundled synthetic motion does.
"""

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from measuring import HEADING, best, command, drawn, opened, per_sample, row, set_flags, timed
from osadapter.models import bundled_file
from plain_loop import seconds_per_sample

from osadapter import reliability
from osadapter.core.problem import Samples
from osadapter.running.solvers import Solvers
from osadapter.running.store import sample_keys

MOTION: dict[str, Any] = {"excitation.synthetic.duration": 31}
if len(sys.argv) > 1:
    MOTION = {"excitation.record": str(Path(sys.argv[1]).resolve())}
BUILDING = MOTION | {"analysis.dt": 0.005}
ROOF = {"excitation.synthetic.count": 1, "excitation.synthetic.duration": 5, "analysis.dt": 0.00125}


def plain(solvers: Solvers, samples: Samples, linear: bool = False) -> float:
    """The peer, at the study's step even where stability makes the native solver shorten it."""
    step = solvers.case.study.analysis.dt or 0.0
    algorithm = ("Linear", "-factorOnce") if linear else ("Newton",)
    return best(lambda: seconds_per_sample(solvers.case, samples, step, algorithm))


def native_speed() -> None:
    for label, name, settings, count, peers in (
        ("storey model", "oil-damper-frame", BUILDING, 8192, 6),
        (
            "frame",
            "oil-damper-frame",
            BUILDING | {"model.parameters.structure": "frame"},
            256,
            1,
        ),
        ("self-centering", "self-centering", {"analysis.dt": 0.005}, 2048, 5),
        ("elastic roof", "space-grid", ROOF, 64, 1),
        ("yielding roof", "space-grid", ROOF | {"model.parameters.yielding": True}, 64, 1),
    ):
        with opened(name, settings) as solvers:
            runner = solvers.native
            ours = per_sample(runner, drawn(solvers, count))
            theirs = plain(solvers, drawn(solvers, peers), runner.linear)
        figure = f"{theirs / ours:,.0f} times ({ours * 1e3:.3g} ms against {theirs * 1e3:,.0f} ms)"
        row(f"Native over the plain loop: {label}", figure)


def scaling() -> None:
    with (
        opened("oil-damper-frame", BUILDING) as one,
        opened("oil-damper-frame", BUILDING, 2) as two,
    ):
        many, few = drawn(one, 8192), drawn(one, 12)
        native, adapter = per_sample(one.native, many), per_sample(one.opensees, few)
        row("Adapter's time over the plain loop's", f"{adapter / plain(one, few):.2f}")
        row("2 OpenSees workers over 1", f"{adapter / per_sample(two.opensees, few):.2f}")
        row("2 native threads over 1", f"{native / per_sample(two.native, many):.2f}")
        row(
            "Time for 10 times the samples",
            f"{10 * native / per_sample(one.native, drawn(one, 819)):.1f}",
        )
        parts = list(one.native.solver.solve(many, 0.005))
        kept, keys = one.session.store.samples_of("benchmark", (0, 0), Path()), sample_keys(many)
        stored = timed(lambda: [kept.put([keys[i] for i in rows], part) for rows, part in parts])
        row("Time that the store adds", f"{stored / len(many) / native:.1%}")
    with opened("oil-damper-frame", MOTION | {"analysis.dt": 0.0005}) as fine:
        row(
            "Time for 10 times the steps",
            f"{per_sample(fine.native, drawn(fine, 1024)) / native:.1f}",
        )


def storeys() -> None:
    script = bundled_file("oil-damper-frame", ".py").read_text("utf-8")
    seconds = []
    for repeat in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "tall.py"
            taller = script.replace(
                "(ops, masses, stiffnesses)", f"(ops, masses * {repeat}, stiffnesses * {repeat})"
            )
            path.write_text(taller.replace("if n in DAMPED_STOREYS", "if n % 8 != 2"), "utf-8")
            with opened("oil-damper-frame", BUILDING | {"model.script": str(path)}) as solvers:
                seconds.append(per_sample(solvers.native, drawn(solvers, 1024)))
    row("Time for 10 times the storeys", f"{seconds[1] / seconds[0]:.1f}")


def oscillator() -> None:
    if not find_spec("sdof"):
        return row("Oscillator against `sdof`", "needs `pip install sdof`")
    import sdof

    single = {
        "excitation": {"synthetic": {"dt": 0.005}},
        "model.parameters.dofs": 1,
        "analysis.dt": 0.005,
        "sweep": [],
    }
    with opened("self-centering", single) as solvers:
        ground = solvers.case.problem.shaking.ground(np.zeros(1, np.int64))[0, 0]
        ours = per_sample(solvers.native, drawn(solvers, 8192)) / len(ground)
    theirs = (
        timed(lambda: [sdof.integrate(ground, 0.005, 1.0, 0.01, 1.0) for _ in range(500)])
        / 500
        / len(ground)
    )
    return row(
        "Flag oscillator against `sdof`'s linear one",
        f"{ours * 1e9:.1f} against {theirs * 1e9:.1f} ns a step",
    )


def probability() -> None:
    def solve(grid: int) -> None:
        drifts = [lambda a, b: 1 / a - a, lambda a, b: 1 / b - b]
        reliability.solve_kolmogorov(
            drifts, [lambda a, b: 2.0] * 2, [3, 3], np.linspace(0, 10, 11), grid
        )

    solve(10)
    row("Kolmogorov, 200 × 200, 1,000 steps", f"{timed(lambda: solve(200)):.2f} s")
    reliability.series_bounds([1, 2, 3], np.eye(3))
    for count in (500, 5000):
        rng = np.random.default_rng(0)
        beta, matrix = (
            rng.uniform(2, 4, count),
            np.corrcoef(rng.normal(0, 1, (count, 12)) + np.arange(12) / 3),
        )
        seconds = timed(lambda b=beta, m=matrix: reliability.series_bounds(b, m))
        row(f"Third-order bounds, {count:,} modes", f"{seconds:.1f} s")


def memory() -> None:
    building = [
        "run",
        "oil-damper-frame",
        *set_flags(analysis__method="monte-carlo", analysis__dt=0.02),
    ]
    row(
        "Memory, 100,000 native samples",
        f"{command(*building, *set_flags(analysis__samples=100_000))[1]:.0f} MB",
    )
    building += ["--backend=opensees", *set_flags(excitation__synthetic__duration=5)]
    sizes = [command(*building, *set_flags(analysis__samples=n))[1] for n in (1000, 10_000)]
    row("Memory, 1,000 and 10,000 OpenSees samples", f"{sizes[0]:.0f} and {sizes[1]:.0f} MB")


def large_roof() -> None:
    large = [
        "model.parameters.cells_across=22",
        "model.parameters.cells_along=29",
        "sweep=[]",
        "analysis.samples=32",
    ]
    large += ["excitation.synthetic.count=2", "excitation.synthetic.duration=5"]
    size = command("run", "space-grid", "--backend=native", *(f"--set={s}" for s in large))[1]
    row("Memory, a roof of 5,000 members", f"{size:.0f} MB")


if __name__ == "__main__":
    print(HEADING)
    for part in (native_speed, scaling, storeys, oscillator, probability, memory, large_roof):
        part()
