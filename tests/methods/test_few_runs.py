"""The surrogate and `auto`, as studies."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr
from studies import function_study, oscillator_study

import osadapter
from osadapter.native.tasks import KernelTask
from osadapter.running import solvers

PLANE = "return {'g': BETA - (p['x'] + p['y']) / 2**0.5}"


def plane(folder, beta, body=PLANE, names=("x", "y"), **analysis):
    study = function_study(folder, body.replace("BETA", str(beta)), names)
    return study | {"analysis": {"method": "surrogate", "verify": False} | analysis}


def codes(result):
    return {warning.code for warning in result.coded_warnings}


def test_the_building_where_fourth_moments_are_twelve_times_off(records):
    overrides = {
        "excitation.record": str(records / "elcentro_chopra.csv"),
        "limits": {"s5": {"response": "stroke_5", "max": 0.0145}},
        "analysis": {"method": "surrogate", "samples": 60, "dt": 0.005, "verify": False},
    }
    result = osadapter.run("oil-damper-frame", overrides=overrides)
    assert (result.backend, result.warnings) == ("opensees", ())
    assert result.system.best.pf == approx(0.00229, rel=0.15)


def test_a_failure_that_the_first_runs_settle_has_no_band_to_draw(tmp_path):
    result = osadapter.run(plane(tmp_path, -5.0))
    assert len(result.learning.runs) == 1
    assert list(result.figures()) == ["Each run against its prediction from the other runs"]
    assert "> 0.99999 to" not in str(result)


def test_correlated_variables_and_a_check_that_the_cap_does_not_shrink(tmp_path):
    study = plane(tmp_path, 2.0, samples=40, verify=True)
    study["correlations"] = [{"between": ["x", "y"], "value": 0.6}]
    result = osadapter.run(study, tmp_path / "out")
    limit = result.limits["g"]
    assert limit.ci == approx([ndtr(-2 / math.sqrt(1.6))] * 2, rel=0.2)
    assert result.evaluations.total <= 40 and result.verification.evaluations.total == 10_000
    assert limit.check.agrees and limit.cross_validation > 0.99 and not result.warnings
    assert result.learning.runs[-1] == result.evaluations.total and result.learning.converged
    assert len(result.figures()) == 4  # two are of the check's samples
    assert len(osadapter.load_result(tmp_path / "out").figures()) == 1


def test_it_stops_at_the_cap_and_goes_on_from_the_store_with_other_workers(tmp_path):
    study = plane(tmp_path, 3, "return {'g': BETA - p['x'] * p['y']}", samples=16)
    first = osadapter.run(study, tmp_path / "out", workers=2)
    assert "surrogate-capped" in codes(first) and not first.learning.converged
    then = osadapter.run(study, tmp_path / "out", workers=1, overrides={"analysis.samples": 100})
    assert then.evaluations.computed == then.evaluations.total - 16
    assert (then.learning.batch, then.warnings) == (2, ())
    assert then.limits["g"].pf == approx(9.82e-3, rel=0.1)


@pytest.mark.parametrize(
    ("body", "size", "code"),
    [
        ("return {'g': 1 + __import__('math').sin(40 * p['x0'])}", 1, "surrogate-poor-fit"),
        ("return {'g': 3 - p['x0']}", 11, "surrogate-many-variables"),
        ("return {'g': 30 - p['x0']}", 1, "no-failure-found"),
        ("assert p['x0'] > -3\nreturn {'g': 3 - p['x0']}", 1, "analyses-failed"),
    ],
)
def test_warnings(tmp_path, body, size, code):
    names = [f"x{i}" for i in range(size)]
    result = osadapter.run(plane(tmp_path, 0, body, names, samples=20, batch=5))
    assert code in codes(result)
    assert bool(result.system.pf_range) == (code == "analyses-failed")


def test_no_number_from_failed_analyses_and_a_cap_that_is_too_low(tmp_path):
    study = plane(tmp_path, 0, "assert abs(p['x']) + abs(p['y']) < 0.1\nreturn {'g': 1}")
    result = osadapter.run(study)
    assert "12 of the first 13 analyses failed" in result.error and result.system.pf is None
    with pytest.raises(osadapter.InputError, match="takes 13 to 2,000 runs here, not 5"):
        osadapter.run(study, overrides={"analysis.samples": 5})


def test_a_suite_against_simulation(tmp_path):
    study = oscillator_study(tmp_path) | {
        "excitation": {"synthetic": {"count": 4, "duration": 5}, "pga": 0.3, "length_unit": "m"},
        "limits": {"u": {"response": "u", "max": 0.05}},
        "analysis": {"method": "surrogate", "verify": True, "dt": 0.005, "batch": 4},
    }
    limit = osadapter.run(study, backend="native").limits["u"]
    assert limit.ci == approx([limit.check.pf] * 2, rel=0.2)
    alone = osadapter.run(study, backend="native", overrides={"analysis.verify": False})
    assert alone.limits["u"].ci_records == approx(limit.ci_records, abs=0.1)


@pytest.mark.parametrize(
    ("beta", "size", "most", "method"),
    [
        (1.5, 2, 12_000, "monte-carlo"),
        (4.5, 2, 12_000, "importance"),
        (4.0, 12, 12_000, "subset"),
        (4.5, 2, 300, "surrogate"),
        (1.0, 30, 300, "monte-carlo"),
    ],
)
def test_what_auto_chooses(tmp_path, beta, size, most, method):
    names = ["x", "y", *(f"z{i}" for i in range(size - 2))]
    result = osadapter.run(plane(tmp_path, beta, names=names, method="auto", samples=most))
    assert (result.method, result.study.analysis["method"]) == (method, "auto")
    assert result.system.ci[0] / 1.2 < ndtr(-beta) < 1.2 * result.system.ci[1]
    assert result.evaluations.computed <= result.evaluations.total <= most
    assert f"Method {method} was chosen, because a sample takes" in repr(result)
    assert ("time-too-short" in codes(result)) == (size == 30)


@pytest.mark.parametrize(("most", "has_capacity"), [(5000, True), (100, False)])
def test_auto_with_a_target_beta(tmp_path, most, has_capacity):
    study = plane(tmp_path, 10, method="auto", samples=most, target_beta=2.0, batch=4)
    study["limits"] = {"g": {"response": "g", "max": 14.0}}
    result = osadapter.run(study)
    assert codes(result) == (set() if has_capacity else {"no-capacity"})
    assert not has_capacity or result.limits["g"].best.capacity == approx(12, abs=0.1)


def test_a_resumed_run_keeps_its_choice(tmp_path, monkeypatch):
    """The first run is of a slow model on one worker, and the second of a quick one on two."""
    body = "import os, time\ntime.sleep(float(os.environ['PAUSE']))\n" + PLANE
    study = plane(tmp_path, 3, body, method="auto", time_limit=20)
    monkeypatch.setenv("PAUSE", "0.05")
    first = osadapter.run(study, tmp_path / "out", workers=1)
    monkeypatch.setenv("PAUSE", "0")
    again = osadapter.run(study, tmp_path / "out", workers=2)
    assert (first.method, again.method_reason) == ("surrogate", first.method_reason)
    assert (again.evaluations.computed, again.system) == (0, first.system)
    assert osadapter.load_result(tmp_path / "out").method_reason == first.method_reason


def test_auto_chooses_again_when_the_native_solver_is_set_aside(tmp_path, monkeypatch):
    study = oscillator_study(tmp_path) | {"analysis": {"method": "auto", "verify": False}}
    monkeypatch.setitem(solvers._HANDLING_SECONDS, "opensees", 10.0)  # as if it were slow
    study["limits"]["u"]["max"] = 0.059
    sound = osadapter.run(study, workers=1)
    assert (sound.method, sound.backend) == ("monte-carlo", "native")
    integrate = KernelTask.run

    def faulty(task):
        extremes = integrate(task)
        extremes.low[:] = extremes.high[:] = np.ones_like(extremes.low) * 0.01
        return extremes

    monkeypatch.setattr(KernelTask, "run", faulty)
    result = osadapter.run(study, workers=1)
    assert (result.method, result.backend) == ("surrogate", "opensees")
    assert "native-set-aside" in codes(result)
    assert result.system.pf == approx(sound.system.pf, abs=0.06)
