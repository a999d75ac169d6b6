import json
from pathlib import Path

import numpy as np
import pytest
from osadapter.reliability import (
    bivariate_normal,
    equivalent_margin,
    series_bounds,
    trivariate_normal,
)
from scipy import integrate
from scipy.stats import norm

CASES = json.loads(Path(__file__).with_name("series_bounds.json").read_text())


def one_factor(event, limits, loadings):
    """Exact when every correlation is a product of two loadings."""
    t, loadings = np.linspace(-14, 14, 56001), np.asarray(loadings)
    each = norm.cdf((np.asarray(limits) - loadings * t[:, None]) / np.sqrt(1 - loadings**2))
    return integrate.trapezoid(norm.pdf(t) * event(each), t)


def all_of(each):
    return each.prod(axis=1)


@pytest.mark.parametrize("case", CASES)
def test_reference_values(case):
    for order, key in ((2, "second_order"), (3, "third_order")):
        found = series_bounds(case["beta"], case["correlation"], order)
        wanted = [*case[key], case["leading_pair"]]
        assert [found.lower, found.upper, found.leading] == pytest.approx(wanted, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_bounds_enclose_the_union_and_nest(seed):
    rng = np.random.default_rng(seed)
    count = [3, 8, 40][seed % 3]
    beta, loadings = rng.uniform(1, 4, count), rng.choice([-0.8, 0.3, 0.9, 0.9999], count)
    matrix = np.outer(loadings, loadings)
    np.fill_diagonal(matrix, 1)
    exact = one_factor(lambda each: 1 - all_of(1 - each), -beta, loadings)
    first, second, third = (series_bounds(beta, matrix, order) for order in (1, 2, 3))
    chain = [first.lower, second.lower, third.lower, exact, third.upper, second.upper, first.upper]
    assert np.all(np.diff(chain) > -1e-8 * exact)


@pytest.mark.parametrize(
    "loadings", [(0.9, 0.8, 0.7), (0.9999, 0.9999, 0.5), (0.7, -0.6, 0.2), (0.8, -0.8, -0.5)]
)
@pytest.mark.parametrize("limits", [(-7.0, -7.001, -6.0), (0.3, -1.0, 2.0)])
def test_normal_probabilities_far_in_the_tail(loadings, limits):
    a, b, c = loadings
    pair = one_factor(all_of, limits[:2], loadings[:2])
    assert bivariate_normal(*limits[:2], a * b) == pytest.approx(pair, rel=1e-6, abs=0)
    triple = one_factor(all_of, limits, loadings)
    assert trivariate_normal(*limits, a * b, a * c, b * c) == pytest.approx(triple, rel=1e-6, abs=0)


def test_perfect_correlation_and_cut_sets():
    assert series_bounds([2, 2, 3, np.inf], np.ones((4, 4))).upper == pytest.approx(norm.cdf(-2))
    assert series_bounds([1, 1], [[1, -1], [-1, 1]]).lower == pytest.approx(2 * norm.cdf(-1))
    margins = np.array([[-1.0, 2, 3], [-1, -2, 3]])
    assert list(equivalent_margin(margins, [[0, 1], [2]])) == [2, -1]
