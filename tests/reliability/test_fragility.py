"""The fits against SciPy's own maximum likelihood, and rates against the closed form."""

from itertools import pairwise

import numpy as np
import pytest
from osadapter.reliability import fit_fragility
from osadapter.reliability.fragility import Capacities, Evidence, without_crossing
from scipy import optimize, stats

LEVELS = np.array([0.2, 0.35, 0.5, 0.8, 1.2, 2.0])


def traced(capacities, lowest=1e-3, highest=1e3):
    """A demand in proportion to the intensity, between two levels."""
    levels = np.array([lowest, highest])
    found = Capacities.of_curves(levels, np.log(capacities[:, None] / levels))
    return Evidence.of_capacities(found, np.arange(len(capacities)))


def best(loss, start):
    return optimize.minimize(
        loss, start, method="Nelder-Mead", options={"xatol": 1e-9}, tol=1e-12
    ).x


@pytest.mark.parametrize(("lowest", "highest"), [(1e-3, 1e3), (1e-3, 0.9), (0.6, 1.1), (1e-3, 0.5)])
def test_capacities_some_of_which_lie_beyond_the_levels(lowest, highest):
    x = np.random.default_rng(1).normal(np.log(0.8), 0.4, 30)
    low, high = np.log([lowest, highest])
    data = stats.CensoredData(
        x[(x > low) & (x < high)],
        left=np.full(sum(x < low), low),
        right=np.full(sum(x > high), high),
    )
    mean, std = stats.norm.fit(data)
    fit = traced(np.exp(x), lowest, highest).fit()
    assert (fit.median, fit.dispersion) == pytest.approx((np.exp(mean), std), rel=1e-3)


def test_those_beyond_the_levels_are_filled_in_from_the_curve():
    x = np.log(0.8) + 0.4 * stats.norm.ppf((np.arange(200) + 0.5) / 200)
    levels = np.array([0.6, 1.1])
    # A demand that hardly moves until the sample fails says little of its capacity.
    found = Capacities.of_curves(levels, 20 * (x[:, None] - np.log(levels)))
    fit = Evidence.of_capacities(found, np.arange(200)).fit()
    assert found.filled_in(fit) == pytest.approx(x, abs=0.03)


def stripes(seed):
    """Each level has other records, and another number of them."""
    level = np.repeat(np.arange(6), [10, 20, 20, 30, 20, 15])
    capacities = np.exp(np.random.default_rng(seed).normal(np.log(0.8), 0.6, len(level)))
    failed = np.full((len(level), 6), np.nan)
    failed[np.arange(len(level)), level] = capacities < LEVELS[level]
    return failed


def test_multiple_stripes():
    failed = stripes(2)

    def loss(point):
        pf = stats.norm.cdf(np.log(LEVELS / point[0]) / point[1])
        return -stats.binom.logpmf(np.nansum(failed, 0), (failed >= 0).sum(0), pf).sum()

    fit = fit_fragility(LEVELS, failed)
    assert (fit.median, fit.dispersion) == pytest.approx(best(loss, [0.8, 0.4]), rel=1e-6)
    ends = [fit_fragility(LEVELS, stripes(n)).interval(lambda m, s: np.exp(m)) for n in range(200)]
    assert 0.88 <= np.mean([low < 0.8 < high for low, high in ends]) <= 0.99


@pytest.mark.parametrize("added", [0, 0.35])
def test_the_rate_under_a_power_law(added):
    fit = traced(np.exp(np.random.default_rng(3).normal(0, 0.3, 20))).fit()
    x = np.geomspace(0.01, 100, 9)
    exact = 1e-4 * fit.median**-3 * np.exp(4.5 * (fit.dispersion**2 + added**2))
    assert fit.widened(added).annual_rate(x, 1e-4 * x**-3)[0] == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_ordered_states_never_cross(seed):
    rng = np.random.default_rng(seed)
    steps = np.abs(rng.normal(size=(4, 11))) * rng.choice([1e-3, 0.05, 0.3, 0.8], (4, 1))
    capacities = 0.2 * np.exp(steps.cumsum(axis=0))
    evidence = [traced(own) for own in capacities]
    pairs = [(a, b) for a in range(4) for b in range(a + 1, 4)]
    curves = without_crossing(evidence, [one.fit() for one in evidence], pairs)
    x = np.geomspace(0.01, 30, 20_000)
    assert all((a.curve(x)[0] > b.curve(x)[0] - 1.1e-6).all() for a, b in pairwise(curves))


def test_curves_that_would_cross_get_the_likeliest_that_do_not():
    z = stats.norm.ppf((np.arange(12) + 0.5) / 12)
    x = np.array([np.log(0.5) + 0.15 * z, np.log(1.0) + 0.45 * z, np.log(9) + 0.5 * z])
    evidence = [traced(np.exp(own)) for own in x]
    alone = [one.fit() for one in evidence]
    mild, severe, far = without_crossing(evidence, alone, [(0, 1), (0, 2), (1, 2)])

    def on_the_bound(point):
        mean, first, second = point
        means = np.array([[mean], [mean + 4.76 * (second - first)]])
        return -stats.norm.logpdf(x[:2], means, [[first], [second]]).sum()

    found = (np.log(mild.median), mild.dispersion, severe.dispersion)
    assert found == pytest.approx(best(on_the_bound, [-0.7, 0.2, 0.4]), rel=1e-3)
    assert (far.median, far.dispersion) == (alone[2].median, alone[2].dispersion)
