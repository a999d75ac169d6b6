import numpy as np
import pytest
from studies import oscillator_study

import osadapter


def halving_warned(result):
    return any("when the time step is halved" in text for text in result.warnings)


@pytest.mark.parametrize("backend", ["opensees", "native"])
def test_a_coarse_step_is_warned_of(tmp_path, backend):
    study = oscillator_study(tmp_path, period=0.15)
    assert halving_warned(osadapter.run(study, backend=backend, overrides={"analysis.dt": 0.02}))
    assert not halving_warned(osadapter.run(study, backend=backend))


def test_a_step_above_the_stable_one_is_reported_and_checked_as_taken(tmp_path):
    study = oscillator_study(tmp_path, period=0.02, forcing=0.04)
    result = osadapter.run(study, backend="native", overrides={"analysis.dt": 0.02})
    assert result.dt < 0.02 / np.pi
    assert halving_warned(result)


def test_the_step_suits_the_coarsest_record_of_a_suite(tmp_path):
    study = oscillator_study(tmp_path, period=0.15)
    alone = osadapter.run(study, backend="native")
    fine = {"file": str(tmp_path / "fine.txt"), "dt": 0.001}
    np.savetxt(fine["file"], 3 * np.sin(np.arange(2000) / 500))
    suite = [fine, fine, study["excitation"]["record"]]
    assert (
        osadapter.run(study, backend="native", overrides={"excitation.record": suite}).dt
        == alone.dt
    )
