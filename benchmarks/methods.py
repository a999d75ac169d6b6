"""The probability methods' cost and error, and whether the figures to be signed hold.

python benchmarks/methods.py [cost] [best] [records] [surrogate] [restarts] [passage] [RECORD]

`surrogate` and `restarts` need OpenTURNS. With El Centro as RECORD, the building runs too.
"""

import runpy
import sys
import tempfile
import time
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from osadapter.reliability import design_points
from osadapter.reliability._counted import Counted
from osadapter.reliability.surrogate.sizes import first_runs
from problems import PROBLEMS, study

import osadapter

CHECKED, SEEDS = ("fourth-moment", "form", "subset"), (1, 2, 3)
SUITES, SUITE_SIZE, RECORDS = 100, 11, 2000
# These say nothing of one problem rather than another.
UNSPECIFIC = {"unchecked", "check-disagrees", "check-inconclusive", "method-failed"}
PIER = """
def build(ops, p):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    ops.node(1, 0.0, "-mass", 2e5)
    ops.uniaxialMaterial("Steel01", 1, p["fy"], 3e7, 0.02)
    ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1)
    ops.rayleigh(1.2, 0.0, 0.0, 0.0)
"""


def cost() -> None:
    """Each method alone."""
    print("| Problem | Method | Runs | Pf | Error |\n| --- | --- | --- | --- | --- |")
    for name in ("RP22", "RP107", "four-branch"):
        for method in ("fourth-moment", "form", "sorm", "importance", "subset"):
            result = osadapter.run(study(name, method=method, verify=False))
            pf = result.limits["g"].pf
            cells = "none | " if pf is None else f"{pf:.2e} | {pf / PROBLEMS[name].pf - 1:+.0%}"
            print(f"| {name} | {method} | {result.evaluations.total:,} | {cells} |")


def best() -> None:
    """The figure that leads, at the default settings, against each problem's known Pf."""
    counts, worst = {method: Counter[str]() for method in CHECKED}, dict.fromkeys(CHECKED, 1.0)
    for name, problem in PROBLEMS.items():
        # One sweep, so that the methods share the samples of their checks.
        tables = study(name) | {"sweep": {"analysis.method": CHECKED, "analysis.seed": SEEDS}}
        for case in osadapter.run(tables).sweep:
            limit = case.limits["g"]
            assert limit.best
            factor, interval = _factor(limit.best.pf, problem.pf), limit.best.ci
            covers = bool(interval and interval[0] <= problem.pf <= interval[1])
            warned = {one.code for one in case.coded_warnings} - UNSPECIFIC
            counts[case.method].update(
                runs=1,
                own=_factor(limit.pf, problem.pf) <= 2,
                best=factor <= 2,
                covers=covers,
                unsaid=factor > 2 and not covers and not warned,
            )
            worst[case.method] = max(worst[case.method], factor)
        print(name, f"{max(worst.values()):.2f}", file=sys.stderr)
    print(
        "| Method | Runs | Its own within 2x | `best` within 2x | Worst | Covered | Off, unsaid |"
    )
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for method, count in counts.items():
        own, within, covers = (count[key] / count["runs"] for key in ("own", "best", "covers"))
        print(
            f"| {method} | {count['runs']} | {own:.0%} | {within:.0%} | {worst[method]:.2f}x | "
            f"{covers:.0%} | {count['unsaid']} |"
        )


def surrogate() -> None:
    """From 200 runs at most, beside OpenTURNS' active learning."""
    import peers

    print("| Problem | Variables | Runs | Pf over exact | Its interval | Warnings | OpenTURNS |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    counts, slowest = Counter[str](), 0.0
    for name, problem in PROBLEMS.items():
        start = time.perf_counter()
        result = osadapter.run(study(name, method="surrogate", verify=False), workers=2)
        limit, runs = result.limits["g"], result.evaluations.total
        slowest = max(slowest, (time.perf_counter() - start) / runs)
        assert limit.ci and limit.pf is not None
        codes = [one.code.removeprefix("surrogate-") for one in result.coded_warnings]
        low, high = (end / problem.pf for end in limit.ci)
        ours, theirs = _factor(limit.pf, problem.pf), ""
        counts.update(unsaid=ours > 2 and not codes)
        if problem.size <= 10:
            pf, calls = peers.active_learning(problem, 200, first_runs(problem.size), 1)
            theirs = f"{(pf or 0) / problem.pf:.2f} from {calls}"
            counts.update(ours=ours <= 1.3, theirs=_factor(pf, problem.pf) <= 1.3, problems=1)
        print(
            f"| {name} | {problem.size} | {runs} | {limit.pf / problem.pf:.3g} | {low:.3g} to "
            f"{high:.3g} | {', '.join(codes)} | {theirs} |",
            flush=True,
        )
    print(
        f"\nWithin 1.3 times: {counts['ours']} of {counts['problems']}; OpenTURNS "
        f"{counts['theirs']}. Beyond 2 times with no warning: {counts['unsaid']}. At most "
        f"{slowest:.2f} s a run."
    )
    for record in (word for word in sys.argv[1:] if Path(word).is_file()):
        overrides = {
            "excitation.record": record,
            "limits": {"storey5": {"response": "stroke_5", "max": 0.0145}},
            "analysis": {"method": "surrogate", "samples": 60, "dt": 0.005, "verify": False},
        }
        result = osadapter.run("oil-damper-frame", backend="opensees", overrides=overrides)
        limit = result.limits["storey5"]
        print(f"Storey 5: {limit.pf:.3g} {limit.ci} from {result.evaluations.total} OpenSees runs")


def restarts() -> None:
    """FORM's calls over OpenTURNS', where both find a design point."""
    import peers

    ratios = []
    for problem in PROBLEMS.values():
        margins, found = [Counted(problem.of_normals) for _ in range(3)], []
        for margin, (count, thorough) in zip(
            margins, ((0, False), (4, False), (4, True)), strict=True
        ):
            found.append(design_points(margin, problem.size, count, 1, thorough))
        if (theirs := peers.form_calls(problem)) and all(found):
            ratios.append([margin.count / theirs for margin in margins])
    none, usual, followed = np.median(ratios, axis=0)
    print(
        f"The median over {len(ratios)} problems: {none:.1f} with no restart, {usual:.1f} with "
        f"four, and {followed:.1f} if each is followed to its end."
    )


def passage() -> None:
    """The Kolmogorov equation's three forms against the tests' 40,000 simulations."""
    reference = runpy.run_path(str(Path(__file__).parents[1] / "tests/support/self_centering.py"))
    forms = ("none", "modal", "published")
    print("| D | Limit | `none` | `modal` | `published` | Seconds for `none` |")
    print("| --- | --- | --- | --- | --- | --- |")
    for (intensity, limit), wanted in reference["RELIABILITY"].items():
        settings = {"excitation.intensity": intensity, "limits.y1.max": limit, "sweep": []}
        cells, seconds = [], 0.0
        for form in reversed(forms):
            settings |= {"analysis.averaging": form, "analysis.verify": False}
            start = time.perf_counter()
            result = osadapter.run("self-centering", backend="native", overrides=settings)
            seconds = time.perf_counter() - start
            curve = np.interp(reference["TIMES"], result.time, result.limits["y1"]["reliability_t"])
            cells.insert(0, f"{max(curve - wanted, key=abs):+.3f}")
        print(f"| {intensity} | {limit:g} | {' | '.join(cells)} | {seconds:.1f} |")


def _factor(pf: float | None, exact: float) -> float:
    return max(pf / exact, exact / pf) if pf else np.inf


def records() -> None:
    """The README's pier under many suites, against its Pf under very many other records."""
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder) / "pier.py").write_text(PIER)
        tables = {
            "model": {"script": script},
            "variables": {"fy": {"distribution": "lognormal", "mean": 5e5, "cov": 0.1}},
            "excitation": {"synthetic": {"count": RECORDS, "seed": 0}, "pga": 0.3},
            "responses": {"top": {"node": 1, "dof": 1, "quantity": "displacement"}},
            "analysis": {"method": "monte-carlo", "samples": 100_000, "dt": 0.005},
        }
        peaks = osadapter.run(tables, backend="native").sample_table["top"]
        targets = (0.1, 0.005)
        tables["limits"] = {
            str(pf): {"response": "top", "max": float(peaks.quantile(1 - pf))} for pf in targets
        }
        tables["sweep"] = {"excitation.synthetic.seed": list(range(1, SUITES + 1))}
        smaller = {"excitation.synthetic.count": SUITE_SIZE, "analysis.samples": 2000}
        cases = osadapter.run(tables, backend="native", overrides=smaller).sweep
    print("| Pf | Suites | `ci` covers | `ci_records` covers | Its median ends |")
    print("| --- | --- | --- | --- | --- |")
    for pf in targets:
        own, wide = (
            np.array([case.limits[str(pf)][key] for case in cases]) for key in ("ci", "ci_records")
        )
        covers = [f"{np.mean((ends[:, 0] <= pf) & (pf <= ends[:, 1])):.0%}" for ends in (own, wide)]
        low, high = np.median(wide, axis=0)
        print(f"| {pf} | {len(cases)} | {' | '.join(covers)} | {low:.2g} to {high:.2g} |")


if __name__ == "__main__":
    parts = (cost, best, records, surrogate, restarts, passage)
    for part in [one for one in parts if one.__name__ in sys.argv[1:]] or parts:
        if part in (surrogate, restarts) and not find_spec("openturns"):
            print(f"`{part.__name__}` needs `pip install openturns`.")
        else:
            part()
        print()
