from functools import partial

import numpy as np
import pytest
from scipy import signal

from osadapter.motions import (
    Record,
    gb50011_spectrum,
    matched_motion,
    measures,
    read_record,
    response_spectrum,
)
from osadapter.motions.excitation import Excitation
from osadapter.motions.shaking import GroundMotions

G = 9.80665


def test_el_centro_spectrum(records):
    record = read_record(records / "elcentro_chopra.csv")
    inches = response_spectrum(record, [0.5, 1, 2], 0.02).displacement / 0.0254
    assert inches == pytest.approx([2.674, 5.966, 7.465], rel=1e-3)
    assert measures(record).epa / G == pytest.approx(0.310, abs=1e-3)


def test_a_sudden_acceleration():
    record = Record(np.ones(1001), 0.01)
    assert response_spectrum(record, [1.0], 0).acceleration == pytest.approx([2])
    found = measures(record)
    assert (found.pgv, found.significant_duration) == pytest.approx((10, 9))
    assert found.arias_intensity == pytest.approx(np.pi / (2 * G) * 10)


def test_the_code_spectrum():
    expected = [0.45, 1, 0.5**0.9, 0.2**0.9 - 0.02]
    assert gb50011_spectrum([0, 0.3, 0.8, 3], 0.4, 1) == pytest.approx(expected)
    assert gb50011_spectrum(0.3, 0.4, 1, 0.02) == pytest.approx(1.268, abs=1e-3)


@pytest.mark.parametrize("damping", [0.02, 0.05])
def test_synthetic_records_match_and_do_not_drift(damping):
    target = partial(gb50011_spectrum, tg=0.55, alpha_max=0.5, damping=damping)
    periods = np.geomspace(0.1, 4, 60)
    suite = [matched_motion(target, 20, 0.01, seed, damping) for seed in range(20)]
    mean = np.mean([response_spectrum(r, periods, damping).acceleration for r in suite], axis=0)
    assert mean / G == pytest.approx(target(periods), rel=0.1)
    displacement = np.cumsum(np.cumsum(suite[0].acceleration))
    assert abs(displacement[-1]) < 0.01 * np.abs(displacement).max()


@pytest.mark.parametrize("more", [{}, {"filter_omega": 2, "filter_damping": 0.6}])
def test_kanai_tajimi_spectrum_and_variance(tmp_path, more):
    table = Excitation(
        process="kanai-tajimi", intensity=0.01, omega=10, damping=0.5, duration=40, **more
    )
    shaking = GroundMotions(table, tmp_path, 1)
    motions = shaking.ground(np.arange(1500))[:, 0]
    hertz, density = signal.welch(motions, 100, nperseg=2048, detrend=False)
    omega = 2 * np.pi * hertz[5:100]
    wanted = 0.01 / np.pi * (1e4 + 100 * omega**2) / ((100 - omega**2) ** 2 + 100 * omega**2)
    if more:
        wanted *= omega**4 / ((4 - omega**2) ** 2 + (2.4 * omega) ** 2)
    else:  # π S0 ω (1 + 4ξ²) / 2ξ, from the first instant on
        assert (motions.var(), motions[:, 0].var()) == (
            pytest.approx(0.2, rel=0.02),
            pytest.approx(0.2, rel=0.1),
        )
    assert density.mean(axis=0)[5:100] / (4 * np.pi) == pytest.approx(wanted, rel=0.08)
    assert np.array_equal(shaking.ground(np.array([7]))[0, 0], motions[7])


def test_components_are_scaled_together_and_converted(tmp_path):
    (tmp_path / "x.csv").write_text("t,a (g)\n0,0\n0.02,0.5\n0.04,0")
    (tmp_path / "z.csv").write_text("t,a (g)\n0,0\n0.01,0.25\n0.02,0")
    table = Excitation(record=["x.csv", "z*.csv"], direction=[1, 3], pga=0.2, length_unit="mm")
    shaking = GroundMotions(table, tmp_path, 1)
    found = shaking.ground(np.array([0]))[0] * shaking.level / (1000 * G)
    assert found == pytest.approx(np.array([[0, 0.1, 0.2, 0.1, 0], [0, 0.1, 0, 0, 0]]))
