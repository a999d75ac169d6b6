"""Cost and error of the probability methods, on problems with exact answers."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from osadapter import reliability as r
from osadapter.core.problem import Floats


def curved(u: Floats) -> Floats:
    return 2.5 - u.sum(axis=1) / 2**0.5 + 0.1 * (u[:, 0] - u[:, 1]) ** 2


def plane(u: Floats) -> Floats:
    return 5 * 10**0.5 - u.sum(axis=1)


def four_branches(u: Floats) -> Floats:
    along, across = np.abs(u.sum(axis=1)) / 2**0.5, np.abs(u[:, 0] - u[:, 1])
    return np.minimum(3 + 0.1 * across**2 - along, 7 / 2**0.5 - across)


def main() -> None:
    print("| Problem | Method | Runs | Pf | Error |\n| --- | --- | --- | --- | --- |")
    for margin, size, exact in (
        (curved, 2, 4.2073e-3),
        (plane, 10, 2.8665e-7),
        (four_branches, 2, 2.2228e-3),
    ):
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
