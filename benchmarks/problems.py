"""The 26 reliability problems of the otbenchmark collection, with the Pf that it gives for each.

Those named RP are from TNO's Reliability Problem Repository (Rozsas and Slobbe, 2019). A margin
takes its variables as the rows of `x`, and is negative in failure. RP107 has its closed form.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy import maximum, minimum, pi, sqrt, where

from osadapter.core.problem import Floats

Variable = dict[str, Any]  # as a study gives it


class Problem:
    # No dataclass: this file runs anew for every sample, and making one would be most of the cost.
    def __init__(
        self, pf: float, variables: list[Variable], margin: Callable[[Floats], Floats]
    ) -> None:
        self.pf, self.variables, self.margin = pf, variables, margin

    @cached_property
    def _nataf(self) -> Any:
        from osadapter.reliability import Nataf, make_distribution

        marginals = {}
        for i, variable in enumerate(self.variables):
            keys = dict(variable)
            marginals[f"x{i}"] = make_distribution(keys.pop("distribution"), **keys)
        return Nataf(marginals)

    @property
    def size(self) -> int:
        return len(self.variables)

    def of_normals(self, normals: Floats) -> Floats:
        """The margin as `osadapter.reliability` takes it."""
        return self.margin(self._nataf.to_physical(normals).T)


def study(name: str, **analysis: Any) -> dict[str, Any]:
    """The problem as a user would give it."""
    return {
        "model": {"function": f"{__file__}:margin", "parameters": {"problem": name}},
        "variables": {f"x{i}": one for i, one in enumerate(PROBLEMS[name].variables)},
        "limits": {"g": {"response": "g", "min": 0}},
        "analysis": analysis,
    }


def margin(p: Mapping[str, Any]) -> dict[str, Floats]:
    problem = PROBLEMS[p["problem"]]
    return {"g": problem.margin(np.array([p[f"x{i}"] for i in range(problem.size)]))}


def _each(distribution: str, *moments: tuple[float, float]) -> list[Variable]:
    return [{"distribution": distribution, "mean": mean, "std": std} for mean, std in moments]


def _standard(count: int) -> list[Variable]:
    return _each("normal", *[(0, 1)] * count)


def _uniform(lower: float, upper: float) -> Variable:
    return {"distribution": "uniform", "lower": lower, "upper": upper}


def _rp38(x: Floats) -> Floats:
    a, b, c, d, e, f, g = x
    above = d**2 - 4 * e * f * g**2 + d * (f + 4 * e + 2 * f * g)
    return 15.59e4 - a * b**3 / (2 * c**3) * above / (d * e * (d + f + 2 * f * g))


def _rp55(x: Floats) -> Floats:
    apart = abs(x[0] - x[1])
    return minimum(0.2 + 0.6 * apart**4 - apart / sqrt(2), 5 / sqrt(2) - 2.2 - apart)


def _rp57(x: Floats) -> Floats:
    both = maximum(3 - x[0] ** 2 + x[1] ** 3, 2 - x[0] - 8 * x[1])
    return minimum(both, (x[0] + 3) ** 2 + (x[1] + 3) ** 2 - 4)


def _rp60(x: Floats) -> Floats:
    strongest = maximum(x[3], minimum(x[1], x[2]))
    return minimum(x[0] - x[4], maximum(x[1:4].min(axis=0) - x[4] / 2, strongest - x[4]))


def _rp91(x: Floats) -> Floats:
    a, b, c, d, e = x
    surface = 0.847 + 0.96 * b + 0.986 * c - 0.216 * d + 0.077 * b**2 + 0.11 * c**2 + d**2 / 54
    surface -= b * c + 0.106 * b * d + 0.11 * c * d
    stress = maximum(sqrt(c**2 + d**2 - c * d + 3 * e**2), abs(d))
    return minimum(surface, 84000 * a / stress - 1)


def _rp110(x: Floats) -> Floats:
    first = where(x[0] <= 3.5, 0.85 - 0.1 * x[0], 4 - x[0])
    return minimum(first, where(x[1] <= 2, 2.3 - x[1], 0.5 - 0.1 * x[1]))


def _four_branches(x: Floats) -> Floats:
    along, across = abs(x[0] + x[1]) / sqrt(2), abs(x[0] - x[1])
    return minimum(3 + 0.1 * across**2 - along, 7 / sqrt(2) - across)


PROBLEMS = {
    "RP8": Problem(
        7.8979e-4,
        _each("lognormal", *[(120, 12)] * 4, (50, 10), (40, 8)),
        lambda x: np.array([1, 2, 2, 1, -5, -5]) @ x,
    ),
    "RP14": Problem(
        7.7285e-4,
        [
            _uniform(70, 80),
            *_each("normal", (39, 0.1)),
            *_each("gumbel", (1500, 350)),
            *_each("normal", (400, 0.1), (250e3, 35e3)),
        ],
        lambda x: x[0] - 32 / (pi * x[1] ** 3) * np.hypot(x[2] * x[3] / 4, x[4]),
    ),
    "RP22": Problem(
        4.2073e-3, _standard(2), lambda x: 2.5 - (x[0] + x[1]) / sqrt(2) + 0.1 * (x[0] - x[1]) ** 2
    ),
    "RP24": Problem(
        2.86e-3,
        _each("normal", (10, 3), (10, 3)),
        lambda x: 2.5 - 0.2357 * (x[0] - x[1]) + 0.00463 * (x[0] + x[1] - 20) ** 4,
    ),
    "RP25": Problem(
        4.1486e-5, _standard(2), lambda x: maximum(x[0] ** 2 - 8 * x[1] + 16, x[1] - 16 * x[0] + 32)
    ),
    "RP28": Problem(
        1.4533e-7,
        _each("normal", (78064, 11710), (0.0104, 0.00156)),
        lambda x: x[0] * x[1] - 146.14,
    ),
    "RP31": Problem(3.2267e-3, _standard(2), lambda x: 2 - x[1] + 256 * x[0] ** 4),
    "RP33": Problem(2.57e-3, _standard(3), lambda x: minimum(3 * sqrt(3) - sum(x), 3 - x[2])),
    "RP35": Problem(
        3.4789e-3,
        _standard(2),
        lambda x: minimum(2 - x[1] + np.exp(-0.1 * x[0] ** 2) + (x[0] / 5) ** 4, 4.5 - x[0] * x[1]),
    ),
    "RP38": Problem(
        8.1e-3,
        _each("normal", *[(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)]),
        _rp38,
    ),
    "RP53": Problem(
        3.13e-2,
        _each("normal", (1.5, 1), (2.5, 1)),
        lambda x: np.sin(2.5 * x[0]) + 2 - (x[0] ** 2 + 4) * (x[1] - 1) / 20,
    ),
    "RP54": Problem(9.98e-4, _each("gamma", *[(1, 1)] * 20), lambda x: x.sum(axis=0) - 8.951),
    "RP55": Problem(0.56001, [_uniform(-1, 1)] * 2, _rp55),
    "RP57": Problem(2.84e-2, _standard(2), _rp57),
    "RP60": Problem(
        4.56e-2,
        _each("lognormal", (2200, 220), (2100, 210), (2300, 230), (2000, 200), (1200, 480)),
        _rp60,
    ),
    "RP63": Problem(3.79e-4, _standard(100), lambda x: 0.1 * (x[1:] ** 2).sum(axis=0) - 4.5 - x[0]),
    "RP75": Problem(9.8193e-3, _standard(2), lambda x: 3 - x[0] * x[1]),
    "RP77": Problem(
        2.87e-7,
        _each("normal", (10, 0.5), (0, 1), (4, 1)),
        lambda x: where(x[2] <= 5, x[0] - x[1] - x[2], x[2] - x[1]),
    ),
    "RP89": Problem(5.43e-3, _standard(2), lambda x: minimum(8 - x[0] ** 2, 6 - x[0] / 5) - x[1]),
    "RP91": Problem(
        6.97e-4,
        _each("normal", (0.07433, 0.005), (0.1, 0.01), (13, 60), (4751, 48), (-684, 11)),
        _rp91,
    ),
    "RP107": Problem(2.8665e-7, _standard(10), lambda x: 5 * sqrt(10) - x.sum(axis=0)),
    "RP110": Problem(3.19e-5, _standard(2), _rp110),
    "RP111": Problem(7.65e-7, _standard(2), lambda x: 12.5 - abs(x[0] * x[1])),
    "four-branch": Problem(2.2228e-3, _standard(2), _four_branches),
    "R-S": Problem(7.8650e-2, _each("normal", (4, 1), (2, 1)), lambda x: x[0] - x[1]),
    "axial beam": Problem(
        2.9198e-2,
        [*_each("lognormal", (300, 30)), *_each("normal", (75e3, 5e3))],
        lambda x: x[0] - x[1] / (100 * pi),
    ),
}
