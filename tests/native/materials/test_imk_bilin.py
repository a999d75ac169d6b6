import numpy as np
import pytest
from straining import histories, natively, on_opensees, shaken_on_opensees

from osadapter.native.compiling.simd import LANES
from osadapter.native.materials.imk_bilin import read
from osadapter.native.values import Refusal

SIDE = (4.0, 10.0, 40.0, 100.0, 1.2, 0.4)
HINGE = (100.0, *SIDE, *SIDE, 80.0, 90.0, 100.0, *[1.0] * 5)


def changed(**by_place):
    """HINGE with other values at the places p0, p1 and so on."""
    return [by_place.get(f"p{i}", value) for i, value in enumerate(HINGE)]


def drawn(rng):
    """Ke is 100 and Fy is near it, so strains are about ductilities."""

    def side():
        peak = rng.choice([1, 1.05, rng.uniform(1, 1.3)])
        rest = rng.choice([0, 0.4, rng.uniform(0, 0.9)])
        du = rng.choice([20, 400])
        return rng.uniform(1, 10), rng.uniform(3, 40), du, rng.uniform(70, 130), peak, rest

    lamdas = [rng.choice([0, rng.uniform(10, 60), *rng.uniform(60, 600, 3)]) for _ in range(3)]
    exponents = np.where(lamdas, rng.choice([1, 1, 2, 3], 3), 1)
    paces = rng.choice([1, rng.random()], 2)
    return [float(v) for v in (100, *side(), *side(), *lamdas, *exponents, *paces)]


def assert_same(arguments, strains):
    stresses, tangents = natively(read(*arguments), strains)
    expected = on_opensees([["IMKBilin", 1, *arguments]], strains)
    sound = ~np.isnan(np.vstack([stresses[1:], stresses[-1:]]))  # NaN comes one step late
    np.testing.assert_allclose(stresses[sound], expected[0][sound], rtol=0, atol=1e-6)
    np.testing.assert_allclose(tangents[sound], expected[1][sound], rtol=1e-6, atol=1e-4)
    return stresses


@pytest.mark.parametrize("instants", [60, 500])
def test_drawn_hinges_follow_opensees_to_failure(instants):
    rng, failed, lost = np.random.default_rng(instants), 0, 0
    for seed in range(40):
        stresses = assert_same(drawn(rng), histories(seed, rng.choice([5, 15, 40]), instants))
        failed += (stresses[-10:] == 0).all(axis=0).sum()
        lost += np.isnan(stresses[-1]).sum()
    assert 0 < failed < 20 * LANES
    assert lost < 2 * LANES


@pytest.mark.parametrize("touching_at", [-2.8, 1.0])
def test_a_broken_hinge_that_touches_zero_spends_its_energy_as_in_opensees(touching_at):
    strains = [10.7, 6.3, -23.6, touching_at, touching_at - 2, -42.2, -39.6, -41.6]
    sides = (2.8, 6.8, 20.0, 80.0, 1.0, 0.0, 10.0, 14.0, 400.0, 125.0, 1.0, 0.4)
    ends = set()
    for lamda in range(50, 70, 2):
        hinge = (100.0, *sides, lamda, 0.0, 0.0, 1.0, 1.0, 1.0, 0.2, 0.2)
        ends.add(assert_same(hinge, np.outer(strains, np.ones(LANES)))[-1, 0])
    assert ends == {0.0, -50.0}


def test_a_hinge_with_next_to_no_stiffness_gives_no_number():
    strains = np.outer([1, 5, 4.9, 4.8, 0, -3], np.ones(LANES))
    stresses = assert_same(changed(p15=8.6), strains)
    assert np.isfinite(stresses[:3]).all() and np.isnan(stresses[3:]).all()


def test_fractional_exponents():
    assert_same(changed(p13=400.0, p14=400.0, p16=0.8, p17=1.3), histories(0, 8))
    swings = np.interp(np.linspace(0, 5, 400), range(6), [0, 3, -4, 6, -7, 7])
    assert_same(changed(p18=1.2), np.outer(swings, np.linspace(1, 1.2, LANES)))


def test_overdrawn_energy_fails_the_hinge_where_opensees_has_no_number():
    strains = np.outer([1, 5, 7, 6.5, 5, 0, -3], np.ones(LANES))
    stresses, _ = natively(read(*changed(p13=5.0, p16=1.1)), strains)
    assert (stresses[4:] == 0).all()


def test_standing_still_changes_nothing():
    strains = np.repeat(np.vstack([np.zeros(LANES), histories(1, 45, 200)]), 2, axis=0)
    assert_same(HINGE, strains)


def test_trial_iterations_leave_no_trace_in_opensees():
    strains, stresses, tangents = shaken_on_opensees(["IMKBilin", 1, *HINGE], 75)
    assert np.abs(strains).max() > 5
    own = natively(read(*HINGE), np.outer(strains, np.ones(LANES)))
    np.testing.assert_allclose(own[0][:, 0], stresses, rtol=0, atol=1e-6)
    np.testing.assert_allclose(own[1][:, 0], tangents, rtol=0, atol=1e-4)


def test_a_lane_does_not_depend_on_the_others():
    rng, strains = np.random.default_rng(3), histories(3, 25, 500)
    hinges = np.array([drawn(rng) for _ in range(LANES)])
    together = np.array(natively(read(*hinges.T), strains))
    for lane, hinge in enumerate(hinges):
        alone = np.array(natively(read(*hinge), strains[:, [lane] * LANES]))
        assert np.array_equal(together[..., lane], alone[..., 0], equal_nan=True)


def test_units():
    strains, hinge = histories(4, 45, 500), read(*HINGE)
    scaled, _ = natively(hinge.scaled(3.0, 7.0), 7 * strains)
    np.testing.assert_allclose(scaled, 3 * natively(hinge, strains)[0], atol=1e-7)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (HINGE[:-1], "number of arguments"),
        (changed(p5=0.9), "FmaxFy"),
        (changed(p12=np.array([0.4, 1.0])), "FresFy"),
        (changed(p14=0.0, p17=1.2), "Lamda of zero"),
        (changed(p20=1.5), "rate of deterioration"),
    ],
)
def test_refusals(arguments, reason):
    with pytest.raises(Refusal, match=reason):
        read(*arguments)


@pytest.mark.parametrize("place", [0, 1, 2, 3, 4, 6, 10, 13, 16, 19])
def test_a_negative_value_is_not_valid(place):
    values = np.array([HINGE[place], -HINGE[place]])
    assert read(*changed(**{f"p{place}": values})).valid.tolist() == [True, False]
