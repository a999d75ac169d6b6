"""Margins in standard normal space whose probabilities of failure are known."""

import numpy as np

from osadapter.core.problem import Floats


def curved(u: Floats) -> Floats:
    return 2.5 - u.sum(axis=1) / 2**0.5 + 0.1 * (u[:, 0] - u[:, 1]) ** 2


def plane(u: Floats) -> Floats:
    return 5 * 10**0.5 - u.sum(axis=1)


def four_branches(u: Floats) -> Floats:
    along, across = np.abs(u.sum(axis=1)) / 2**0.5, np.abs(u[:, 0] - u[:, 1])
    return np.minimum(3 + 0.1 * across**2 - along, 7 / 2**0.5 - across)


# Each with its number of variables and its Pf.
PROBLEMS = [(curved, 2, 4.2073e-3), (plane, 10, 2.8665e-7), (four_branches, 2, 2.2228e-3)]
