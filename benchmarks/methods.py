"""Cost and error of the probability methods, on problems with exact answers."""

from collections.abc import Callable

import numpy as np
from problems import PROBLEMS
from scipy.special import ndtr

from osadapter import reliability as r
from osadapter.core.problem import Floats


def main() -> None:
    print("| Problem | Method | Runs | Pf | Error |\n| --- | --- | --- | --- | --- |")
    for margin, size, exact in PROBLEMS:
        asked: list[int] = []

        def counted(
            u: Floats, margin: Callable[[Floats], Floats] = margin, asked: list[int] = asked
        ) -> Floats:
            asked.append(len(u))
            return margin(u)

        design = r.PointEstimates(np.zeros(size))
        found = r.design_points(counted, size)[0]
        rows = {
            "fourth-moment": (
                len(design.points),
                r.moment_probability(design.moments(margin(design.points))),
            ),
            "form": (sum(asked), ndtr(-found.beta)),
        }
        second = r.sorm(counted, found)
        rows["sorm"] = (sum(asked), second)
        for name, method in (
            ("importance", r.importance_sampling),
            ("subset", r.subset_simulation),
        ):
            estimate = method(margin, size)
            rows[name] = (estimate.evaluations, estimate.pf)
        for name, (runs, pf) in rows.items():
            cells = f"{pf:.2e} | {pf / exact - 1:+.0%}" if np.isfinite(pf) else "none | "
            print(f"| {margin.__name__} | {name} | {runs:,} | {cells} |")


if __name__ == "__main__":
    main()
