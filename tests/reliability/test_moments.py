import numpy as np
import pytest
from osadapter.reliability import (
    Moments,
    Nataf,
    PointEstimates,
    count_failures,
    make_distribution,
    moment_probability,
    standard_normals,
)
from scipy import stats


@pytest.mark.parametrize(
    "name", ["normal", "LogNormal", "uniform", "gumbel", "weibull", "gamma", "beta"]
)
def test_a_variable_has_the_moments_asked(name):
    found = make_distribution(name, mean=0.4, cov=0.3)
    assert (found.mean(), found.std()) == pytest.approx((0.4, 0.12))


def test_nataf_adjusts_the_correlation_and_names_an_impossible_one():
    wide = make_distribution("lognormal", mean=1, cov=1)
    nataf = Nataf({"a": wide, "b": wide}, {("a", "b"): 0.5})
    assert nataf.normal_correlation[0, 1] == pytest.approx(np.log(1.5) / np.log(2))
    far = np.array([[7.0, -7.0]])
    assert nataf.to_standard(nataf.to_physical(far)) == pytest.approx(far)
    with pytest.raises(ValueError, match="a and b cannot"):
        Nataf({"a": wide, "b": wide}, {("a", "b"): -0.6})
    pairs = {("a", "b"): 0.9, ("a", "c"): 0.9, ("b", "c"): -0.9}
    with pytest.raises(ValueError, match="a, b, c cannot"):
        Nataf(dict.fromkeys("abcd", stats.norm()), pairs)


def test_point_estimates_are_exact_for_sums_and_bivariate_ones_for_products():
    axes, planes = PointEstimates(np.zeros(3)), PointEstimates(np.zeros(3), bivariate=True)
    chi_square = axes.moments((axes.points**2).sum(axis=1))
    assert list(vars(chi_square).values()) == pytest.approx([3, 6**0.5, (8 / 3) ** 0.5, 7])
    product = planes.moments(planes.points[:, 0] * planes.points[:, 2])
    assert list(vars(product).values()) == pytest.approx([0, 1, 0, 9], abs=1e-9)


def margin_of(distribution, level):
    mean, variance, skewness, excess = distribution.stats("mvsk")
    return Moments(mean - level, variance**0.5, skewness, excess + 3)


@pytest.mark.parametrize(
    ("formula", "distribution"),
    [
        *(
            ("pearson", d)
            for d in (
                stats.beta(2, 5),
                stats.gamma(4),
                stats.t(9),
                stats.betaprime(5, 12),
                stats.invgamma(12),
            )
        ),
        ("generalised-lambda", stats.tukeylambda(0.3)),
        ("generalised-lambda", stats.tukeylambda(-0.1)),
        ("edgeworth", stats.gamma(3000)),
        ("second-moment", stats.norm(3, 2)),
    ],
)
def test_a_formula_recovers_its_own_family(formula, distribution):
    for pf in (1e-3, 0.3, 0.99):
        margin = margin_of(distribution, distribution.ppf(pf))
        assert moment_probability(margin, formula) == pytest.approx(pf, rel=2e-3)
        mirrored = Moments(-margin.mean, margin.std, -margin.skewness, margin.kurtosis)
        assert moment_probability(mirrored, formula) == pytest.approx(1 - pf, rel=2e-3)


def test_cubic_normal_recovers_a_cubic_and_formulas_know_their_range():
    cubic, design = np.polynomial.Polynomial([0, 1, 0.1, 0.03]), PointEstimates(np.zeros(1), 9)
    margin = design.moments(cubic(design.points[:, 0]) - cubic(-3.5))
    assert moment_probability(margin, "cubic-normal") == pytest.approx(stats.norm.cdf(-3.5))
    for formula in ("edgeworth", "generalised-lambda", "cubic-normal"):
        assert np.isnan(moment_probability(Moments(2.4, 1.0, 1.4, 3.1), formula)), formula


@pytest.mark.parametrize("design", ["random", "latin-hypercube", "sobol"])
def test_intervals_cover_and_earlier_points_are_kept(design):
    exact, covered = stats.norm.cdf(-1.5), 0
    for seed in range(200):
        points = standard_normals(2048, 2, seed, design)
        low, high = count_failures(points @ [0.6, 0.8] > 1.5, design).ci
        covered += low <= exact <= high
    assert 180 <= covered <= 198
    assert np.array_equal(standard_normals(300, 2, 199, design), points[:300])


def test_intervals_when_none_or_all_fail():
    assert count_failures(np.zeros(100, bool)).ci == pytest.approx((0, 1 - 0.025**0.01))
    assert count_failures(np.ones(100, bool)).ci == pytest.approx((0.025**0.01, 1))
