import numpy as np
import pytest
from osadapter.reliability import Flag, solve_kolmogorov
from scipy import integrate, special


@pytest.mark.parametrize("amplitude", [0.3, 0.6, 1.0, 7.0])
def test_harmonic_balance_against_the_loop_itself(amplitude):
    flag, phase = Flag(np.ones(1), 2.0, 0.1, 0.7, 0.5), np.linspace(0, 4 * np.pi, 40001)
    y, z = amplitude * np.sin(phase), [0.0]
    for now, change in zip(y[1:], np.diff(y), strict=True):
        low, high = sorted(np.sign(now) * min(abs(now), level) for level in (0.15, 0.5))
        z.append(min(max(z[-1] + change, low), high))
    force = 2 * (0.1 * y + 0.9 * np.array(z))
    k, c = (2 * np.mean((force * f(phase))[20001:]) / amplitude for f in (np.sin, np.cos))
    assert (flag.stiffness(amplitude), flag.damping(amplitude, 1.0)) == pytest.approx(
        (k, c), abs=1e-5
    )


def test_the_mean_time_of_a_linear_oscillator_converges_at_second_order():
    exact = (special.expi(2) - np.log(2) - np.euler_gamma) / 2  # unit variance, limit 2
    errors = []
    for grid in (25, 50, 100):
        time = np.linspace(0, 40, 801)
        found = solve_kolmogorov([lambda a: 1 / a - a], [lambda a: 2.0], [2.0], time, grid, 4000)
        errors.append(abs(found.mean_time[0] - exact))
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.15)
    assert integrate.simpson(found.reliability[:, 0], x=time) == pytest.approx(exact, rel=1e-3)
    assert integrate.simpson(found.density[:, 0], x=time) == pytest.approx(1, rel=5e-3)


def test_two_independent_amplitudes_are_a_product_of_bessel_series():
    time, roots = np.linspace(0, 1, 11), special.jn_zeros(0, 30)

    def exact(limit):
        return np.exp(-np.outer(time[1:], roots**2) / (2 * limit**2)) @ (
            2 / (roots * special.j1(roots))
        )

    drifts = [lambda a, b: 0.5 / a, lambda a, b: 0.5 / b]
    found = solve_kolmogorov(drifts, [lambda a, b: 1.0] * 2, [1.0, 2.0], time, 60)
    assert found.reliability[1:, 0, 0] == pytest.approx(exact(1) * exact(2), abs=5e-4)
    assert np.all(np.diff(found.pf, axis=0) >= 0)
