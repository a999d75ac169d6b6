import numpy as np
import pytest
from osadapter.reliability.surrogate.learning import learn_surrogate
from problems import PROBLEMS
from pytest import approx
from scipy.special import ndtr


def assert_near(estimate, exact, within=0.15):
    assert estimate.pf == approx(exact, rel=within)
    # One 95% interval in twenty just misses, and round-off decides which.
    assert 0.97 * estimate.ci[0] < exact < 1.03 * estimate.ci[1]


@pytest.mark.parametrize("name", ["RP28", "RP107", "four-branch", "RP89"])
def test_known_problems(name):
    """Two near 1e-7, one with four regions, and one whose nearest the origin does not show."""
    problem = PROBLEMS[name]
    found = learn_surrogate(lambda u, _: problem.of_normals(u), problem.size, batch=4)
    assert_near(found.estimates[0], problem.pf)
    assert found.is_complete and found.estimates[0].evaluations < 100


def test_limits_far_apart_and_their_union():
    def margins(u, _):
        return np.column_stack([2 - u[:, 0], 2.2 - u[:, 1], 1e6 * (5 + u[:, 0]), 40 - u[:, 1]])

    *each, never, whole = learn_surrogate(margins, 2, batch=4).estimates
    for estimate, beta in zip(each, (2, 2.2, 5), strict=True):
        assert_near(estimate, ndtr(-beta))
    assert (never.pf, never.ci) == (0, (0, 1e-9))
    assert_near(whole, 1 - ndtr(2) * ndtr(2.2))


def test_a_suite_in_which_each_record_fails_in_its_own_direction():
    beta = np.linspace(2.5, 4, 5)

    def margins(u, record):
        return beta[record] - u[:, 0] * np.cos(record) - u[:, 1] * np.sin(record)

    assert_near(learn_surrogate(margins, 2, records=5, batch=4).estimates[0], ndtr(-beta).mean())


@pytest.mark.parametrize("beyond", [np.nan, -1e30])
def test_a_region_of_failed_or_collapsed_runs_counts_as_failing(beyond):
    def margins(u, _):
        return np.where(u[:, 0] < -2.2, beyond, 2.5 - u[:, 0])

    found = learn_surrogate(margins, 1, 60, batch=4)
    assert_near(found.estimates[0], ndtr(-2.5) + ndtr(-2.2))
    safe = ndtr(-2.5) if np.isnan(beyond) else found.estimates[0].pf
    assert found.if_sound[0] == approx(safe, rel=0.1)


def test_the_interval_of_a_few_runs_holds_the_answer():
    problem = PROBLEMS["RP57"]
    for seed in range(4):
        found = learn_surrogate(lambda u, _: problem.of_normals(u), 2, 17, seed, batch=4)
        low, high = found.estimates[0].ci
        assert low < problem.pf < high and not found.is_complete


def test_a_higher_cap_asks_for_the_same_points_first():
    def asked(cap):
        batches = []

        def margins(u, _):
            batches.append(u)
            return PROBLEMS["RP57"].of_normals(u)

        learn_surrogate(margins, 2, cap, batch=5)
        return batches

    few, more = asked(20), asked(28)
    assert [len(batch) for batch in more] == [13, 5, 5, 5]
    assert np.array_equal(np.vstack(few), np.vstack(more)[:20])


def test_too_few_runs_or_results():
    assert learn_surrogate(lambda u, _: np.nan * u[:, 0], 2) is None
    with pytest.raises(ValueError, match="takes 13 to 2,000 runs"):
        learn_surrogate(lambda u, _: u[:, 0], 2, 12)
