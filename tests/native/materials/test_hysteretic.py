import numpy as np
import pytest
from straining import histories, natively, on_opensees, shaken_on_opensees

from osadapter.native.compiling.simd import LANES
from osadapter.native.materials.hysteretic import read
from osadapter.native.values import Refusal

POSITIVE = (100.0, 1.0, 120.0, 5.0, 60.0, 10.0)
NEGATIVE = (-80.0, -0.8, -110.0, -4.0, -120.0, -9.0)
CYCLIC = (0.6, 0.3, 0.01, 0.1, 0.4)
SPRING = (*POSITIVE, *NEGATIVE, *CYCLIC)


def drawn(rng, points):
    def side():
        s1, e1 = rng.uniform(70, 130), rng.uniform(0.7, 1.3)
        s2, e2 = s1 * rng.choice([1, rng.uniform(0.5, 1.5)]), e1 * rng.uniform(2, 6)
        s3, e3 = s2 * rng.choice([0, 1, *rng.uniform(0.1, 1.3, 2)]), e2 * rng.uniform(1.5, 3)
        return np.array([s1, e1, s2, e2, s3, e3][: 2 * points])

    pinch = rng.choice([0, 1, 1, *rng.random(4)], 2)
    damage = [rng.choice([0, rng.uniform(0, most)]) for most in (0.03, 0.3, 0.8)]
    return [float(v) for v in (*side(), *-side(), *pinch, *damage)]


def assert_same(arguments, strains):
    stresses, tangents = natively(read(*arguments), strains)
    expected = on_opensees([["Hysteretic", 1, *arguments]], strains)
    np.testing.assert_allclose(stresses, expected[0], rtol=0, atol=1e-6)
    np.testing.assert_allclose(tangents, expected[1], rtol=0, atol=1e-5)


@pytest.mark.parametrize("points", [2, 3])
@pytest.mark.parametrize("instants", [60, 500])
def test_drawn_springs_follow_opensees(points, instants):
    rng = np.random.default_rng(instants + points)
    for seed in range(25):
        assert_same(drawn(rng, points), histories(seed, rng.choice([3, 10, 25]), instants))


def test_beta_is_optional():
    assert_same(SPRING[:-1], histories(0, 12, 300))
    assert_same((*POSITIVE[:4], *NEGATIVE[:4], *CYCLIC[:4]), histories(0, 12, 300))


def test_a_backbone_that_stiffens():
    assert_same((100.0, 1.0, 400.0, 2.5, 450.0, 6.0, *NEGATIVE, *CYCLIC), histories(2, 8, 500))


def test_standing_still_changes_nothing():
    assert_same(SPRING, np.repeat(np.vstack([np.zeros(LANES), histories(1, 12, 200)]), 2, axis=0))


def test_trial_iterations_leave_no_trace_in_opensees():
    strains, stresses, tangents = shaken_on_opensees(["Hysteretic", 1, *SPRING], 60)
    assert np.abs(strains).max() > 5
    own = natively(read(*SPRING), np.outer(strains, np.ones(LANES)))
    np.testing.assert_allclose(own[0][:, 0], stresses, rtol=0, atol=1e-6)
    np.testing.assert_allclose(own[1][:, 0], tangents, rtol=0, atol=1e-5)


def test_a_lane_does_not_depend_on_the_others():
    rng, strains = np.random.default_rng(3), histories(3, 15, 500)
    springs = np.array([drawn(rng, 3) for _ in range(LANES)])
    together = np.array(natively(read(*springs.T), strains))
    for lane, spring in enumerate(springs):
        alone = np.array(natively(read(*spring), strains[:, [lane] * LANES]))
        assert np.array_equal(together[..., lane], alone[..., 0])


def test_units():
    strains, spring = histories(4, 15, 500), read(*POSITIVE[:4], 0.0, 10.0, *NEGATIVE, *CYCLIC)
    scaled, _ = natively(spring.scaled(3.0, 7.0), 7 * strains)
    np.testing.assert_allclose(scaled, 3 * natively(spring, strains)[0], atol=1e-7)


def test_unequal_first_slopes_are_a_kink():
    assert not read(*SPRING).kinked
    assert read(90.0, *SPRING[1:]).kinked


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (SPRING[:14], "number of arguments"),
        ((100.0, 1.0, 0.0, 5.0, 0.0, 10.0, *NEGATIVE, *CYCLIC), "falls to zero"),
        ((100.0, 1.0, 120.0, 5.0, -5.0, 10.0, *NEGATIVE, *CYCLIC), "falls to zero"),
    ],
)
def test_refusals(arguments, reason):
    with pytest.raises(Refusal, match=reason):
        read(*arguments)


@pytest.mark.parametrize("place", [0, 1, 3, 5, 6, 7, 12, 13, 14, 15, 16])
def test_a_value_of_the_wrong_sign_is_not_valid(place):
    arguments = list(SPRING)
    arguments[place] = np.array([1, -1]) * SPRING[place]
    assert read(*arguments).valid.tolist() == [True, False]
