"""Intervals from a suite, against populations of records whose figures have closed forms."""

import numpy as np
import pytest
from osadapter.reliability import RecordScatter
from osadapter.reliability.fragility import Capacities, annual_rates
from osadapter.reliability.records import spanning
from osadapter.reliability.sampling import binomial_interval
from scipy.stats import gumbel_r, norm

SUITES = range(200)


def suite(seed, mean, between, within, records=11, samples=30):
    rng = np.random.default_rng(seed)
    scores = mean + between * rng.standard_normal((records, 1))
    scores = scores + within * rng.standard_normal((records, samples))
    return RecordScatter.of_samples(scores.ravel(), np.repeat(np.arange(records), samples))


def coverage(intervals, exact):
    return np.mean([low <= exact <= high for low, high in intervals])


@pytest.mark.parametrize("pf", [0.1, 0.005])
@pytest.mark.parametrize(("between", "within"), [(0.3, 0), (0.3, 0.05), (0.2, 0.2), (0.1, 0.2)])
def test_eleven_records_cover_pf_and_the_quantile(pf, between, within):
    mean = norm.isf(pf) * np.hypot(between, within)
    suites = [suite(seed, mean, between, within) for seed in SUITES]
    assert 0.9 <= coverage([one.pf_interval() for one in suites], pf) <= 0.995
    assert 0.9 <= coverage([one.quantile_interval(pf) for one in suites], 0) <= 0.995


def test_many_records_are_counted_whatever_their_distribution():
    def scatter(seed):
        return RecordScatter(gumbel_r.isf(0.1) - gumbel_r.rvs(size=400, random_state=seed), 0.0)

    assert coverage([scatter(seed).pf_interval() for seed in SUITES], 0.1) >= 0.9
    assert coverage([scatter(seed).quantile_interval(0.1) for seed in SUITES], 0) >= 0.9


def test_so_many_records_do_halve_the_interval():
    def width(records):
        return np.median(
            [np.ptp(suite(s, 0.4, 0.3, 0.05, records).pf_interval()) for s in range(50)]
        )

    needed = np.median([suite(seed, 0.4, 0.3, 0.05).records_to_halve() for seed in range(50)])
    assert width(int(needed)) == pytest.approx(width(11) / 2, rel=0.2)


def test_the_model_is_matched_to_what_the_method_measured():
    scatter = RecordScatter(np.array([0.9, 1.0, 1.1]), 0.3)
    assert scatter.matching((0, 0.5)) is scatter
    assert scatter.matching((0.01, 0.02)).each_pf.mean() == pytest.approx(0.01, rel=0.01)


def test_the_capacity_of_each_sample_and_the_annual_rate_over_records():
    levels, hazard = np.array([0.4, 0.7, 1.0]), np.array([0.02, 20])
    capacities = np.array([0.2, 0.5, 0.9, 3.0])
    safety = np.log(capacities[:, None] / levels)
    assert np.exp(Capacities.of_curves(levels, safety).logarithms) == pytest.approx(capacities)
    safety[2, 2] = np.nan  # a failed analysis lies somewhere between the levels
    assert np.exp(Capacities.of_curves(levels, safety).logarithms)[2] == pytest.approx(0.7**0.5)

    def rate(mean, std):
        return annual_rates(mean, std, hazard, 1e-4 * hazard**-2.5, 201)

    closed = 1e-4 * 0.7**-2.5 * np.exp((2.5 * np.hypot(0.35, 0.1)) ** 2 / 2)
    intervals = [suite(seed, np.log(0.7), 0.35, 0.1).interval(rate) for seed in range(100)]
    assert coverage(intervals, closed) >= 0.9


def test_a_longer_tail_than_lognormal_costs_what_the_manual_says():
    def scatter(seed):
        return RecordScatter(gumbel_r.isf(0.005) - gumbel_r.rvs(size=11, random_state=seed), 0.0)

    assert 0.72 <= coverage([scatter(seed).pf_interval() for seed in SUITES], 0.005) <= 0.88


def test_records_that_differ_in_their_scatter_alone_give_a_wide_interval():
    rng, records = np.random.default_rng(0), np.arange(16_000) % 4
    betas = np.array([3.3, 1.25, 2.1, 2.7])
    scores = 1 + rng.standard_normal(len(records)) / betas[records]
    alike = RecordScatter(betas, 1.0).pf_interval()  # the same Pf of each, from their means
    assert RecordScatter.of_samples(scores, records).pf_interval() == pytest.approx(alike, rel=0.2)


@pytest.mark.parametrize("samples", [10, 50])
def test_records_that_differ_in_their_scatter_are_covered_with_few_samples(samples):
    def interval(seed):
        """As it is shown, so with the suite's own inside it."""
        rng = np.random.default_rng(seed)
        within = np.exp(0.4 * rng.standard_normal((11, 1)))
        scores = rng.normal(1.5, 0.2, (11, 1)) + within * rng.standard_normal((11, samples))
        scatter = RecordScatter.of_samples(scores.ravel(), np.repeat(np.arange(11), samples))
        return spanning(scatter.pf_interval(), binomial_interval((scores < 0).sum(), scores.size))

    within = np.exp(0.4 * norm.ppf((np.arange(1000) + 0.5) / 1000))
    exact = norm.cdf(-1.5 / np.hypot(0.2, within)).mean()
    assert coverage(map(interval, SUITES), exact) >= 0.9
