import numpy as np
import pytest
from studies import oscillator_study

import osadapter
from osadapter.core.problem import Response
from osadapter.study.responses import differences

STOP = """
    ops.uniaxialMaterial('ElasticPPGap', 2, 4e3, -1e9, -0.25, 0.0)
    ops.element('zeroLength', 2, 0, 1, '-mat', 2, '-dir', 1)
"""


def halving_warned(result):
    return any("(most in u) when the time step is halved" in text for text in result.warnings)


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


def test_a_small_response_with_a_limit_is_judged_on_its_own_scale():
    responses = (Response("isolator", "drift"), Response("storey", "drift"))
    exact = np.array([[[-300.0, -1.5]], [[300.0, 1.5]]])
    found = differences(exact * [1, 0.9], exact, responses, limits=np.array([np.inf, 1.6]))
    assert found[0] == pytest.approx([0, 0.1])


def test_the_step_is_mended_when_only_severe_samples_strike_a_stop(tmp_path):
    study = oscillator_study(tmp_path, period=4, forcing=2)
    with (tmp_path / "oscillator.py").open("a") as file:
        file.write(STOP)
    study["variables"] |= {"s": {"distribution": "lognormal", "mean": 1, "cov": 0.4}}
    study["excitation"]["scale"] = "s"
    study["responses"] = {"f": {"element": 2, "quantity": "force"}}
    study["limits"] = {"f": {"response": "f", "max": 20}}
    study["analysis"]["samples"] = 200
    chosen = osadapter.run(study, backend="native")
    fine = osadapter.run(study, backend="native", overrides={"analysis.dt": 1e-4})
    assert chosen.responses["f"]["nominal"] == 0 < fine.limits["f"]["pf"]
    assert chosen.sample_table["f"].max() == pytest.approx(fine.sample_table["f"].max(), rel=0.02)


def test_a_fine_record_of_a_suite_has_its_own_step_checked(tmp_path):
    study = oscillator_study(tmp_path, period=0.15)
    (tmp_path / "weak.txt").write_text("0\n0.1\n0")
    suite = [study["excitation"]["record"], {"file": str(tmp_path / "weak.txt"), "dt": 0.04}]
    settings = {"excitation.record": suite, "analysis.dt": 0.04, "limits.u.max": 0.008}
    assert halving_warned(osadapter.run(study, overrides=settings))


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
