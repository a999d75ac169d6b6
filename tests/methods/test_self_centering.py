import numpy as np
import pytest
from osadapter.models import bundled_file
from self_centering import RELIABILITY, TIMES

import osadapter

ALLOWED = {0.01: (0.16, 0.02, 0.03), 0.02: (0.24, 0.09, 0.03), 0.04: (0.27, 0.17, 0.10)}


def run(settings, **options):
    return osadapter.run("self-centering", overrides={"sweep": []} | settings, **options)


@pytest.mark.parametrize("intensity", ALLOWED)
def test_simulation_and_averaging_against_the_reference(intensity):
    limits = {str(n): {"response": "y1", "max": n} for n in (1, 2, 3)}
    settings = {"excitation.intensity": intensity, "limits": limits, "analysis.samples": 20_000}
    modal = {"analysis.averaging": ["modal"], "analysis.verify": [False]}
    result = run(settings | {"sweep": modal}, backend="native")
    assert (result.averaging, result.sweep[0].averaging) == ("none", "modal")
    at = [result.time.index(t) for t in TIMES]
    for limit, allowed in zip((1, 2, 3), ALLOWED[intensity], strict=True):
        entry, wanted = result.limits[str(limit)], RELIABILITY[intensity, limit]
        assert 1 - np.take(entry["check"]["pf_t"], at) == pytest.approx(wanted, abs=0.015)
        assert np.take(entry["reliability_t"], at) == pytest.approx(wanted, abs=0.02)
        averaged = result.sweep[0].limits[str(limit)]
        assert np.take(averaged["reliability_t"], at) == pytest.approx(wanted, abs=allowed)


def codes(result):
    return {warning.code for warning in result.coded_warnings}


@pytest.mark.parametrize(
    "settings",
    [
        {"excitation.envelope": "two-packets", "excitation.intensity": 0.04},
        {"model.parameters": {"dofs": 1, "c1": 0.2}, "limits.y1.max": 0.5},
        {"model.parameters": {"k2": 5.0, "alpha": 0.0, "beta": 0.9}, "limits.y1.response": "y2"},
    ],
)
def test_other_systems_against_their_simulation(settings):
    result = run({"excitation.duration": 50} | settings, backend="native")
    limit = result.limits["y1"]
    assert limit.pf_t == pytest.approx(limit.check.pf_t, abs=0.025)
    assert limit.pf > 0.05 and limit.grid_error < 0.01 and not result.warnings
    assert "R(t | y0, v0) at t = 50 s" in result.figures()


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"model.parameters.k2": 1.0}, "other-modes"),
        ({"excitation.filter_omega": 1.0, "excitation.filter_damping": 0.6}, "coloured-noise"),
        ({"analysis.grid": 12}, "coarse-grid"),
    ],
)
def test_it_says_where_it_is_weak(settings, code):
    assert codes(run(settings | {"analysis.verify": False})) == {code, "unchecked"}


def test_where_no_one_mode_governs_it_says_so():
    tuned = {"m2": 0.05, "k2": 0.045, "c2": 0.005, "yield_displacement": 100.0}
    result = run({"model.parameters": tuned, "limits.y1.max": 1.0, "analysis.verify": False})
    assert result.averaging == "modal" and "no one mode governs" in " ".join(result.warnings)


def test_two_flags_are_averaged_and_it_says_why(tmp_path):
    source = bundled_file("self-centering", ".py").read_text()
    link = '"Elastic", 2, p["k2"], p["c2"]'
    (script := tmp_path / "two.py").write_text(
        source.replace(link, '"SelfCentering", 2, 12.0, 1.0, 0.4, 0.5')
    )
    two = {"model": {"script": str(script)}, "analysis.verify": False}
    result = run(two)
    assert result.averaging == "modal"
    assert "it follows one flag spring, and the model has 2" in " ".join(result.warnings)
    for more in ({"analysis.averaging": "none"}, {"excitation.envelope": "single"}):
        with pytest.raises(osadapter.UnsupportedModelError, match="the model has 2"):
            run(two | more)


def test_the_published_form_fails_its_check():
    result = run({"analysis.averaging": "published", "limits.y1.max": 1.0, "analysis.samples": 500})
    assert result.limits["y1"]["pf"] < 1e-3
    assert not result.limits["y1"]["check"]["agrees"]
    assert len(result.figures()) == 8


@pytest.mark.parametrize("dofs", [1, 2])
def test_both_solvers_see_the_same_motions(dofs):
    settings = {"model.parameters.dofs": dofs, "excitation.duration": 30, "analysis.dt": 0.001}
    assert osadapter.crosscheck("self-centering", overrides=settings).error is None


def test_subset_simulation_over_the_noise():
    settings = {"analysis.method": "subset", "excitation.duration": 20, "limits.y1.max": 3.0}
    low, high = run(settings).limits["y1"]["ci"]
    assert low < 1 - RELIABILITY[0.01, 3][1] < high < 3 * low


def test_another_model_is_refused():
    noise = {"process": "white-noise", "intensity": 0.01, "duration": 5}
    settings = {
        "excitation": noise,
        "variables": {},
        "correlations": [],
        "analysis.method": "kolmogorov",
    }
    with pytest.raises(osadapter.UnsupportedModelError, match="neither linear nor SelfCentering"):
        osadapter.run("oil-damper-frame", overrides=settings)
