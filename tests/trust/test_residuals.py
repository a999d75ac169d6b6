"""The warning of a residual value that is read too early, against a damped oscillator's decay."""

import math
import re

import pytest
from studies import oscillator_study

import osadapter

LEFT = {"node": 1, "dof": 1, "quantity": "displacement", "residual": True}


def warning(study, backend="native", **overrides):
    found = osadapter.run(study, backend=backend, overrides=overrides).to_dict()["coded_warnings"]
    return next((one["text"] for one in found if one["code"] == "residual-not-at-rest"), None)


@pytest.fixture
def study(tmp_path):
    limits = {"left": {"response": "left", "max": 0.02}}
    return oscillator_study(tmp_path) | {"responses": {"left": LEFT}, "limits": limits}


@pytest.mark.parametrize("backend", ["opensees", "native"])
def test_the_swing_that_is_named_is_that_of_the_free_decay(study, backend):
    text = warning(study, backend, **{"excitation.free_vibration": 5})
    built_up = (1 - math.exp(-0.25 * 2)) / (0.5 * 4 * math.pi)  # two seconds at resonance
    swing = float(re.search(r"left swings by ±([\d.]+), against a limit of 0.02", text)[1])
    assert swing == pytest.approx(built_up * math.exp(-0.25 * 4.5), rel=0.1)
    assert warning(study, backend, **{"excitation.free_vibration": 20}) is None


def test_a_limit_on_the_largest_counts_for_its_sources(study):
    study["responses"]["most"] = {"largest": ["left"]}
    study["limits"] = {"most": {"response": "most", "max": 0.5}}
    assert "against a limit of 0.5" in warning(study)
    assert warning(study, **{"excitation.free_vibration": 5}) is None


def test_without_a_limit_it_is_judged_by_its_peak(study):
    study["limits"] = {}
    assert "Raise excitation.free_vibration" in warning(study, **{"excitation.free_vibration": 15})
    assert warning(study, **{"excitation.free_vibration": 25}) is None


def test_a_record_that_ends_quietly_does_not_hide_one_that_does_not(study, tmp_path):
    (quiet := tmp_path / "quiet.txt").write_text("0.5\n" * 20 + "0\n" * 1500)
    assert warning(study, **{"excitation.record": str(quiet)}) is None
    assert warning(study, **{"excitation.record": [str(quiet), str(tmp_path / "sine.txt")]})


def test_a_process_cannot_come_to_rest(study):
    study["excitation"] = {"process": "white-noise", "intensity": 0.01, "duration": 3}
    assert "shakes to the end" in warning(study)
