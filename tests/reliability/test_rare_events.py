import numpy as np
import pytest
from osadapter.reliability import (
    corrected_estimates,
    design_points,
    fit_fragility,
    importance_sampling,
    small_probability,
    sobol_indices,
    sorm,
    subset_quantile,
    subset_simulation,
    union_estimate,
)
from osadapter.reliability._counted import Counted
from osadapter.reliability.sampling import upper_quantile
from problems import PROBLEMS
from scipy.stats import multivariate_normal, norm

USUAL = [PROBLEMS[name] for name in ("RP22", "RP107", "four-branch")]
curved, plane, four_branches = (lambda u, one=one: one.margin(u.T) for one in USUAL)
EXACT = [(curved, 2, 4.2073e-3), (plane, 10, 2.8665e-7), (four_branches, 2, 2.2228e-3)]


def coverage(interval, exact):
    return sum(low <= exact <= high for low, high in map(interval, range(200))) / 200


def test_form_and_sorm():
    (found,) = design_points(curved, 2)
    assert (found.beta, *found.direction**2) == pytest.approx((2.5, 0.5, 0.5), abs=1e-3)
    assert sorm(curved, found) == pytest.approx(4.2073e-3, rel=0.02)
    assert design_points(lambda u: -1 - u[:, 0], 1)[0].beta == pytest.approx(-1)
    assert len(design_points(lambda u: 3 - np.abs(u[:, 0]), 2)) == 2
    assert design_points(lambda u: 1 + np.exp(u[:, 0]), 1) == []


@pytest.mark.parametrize("method", [subset_simulation, importance_sampling])
@pytest.mark.parametrize(("margin", "size", "exact"), EXACT)
def test_sampling_intervals_cover(method, margin, size, exact):
    assert 0.9 <= coverage(lambda seed: method(margin, size, seed=seed).ci, exact) <= 0.99


def test_subset_simulation_of_the_certain_and_the_impossible():
    assert subset_simulation(lambda u: -np.ones(len(u)), 2).pf == 1
    for margin in (lambda u: np.ones(len(u)), lambda u: 1 + u[:, 0] ** 2):
        found = subset_simulation(margin, 2)
        assert (found.pf, "No failure" in found.warnings[0]) == (0, True)


@pytest.mark.parametrize("method", [subset_simulation, importance_sampling])
def test_a_margin_that_only_says_yes_or_no(method):
    found = method(lambda u: np.where(u[:, 0] > 2, -1.0, 1.0), 2)
    assert found.pf == pytest.approx(norm.sf(2), rel=0.3)


def test_a_sudden_failure_that_the_chains_miss_is_found_and_warned_of():
    def cliff(u):
        return np.where(u[:, 1] > 4, -1, 6 - u[:, 0])

    found = subset_simulation(cliff, 2)
    assert (found.pf, found.warning_codes) == (
        pytest.approx(norm.sf(4), rel=0.15),
        ("region-missed",),
    )
    flat = subset_simulation(lambda u: np.where(u[:, 1] < -4.5, -1.0, 1.0), 3)
    assert flat.pf == pytest.approx(norm.sf(4.5), rel=0.2)
    for margin, size in ((curved, 2), (plane, 10), (four_branches, 2)):
        assert not any(subset_simulation(margin, size, seed=seed).warnings for seed in range(20))


def test_subset_simulation_uses_a_region_that_few_chains_reach():
    problem = PROBLEMS["RP110"]
    found = [subset_simulation(lambda u: problem.margin(u.T), 2, seed=s) for s in range(100)]
    assert min(one.pf for one in found) > problem.pf / 2
    assert sum(one.ci[0] <= problem.pf <= one.ci[1] for one in found) >= 90


def test_a_probe_that_is_like_no_sample_gives_no_warning():
    """RP63 fails wherever all but one of its 100 variables are zero."""
    for seed in range(5):
        assert not subset_simulation(
            lambda u: PROBLEMS["RP63"].margin(u.T), 100, seed=seed
        ).warnings


@pytest.mark.parametrize("name", ["RP25", "RP77", "RP110", "RP111"])
def test_a_small_probability_of_an_awkward_margin(name):
    problem = PROBLEMS[name]
    for seed in range(5):
        found, _ = small_probability(problem.of_normals, problem.size, seed=seed)
        assert found.pf == pytest.approx(problem.pf, rel=0.35)


def test_the_interval_of_a_rare_quantile_covers():
    def interval(seed):
        return subset_quantile(lambda u: np.exp(u.sum(axis=1) / 2), 4, norm.sf(3.8), 500, seed)[1:]

    assert coverage(interval, np.exp(3.8)) >= 0.9
    assert subset_quantile(lambda u: np.ones(len(u)), 2, 1e-5) is None


def test_importance_sampling_finds_a_region_on_each_of_many_axes():
    found = importance_sampling(lambda u: 4.5 - u.max(axis=1), 20, seed=3)
    assert found.pf == pytest.approx(20 * norm.sf(4.5), rel=0.15)


@pytest.mark.parametrize("method", [subset_simulation, importance_sampling])
def test_the_interval_of_a_union_covers(method):
    def both(u):
        return np.column_stack([3 - u[:, 0], 1e5 * (3 - 0.9 * u[:, 0] - 0.19**0.5 * u[:, 1])])

    def interval(seed):
        each = [method(lambda u, i=i: both(u)[:, i], 2, seed=seed) for i in range(2)]
        return union_estimate(each, both).ci

    exact = 2 * norm.cdf(-3) - multivariate_normal.cdf([-3, -3], cov=[[1, 0.9], [0.9, 1]])
    assert coverage(interval, exact) >= 0.9


def test_two_solvers_give_the_exact_one_s_answer():
    def interval(seed):
        u = np.random.default_rng(seed).standard_normal((50_000, 1))
        return corrected_estimates(2.95 - u, lambda rows: 3.09 - u[rows], seed=seed)[0].ci

    assert 0.9 <= coverage(interval, norm.cdf(-3.09)) <= 0.99


def test_the_interval_of_a_quantile_covers():
    def interval(seed):
        return upper_quantile(np.random.default_rng(seed).standard_normal(5000), 0.02)[1:]

    assert 0.9 <= coverage(interval, norm.isf(0.02)) <= 0.99


def test_ishigami():
    def ishigami(u):
        x, y, z = (np.pi * (2 * norm.cdf(u) - 1)).T
        return np.sin(x) * (1 + 0.1 * z**4) + 7 * np.sin(y) ** 2

    found = sobol_indices(ishigami, 3, 16384)
    assert found.first[:, 0] == pytest.approx([0.3139, 0.4424, 0], abs=0.015)
    assert found.total[:, 0] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.015)

    def interval(seed):
        few = sobol_indices(ishigami, 3, 1024, seed)
        return few.first[0, 0] + np.array([-1, 1]) * few.first_error[0, 0]

    assert 0.9 <= coverage(interval, 0.3139) <= 0.99


def test_fragility_and_its_annual_rate():
    levels = np.linspace(0.2, 1.6, 8)

    def fit(seed, records=40):
        capacity = 0.7 * np.exp(0.4 * np.random.default_rng(seed).standard_normal((records, 1)))
        return fit_fragility(levels, (capacity < levels).astype(float))

    assert 0.9 <= coverage(lambda seed: fit(seed).curve(np.array([0.7]))[1:, 0], 0.5) <= 0.99
    found, x = fit(0, 20_000), np.array([0.02, 20])
    assert (found.median, found.dispersion) == pytest.approx((0.7, 0.4), rel=0.02)
    closed = 1e-4 * found.median**-2.5 * np.exp((2.5 * found.dispersion) ** 2 / 2)
    assert found.annual_rate(x, 1e-4 * x**-2.5)[0] == pytest.approx(closed, rel=1e-3)
    with pytest.raises(ValueError, match="overlap"):
        fit_fragility(levels, np.tile(levels > 1, (5, 1)).astype(float))


@pytest.mark.parametrize("name", ["RP22", "RP28", "RP33", "RP89", "RP107", "four-branch"])
def test_restarts_that_end_early_find_what_thorough_ones_do(name):
    problem, calls, betas = PROBLEMS[name], [], []
    for thorough in (True, False):
        margin = Counted(problem.of_normals)
        betas.append([point.beta for point in design_points(margin, problem.size, 4, 1, thorough)])
        calls.append(margin.count)
    assert betas[1][:2] == pytest.approx(betas[0][:2], abs=0.01)
    assert calls[1] <= calls[0] / (3 if len(betas[0]) == 1 else 1)
