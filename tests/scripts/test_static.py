"""Studies with no motion, against closed forms."""

import math

import pytest
from flat import HEAD, MODEL, TOP, peak, run
from pytest import approx
from scipy.stats import norm

from osadapter import InputError

LOADED = (
    HEAD
    + MODEL
    + """\
force = 1e5
ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); ops.load(1, force)
ops.test('NormDispIncr', 1e-12, 20); ops.integrator('LoadControl', 0.5); ops.analysis('Static')
"""
)


@pytest.mark.parametrize(
    ("method", "within"),
    [
        ("form", 1e-3),
        ("sorm", 1e-3),
        ("fourth-moment", 0.05),
        ("monte-carlo", 0.25),
        ("importance", 0.2),
    ],
)
def test_the_methods(tmp_path, method, within):
    spread = {"distribution": "lognormal", "cov": 0.1}
    result = run(
        tmp_path,
        LOADED + "ops.analyze(2); ops.wipe()",
        variables={"force": spread, "k": spread},
        limits={"sway": {"response": "top", "max": 0.004}},
        analysis={"method": method, "samples": 600},
    )
    beta = math.log(0.004 * 3e7 / 1e5) / math.sqrt(2 * math.log(1.01))
    assert result.limits["sway"]["pf"] == approx(norm.sf(beta), within)


def test_extremes_are_taken_over_all_steps_but_not_the_unloaded_state(tmp_path):
    cycle = "ops.analyze(10); ops.integrator('LoadControl', -0.5); ops.algorithm('KrylovNewton'); "
    cycle += "ops.analyze(9)"
    responses = {
        "top": TOP,
        "left": TOP | {"residual": True},
        "base": {"node": 0, "dof": 1, "quantity": "reaction"},
        "spring": {"element": 1, "quantity": "force"},
    }
    limits = {"slack": {"response": "spring", "min": 1e4}}
    result = run(tmp_path, LOADED + cycle, responses=responses, limits=limits)
    top = 4e5 / 3e7 + 1e5 / 6e5
    found = [peak(result, name) for name in ("top", "left", "base")]
    assert found == approx([top, top - 4.5e5 / 3e7, 5e5])
    assert result.sample_table["spring_min"][0] == approx(5e4)


def test_the_last_model_counts_and_a_member_may_come_late(tmp_path):
    late = """\
ops.analyze(2); ops.uniaxialMaterial('Elastic', 2, k)
ops.element('zeroLength', 2, 0, 1, '-mat', 2, '-dir', 1); ops.analyze(2)
"""
    responses = {"top": TOP, "late": {"element": 2, "quantity": "deformation"}}
    result = run(tmp_path, LOADED + "ops.analyze(20)\n" + LOADED + late, responses=responses)
    assert peak(result, "late") == approx(peak(result) - 1e5 / 3e7)
    assert peak(result) == approx(1.5e5 / 3e7)
    assert "those of the last" in result.warnings[0]


def test_a_failed_analysis_gives_no_number(tmp_path):
    with pytest.raises(InputError, match="did not converge"):
        run(tmp_path, LOADED.replace("k, 0.02", "k, 0.0") + "ops.analyze(10)")


def test_a_mechanism_that_round_off_holds_gives_no_number(tmp_path):
    loose = """\
ops.node(5, 0.0); ops.uniaxialMaterial('Elastic', 5, 3e7 * 1e-16); ops.load(5, force)
ops.element('zeroLength', 5, 0, 5, '-mat', 5, '-dir', 1); ops.algorithm('Linear'); ops.analyze(2)
"""
    with pytest.raises(InputError, match=r"node 5 moved by 3\.3e\+13, so the model is a mechanism"):
        run(tmp_path, LOADED + loose)


def test_what_makes_no_sense_is_refused(tmp_path):
    with pytest.raises(InputError, match="not static studies"):
        run(tmp_path, LOADED + "ops.analyze(2)", backend="native")
    with pytest.raises(InputError, match="no dof 2"):
        run(tmp_path, responses={"top": TOP | {"dof": 2}})
